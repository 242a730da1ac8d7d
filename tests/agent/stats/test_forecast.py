import runpy
from dataclasses import astuple
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

import bugcast
from bugcast.plugin import RATE, SCALE, nhpp
from bugcast.registry import installed
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.forecast.scoring import LEVELS, score
from support.exports import START, decaying_days, rows, write_export
from support.needs import shared

DATA = bugcast.FailureTimes(decaying_days(300)[:240])


def test_the_mixture_is_scipys_negative_binomials():
    counts, k = Counts(np.array([0.3, 0.7]), np.array([40.0, 3.0]), np.array([9.0, 0.8])), np.arange(400)
    cdf = 0.3 * stats.nbinom.cdf(k, 9, 9 / 49) + 0.7 * stats.nbinom.cdf(k, 0.8, 0.8 / 3.8)
    assert counts.at_most(k) == pytest.approx(cdf)
    assert list(counts.quantile(LEVELS)) == list(np.searchsorted(cdf, LEVELS))


@pytest.mark.slow
def test_a_sample_of_the_real_cases_beats_both_baselines():
    scorer = runpy.run_path(str(shared("tools/score_forecasts.py")))
    results = scorer["evaluate"](shared("data/apache"), every=12)
    assert (
        results["product"]["score"] < results["damped_average"]["score"] < results["same_as_before"]["score"]
    )
    assert results["product"]["inside_90"] >= 0.88
    quantiles, outcomes = np.sort(np.random.default_rng(1).poisson(9, (50, 7))), np.arange(50) % 20
    assert astuple(score(quantiles, outcomes))[1:] == pytest.approx(
        tuple(scorer["score"](quantiles, outcomes).values())
    )


def test_nothing_after_as_of_changes_a_forecast(tmp_path):
    def quantiles(name, issues):
        path = tmp_path / name
        header = "Issue key,Issue Type,Status,Priority,Created,Affects Version/s,Resolution,Resolved\n"
        path.write_text(header + "".join(",".join(issue) + "\n" for issue in issues))
        data = bugcast.read(path, release="1.0", as_of=START + timedelta(days=40))
        forecast = bugcast.forecast(data, timedelta(weeks=4))
        return forecast.mean, list(forecast.quantile(LEVELS))

    days = decaying_days(90)
    then = [
        [*row, "", ""] for row in rows(days[days < 40], status="Open") + rows([30, 35], "1.1", 200, "Open")
    ]
    closed_later = [[*row[:2], "Closed", *row[3:6], "Duplicate", "2024-03-01T00:00:00Z"] for row in then]
    later = rows(np.linspace(40.01, 90, 200), first=300) + rows(np.linspace(40.01, 50, 99), "2.0", 600)
    assert quantiles("now.csv", closed_later + [[*row, "", ""] for row in later]) == quantiles(
        "then.csv", then
    )


def test_a_newer_release_lowers_the_forecast_and_an_older_one_does_not(tmp_path):
    def expected(other):
        issues = rows(np.linspace(0, 100, 50), "2.0") + rows(np.linspace(70, 100, 40), other, 100)
        return bugcast.forecast(
            bugcast.read(write_export(tmp_path / "x.csv", issues), release="2.0"), 56
        ).mean

    assert expected("2.1") < expected("1.9") == pytest.approx(28, rel=0.25)  # The rate so far.


def test_a_good_third_party_model_earns_weight_and_a_twin_earns_none():
    @nhpp("ramp", {"a": SCALE, "b": RATE}, citation="none")
    def ramp(t, a, b):
        return a * (t / 100 + 4 * np.maximum(t / 100 - 0.5, 0)) + 0 * b

    random = np.random.default_rng(1)
    data = bugcast.FailureTimes(
        np.sort(np.append(random.uniform(0, 100, 300), random.uniform(50, 100, 600))), 100
    )
    assert bugcast.forecast(data, 10, [*installed().select_models(), ramp]).weights["ramp"] > 0.9
    alone, with_twin = (bugcast.forecast(DATA, 10, ["GO", "weibull", *more]) for more in ([], ["cox-lewis"]))
    assert with_twin.mean == pytest.approx(alone.mean, rel=1e-4)


def test_the_unit_of_time_changes_no_forecast():
    in_seconds = bugcast.FailureTimes(DATA.times * 86_400)
    assert bugcast.forecast(in_seconds, 864_000).mean == pytest.approx(
        bugcast.forecast(DATA, 10).mean, rel=1e-3
    )


def test_a_longer_horizon_never_expects_fewer_failures():
    means = [bugcast.forecast(DATA, horizon, ["GO", "MO"]).mean for horizon in np.geomspace(1e-3, 1e5, 25)]
    assert means == sorted(means)


@pytest.mark.parametrize(
    "data", [bugcast.FailureTimes([], 9), bugcast.FailureTimes([1, 2], 9), bugcast.FailureCounts([0, 0, 50])]
)
def test_scant_data_still_gives_a_distribution(data):
    low, high = bugcast.forecast(data, 3).quantile([0.05, 0.99])
    assert 0 <= low < high < 10_000


@pytest.mark.parametrize(
    ("horizon", "message"), [(timedelta(days=1), "has no dates"), (0, "positive"), ([8], "not list")]
)
def test_a_wrong_horizon_is_named(horizon, message):
    with pytest.raises(bugcast.InputError, match=message):
        bugcast.forecast(DATA, horizon, ["GO"])
