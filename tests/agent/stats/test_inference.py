import math

import numpy as np
import pytest

import bugcast
from bugcast.stats.diagnostics import laplace_trend
from support.papers import KIM_2022_1


def goel_okumoto(random, a=300, b=0.03, end=60):
    """The data, and how many failures came after it."""
    times = np.sort(random.exponential(1 / b, random.poisson(a)))
    return bugcast.FailureTimes(times[times < end], end), np.count_nonzero(times >= end)


def test_standard_errors_are_those_of_the_observed_information():
    data, _ = goel_okumoto(np.random.default_rng(1))
    fit = bugcast.fit(data, "GO")
    (a, b), n, end = fit.params.values(), data.failures, data.end
    mixed = end * math.exp(-b * end)
    errors = np.sqrt(np.diag(np.linalg.inv([[n / a**2, mixed], [mixed, n / b**2 - a * end * mixed]])))
    assert list(fit.uncertainty().standard_errors.values()) == pytest.approx(errors, rel=1e-3)


@pytest.mark.parametrize("method", ["mle", "lse"])
def test_intervals_and_the_test_of_fit_hold_their_levels(method):
    random, hits = np.random.default_rng(2), []
    for _ in range(150):
        data, later = goel_okumoto(random)
        fit = bugcast.fit(data, "GO", method)
        known = fit.uncertainty(0.9)
        pairs = [(known.intervals["a"], 300), (known.intervals["b"], 0.03), (known.remaining, later)]
        hits.append(
            [low <= truth <= high for (low, high), truth in pairs] + [fit.goodness_of_fit.p_value > 0.1]
        )
    assert np.mean(hits, axis=0) == pytest.approx(0.9, abs=0.075)  # Three standard errors.


def test_the_wrong_curve_fails_the_test_of_fit():
    assert bugcast.fit(goel_okumoto(np.random.default_rng(3))[0], "delayed-s").goodness_of_fit.p_value < 0.001


def test_confounded_parameters_have_no_standard_error():
    fit = bugcast.fit(KIM_2022_1, "yamada-rayleigh")
    assert (len(fit.params), set(fit.uncertainty().standard_errors)) == (4, {"a", "beta"})


def test_laplace_factors_are_the_textbooks():
    times = bugcast.FailureTimes([1, 2, 4, 8, 16])
    assert laplace_trend(times).statistic == pytest.approx((15 / 4 - 8) / (16 / math.sqrt(48)))
    k, counts = 12, KIM_2022_1.counts
    expected = (np.arange(k) @ counts - (k - 1) / 2 * 81) / math.sqrt((k * k - 1) / 12 * 81)
    assert laplace_trend(KIM_2022_1).statistic == pytest.approx(expected)


def test_a_held_out_tail_is_scored():
    fit = bugcast.fit(KIM_2022_1, "homogeneous-poisson", train=0.8)
    squares = sum((67 / 9 * week - total) ** 2 for week, total in ((10, 76), (11, 77), (12, 81)))
    assert (fit.criteria["presse"], fit.criteria["pmse"]) == pytest.approx((squares, squares / 3))


def test_release_times_have_their_closed_forms():
    fit = bugcast.fit(goel_okumoto(np.random.default_rng(4))[0], "GO")
    a, b = fit.params.values()
    expected = math.log(a * -math.expm1(-2 * b) / -math.log(0.9)) / b
    assert bugcast.time_to_reliability(fit, 0.9, 2) == pytest.approx(expected)
    assert bugcast.time_to_reliability(bugcast.fit(fit.data, "HPP"), 0.9, 2) is None


@pytest.mark.parametrize("field_failure", [100, 3000, 5000, 10**6])
def test_the_release_time_is_the_global_minimum(field_failure):
    fit, t = bugcast.fit(KIM_2022_1, "delayed-s"), np.linspace(0, 200, 200_001)
    costs = 20 * t + 40 * fit.mean(t) + field_failure * (1 - fit.reliability(6, t))
    release = bugcast.optimal_release(fit, 0, 20, 40, field_failure, 6)
    assert (release.time, release.cost) == pytest.approx((t[costs.argmin()], costs.min()), abs=1e-3)
