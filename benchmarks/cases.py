"""Streams to learn from and to check on, each with what became of it: real trackers, and simulations."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from bugcast import FailureCounts, FailureTimes, read
from bugcast.issues.rules import Rules
from bugcast.issues.selection import Selection
from bugcast.issues.stream import Stream, Surroundings
from bugcast.issues.tracker import tracker_of
from bugcast.plugin import ReadOptions, read_issues
from bugcast.stats.forecast.siblings import Family
from bugcast_simulator.run import run_scenario
from bugcast_simulator.scenario import Scenario

# The Apache data holds fixed bugs only, from 2009 to 2018, so both of its ends are incomplete.
_FIRST, APACHE_END = datetime(2009, 4, 1, tzinfo=UTC), datetime(2018, 7, 3, tzinfo=UTC)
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
_WINDOWS = ((0, 14), (0, 28), (0, 56), (0, 84), (84, 140), (168, 224), (336, 420), (616, 728))
_MOST_RELEASES = 14


@dataclass(frozen=True)
class Case:
    group: str
    """The project, or the kind of simulation."""
    role: str
    known: Stream
    reported: dict[tuple[float, float], int]
    """The failures between two times after the stream's end."""
    whole: Stream | None = None
    """The stream as it turned out, where its closings are known."""


def apache(path: Path) -> Iterator[Case]:
    """A release's `usual` cases are four, eight weeks apart, from the week of its 20th failure."""
    issues = selection_of(path, APACHE_END)
    for whole in releases_of(issues):
        if whole.data.origin >= _FIRST:
            for role, week in _weeks(whole, later=(40, 64)):
                yield from _cut(path.stem, f"Apache {role}", issues, whole, week)
    whole = issues.stream()
    for week in range(40, 480, 60):
        yield from _cut(path.stem, "Apache project", issues, whole, week)


