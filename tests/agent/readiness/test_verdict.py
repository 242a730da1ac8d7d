import numpy as np
import pytest

import bugcast
from bugcast.issues.streams import Stream
from bugcast.readiness.outlook import look_ahead
from bugcast.readiness.policy import Policy
from bugcast.registry import installed
from support.exports import START, decaying_days

FADED = decaying_days(300)


def outlook(times, end, models=None, open_severities=(), severities=None, **limits):
    data = bugcast.FailureTimes(times[times < end], end, origin=START)
    stream = Stream(
        data, len(open_severities), {}, severities or {"major": data.failures}, dict(open_severities)
    )
    fits = [bugcast.fit(data, model) for model in installed().select_models(models)]
    return look_ahead(stream, fits, 14, Policy(14, **limits))


def test_a_release_becomes_ready_near_the_date_that_was_forecast():
    early = outlook(FADED, 40, max_failures=5).readiness
    assert (early.verdict, early.probability < 0.01) == ("not ready", True)
    assert "The chance of at most 5 failures in the next 14 days is" in early.reasons[0]
    ready = next(
        day for day in range(60, 200, 5) if outlook(FADED, day, max_failures=5).readiness.verdict == "ready"
    )
    assert early.ready_in[0] <= ready - 40 <= (early.ready_in[2] or np.inf)
    assert early.ready_in[1] == pytest.approx(ready - 40, rel=0.5)
    # Under the true process, the budget holds with that confidence from day 67.
    assert 67 <= ready <= 100


def test_a_steady_rate_has_no_ready_date_and_no_bound_on_its_faults():
    steady = outlook(np.sort(np.random.default_rng(1).uniform(0, 100, 400)), 100, max_failures=5)
    assert (steady.readiness.ready_in[1], steady.remaining[1]) == (None, None)


@pytest.mark.parametrize(
    ("limits", "verdict", "reason"),
    [
        ({"max_failures": 5}, "ready", "which meets the 90% required"),
        ({"max_failures": 5, "confidence": 0.99999}, "not ready", "below the"),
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
        ({"max_by_severity": {"Major": 0}}, "not ready", "at most 0 Major failures"),
        (
            {"max_by_severity": {"Blocer": 0}},
            "unknown",
            "'Blocer', which no failure has. Those in use: major",
        ),
        (
            {"max_open_blockers": 0, "blockers": ("Blocer",), "open_severities": {"major": 1}},
            "unknown",
            "'Blocer'",
        ),
        (
            {"max_open_blockers": 0, "open_severities": {"showstopper": 1}, "severities": {"showstopper": 9}},
            "unknown",
            "showstopper",
        ),
        ({"max_intensity": 0.001}, "not ready", "over the limit of 0.001"),
        ({"min_reliability": 0.8}, "ready", "no failure in 1 day"),
    ],
)
def test_each_limit_is_applied_and_explained(limits, verdict, reason):
    readiness = outlook(FADED, 110, **limits).readiness
    assert (readiness.verdict, reason in readiness.reasons[0]) == (verdict, True), readiness


def test_too_little_data_or_no_fit_is_never_ready():
    assert outlook(FADED[:9], 500, max_failures=99).readiness.verdict == "unknown"
    unfitted = look_ahead(Stream(bugcast.FailureTimes(FADED, 500)), [], 14, Policy(14, max_failures=99))
    assert unfitted.readiness.reasons == ("No model could be fitted.",)


def test_a_surge_is_a_regression_and_a_sudden_silence_is_a_warning():
    assert not outlook(FADED, 60).warnings
    surge = outlook(np.sort(np.append(FADED, np.linspace(75, 79, 15))), 80, max_failures=99)
    assert surge.readiness.verdict == "not ready"
    assert (surge.regression, "Possible regression" in surge.warnings[0]) == (True, True)
    silence = outlook(FADED[FADED < 25], 33)
    assert (silence.regression, "testing has not stopped" in silence.warnings[0]) == (False, True)
