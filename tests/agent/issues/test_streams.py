from datetime import timedelta

import pytest

from bugcast.issues.rules import Rules
from bugcast.issues.streams import as_they_were, select_streams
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
