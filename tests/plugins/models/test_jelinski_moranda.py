import math

import numpy as np
import pytest
from scipy import optimize, stats

import bugcast
from support.needs import shared
from support.papers import KIM_2022_1


@pytest.fixture
def sys1():
    return bugcast.FailureTimes(bugcast.read(shared("data/musa/sys1.csv")).times)


def test_sys1_gives_sfrats_estimates(sys1):
    fit = bugcast.fit(sys1, "jelinski-moranda")
    assert fit.params == pytest.approx({"N": 141.9029, "phi": 3.49665e-5}, rel=2e-6)
    assert fit.log_likelihood == pytest.approx(-973.267, abs=1e-3)
    rate = 3.49665e-5 * 5.9029
    assert (fit.intensity(sys1.end), fit.details["mttf"][-1]) == pytest.approx((rate, 1 / rate), rel=1e-4)
    assert fit.reliability(5000) == pytest.approx(math.exp(-5000 * rate), rel=1e-4)
    assert fit.details["reliability"][0] == pytest.approx(math.exp(-3 * 3.49665e-5 * 141.9029))


def test_imperfect_fixes_change_the_parameters_and_no_prediction(sys1):
    fit = bugcast.fit(sys1, "jelinski-moranda-imperfect", given={"p": 0.9, "r": 0.1})
    assert fit.params == pytest.approx({"N": 0.8 * 141.9029, "phi": 3.49665e-5 / 0.8}, rel=2e-6)
    assert fit.remaining_faults == pytest.approx(5.9029, abs=1e-3)
    assert "r < p" in bugcast.fit(sys1, fit.model, given={"r": 0.95}).reason


def test_without_growth_there_is_no_total():
    fit = bugcast.fit(bugcast.FailureTimes(np.sqrt(np.arange(1, 30))), "JM")
    assert (fit.status, fit.remaining_faults) == ("boundary", None)


def test_counts_have_the_likelihood_of_a_chain_of_binomials():
    def loss(point):
        total, chance = point[0], -math.expm1(-point[1])
        left = total - np.cumsum(KIM_2022_1.counts) + KIM_2022_1.counts
        return -np.sum(
            stats.beta.logpdf(chance, KIM_2022_1.counts + 1, left - KIM_2022_1.counts + 1) - np.log(left + 1)
        )

    best = optimize.minimize(loss, [120, 0.1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10})
    fit = bugcast.fit(KIM_2022_1, "JM")
    assert [*fit.params.values(), fit.log_likelihood] == pytest.approx([*best.x, -best.fun], rel=1e-4)
