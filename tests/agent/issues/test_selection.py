from datetime import date, timedelta

import numpy as np
import pytest

from bugcast.issues.rules import Rules
from bugcast.issues.selection import RecentReleases
from bugcast.plugin import Issue, ReleaseDates
from support.exports import START
from support.streams import selection_of, streams_of


def issue(day=0.5, **facts):
    return Issue(id="1", created=START + timedelta(days=day), **facts)


@pytest.mark.parametrize(
    ("facts", "reason"),
    [
        ({}, ""),
        ({"type": "BUG"}, ""),
        ({"type": "Ошибка"}, ""),
        ({"type": "Story"}, "type is Story"),
        ({"type": "Task", "labels": ("kind/bug",)}, ""),
        ({"labels": ("wine-bug",)}, ""),
        ({"labels": ("debug", "not a bug", "error handling")}, "no bug type or label"),
        ({"is_open": False, "resolution": "Won't Fix"}, ""),
        ({"is_open": False, "resolution": "WORKSFORME"}, "closed as WORKSFORME"),
        ({"is_open": False, "status": "Rejected"}, "closed as Rejected"),
        ({"is_open": False, "labels": ("bug", "duplicate")}, "closed as duplicate"),
        ({"is_open": True, "resolution": "Duplicate"}, ""),
    ],
)
def test_what_counts_by_default(facts, reason):
    assert Rules().why_not(issue(**facts)) == reason


def test_config_overrides_each_default():
    rules = Rules(types=["incident"], labels=["Kaputt"], excluded_resolutions=["Later"])
    assert rules.why_not(issue(type="Bug", labels=("bug",))) == "type is Bug"
    assert rules.why_not(issue(type="Incident", is_open=False, resolution="Duplicate")) == ""
    assert rules.why_not(issue(labels=("kaputt",), is_open=False, resolution="Later")) == "closed as Later"


def test_an_issue_counts_in_each_affected_version_or_else_in_its_milestone():
    issues = [
        issue(2.5, affected_versions=("a", "b"), milestone="c"),
        issue(milestone="b"),
        issue(9, milestone="b"),
    ]
    streams = streams_of(issues, Rules(), ["a", "b", "c"], START + timedelta(days=4))
    assert {name: list(stream.data.times) for name, stream in streams.items()} == {
        "a": [0.5],
        "b": [0.5, 2.5],
        "c": [],
    }
    assert (streams["a"].data.origin, streams["a"].data.end) == (START + timedelta(days=2), 2)


def test_an_issue_that_was_closed_later_was_still_an_open_failure():
    duplicate = issue(is_open=False, closed=START + timedelta(days=5), resolution="Duplicate")
    for day, failures in ((4, 1), (6, 0)):
        moment = START + timedelta(days=day)
        stream = selection_of([duplicate], START + timedelta(days=9)).at(moment).stream()
        assert (stream.data.failures, stream.open_failures) == (failures, failures)


def test_a_sites_own_names_are_mapped_and_streams_are_narrowed():
    rules = Rules(
        severity_map={"sev:high": "Critical"},
        severities=["critical"],
        components=["Parser"],
        release_label_prefix="found:",
        start="2024-01-02",
        release_starts={"2.0": "2024-01-03"},
    )
    facts = {"type": "Bug", "labels": ("Sev:High", "found: 2.0"), "components": ("parser",)}
    issues = [issue(0.5, **facts), issue(1.5, **facts), issue(4.5, **facts)]
    issues += [issue(5, **facts | changes) for changes in ({"labels": ("found: 2.0",)}, {"components": ()})]
    as_of = START + timedelta(days=9)
    assert list(streams_of(issues, rules, ["2.0"], as_of)["2.0"].data.times) == [2.5]
    assert list(streams_of(issues, rules, None, as_of)[""].data.times) == [0.5, 3.5]


def test_the_active_releases_are_those_with_most_recent_failures():
    issues = [
        issue(day, milestone=name)
        for name, days in {"old": [1, 2, 3], "a": [95], "b": [92, 99]}.items()
        for day in days
    ]
    for most, names in ((5, ["a", "b"]), (1, ["b"])):
        assert (
            list(
                streams_of(
                    issues, Rules(), RecentReleases(timedelta(days=30), most), START + timedelta(days=100)
                )
            )
            == names
        )


def test_targets_count_only_when_the_rules_say_so():
    issues = [issue(affected_versions=("1",), target_versions=("2", "3")), issue(target_versions=("2",))]
    for rules, counts in ((Rules(), [1, 0, 0]), (Rules(release_from="milestone"), [0, 2, 1])):
        streams = streams_of(issues, rules, ["1", "2", "3"], START + timedelta(days=1))
        assert [stream.data.failures for stream in streams.values()] == counts


def test_a_stream_has_each_failures_facts_and_the_open_issues_aimed_at_it():
    found, later = {"affected_versions": ("2",), "type": "Bug"}, START + timedelta(days=3)
    issues = [
        issue(2, **found, severity="Minor"),
        issue(0.5, **found, severity="Major", components=("ui", "db"), is_open=False, closed=later),
        issue(1, **found, is_open=False),
        issue(
            type="Task", target_versions=("2",), key="A-7", title="Sign it", url="https://x/7", severity="P1"
        ),
        issue(type="Task", milestone="2", is_open=False),
        issue(type="Task", milestone="3"),
    ]
    stream = streams_of(issues, Rules(), ["2"], START + timedelta(days=4))["2"]
    np.testing.assert_array_equal(stream.failures.arrivals, [0.5, 1, 2])
    np.testing.assert_array_equal(stream.failures.closings, [3, np.nan, np.inf])
    assert stream.failures.severities == ("Major", "", "Minor")
    assert stream.failures.components == (("ui", "db"), (), ())
    assert [(one.id, one.title, one.url, one.severity) for one in stream.open_issues] == [
        ("A-7", "Sign it", "https://x/7", "P1"),
        ("1", "", "", "Minor"),
    ]


def test_a_release_that_shipped_later_had_not_shipped_yet():
    calendar = {"2": ReleaseDates(shipped=date(2024, 1, 10))}
    for day, dates in ((5, ReleaseDates(ship_on=date(2024, 1, 10))), (15, calendar["2"])):
        assert streams_of([], Rules(), ["2"], START + timedelta(days=day), calendar)["2"].dates == dates
