import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import bugcast
from bugcast_simulator.nhpp import run_nhpp
from support import exact
from support.papers import KIM_2022_1


@pytest.mark.parametrize("model", exact.MEANS)
def test_times_rescale_to_uniform_and_counts_are_poisson(model):
    fit = bugcast.fit(KIM_2022_1, model, "lse")
    curve, random = fit.model.true_curve(fit.params, 12), np.random.default_rng(1)
    runs = [run_nhpp(curve, 12, 10_000, random).failures for _ in range(60)]
    with mp.workdps(60):
        mean = np.vectorize(lambda t: float(exact.curve(fit)(t)))
        at_start, at_end = mean([1e-12, 12])
        times = np.concatenate(runs[:6])
        rescaled = (mean(times[times > 0]) - at_start) / (at_end - at_start)
    # With 45 models and several checks of each, a level of 1 in 10,000 keeps chance out of it.
    assert stats.kstest(rescaled, "uniform").pvalue > 1e-4
    counts = np.array([len(run) for run in runs])
    assert counts.mean() == pytest.approx(at_end, abs=4 * np.sqrt(at_end / 60))
    assert 1e-4 < stats.chi2.cdf(np.sum((counts - at_end) ** 2) / at_end, 60) < 1 - 1e-4
    at_zero = sum(np.count_nonzero(run == 0) for run in runs)
    assert at_zero == pytest.approx(60 * at_start, abs=4 * np.sqrt(60 * at_start) + 0.1)
