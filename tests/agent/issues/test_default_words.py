from datetime import UTC, datetime

import pytest

from bugcast.issues.issue import Issue
from bugcast.issues.rules import Rules


def counts(rules=None, **facts):
    issue = Issue(id="1", created=datetime(2021, 1, 1, tzinfo=UTC), **facts)
    return not (rules or Rules()).why_not(issue)


@pytest.mark.parametrize("label", ["type-crash", "Type: Crash", "I-crash", "kind_regression", "Issue-Bug"])
def test_labels_of_bugs(label):
    assert counts(labels=(label,))


@pytest.mark.parametrize("label", ["type-feature", "crash-reporter", "area-error", "type-not-a-bug"])
def test_labels_of_other_work(label):
    assert not counts(labels=(label,))


@pytest.mark.parametrize(
    "label",
    [
        "Resolution-Duplicate",
        "Resolution-By-Design",
        "Resolution-No-Repro",
        "closed-as-invalid",
        "R-duplicate",
    ],
)
def test_a_label_rules_out_a_bug_only_once_it_is_closed(label):
    assert counts(labels=("bug", label))
    assert not counts(labels=("bug", label), is_open=False)


@pytest.mark.parametrize(
    "label", ["possible-duplicate", "status-not-duplicate", "Resolution-Won't-Fix", "Resolution-External"]
)
def test_a_label_that_leaves_a_doubt_rules_out_nothing(label):
    assert counts(labels=("bug", label), is_open=False)


def test_resolutions():
    resolutions = ("NOTOURBUG", "INTENTIONAL", "NOTABUG", "UPSTREAM", "not_planned")
    assert [one for one in resolutions if counts(is_open=False, resolution=one)] == [
        "UPSTREAM",
        "not_planned",
    ]
    assert not counts(Rules(excluded_resolutions=("not_planned",)), is_open=False, resolution="not_planned")


def test_an_incident_counts_unless_the_types_are_named():
    assert counts(type="INCIDENT")
    assert not counts(Rules(types=("bug",)), type="INCIDENT")
    assert not counts(type="Incident")
