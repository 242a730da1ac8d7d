from datetime import timedelta

import pytest

from bugcast.issues.rules import Rules
from bugcast.issues.streams import Active, as_they_were, select_streams
from bugcast.plugin import Issue
from support.exports import START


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
    streams = select_streams(issues, Rules(), ["a", "b", "c"], START + timedelta(days=4))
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
        stream = select_streams(as_they_were([duplicate], moment), Rules(), None, moment)[""]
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
    assert list(select_streams(issues, rules, ["2.0"], as_of)["2.0"].data.times) == [2.5]
    assert list(select_streams(issues, rules, None, as_of)[""].data.times) == [0.5, 3.5]


def test_the_active_releases_are_those_with_most_recent_failures():
    issues = [
        issue(day, milestone=name)
        for name, days in {"old": [1, 2, 3], "a": [95], "b": [92, 99]}.items()
        for day in days
    ]
    for most, names in ((5, ["a", "b"]), (1, ["b"])):
        assert (
            list(
                select_streams(issues, Rules(), Active(timedelta(days=30), most), START + timedelta(days=100))
            )
            == names
        )
