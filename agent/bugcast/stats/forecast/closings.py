"""How fast bugs are closed, by their age and their severity. Times are days."""

from __future__ import annotations

import math
from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import Any

import numpy as np

from bugcast.stats.forecast import by_hand
from bugcast.stats.forecast.misses import misses, per_period, period_of
from bugcast.stats.model import Array

AGES = np.array([*by_hand.AGES, 1e9])
"""The edges of the bands of age, within each of which the hazard of closing is constant."""
_MIDDLES = np.append((AGES[1:-1] + AGES[:-2]) / 2, by_hand.TYPICAL_OLDEST_AGE)
USUAL_HAZARD = by_hand.USUAL_CLOSING / (_MIDDLES + by_hand.USUAL_DELAY)
_HALF_LIVES = (by_hand.LATELY, by_hand.LONG)
_LATELY, _LONG = range(2)
_BANDS = np.arange(len(_MIDDLES))
_NEIGHBOURS = by_hand.LIKENESS_OF_BANDS ** np.abs(_BANDS - _BANDS[:, None])
"""How much the closings of each band say about each other band."""


@dataclass(frozen=True, eq=False)
class Closings:
    """How some bugs were closed. The first axes are the half-life and the band of age, or else the period."""

    closed: Array
    """With a day of mass closing counted as one busy day."""
    swept: Array
    """The rest of those days' closings."""
    exposure: Array
    """The days that bugs spent open."""
    were_open: Array
    """At the start of each period."""
    old_closed: Array
    """Those of them that were closed within it."""


@dataclass(frozen=True, eq=False)
class ClosingHistory:
    groups: tuple[Hashable, ...]
    by_group: Closings
    """Each of its arrays has a row for each group."""

    def of(self, groups: Container[Any] | None = None) -> Closings:
        chosen = np.array([groups is None or group in groups for group in self.groups], dtype=bool)
        return Closings(*(rows[chosen].sum(axis=0) for rows in vars(self.by_group).values()))


def closing_history(ages: Array, lives: Array, groups: Sequence[Any]) -> ClosingHistory:
    """`ages` is how long ago each bug came, and `lives` how long it stayed open.

    A life is infinite for a bug that is still open, and NaN if it is not known.
    """
    known = ~np.isnan(lives)
    names = sorted(set(compress(groups, known)))
    places = dict.fromkeys(groups, 0) | {name: at for at, name in enumerate(names)}
    codes = np.fromiter(map(places.__getitem__, groups), np.int32, len(known))[known]
    ages, lives = ages[known], np.maximum(lives[known], 0)
    is_closed = lives <= ages
    ago = (ages - lives)[is_closed]
    weights, bands = _without_sweeps(ago), np.searchsorted(AGES, lives[is_closed], side="right") - 1
    closed, swept, exposure = np.zeros((3, len(names), len(_HALF_LIVES), len(_MIDDLES)))
    for at, half_life in enumerate(_HALF_LIVES):
        decay = math.log(2) / half_life
        np.add.at(closed[:, at], (codes[is_closed], bands), weights * np.exp(-decay * ago))
        np.add.at(swept[:, at], (codes[is_closed], bands), (1 - weights) * np.exp(-decay * ago))
        exposure[:, at] = _exposure(ages, np.minimum(lives, ages), codes, len(names), decay)
    flows = [_flows(ages[codes == code], lives[codes == code]) for code in range(len(names))]
    by_period = np.reshape(flows, (len(names), 2, by_hand.PERIODS)).swapaxes(0, 1)
    return ClosingHistory(tuple(names), Closings(closed, swept, exposure, *by_period))


def _flows(ages: Array, lives: Array) -> tuple[Array, ...]:
    """For each period: the bugs that were open at its start, and how many of them it closed."""
    ago = np.maximum(ages - lives, -1)
    is_quick = period_of(ago) == period_of(ages)
    new_stayed, old_closed = per_period(ages[~is_quick]), per_period(ago[~is_quick])
    were_open = np.sum(ago < 0) + np.cumsum(old_closed - new_stayed)
    return were_open, old_closed


