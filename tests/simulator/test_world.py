"""The fault-level world against theory. Tolerances are about four standard errors."""

import math

import numpy as np
import pytest
from scipy import stats

from bugcast import InputError
from bugcast_simulator.run import run_scenario
from bugcast_simulator.scenario import Scenario


def runs(count, days=100, noise=(), **world):
    scenario = Scenario(days=days, releases=[{"world": world}], noise=dict(noise), event_limit=30_000)
    return [run_scenario(scenario, number)[0] for number in range(count)]


def one(**keys):
    return runs(1, **keys)[0].history


def test_perfect_debugging_is_jelinski_moranda():
    history = one(faults=2000, rate=0.5)
    gaps = np.diff(history.failures, prepend=0) * 0.5 * np.arange(2000, 0, -1)
    assert stats.kstest(gaps, "expon").pvalue > 0.01
    assert history.intensity[3] == pytest.approx(0.5 * np.count_nonzero(history.failures > 3))


def test_a_poisson_number_of_faults_is_goel_okumoto():
    counts = np.array(
        [
            np.histogram(run.history.failures, [0, 5, 20])[0]
            for run in runs(800, 20, faults=40, poisson=True, rate=0.1)
        ]
    )
    expected = -40 * np.diff(np.exp(-0.1 * np.array([0, 5, 20])))
    assert counts.mean(axis=0) == pytest.approx(expected, rel=0.04)
    assert counts.var(axis=0) == pytest.approx(expected, rel=0.2)
    assert abs(np.corrcoef(counts.T)[0, 1]) < 0.14


@pytest.mark.parametrize(
    ("keys", "per_fault"),
    [
        ({"debugging": {"p": 0.8, "r": 0.2}, "developers": 50, "repair_days": 1}, 1 / 0.6),
        ({"debugging": {"p": 0.8, "r": 0.2, "removes_another": 0.3}}, 1 / 0.9),
        ({"cascade": 0.4}, 1 / 0.6),
        ({"masked": 0.9, "bursts": {"per_day": 1, "share": 0.1}}, 1),
        ({"change_points": [{"day": 50, "new_faults": 1000}]}, 1.2),
    ],
)
def test_the_total_is_as_a_branching_process_predicts(keys, per_fault):
    assert one(faults=5000, rate=0.1, **keys).total == pytest.approx(5000 * per_fault, rel=0.045)


def test_kims_rate_gives_kims_curve_for_large_a():
    a, b, c, h = 20_000, 0.07, 4000, 2400
    t = np.arange(0, 13.0)
    curve = a / (1 + a / (a * h / (a - h)) * ((1 + c) / (c + np.exp(b * t))) ** a)  # It starts at h.
    history = one(days=12, faults=a, kim={"b": b, "c": c, "h": h})
    assert np.searchsorted(history.failures, t, side="right") == pytest.approx(curve, rel=0.04)


def test_unequal_rates_and_an_uncertain_environment_both_give_paretos_curve():
    share = 1 - (1 + 0.1 * 10) ** -1
    assert len(one(days=10, faults=10_000, rate=0.1, rate_spread=1).failures) == pytest.approx(
        10_000 * share, rel=0.04
    )
    found = [
        len(run.history.failures) / 30 for run in runs(500, 10, faults=30, rate=0.1, environment_spread=1)
    ]
    assert (np.mean(found), np.std(found)) == pytest.approx((share, 0.3), abs=0.05)


def test_effort_testers_developers_and_masking_set_the_pace():
    doubled = one(days=10, faults=10_000, rate=0.05, change_points=[{"day": 5, "effort": 2}])
    assert doubled.faults_remaining[-1] == pytest.approx(10_000 * math.exp(-0.75), rel=0.04)
    assert len(one(faults=10_000, rate=1, testers=4, report_days=0.5).failures) == pytest.approx(
        800, rel=0.15
    )
    fixes = one(faults=2000, rate=1, developers=3, repair_days=0.5).fixes
    assert np.count_nonzero(fixes < 100) == pytest.approx(600, rel=0.16)
    assert len(one(faults=5000, rate=1, masked=0.7, repair_days=1e6).failures) == pytest.approx(
        1500, rel=0.09
    )


def test_a_release_inherits_the_faults_not_yet_found():
    first = {"name": "1", "world": {"faults": 900, "rate": 0.01}}
    second = {"name": "2", "day": 50, "world": {"faults": 100, "rate": 0.01, "inherits": 1}}
    old, new = (run.history for run in run_scenario(Scenario(days=60, releases=[first, second])))
    assert new.total == 100 + old.faults_remaining[50]


def test_noise_changes_the_tickets_and_not_the_failures():
    noise = {
        "duplicates": 0.2,
        "invalid_per_day": 5,
        "reopened": 0.1,
        "delay_days": 2,
        "weekends": True,
        "bulk_import_day": 7,
    }
    clean, noisy = (runs(1, faults=3000, rate=0.1, noise=keys)[0] for keys in ({}, noise))
    assert list(clean.history.failures) == list(noisy.history.failures) == list(clean.tickets.failure_days())
    created, _, reopened, _ = noisy.tickets.events.T
    assert np.bincount(noisy.tickets.resolutions) == pytest.approx([3000, 600, 500], rel=0.18)
    assert np.isfinite(reopened).sum() == pytest.approx(300, rel=0.22)
    assert created.min() == 7
    assert (created % 7).max() < 5


@pytest.mark.parametrize(
    ("keys", "cause"), [({"debugging": {"p": 0.3, "r": 0.9}}, "r >= p"), ({"cascade": 2}, "cascade >= 1")]
)
def test_an_explosion_stops_at_the_limit(keys, cause):
    with pytest.raises(InputError, match=f"limit of 30,000 events .*{cause}"):
        one(faults=50, rate=1, **keys)


def test_a_world_finds_faults_as_fast_as_the_days_effort():
    release = {"world": {"faults": 20_000, "rate": 0.002}, "effort": {"daily": {"hours": 8}}}
    data = run_scenario(Scenario(days=30, releases=[release]))[0].reported()
    expected = -20_000 * np.diff(np.exp(-0.002 * np.cumsum(data.covariates["hours"] / 8)), prepend=1)
    assert np.mean((data.counts - expected) ** 2 / expected) < 2 < np.var(data.counts) / np.mean(data.counts)
