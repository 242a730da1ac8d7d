"""What must hold for every model, on ordinary and on awkward data."""

import math

import numpy as np
import pytest

import bugcast
from bugcast import FailureCounts, FailureTimes
from bugcast.registry import installed
from bugcast.testing import check_model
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
def test_conformance(model):
    check_model(installed().model(model))


@pytest.mark.parametrize("model", exact.MEANS)
def test_least_squares_also_survives_awkward_data(model):
    for data in (FailureTimes(1e9 + np.arange(12)), FailureCounts([900] + [0] * 20)):
        fit = bugcast.fit(data, model, "lse")
        assert fit.status == "converged" or fit.reason
        assert "Error" not in fit.reason
        assert not any(map(math.isnan, [*fit.criteria.values(), *fit.uncertainty().standard_errors.values()]))
