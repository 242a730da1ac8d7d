"""What a view says of the past, against asking on that day and against counting the issues by hand."""

from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import pytest

from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.settings import Settings
from bugcast.analysis.view.analyse import analyse
from bugcast.issues.issue import ReleaseDates
from bugcast.issues.moments import midnight
from bugcast.issues.rules import Rules
from bugcast.issues.selection import RecentReleases
from bugcast.registry import installed
from bugcast_simulator.run import run_scenario
from support.cli import bugcast_json
from support.streams import selection_of, streams_of
from support.train import SCENARIO, TODAY, write_train

SHIPPED = date(2024, 10, 17)
CALENDAR = {"1.1": ReleaseDates(shipped=SHIPPED), "2.0": ReleaseDates(ship_on=date(2025, 5, 15))}
ISSUES = [issue for one in run_scenario(SCENARIO) for issue in one.tickets.issues(SCENARIO.origin, 400)]


def view_of(release, moment, calendar=CALENDAR, issues=ISSUES):
    stream = selection_of(issues, TODAY, calendar=calendar).at(moment).stream(release)
    settings = Settings(Policy(14, max_failures=14, max_open=12))
    return analyse(stream, settings, installed().select_models(["GO", "delayed-s"])).view


def failures_at(release, moment, issues=ISSUES):
    own = [one for one in issues if release in one.affected_versions and one.created <= moment]
    return [one for one in own if one.resolution in ("", "Fixed") or one.closed > moment]


def open_at(release, moment):
    return sum(one.is_open or one.closed > moment for one in failures_at(release, moment))


def test_last_week_is_what_was_said_a_week_ago(tmp_path):
    then, options = TODAY - timedelta(weeks=1), ["--config.file", write_train(tmp_path), "--release", "2.0"]
    now, before = (bugcast_json("forecast", *options, "--as-of", day.date()) for day in (TODAY, then))
    own, week = [one for one in ISSUES if "2.0" in one.affected_versions], now["last_week"]
    assert week["ship_chance_before"] == before["ship"]["chance"]
    assert week["ship_chance_before"] != pytest.approx(now["ship"]["chance"], abs=0.01)
    assert (week["open_before"], week["verdict_before"]) == (before["open"], "not ready")
    assert week["found"] == sum(one.created > then for one in own)
    assert week["closed"] == sum(one.closed > then for one in own if one.closed)


def test_a_shipped_release_sets_its_escapes_beside_the_forecast_of_that_day():
    day = midnight(SHIPPED)
    now, then = view_of("1.1", TODAY), view_of("1.1", day, calendar={})
    assert (now.readiness, now.escapes.forecast) == (None, then.expected.failures)
    for count, until in ((now.escapes.in_horizon, day + timedelta(14)), (now.escapes.in_all, TODAY)):
        assert count == sum(one.created > day for one in failures_at("1.1", until)) > 0
    assert view_of("1.1", day + timedelta(3)).escapes.days_seen == pytest.approx(3)
    assert view_of("1.1", day - timedelta(1)).readiness.ship_on == SHIPPED


def test_an_earlier_release_is_counted_as_far_from_shipping_as_this_one_is():
    [earlier] = view_of("2.0", TODAY).forerunners
    day = midnight(SHIPPED)
    then = day - (midnight(CALENDAR["2.0"].ship_on) - TODAY)
    assert (earlier.release, earlier.found) == ("1.1", len(failures_at("1.1", then)))
    assert (earlier.open, earlier.open_at_shipping) == (open_at("1.1", then), open_at("1.1", day))
    assert earlier.escaped == view_of("1.1", TODAY).escapes.in_horizon


def test_the_splits_add_up_and_small_groups_are_merged():
    issues = [replace(one, components=(f"c{at % 11}",)) for at, one in enumerate(ISSUES)]
    view, failures = view_of("2.0", TODAY, {}, issues), failures_at("2.0", TODAY, issues)
    assert {one.name: one.found for one in view.by_severity} == Counter(one.severity for one in failures)
    assert [one.name is None for one in view.by_component] == [False] * 7 + [True]
    for groups in (view.by_severity, view.by_component):
        assert (sum(one.found for one in groups), sum(one.open for one in groups)) == (
            view.failures,
            view.open,
        )


def test_the_charts_lines_meet_the_counts_and_the_fan_reaches_past_the_ship_date():
    view = view_of("2.0", TODAY)
    course = view.course
    assert [line[1][-1] for line in (course.found, course.open, course.closed)] == [
        view.failures,
        view.open,
        view.failures - view.open,
    ]
    assert {line[1][0] for line in course.open_fan} == {view.open}
    assert course.open_fan[1][0][-1] > 101


def test_a_planned_release_is_watched_however_quiet_it_is():
    calendar = {"1.0": CALENDAR["2.0"], "no issues": CALENDAR["2.0"]}
    streams = streams_of(ISSUES, Rules(), RecentReleases(timedelta(7), most=2), TODAY, calendar)
    assert list(streams) == ["1.0", "2.0"]
