"""The 22 distribution models of Li, Dohi and Okamura, Software 2(1), 2023."""

from functools import cache

import pytest

import bugcast
from support import exact
from support.needs import reference, shared


@cache
def musa_data(name):
    return bugcast.read(shared(f"data/musa/{name}.csv"))


def test_the_papers_aics_are_reproduced():
    rows = reference("li2023-aic")
    assert len(rows) == 20
    for row in rows:
        data = bugcast.read(shared(f"data/{row['file']}"))
        if isinstance(data, bugcast.FailureTimes):
            data = bugcast.FailureTimes(data.times)  # The paper stops at the last failure.
        aic = bugcast.fit(data, row["model"]).criteria["aic"]
        assert aic == pytest.approx(float(row["aic"]), abs=0.02), row


@pytest.mark.slow
@pytest.mark.parametrize("model", exact.DISTRIBUTION_MODELS)
def test_musas_optima_are_reached_and_any_better_one_is_real(model):
    rows = [row for row in reference("musa-likelihoods") if row["model"] == model]
    assert len(rows) > 25
    for row in rows:
        fit = bugcast.fit(musa_data(row["dataset"]), model)
        assert fit.log_likelihood > float(row["log_likelihood"]) - 0.1, row
        if fit.log_likelihood > float(row["log_likelihood"]) + 0.002:  # The reference has three decimals.
            assert exact.log_likelihood(fit) == pytest.approx(fit.log_likelihood, abs=0.001), row
