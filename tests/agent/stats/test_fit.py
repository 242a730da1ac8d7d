import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq

import bugcast
from bugcast.plugin import RATE, SCALE, Estimate, Model, nhpp
from support.papers import KIM_2022_1

TIMES = bugcast.FailureTimes([3, 9, 10, 10, 24, 31, 47, 52, 80, 115, 160, 240], end=400)


def declared(mean):
    return nhpp("mine", {"a": SCALE, "b": RATE}, citation="none")(mean)


def test_goel_okumoto_solves_its_likelihood_equation():
    n, end, total = TIMES.failures, TIMES.end, TIMES.times.sum()
    b = brentq(lambda b: n / b - total - n * end / math.expm1(b * end), 1e-4, 1)
    a = n / -math.expm1(-b * end)
    fit = bugcast.fit(TIMES, "goel-okumoto")
    assert fit.status == "converged"
    assert fit.params == pytest.approx({"a": a, "b": b}, rel=1e-5)
    assert fit.remaining_faults == pytest.approx(a - n, rel=1e-4)
    assert fit.intensity(end) == pytest.approx(a * b * math.exp(-b * end), rel=1e-4)
    assert fit.reliability(50) == pytest.approx(math.exp(-(a - n) * -math.expm1(-50 * b)), rel=1e-5)


def test_power_law_has_its_closed_form():
    b = TIMES.failures / np.log(TIMES.end / TIMES.times).sum()
    assert bugcast.fit(TIMES, "power-law").params["b"] == pytest.approx(b, rel=1e-5)


def test_time_without_failures_is_evidence():
    quiet = bugcast.fit(bugcast.FailureTimes(TIMES.times, 800), "goel-okumoto")
    assert quiet.remaining_faults < bugcast.fit(TIMES, "goel-okumoto").remaining_faults / 10


def test_without_growth_the_fit_is_a_boundary_with_no_total():
    fit = bugcast.fit(bugcast.FailureCounts([3, 4, 4, 5, 5, 6]), "goel-okumoto")
    assert (fit.status, fit.remaining_faults) == ("boundary", None)
    assert "no reliability growth" in fit.reason
    assert fit.intensity(6) == pytest.approx(27 / 6, rel=1e-3)


@pytest.mark.parametrize("times", [[], [1, 2, 3], [0] * 9, [4] * 9])
def test_too_little_data_is_a_state(times):
    fit = bugcast.fit(bugcast.FailureTimes(times), "weibull")
    assert (fit.status, dict(fit.criteria), fit.remaining_faults) == ("too-little-data", {}, None)
    with pytest.raises(bugcast.InputError, match=fit.reason):
        fit.mean(1)


def test_a_failure_at_time_zero_lies_within_the_clocks_first_tick():
    fit = bugcast.fit(bugcast.FailureTimes([0, *TIMES.times], 400), "weibull")
    expected = math.log(fit.mean(1)) + np.log(fit.intensity(TIMES.times)).sum() - fit.mean(400)
    assert (fit.status, fit.log_likelihood) == ("converged", pytest.approx(expected))


@pytest.mark.parametrize(
    "mean",
    [lambda t, a, b: a * (1 - np.exp(-b * t)), lambda t, a, b: a * np.abs(1 - np.exp(-b * t))],
    ids=["exact derivative", "difference quotient"],
)
def test_a_model_declared_by_its_mean_alone_fits_as_the_closed_form_does(mean):
    built_in = bugcast.fit(TIMES, "goel-okumoto")
    assert bugcast.fit(TIMES, declared(mean)).params == pytest.approx(built_in.params, rel=1e-3)


@pytest.mark.parametrize(
    ("mean", "reason"),
    [
        (lambda t, a, b: 1 / 0, "ZeroDivisionError"),
        (lambda t, a, b: a * b * t * np.nan, "no parameters were found"),
        (lambda t, a, b: a * b * t / (a + b * t), "not proportional to a, so declare it FAULTS"),
        (lambda t, a, b: a * t * np.exp(-b * t), "curve falls"),
    ],
)
def test_a_broken_model_fails_with_a_reason(mean, reason):
    fit = bugcast.fit(KIM_2022_1, declared(mean))
    assert fit.status == "failed"
    assert reason in fit.reason


def test_wrong_arguments_are_named():
    with pytest.raises(bugcast.InputError, match="did you mean 'weibull'"):
        bugcast.fit(TIMES, "wiebull")
    with pytest.raises(bugcast.InputError, match="'mle' or 'lse'"):
        bugcast.fit(TIMES, "weibull", method="ols")
    with pytest.raises(bugcast.InputError, match="not list"):
        bugcast.fit([1, 2, 3], "weibull")
    with pytest.raises(bugcast.InputError, match="start is a fit of gamma"):
        bugcast.fit(TIMES, "weibull", start=bugcast.fit(TIMES, "gamma"))


@pytest.mark.parametrize(
    ("status", "reason"), [("converged", "its curve has no total"), ("ok", "'ok' is none of")]
)
def test_a_model_that_breaks_the_protocol_fails_with_a_reason(status, reason):
    class Mine(Model):
        def estimate(self, data, method, start):
            return Estimate(status)

        def curve(self, estimate, data):
            return SimpleNamespace(mean=np.sqrt, intensity=np.sqrt)

    assert reason in bugcast.fit(TIMES, Mine(id="mine", citation="none")).reason
