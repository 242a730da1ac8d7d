"""The 22 distribution models of Li, Dohi and Okamura, Software 2(1), 2023."""

import csv

import pytest

import bugcast
from support import exact
from support.needs import shared
from support.papers import KIM_2022_1


def reference(name):
    with shared(f"reference/{name}.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_papers_aics_are_reproduced():
    rows = reference("li2023-aic")
    assert len(rows) == 20
    for row in rows:
        data = bugcast.read(shared(f"data/{row['file']}"))
        if isinstance(data, bugcast.FailureTimes):
            data = bugcast.FailureTimes(data.times)  # The paper stops at the last failure.
        aic = bugcast.fit(data, row["model"]).criteria["aic"]
        assert aic == pytest.approx(float(row["aic"]), abs=0.02), row


@pytest.mark.parametrize("model", exact.MEANS)
@pytest.mark.parametrize(
    "data",
    [KIM_2022_1, bugcast.FailureTimes([3, 9, 10, 10, 24, 31, 47, 52, 80, 115, 160, 240], end=400)],
    ids=["counts", "times"],
)
def test_the_likelihood_is_that_of_the_published_formula(model, data):
    fit = bugcast.fit(data, model)
    assert fit.log_likelihood == pytest.approx(exact.log_likelihood(fit), abs=1e-4)
