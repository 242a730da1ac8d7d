"""Kim, Song, Pham and Chang, Symmetry 14(2) 343, 2022; and Song and Chang 2020."""

from dataclasses import replace

import mpmath as mp
import pytest

import bugcast
from bugcast.stats.release import Costs
from support import exact
from support.needs import reference, shared
from support.papers import KIM_2022_1

COSTS = {"setup": 500, "testing": 20, "fix": 50, "field_failure": 5000, "mission": 6}


@pytest.fixture(scope="module")
def kim():
    return bugcast.fit(KIM_2022_1, "kim-dependent", "lse")


@pytest.fixture(scope="module")
def as_printed(kim):
    """The paper works out its costs from rounded parameters."""
    params = {"a": 80.0907, "b": 0.07231, "c": 15.9288, "h": 9.8182}
    assert kim.params == pytest.approx(params, rel=1e-4)
    return replace(kim, estimate=replace(kim.estimate, params=params))


def test_all_66_least_squares_fits_reach_the_best_known_and_are_real():
    rows = reference("kim2022-least-squares")
    assert len(rows) == 66
    for row in rows:
        fit = bugcast.fit(bugcast.read(shared(f"data/published/{row['dataset']}.csv")), row["model"], "lse")
        assert fit.criteria["mse"] < 1.01 * float(row["best_known_mse"]), row
        with mp.workdps(80):
            squares = sum((exact.curve(fit)(t) - y) ** 2 for t, y in zip(*fit.data.cumulative(), strict=True))
        free = len(fit.data.counts) - row["paper_params"].count("=")
        assert fit.criteria["mse"] == pytest.approx(float(squares) / free, rel=1e-4), row


def test_the_criteria_are_the_papers(as_printed):
    printed = {"mse": 9.9274, "mae": 3.2140, "adj_r2": 0.9821, "prr": 0.0647, "pp": 0.0577, "prv": 2.6866}
    printed |= {"rmspe": 2.6870, "meop": 2.8569, "ts": 4.6682, "pc": 13.0594}
    assert {name: as_printed.criteria[name] for name in printed} == pytest.approx(printed, abs=2e-4)
    assert as_printed.criteria["aic"] == pytest.approx(73.4605, abs=0.002)


@pytest.mark.parametrize(
    ("number", "model", "mse"), [(1, "GE", 33.4759), (2, "GE", 3.5951), (1, "GO", 55.3181), (2, "GO", 3.6343)]
)
def test_songs_errors(number, model, mse):
    fit = bugcast.fit(bugcast.read(shared(f"data/published/song2020-{number}.csv")), model, "lse")
    assert fit.criteria["mse"] == pytest.approx(mse, abs=2e-4)
    if (number, model) == (1, "GE"):
        assert fit.params == pytest.approx({"a": 136.7776, "b": 0.2716, "alpha": 1.8357}, rel=2e-4)


@pytest.mark.parametrize(
    ("changes", "time", "cost"),
    [
        ({}, 18.3, 4888.856),
        ({"mission": 2}, 18.2, 4886.985),
        ({"setup": 300}, 18.3, 4688.856),
        ({"testing": 10}, 19.0, 4702.864),
        ({"testing": 30, "mission": 4}, 17.9, 5069.652),
        ({"fix": 30}, 18.3, 3287.116),
        ({"field_failure": 15_000, "mission": 10}, 19.3, 4908.301),
    ],
)
def test_release_times_of_tables_9_to_13(as_printed, changes, time, cost):
    release = bugcast.optimal_release(as_printed, **COSTS | changes)
    assert release.time == pytest.approx(time, abs=0.06)  # The paper searches in steps of 0.1.
    assert cost - 0.03 < release.cost < cost + 0.001


def test_table_14(kim, as_printed):
    table = {
        "a": [(20.4, 4129.849), (19.2, 4507.887), (17.6, 5272.215), (16.8, 5657.258)],
        "b": [(22.6, 4979.801), (20.2, 4929.426), (16.8, 4855.545), (15.4, 4827.546)],
        "c": [(16.4, 4847.806), (17.4, 4869.089), (19.2, 4907.319), (20.0, 4924.648)],
        "h": [(18.6, 4892.931), (18.4, 4890.757), (18.2, 4887.130), (18.2, 4885.583)],
    }
    # For b - 10% the paper prints T = 20.0, but the cost that it prints is that of T = 20.2.
    at = as_printed.sensitivity(lambda fit: Costs(**COSTS).at(fit, [20.0, 20.2]), [-0.1])["b"][-0.1]
    assert at[0] - 0.3 > at[1] == pytest.approx(4929.426, abs=0.02)
    found = bugcast.optimal_release(kim, **COSTS).sensitivity()
    for name, row in table.items():
        for release, printed in zip(found[name].values(), row, strict=True):
            assert (release.time, release.cost) == pytest.approx(printed, abs=0.2)
    assert found["setup"][0.2].cost - found["setup"][-0.2].cost == pytest.approx(200)
