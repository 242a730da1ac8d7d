import numpy as np
import pytest
from scipy import integrate, stats

from bugcast.stats.forecast.backlog import Paces, draw_backlog, flows_by_age
from bugcast.stats.forecast.closings import AGES, closing_history
from bugcast.stats.forecast.queue import fit_queue

TIMES = np.append(np.arange(14.0), np.geomspace(14, 400, 20))
FUTURES = 20_000


def drawn(ages, rate, hazard, pace=1.0):
    paces = Paces(np.array([pace]), np.array([pace]), np.zeros(FUTURES, int))
    arriving = np.tile(rate * np.diff(TIMES), (FUTURES, 1))
    flows = flows_by_age(TIMES, np.array(ages, float), arriving, hazard, paces)
    return draw_backlog(TIMES, len(ages), flows, np.random.default_rng(1))


@pytest.mark.parametrize("step", [0, 3, 14, -1])
def test_a_constant_hazard_gives_the_queue_with_endless_servers(step):
    """Its length is a binomial count of the old plus a Poisson count of the new."""
    left, counts = np.exp(-0.1 * TIMES[step]), np.arange(90)
    exact = np.convolve(stats.binom.pmf(counts, 30, left), stats.poisson.pmf(counts, 20 * (1 - left)))
    backlog = drawn(np.linspace(0, 900, 30), 2, np.full(len(AGES) - 1, 0.05), pace=2).at(TIMES[step])
    assert backlog.at_most(counts) == pytest.approx(exact.cumsum()[:90], abs=0.015)


def test_a_hazard_that_falls_with_age_leaves_the_integral_of_survival():
    hazard = 0.3 / (1 + np.arange(len(AGES) - 1)) ** 2

    def survival(age):
        return np.exp(-hazard @ (np.clip(age, AGES[:-1], AGES[1:]) - AGES[:-1]))

    backlog = drawn([5.3] * 100, 1.5, hazard)
    assert backlog.old[:, -1].mean() == pytest.approx(100 * survival(405.3) / survival(5.3), rel=0.02)
    new = 1.5 * integrate.quad(survival, 0, 400, points=AGES[1:9])[0]
    assert backlog.new[:, -1].mean() == pytest.approx(new, rel=0.01)


def test_the_history_recovers_a_known_hazard_despite_a_sweep():
    random = np.random.default_rng(2)
    ages, lives = random.uniform(0, 700, 20_000), random.exponential(40, 20_000)
    swept = np.where((ages > 30) & (ages - lives < 10), ages - 10, lives)
    for spent, tolerance in ((lives, 0.05), (swept, 0.1)):
        seen = closing_history(ages, np.where(spent <= ages, spent, np.inf), [""] * 20_000).of()
        assert seen.closed[1].sum() / seen.exposure[1].sum() == pytest.approx(1 / 40, rel=tolerance)


def test_a_queue_is_told_from_a_team_that_leaves_old_bugs_behind():
    random = np.random.default_rng(3)
    arrivals, free, closings = np.sort(random.exponential(60, 600)), np.zeros(8), []
    for arrival in arrivals:
        server = free.argmin()
        free[server] = max(free[server], arrival) + random.exponential(2)
        closings.append(free[server])
    seen = arrivals < 100
    queue = fit_queue(100 - arrivals[seen], (np.array(closings) - arrivals)[seen])
    assert queue.share > 0.9
    assert queue.chances @ (queue.servers * queue.rates) == pytest.approx(8 / 2, rel=0.15)
    assert fit_queue(100 - arrivals[seen], random.lognormal(2, 2.5, seen.sum())).share < 0.05


def test_fewer_steps_give_the_start_of_the_same_futures():
    paces, hazard = Paces(np.ones(1), np.ones(1), np.zeros(50, int)), np.full(len(AGES) - 1, 0.05)

    def new_and_old(times):
        flows = flows_by_age(times, np.arange(30.0), np.tile(np.diff(times), (50, 1)), hazard, paces)
        backlog = draw_backlog(times, 30, flows, np.random.default_rng(1))
        return np.array([backlog.new, backlog.old])

    assert (new_and_old(TIMES[:9]) == new_and_old(TIMES)[..., :9]).all()
