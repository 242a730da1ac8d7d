import numpy as np
import pytest

import bugcast
from support.exact import DISTRIBUTION_MODELS
from support.needs import shared


@pytest.mark.slow
def test_a_replay_keeps_up_with_cold_fits_into_and_out_of_a_boundary():
    times, kept_up, statuses = bugcast.read(shared("data/musa/ss2.csv")).times, [], set()
    fits = dict.fromkeys(DISTRIBUTION_MODELS)
    for count in range(10, len(times)):
        data = bugcast.FailureTimes(times[:count])
        fits = {model: bugcast.fit(data, model, start=fit) for model, fit in fits.items()}
        statuses.add(fits["goel-okumoto"].status)
        if count % 2:
            kept_up += [
                fit.log_likelihood > bugcast.fit(data, fit.model).log_likelihood - 0.1
                for fit in fits.values()
            ]
    assert np.mean(kept_up) >= 0.99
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


@pytest.mark.parametrize(
    ("name", "model", "first", "last"),
    [
        ("ss2", "truncated-gumbel-max", 162, 168),
        ("sys4", "yamada-imperfect-2", 31, 39),
        ("sys40", "infinite-truncated-normal", 9, 36),
    ],
)
def test_a_refit_leaves_an_optimum_that_is_overtaken_or_has_no_curve(name, model, first, last):
    times, fit = bugcast.read(shared(f"data/musa/{name}.csv")).times, None
    for count in range(first, last + 1):
        fit = bugcast.fit(bugcast.FailureTimes(times[:count]), model, start=fit)
    assert fit.log_likelihood == pytest.approx(bugcast.fit(fit.data, model).log_likelihood, abs=0.01)


@pytest.mark.parametrize("model", ["truncated-normal", "truncated-logistic", "log-logistic"])
def test_rounding_does_not_make_a_limit_of_a_long_stream_pass_for_converged(model):
    assert bugcast.fit(bugcast.read(shared("data/musa/sys5g.csv")), model).status == "boundary"


@pytest.mark.parametrize("count", [50, 121, 155])
def test_a_curve_that_runs_off_to_its_limit_does_not_gain_by_underflow(count):
    """The truncated Gumbel maximum tends to Cox and Lewis's curve."""
    data = bugcast.FailureTimes(bugcast.read(shared("data/musa/ss2.csv")).times[:count])
    limit = bugcast.fit(data, "cox-lewis").log_likelihood
    assert bugcast.fit(data, "truncated-gumbel-max").log_likelihood == pytest.approx(limit, abs=0.01)
