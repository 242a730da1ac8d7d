"""What the simulated tracker shows of its issues and releases."""

import json
from datetime import timedelta

import pytest

from bugcast import InputError
from bugcast.plugin import Host, ReadOptions, ReleaseDates, read_issues
from bugcast.sources.validate import checked
from bugcast_simulator.export import write_export
from bugcast_simulator.run import run_scenario
from bugcast_simulator.scenario import Scenario
from bugcast_simulator.source import Settings, fetch

WORLD = {"faults": 30, "rate": 0.1}


def page_on(day, folder, **dates):
    releases = [{"name": "1.0", "world": WORLD}, {"name": "2.0", "day": 5, "world": WORLD, **dates}]
    (folder / "s.yml").write_text(json.dumps({"days": 60, "releases": releases}))
    settings = Settings(scenario="s.yml", head_start_days=day, days_per_second=1e-9)
    [page] = fetch(settings, None, Host(folder))
    return checked(page)


@pytest.mark.parametrize("name", ["2.0", "=1+1"])
def test_an_export_is_read_back_with_titles_and_targets(tmp_path, name):
    scenario = Scenario(days=60, releases=[{"name": name, "world": WORLD}])
    write_export(tmp_path / "bugs.csv", scenario, run_scenario(scenario))
    issue = read_issues(tmp_path / "bugs.csv", ReadOptions())[11]
    assert (issue.id, issue.title) == ("R1-12", f"Simulated failure 12 of {name}")
    assert issue.target_versions == issue.affected_versions == (name,)
    assert ",=" not in (tmp_path / "bugs.csv").read_text()


@pytest.mark.parametrize(("day", "has_shipped"), [(34, False), (35, True)])
def test_a_release_is_planned_from_the_start_and_shipped_once_its_day_has_come(tmp_path, day, has_shipped):
    page = page_on(day, tmp_path, ship_day=30, shipped_day=35)
    start = page.as_of.date() - timedelta(days=day)
    shipped = start + timedelta(days=35) if has_shipped else None
    assert page.calendar == {"2.0": ReleaseDates(ship_on=start + timedelta(days=30), shipped=shipped)}


def test_dates_leave_the_draws_as_they_were():
    plain, dated = (
        run_scenario(Scenario(days=60, releases=[{"world": WORLD, **dates}]))[0].tickets
        for dates in ({}, {"ship_day": 90, "shipped_day": 20})
    )
    assert plain.events.tolist() == dated.events.tolist()


@pytest.mark.parametrize("dates", [{"ship_day": -1}, {"shipped_day": 1e9}])
def test_a_day_out_of_range_is_named(tmp_path, dates):
    with pytest.raises(InputError, match=next(iter(dates))):
        page_on(10, tmp_path, **dates)
