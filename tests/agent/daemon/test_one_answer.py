"""After any edits to a tracker, the agent, `gate`, `backfill` and Python give one answer."""

import json
import random
from datetime import timedelta

import pytest
from prometheus_client.openmetrics.parser import text_string_to_metric_families

import bugcast
from support.agent import Agent, eventually, write_config
from support.cli import bugcast as run
from support.messy import TODAY, issue, messy_issues, write_issues

pytestmark = pytest.mark.filterwarnings("ignore::bugcast.InputWarning")
POLICY = {"max_failures": 15, "max_open": 12, "max_open_blockers": 0}
MODELS, SHIP_ON = ["GO", "weibull"], (TODAY + timedelta(weeks=4)).date()


def configure(folder, source=(), policy=(), dates=None, **keys):
    project = {
        "name": "p",
        "source": {"type": "file", "path": "bugs.csv", **dict(source)},
        "poll_interval": "0.05s",
        "releases": ["2.4"],
        "models": MODELS,
        "readiness": POLICY | dict(policy),
        "calendar": {"2.4": dates or {"ship_on": str(SHIP_ON)}},
    }
    return write_config(folder, json.dumps({"projects": [project], **keys}))


def served(agent):
    [project] = agent.http.get("/api/v1/projects").json()["projects"]
    return next(iter(project["releases"]), {})


def edits(chance):
    """Each leaves the count of all open issues different, which shows when the agent has caught up."""

    def close(issues, count, **facts):
        for one in [one for one in issues[:-1] if "closed" not in one][-count:]:
            one |= {"status": "Closed", "resolution": "Fixed", "closed": TODAY - timedelta(hours=2)} | facts

    def add(issues, count=1, **facts):
        issues[-1:-1] = [issue(chance.uniform(1, 60), **facts) for _ in range(count)]

    return [
        lambda issues: add(issues, 8, found="2.3"),
        lambda issues: add(issues, severity="Blocker", found=chance.choice(["2.4", "trunk", ""])),
        lambda issues: add(issues, labels="blocker", type="Task"),
        lambda issues: add(issues, 25, found="", aimed="2.4"),
        lambda issues: close(issues, 19),
        lambda issues: close(issues, 1, status="Parked"),
        lambda issues: close(issues, 2, resolution="Duplicate"),
    ]


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_all_agree_after_each_edit(tmp_path, seed):
    chance, issues = random.Random(seed), messy_issues(seed, days=110)
    issues[-1:-1] = [issue(chance.uniform(1, 60), found="2.3") for _ in range(30)]
    path, config = write_issues(tmp_path / "bugs.csv", issues), configure(tmp_path)
    with Agent(config) as agent:
        for edit in chance.sample(edits(chance), 7):
            edit(issues)
            write_issues(path, issues)
            count = sum("closed" not in one for one in issues)
            eventually(lambda count=count: sum(_account(served(agent)).values()) == count)
            document = served(agent)
            gate = json.loads(run("gate", "--json", cwd=tmp_path).stdout)
            for key in ("readiness", "ship", "doubts", "forecast", "blockers"):
                assert document[key] == gate[key]
            state = bugcast.outlook(bugcast.read(path, "2.4"), MODELS).readiness(ship_on=SHIP_ON, **POLICY)
            assert list(state.reasons) == gate["readiness"]["reasons"]
            assert state.ship_chance == gate["ship"]["chance"]
            run("backfill", "--span", "1d", "--workers", 1, cwd=tmp_path)
            families = text_string_to_metric_families((tmp_path / "history.om").read_text())
            history = {one.name: one for family in families for one in family.samples}
            assert history["bugcast_readiness_info"].labels["verdict"] == state.verdict
            assert history["bugcast_readiness_probability_ratio"].value == state.probability


def _account(document):
    return (document.get("readiness") or {}).get("open_issues") or {}


def test_a_first_release_is_held_to_the_same_forecast_of_its_ship_day_after_each_edit(tmp_path):
    issues = messy_issues(1, days=110)
    path = write_issues(tmp_path / "bugs.csv", issues)
    config = configure(tmp_path, dates={"shipped": str((TODAY - timedelta(days=20)).date())})
    with Agent(config) as agent:
        for _ in range(2):
            issues[-1:-1] = [issue(days_ago) for days_ago in range(5, 30)]
            write_issues(path, issues)
            shipped = json.loads(run("forecast", "--json", cwd=tmp_path).stdout)["shipped"]
            assert shipped["escapes"]["forecast"]["high"] > 0
            eventually(lambda shipped=shipped: served(agent).get("shipped") == shipped)


def test_backfill_doubts_a_closing_without_a_date_as_gate_does(tmp_path):
    issues = [one | {"closed": ""} for one in messy_issues(1, days=110)]
    write_issues(tmp_path / "bugs.csv", issues)
    configure(tmp_path, policy={"max_failures": 1599})
    then = TODAY - timedelta(days=9)
    assert "no date of closing" in run("gate", "--as-of", then.date(), cwd=tmp_path).stdout
    run("backfill", "--span", "10d", "--workers", 1, cwd=tmp_path)
    assert f'verdict="unknown"}} 1 {then.timestamp():.0f}' in (tmp_path / "history.om").read_text()


def test_current_data_is_not_stale_between_refits(tmp_path):
    write_issues(tmp_path / "bugs.csv", messy_issues(1))
    config = configure(tmp_path, {"as_of": "now"}, {"stale_after": "4s"}, refit_interval="30d")
    with Agent(config) as agent:
        agent.wait_for("ready", 1)
        fitted = agent.value("fit_as_of_timestamp_seconds")
        agent.wait_for("source_as_of_timestamp_seconds", lambda time: time > fitted + 5)
        assert agent.value("fit_as_of_timestamp_seconds") == fitted
        assert served(agent)["readiness"]["verdict"] == "ready"


def test_the_agent_remembers_last_weeks_verdict(tmp_path):
    issues, then = messy_issues(1, days=70), TODAY - timedelta(weeks=1)
    earlier = [one for one in issues if one.get("closed", one["created"]) < then] + [issue(7, found="2.3")]
    path = write_issues(tmp_path / "bugs.csv", earlier)
    with Agent(configure(tmp_path, policy={"stale_after": "9w"})) as agent:
        chance = agent.wait_for("ship_chance_ratio")
        assert served(agent)["last_week"]["ship_chance_before"] is None
        write_issues(path, issues)
        agent.wait_for("fit_as_of_timestamp_seconds", TODAY.timestamp())
        assert served(agent)["last_week"]["ship_chance_before"] == chance