def tracker(path: Path) -> Iterator[Case]:
    issues = selection_of(path, observed_until(path))
    for whole in spread([one for one in releases_of(issues) if one.data.failures >= 20], _MOST_RELEASES):
        for role, week in _weeks(whole, later=(48,)):
            yield from _cut(path.stem, f"tracker {role}", issues, whole, week)
    whole = issues.stream()
    for week in spread(range(20, int(whole.data.end) // 7 - 12, 7), 24):
        if whole.data.until(7 * week).failures - whole.data.until(max(7 * week - 182, 0)).failures >= 12:
            yield from _cut(path.stem, "tracker project", issues, whole, week)


def resolved_only(path: Path) -> Iterator[Case]:
    """A tracker that lacks the bugs that were never resolved, and so any that were open when it was exported.

    Its last two years are not used, since their backlog drains as no real one does.
    """
    issues = selection_of(path, datetime.now(UTC))
    last = datetime.fromtimestamp(issues.tracker.columns.created[-1], UTC)
    issues = Selection(replace(issues.tracker, as_of=last, known_until=last))
    whole = issues.stream()
    streams = [(whole, spread(range(52, int(whole.data.end) // 7 - 104, 7), 12))]
    for release in spread([one for one in releases_of(issues) if one.data.failures >= 40], 4):
        weeks = [week for role, week in _weeks(release, later=()) if role == "usual"]
        streams.append((release, [week for week in weeks if 7 * week + 730 < release.data.end]))
    for stream, weeks in streams:
        for case in (
            case for week in weeks for case in _cut(path.stem, "resolved only", issues, stream, week)
        ):
            if case.known.data.failures >= 20:
                yield case


def observed_until(path: Path) -> datetime:
    with (path.parent / "about/index.csv").open() as file:
        [row] = [row for row in csv.DictReader(file) if row["file"] == path.name]
    return datetime.fromisoformat(row["observed_until"])


def spread(items: Sequence, most: int) -> list:
    return [items[at] for at in sorted({round(at) for at in np.linspace(0, len(items) - 1, most)}) if items]


def selection_of(path: Path, end: datetime) -> Selection:
    return Selection(tracker_of(read_issues(path, ReadOptions()), Rules(), end))


def releases_of(issues: Selection) -> list[Stream]:
    streams = (
        issues.stream(name)
        for name, rows in issues.tracker.columns.reports.items()
        if name and len(rows) >= 10
    )
    return [stream for stream in streams if stream.data.failures >= 10]


def _weeks(whole: Stream, later: Sequence[int]) -> Iterator[tuple[str, int]]:
    weeks = (whole.data.times // 7).astype(int) + 1
    yield "young", max(weeks[9], 3)
    if len(weeks) >= 20:
        first = max(weeks[19], 8)
        yield from (("usual", first + more) for more in range(0, 32, 8))
        yield from (("old", first + more) for more in later)


def _cut(group: str, role: str, issues: Selection, whole: Stream, week: int) -> Iterator[Case]:
    day, name = 7 * int(week), whole.release
    if day + 56 > whole.data.end:
        return
    as_of = whole.data.origin + timedelta(days=day)
    known = issues.at(as_of).stream(name)
    windows = [(start, stop) for start, stop in _WINDOWS if day + stop <= whole.data.end]
    reported = {(start, stop): whole.reported(day + start, day + stop) for start, stop in windows}
    if known.data.failures >= 8:
        yield Case(group, role, known, reported, None if role.startswith("Apache") else whole)


def world(seed: int) -> Iterator[Case]:
    """A simulated release whose developers range from idle to swamped."""
    random = np.random.default_rng([seed, 99])
    faults, rate, repair = np.exp(random.uniform(np.log([80, 0.004, 2]), np.log([1200, 0.03, 30])))
    keys = {"faults": int(faults), "rate": rate, "repair_days": repair}
    if seed % 3:
        keys["developers"] = 1 + int(faults * rate * repair * random.uniform(0.2, 1))
    scenario = Scenario(
        days=300, seed=seed, releases=[{"world": keys}], noise={"duplicates": 0.1 * (seed % 2)}
    )
    made = run_scenario(scenario)[0].tickets.issues(scenario.origin, scenario.days)
    issues = Selection(tracker_of(made, Rules(), scenario.origin + timedelta(days=300)))
    whole = issues.stream("1.0")
    yield from _cut("world", "simulated", issues, whole, random.integers(4, 24))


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
    known = Stream(FailureTimes(times[times < cut], cut))
    if seed % 4 == 0:
        counts, edges = np.histogram(times, np.linspace(0, cut, random.integers(10, 60)))
        known = Stream(FailureCounts(counts, edges[1:]))
    elif seed % 4 == 1 and known.data.failures:  # Beside an older release that has no bearing on it.
        ages = {
            "2": cut - times[times < cut],
            "1": (300 - simulated_times("goel-okumoto", 200, random) * 1.5),
        }
        project = -np.sort(-np.concatenate(list(ages.values())))
        known = replace(
            known, is_release=True, project=Surroundings(siblings=Family(ages, project).siblings_of("2"))
        )
    elif seed % 4 == 2:
        known = Stream(FailureTimes(known.data.times, cut, origin=_FIRST), is_release=seed % 8 == 2)
    horizons = np.array([0.15, 0.45, 1]) * (200 - cut) * random.uniform(0.6, 1)
    if known.data.failures >= 8:
        reported = {(0, days): _between(times, cut, cut + days) for days in horizons if days < 2 * cut}
        yield Case(kind, "simulated", known, reported)


def musa(path: Path) -> Iterator[Case]:
    data = read(path)
    for share in (0.3, 0.4, 0.5, 0.6, 0.7, 0.8):
        known = data.until(share * data.end)
        ahead = [data.until(known.end + length * data.end) for length in (0.1, 0.2)]
        if known.failures >= 10:
            reported = {(0, one.end - known.end): one.failures - known.failures for one in ahead}
            group = f"Musa, {'times' if isinstance(data, FailureTimes) else 'counts'}"
            yield Case(group, "Musa", Stream(known), reported)


def true_goel_okumoto(seed: int) -> Iterator[Case]:
    """500 faults, of which 95% fail in 60 days."""
    random = np.random.default_rng([500, seed])
    times = np.sort(random.exponential(20, random.poisson(500)))
    for cut in (15, 30, 45):
        reported = {(0, days): _between(times, cut, cut + days) for days in (7, 15)}
        known = Stream(FailureTimes(times[times < cut], cut))
        yield Case(f"500 faults, day {cut} of 60", "simulated", known, reported)


def _between(times: np.ndarray, start: float, stop: float) -> int:
    return int(np.count_nonzero((start <= times) & (times < stop)))