def _exposure(ages: Array, spent: Array, codes: np.ndarray, groups: int, decay: float) -> Array:
    """For each group and band, the days that bugs spent there, with older days counting for less."""
    exposure = np.zeros((groups, len(_MIDDLES)))
    for band, (start, stop) in enumerate(pairwise(AGES)):
        reaching = spent > start
        ages, spent, codes = ages[reaching], spent[reaching], codes[reaching]
        days = np.exp(decay * (np.minimum(spent, stop) - ages))
        days -= np.exp(decay * (start - ages))
        exposure[:, band] = np.bincount(codes, days, groups) / decay
    return exposure


def _without_sweeps(ago: Array) -> Array:
    """A weight for each closing, so that a day on which a bot closed hundreds counts as one busy day."""
    if not len(ago):
        return ago
    _, days, counts = np.unique(ago // 1, return_inverse=True, return_counts=True)
    most = max(by_hand.TIMES_A_BUSY_DAY * np.quantile(counts, by_hand.BUSY_DAY), by_hand.FEWEST_IN_A_SWEEP)
    return np.asarray(np.minimum(most / counts, 1)[days])


def hazard_signs(stream: ClosingHistory, project: ClosingHistory, subset: Container[Any]) -> dict[str, Array]:
    """The logs of factors on the usual hazard, for each band of age.

    Each compares a narrower or a later set of bugs with what the factors before it would expect there.
    """
    everything, own, theirs, ours = project.of(), stream.of(), project.of(subset), stream.of(subset)
    hazard = _hazard(everything.closed[_LONG], everything.exposure[_LONG])

    def factor(bugs: Closings, when: int, *expected: Array) -> Array:
        due = bugs.exposure[when] * hazard * np.exp(sum(expected))
        return _smoothed_log_ratio(bugs.closed[when], due)

    lately, of_stream, of_severity = factor(everything, _LATELY), factor(own, _LONG), factor(theirs, _LONG)
    of_both = factor(ours, _LONG, of_stream, of_severity)
    return {
        "project": np.log(hazard / USUAL_HAZARD),
        "lately": lately,
        "own": of_stream,
        "severity": of_severity,
        "own_severity": of_both,
        "own_lately": factor(ours, _LATELY, lately, of_stream, of_severity, of_both),
        "swept": _smoothed_log_ratio((theirs.closed + theirs.swept)[_LONG], theirs.closed[_LONG]),
        "bug_age": np.log(_MIDDLES / by_hand.LATELY),
    }


def _hazard(closed: Array, exposure: Array) -> Array:
    """A band that has seen few bugs takes after the one before it, so a team that leaves none behind is not
    taken to neglect the old bugs that it has never had.
    """
    hazard, factor = np.zeros(len(closed)), 1.0
    for band, usual in enumerate(USUAL_HAZARD):
        factor = (closed[band] + 1) / (exposure[band] * usual + 1 / factor)
        hazard[band] = usual * factor
    return hazard


def _smoothed_log_ratio(came: Array, due: Array) -> Array:
    return np.asarray(
        np.log((_NEIGHBOURS @ came + by_hand.FEW_CLOSINGS) / (_NEIGHBOURS @ due + by_hand.FEW_CLOSINGS))
    )


def pace_signs(stream: ClosingHistory, project: ClosingHistory, subset: Container[Any]) -> dict[str, float]:
    theirs = project.of(subset)
    return {
        "misses": misses(theirs.old_closed, theirs.were_open, by_hand.USUAL_MISS_OF_CLOSINGS),
        "closings": math.log(stream.of(subset).closed[_LATELY].sum() + 1),
    }


def log_pace(found: Mapping[str, Any], luck: Any, xp: Any = np) -> Any:
    """The log of a future's pace, from a normal variable. Its tails are long, for stalls and clean-ups."""
    return xp.exp(found["spread"]) * (luck + xp.exp(found["tail"]) * luck**3)


def time_in_bands(ages: Array) -> Array:
    """How long a bug of each age has spent in each band. Times a hazard, it is the cumulative hazard."""
    return np.diff(np.minimum(AGES, ages[..., None]))
