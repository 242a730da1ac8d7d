import numpy as np
import pytest

import bugcast
from support.needs import shared


@pytest.mark.parametrize("model", ["goel-okumoto", "weibull", "pareto", "truncated-logistic"])
def test_a_replay_keeps_up_with_cold_fits_into_and_out_of_a_boundary(model):
    times, fit, statuses = bugcast.read(shared("data/musa/ss2.csv")).times, None, set()
    for count in range(10, len(times)):
        data = bugcast.FailureTimes(times[:count])
        fit = bugcast.fit(data, model, start=fit)
        statuses.add(fit.status)
        assert fit.log_likelihood > bugcast.fit(data, model).log_likelihood - 0.1, count
    assert statuses == {"converged", "boundary"}


def test_a_start_from_other_data_does_no_harm():
    early = bugcast.FailureTimes(np.linspace(0, 1, 40) ** 3, 1)
    late = bugcast.FailureTimes(np.linspace(0.1, 1, 40) ** 0.3, 1)
    refit = bugcast.fit(late, "gamma", start=bugcast.fit(early, "gamma"))
    assert refit.log_likelihood == pytest.approx(bugcast.fit(late, "gamma").log_likelihood, abs=0.01)


def test_binning_a_long_stream_does_not_move_the_estimate():
    times = np.sort(np.random.default_rng(1).power(0.6, 200_000))
    fit = bugcast.fit(bugcast.FailureTimes(times, 1), "power-law")
    b = -1 / np.log(times).mean()
    assert fit.params["b"] == pytest.approx(b, rel=1e-6)
    assert fit.log_likelihood == pytest.approx(np.log(fit.intensity(times)).sum() - len(times), abs=0.01)
