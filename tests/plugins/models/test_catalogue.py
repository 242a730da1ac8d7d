"""What must hold for every model, on ordinary and on awkward data."""

import math

import numpy as np
import pytest

import bugcast
from bugcast import FailureCounts, FailureTimes
from bugcast.registry import installed
from support import exact
from support.needs import ROOT
from support.papers import KIM_2022_1

MODELS = [*exact.MEANS, "jelinski-moranda", "jelinski-moranda-imperfect"]
TIMES = FailureTimes([3, 9, 10, 10, 24, 31, 47, 52, 80, 115, 160, 240], end=400)


def random_data(seed):
    random = np.random.default_rng(seed)
    times = np.sort(random.weibull(random.uniform(0.6, 3), random.integers(12, 120)))
    if seed % 2:
        return FailureCounts(np.histogram(times, random.integers(9, 40))[0])
    return FailureTimes(times, times[-1] * random.uniform(1, 1.5))


AWKWARD = [
    FailureTimes([0, 0, 0, 1, 1, 2, 3, 5, 8, 13, 21], end=1e6),
    FailureTimes(1e9 + np.arange(12)),
    FailureTimes(np.geomspace(1e-12, 1e12, 15)),
    FailureCounts([0] * 20 + [900]),
    FailureCounts([900] + [0] * 20),
    FailureCounts([10**9] * 10, np.arange(1, 11) * 1e-9),
]


def test_the_catalogue_is_whole_and_documented():
    assert len(MODELS) == 47
    page = (ROOT / "docs/models.md").read_text()
    for model in map(installed().model, MODELS):
        assert (
            f"| `{model.id}` | {', '.join(model.aliases)} | {model.description} | {model.citation} |" in page
        )


@pytest.mark.parametrize("model", exact.MEANS)
@pytest.mark.parametrize("data", [KIM_2022_1, TIMES], ids=["counts", "times"])
def test_the_likelihood_is_that_of_the_published_formula(model, data):
    fit = bugcast.fit(data, model)
    assert fit.log_likelihood == pytest.approx(exact.log_likelihood(fit), abs=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_the_curve_never_falls_and_the_intensity_is_its_derivative(model):
    for seed in range(4):
        fit = bugcast.fit(random_data(seed), model, "lse" if seed == 3 and model in exact.MEANS else "mle")
        t = fit.data.end * np.linspace(0.05, 1.3, 43)
        assert (np.diff(fit.mean(t)) >= -1e-9 * fit.mean(t[1:])).all()
        step = 1e-5 * fit.data.end
        slopes = (fit.mean(t + step) - fit.mean(t - step)) / (2 * step)
        assert fit.intensity(t) == pytest.approx(slopes, rel=2e-3, abs=1e-4 * slopes.max())


@pytest.mark.parametrize("model", MODELS)
def test_the_unit_of_time_changes_no_prediction(model):
    for data, factor in ((random_data(4), 86_400), (random_data(5), 1 / 7)):
        if isinstance(data, FailureTimes):
            rescaled = FailureTimes(data.times * factor, data.end * factor)
        else:
            rescaled = FailureCounts(data.counts, data.ends * factor)
        t = data.end * np.array([0.5, 1, 1.5])
        assert bugcast.fit(rescaled, model).mean(t * factor) == pytest.approx(
            bugcast.fit(data, model).mean(t), rel=2e-3
        )


@pytest.mark.parametrize("model", MODELS)
def test_awkward_data_gives_numbers_or_a_reason(model):
    for index, data in enumerate(AWKWARD):
        fit = bugcast.fit(data, model, "lse" if index in (1, 4) else "mle")
        assert fit.status == "converged" or fit.reason
        assert "Error" not in fit.reason
        if fit.usable:
            known = fit.uncertainty()
            figures = [fit.mean(data.end), fit.intensity(data.end), fit.reliability(data.end / 10)]
            figures += [fit.log_likelihood or 0, *fit.criteria.values(), *known.standard_errors.values()]
            assert not any(map(math.isnan, figures)), (index, figures)
            assert (fit.remaining_faults or 0) <= 20 * data.failures
