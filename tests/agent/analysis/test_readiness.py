from collections import Counter
from datetime import timedelta
from itertools import cycle, islice

import numpy as np
import pytest

from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.settings import blocker_rule
from bugcast.analysis.view.analyse import Settings, analyse
from bugcast.plugin import Issue
from bugcast.registry import installed
from support.exports import START, decaying_days
from support.streams import selection_of

FADED = decaying_days(300)


def view(times, end, models=None, open_severities=(), severities=None, **limits):
    """The latest failures have the open severities. The others have `severities`, in turn, or are major."""
    times, still_open = times[times < end], [*Counter(open_severities).elements()]
    closed = [*islice(cycle(Counter(severities or ["major"]).elements()), len(times) - len(still_open))]
    issues = [
        Issue(id=str(at), created=START + timedelta(days=day), is_open=at >= len(closed), severity=severity)
        for at, (day, severity) in enumerate(zip(times, closed + still_open, strict=True))
    ]
    policy = Policy(14, **limits)
    stream = selection_of(issues, START + timedelta(days=end)).stream("", blocker_rule(policy))
    return analyse(stream, Settings(policy), installed().select_models() if models is None else models).view


def test_a_release_becomes_ready_near_the_date_that_was_forecast():
    early = view(FADED, 40, max_failures=5).readiness
    assert early.verdict == "not ready"
    assert early.probability < 0.01
    assert early.reasons[0].endswith("failures may come in the next 14 days; the limit is 5.")
    ready = next(
        day for day in range(60, 200, 5) if view(FADED, day, max_failures=5).readiness.verdict == "ready"
    )
    low, median, high = early.days_to_ready([0.05, 0.5, 0.95])
    assert low <= ready - 40 <= high
    assert median == pytest.approx(ready - 40, rel=0.5)
    # Under the true process, the budget holds with that confidence from day 67.
    assert 67 <= ready <= 100


def test_a_steady_rate_has_no_ready_date_and_no_bound_on_its_faults():
    steady = view(np.sort(np.random.default_rng(1).uniform(0, 100, 400)), 100, max_failures=5)
    assert (steady.readiness.days_to_ready(0.5), steady.expected.most_in_all) == (np.inf, None)


@pytest.mark.parametrize(
    ("limits", "verdict", "reason"),
    [
        ({"max_failures": 5}, "ready", "Up to 5 failures may come in the next 14 days; the limit is 5."),
        ({"max_failures": 5, "confidence": 0.99999}, "not ready", "; the limit is 5."),
        ({"max_open_blockers": 0, "open_severities": {"blocker": 2}}, "not ready", "Open blockers: 2, over"),
        ({"max_open_blockers": 0, "open_severities": {"minor": 2}}, "ready", "Open blockers: 0, within"),
        (
            {"max_open_blockers": 0, "open_severities": {"": 2}, "severities": {"": 300}},
            "unknown",
            "does not say",
        ),
        (
            {"max_by_severity": {"Critical": 0}, "severities": {"critical": 9, "minor": 290}},
            "ready",
            "0 Critical",
        ),
        (
            {"max_by_severity": {"Major": 0}},
            "not ready",
            "Major failures may come in the next 14 days; the limit is 0.",
        ),
        (
            {"max_by_severity": {"Blocer": 0}},
            "unknown",
            "'Blocer'. Those in use: major",
        ),
        (
            {"max_open_blockers": 0, "blockers": ("Blocer",), "open_severities": {"major": 1}},
            "unknown",
            "'Blocer'",
        ),
        (
            {"max_open_blockers": 0, "open_severities": {"showstopper": 1}, "severities": {"showstopper": 9}},
            "not ready",
            "showstopper",
        ),
        (
            {"max_open": 2, "open_severities": {"minor": 2}},
            "ready",
            "Open failures: 2, within the limit of 2",
        ),
        ({"max_open": 2, "open_severities": {"minor": 2, "major": 1}}, "not ready", "Open failures: 3, over"),
        (
            {"max_open_by_severity": {"Minor": 1}, "open_severities": {"minor": 2}},
            "not ready",
            "Open Minor failures: 2",
        ),
        ({"max_open_by_severity": {"Mayor": 1}}, "unknown", "'Mayor'"),
        ({"max_intensity": 0.001}, "not ready", "over the limit of 0.001"),
        ({"min_reliability": 0.8}, "ready", "no failure in 1 day"),
    ],
)
def test_each_limit_is_applied_and_explained(limits, verdict, reason):
    readiness = view(FADED, 110, **limits).readiness
    assert readiness.verdict == verdict, readiness
    assert reason in readiness.reasons[0], readiness


def test_too_little_data_or_no_fit_is_never_ready():
    assert view(FADED[:9], 500, max_failures=99).readiness.verdict == "unknown"
    unfitted = view(FADED, 500, models=[], max_failures=99)
    assert [limit.text for limit in unfitted.readiness.limits] == ["No model could be fitted."]


def test_a_surge_is_a_regression_and_a_sudden_silence_is_a_warning():
    assert not view(FADED, 60).warnings
    surge = view(np.sort(np.append(FADED, np.linspace(75, 79, 15))), 80, max_failures=99)
    assert surge.readiness.verdict == "not ready"
    assert surge.signals.is_regression is True
    assert "Possible regression" in surge.warnings[0]
    silence = view(FADED[FADED < 25], 33)
    assert silence.signals.is_regression is False
    assert "testing has not stopped" in silence.warnings[0]
