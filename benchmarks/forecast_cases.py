"""Forecasts to learn from and to check on: real release histories, and simulated streams."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from bugcast import FailureCounts, FailureTimes, read
from bugcast.issues.rules import Rules
from bugcast.issues.selection import select_streams
from bugcast.issues.stream import Stream, StreamTimes
from bugcast.plugin import ReadOptions, read_issues
from bugcast.stats.data import FailureData
from bugcast.stats.siblings import siblings_of
from bugcast_simulator.run import run_scenario
from bugcast_simulator.scenario import Scenario

# The Apache data holds fixed bugs only, from 2009 to 2018, so both of its ends are incomplete.
_FIRST, _LAST = datetime(2009, 4, 1, tzinfo=UTC), datetime(2018, 7, 3, tzinfo=UTC)
KINDS = (
    "constant",
    "growing",
    "goel-okumoto",
    "s-shaped",
    "long-tailed",
    "dependent",
    "imperfect",
    "wandering",
)


@dataclass(frozen=True)
class Case:
    group: str
    """The project, or the kind of simulation."""
    data: FailureData
    outcomes: dict[float, int]
    """By horizon."""
    role: str = "simulated"


def apache(path: Path) -> Iterator[Case]:
    """A release's `usual` cases are four, eight weeks apart, from the week of its 20th failure."""
    issues = read_issues(path, ReadOptions())
    names = sorted({name for issue in issues for name in issue.affected_versions})

    def case(name: str, whole: Stream, week: int, role: str) -> Iterator[Case]:
        assert isinstance(whole.data, FailureTimes)
        assert whole.data.origin
        cut, times = 7 * int(week), whole.data.times
        horizons = [days for days in (14, 56, 140) if cut + days <= whole.data.end]
        if 56 in horizons:
            as_of = whole.data.origin + timedelta(days=cut)
            data = StreamTimes(select_streams(issues, Rules(), [name] if name else None, as_of)[name])
            yield Case(path.stem, data, {days: _between(times, cut, cut + days) for days in horizons}, role)

    for name, whole in select_streams(issues, Rules(), names, _LAST).items():
        if whole.data.failures >= 8 and whole.data.origin >= _FIRST:
            weeks = (whole.data.times // 7).astype(int) + 1
            yield from case(name, whole, max(weeks[7], 3), "young")
            if len(weeks) >= 20:
                first = max(weeks[19], 8)
                for week in range(first, first + 32, 8):
                    yield from case(name, whole, week, "usual")
                for week in (first + 40, first + 64, first + 120):
                    yield from case(name, whole, week, "old")
    whole = select_streams(issues, Rules(), None, _LAST)[""]
    for week in range(30, 480, 30):
        yield from case("", whole, week, "project")


def simulated_times(kind: str, size: int, random: np.random.Generator) -> np.ndarray:
    """A stream of about `size` failures over 200 days."""
    days = np.linspace(0, 200, 2001)
    pace = random.uniform(1.5, 7) / 200
    if kind in ("dependent", "imperfect"):
        world = {"faults": int(0.7 * size), "rate": 1.5 * pace, "repair_days": random.uniform(0.5, 6)}
        if kind == "imperfect":
            world |= {"debugging": {"p": random.uniform(0.6, 0.95), "r": random.uniform(0.05, 0.4)}}
        else:
            bursts = {"per_day": 0.03, "share": random.uniform(0.01, 0.2)}
            world |= {"masked": random.uniform(0, 0.8), "cascade": random.uniform(0, 0.5), "bursts": bursts}
        scenario = Scenario(days=200, seed=int(random.integers(2**31)), releases=[{"world": world}])
        return run_scenario(scenario)[0].history.failures
    power, peak = random.uniform(0.3, 2), random.uniform(30, 110)
    rates = {
        "constant": np.ones(len(days)),
        "growing": days ** (1.6 * power) if power < 1.4 else np.exp(days * pace * 0.6),
        "goel-okumoto": np.exp(-pace * days),
        "s-shaped": (days * np.exp(-days / peak * 1.5)) ** (1 + power)
        if power < 1.2
        else np.cosh((days - peak) * pace) ** -2,
        "long-tailed": (1 + 3 * pace * days) ** -power,
        "wandering": np.exp(np.cumsum(random.normal(0, 0.02 * power, len(days))) - pace * days / 3),
    }[kind]
    means = np.cumsum(rates) - rates[0]
    return np.interp(np.sort(random.uniform(0, means[-1], random.poisson(size))), means, days)


def simulated(kind: str, seed: int) -> Iterator[Case]:
    random = np.random.default_rng([seed, KINDS.index(kind)])
    times = simulated_times(kind, int(np.exp(random.uniform(np.log(40), np.log(2500)))), random)
    cut = random.uniform(30, 165)
    data: FailureData = FailureTimes(times[times < cut], cut)
    if seed % 4 == 0:
        counts, edges = np.histogram(times, np.linspace(0, cut, random.integers(10, 60)))
        data = FailureCounts(counts, edges[1:])
    elif seed % 4 == 1 and data.failures:  # Beside an older release that has no bearing on it.
        ages = {
            "2": cut - times[times < cut],
            "1": (300 - simulated_times("goel-okumoto", 200, random) * 1.5),
        }
        project = -np.sort(-np.concatenate(list(ages.values())))
        data = StreamTimes(Stream(data, siblings=siblings_of(ages, project)["2"]))
    horizons = np.array([0.15, 0.45, 1]) * (200 - cut) * random.uniform(0.6, 1)
    if data.failures >= 8:
        yield Case(
            kind, data, {days: _between(times, cut, cut + days) for days in horizons if days < 2 * cut}
        )


def musa(path: Path) -> Iterator[Case]:
    data = read(path)
    for share in (0.3, 0.4, 0.5, 0.6, 0.7, 0.8):
        known = data.until(share * data.end)
        ahead = [data.until(known.end + length * data.end) for length in (0.1, 0.2)]
        if known.failures >= 10:
            outcomes = {one.end - known.end: one.failures - known.failures for one in ahead}
            yield Case(f"Musa, {'times' if isinstance(data, FailureTimes) else 'counts'}", known, outcomes)


def true_goel_okumoto(seed: int) -> Iterator[Case]:
    """500 faults, of which 95% fail in 60 days."""
    random = np.random.default_rng([500, seed])
    times = np.sort(random.exponential(20, random.poisson(500)))
    for cut in (15, 30, 45):
        outcomes = {days: _between(times, cut, cut + days) for days in (7, 15)}
        yield Case(f"500 faults, day {cut} of 60", FailureTimes(times[times < cut], cut), outcomes)


def _between(times: np.ndarray, start: float, stop: float) -> int:
    return int(np.count_nonzero((start <= times) & (times < stop)))
