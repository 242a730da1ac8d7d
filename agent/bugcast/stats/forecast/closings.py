"""How fast bugs are closed, by their age and their severity. Times are days."""

from __future__ import annotations

import math
from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import Any

import numpy as np

from bugcast.stats.model import Array

AGES = np.array([0, 1, 3, 7, 14, 28, 56, 112, 224, 448, 896, 1e9])
"""The edges of the bands of age, within each of which the hazard of closing is constant."""
_MIDDLES = np.append((AGES[1:-1] + AGES[:-2]) / 2, 1400)
USUAL_HAZARD = 0.25 / (_MIDDLES + 2)
_HALF_LIVES = (28, 182)
_LATELY, _LONG = range(2)
_NEIGHBOURS = 0.6 ** np.abs(np.subtract.outer(*[np.arange(len(_MIDDLES))] * 2))
_PERIOD, _PERIODS = 28, 12


@dataclass(frozen=True, eq=False)
class ClosingHistory:
    """Closings, and the days that bugs spent open, by group, half-life and band of age."""

    groups: tuple[Hashable, ...]
    closings: Array
    exposure: Array
    unevenness: float
    """How much the log of the closings varied from one period to the next, beyond chance."""

    def of(self, groups: Container[Any] | None = None) -> tuple[Array, Array]:
        chosen = np.array([groups is None or group in groups for group in self.groups], dtype=bool)
        return self.closings[chosen].sum(axis=0), self.exposure[chosen].sum(axis=0)


def closing_history(ages: Array, lives: Array, groups: Sequence[Any]) -> ClosingHistory:
    """`ages` is how long ago each bug came, and `lives` how long it stayed open: infinity or NaN if it is
    open or if that is not known.
    """
    known = ~np.isnan(lives)
    names = sorted(set(compress(groups, known)))
    places = dict.fromkeys(groups, 0) | {name: at for at, name in enumerate(names)}
    codes = np.fromiter(map(places.__getitem__, groups), np.int32, len(known))[known]
    ages, lives = ages if known.all() else ages[known], np.maximum(lives[known], 0)
    is_closed = lives <= ages
    ago = (ages - lives)[is_closed]
    weights, bands = _without_sweeps(ago), np.searchsorted(AGES, lives[is_closed], side="right") - 1
    closings, exposure = np.zeros((2, len(names), len(_HALF_LIVES), len(_MIDDLES)))
    for at, half_life in enumerate(_HALF_LIVES):
        decay = math.log(2) / half_life
        np.add.at(closings[:, at], (codes[is_closed], bands), weights * np.exp(-decay * ago))
        exposure[:, at] = _exposure(ages, np.minimum(lives, ages), codes, len(names), decay)
    periods = int(min(ages.max(initial=0) // _PERIOD, _PERIODS))
    counts = np.bincount((ago // _PERIOD).astype(int), minlength=_PERIODS)[:periods] + 1.0
    chance = 1 / counts[1:] + 1 / counts[:-1]
    beyond = (np.diff(np.log(counts)) ** 2 - chance) / 2
    trust = 1 / (1 + 2 * chance) ** 2
    unevenness = math.sqrt(max((trust @ beyond + 0.15) / (trust.sum() + 1), 0))
    return ClosingHistory(tuple(names), closings, exposure, unevenness)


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
    return np.asarray(np.minimum(max(3 * np.quantile(counts, 0.9), 5) / counts, 1)[days])


def hazard_signs(
    stream: ClosingHistory, project: ClosingHistory, severities: Container[Any]
) -> dict[str, Any]:
    """The logs of factors on the usual hazard, for each band of age.

    Each compares a narrower or a later set of bugs with what the factors before it would expect there.
    """
    closings, exposure = project.of()
    hazard = (closings[_LONG] + 1) / (exposure[_LONG] + 1 / USUAL_HAZARD)

    def factor(history: tuple[Array, Array], when: int, *expected: Array) -> Array:
        came, due = history[0][when], history[1][when] * hazard * np.exp(sum(expected))
        return np.asarray(np.log((_NEIGHBOURS @ came + 3) / (_NEIGHBOURS @ due + 3)))

    lately, own = factor(project.of(), _LATELY), factor(stream.of(), _LONG)
    own_lately = factor(stream.of(), _LATELY, lately, own)
    severity = factor(project.of(severities), _LONG)
    own_severity = factor(stream.of(severities), _LONG, own, severity)
    expected = lately, own, own_lately, severity, own_severity
    return {
        "project": np.log(hazard / USUAL_HAZARD),
        "lately": lately,
        "own": own,
        "own_lately": own_lately,
        "severity": severity,
        "own_severity": own_severity,
        "severity_lately": factor(stream.of(severities), _LATELY, *expected),
        "bug_age": np.log(_MIDDLES / 28) / 3,
    }


def pace_signs(stream: ClosingHistory, open_now: int) -> dict[str, float]:
    closings, exposure = (part[_LATELY].sum() for part in stream.of())
    usually_open = exposure * math.log(2) / _HALF_LIVES[_LATELY]
    return {
        "unevenness": math.log(stream.unevenness + 0.05),
        "closings": math.log(closings + 1),
        "piling_up": math.log((open_now + 3) / (usually_open + 3)),
        "turnaround": math.log((closings + 1) / (open_now + 1)),
    }


def log_pace(found: Mapping[str, Any], luck: Any, xp: Any = np) -> Any:
    """The log of a future's pace, from a normal variable. Its tails are long, for stalls and clean-ups."""
    return xp.exp(found["spread"]) * (luck + found["skew"] * (luck**2 - 1) + xp.exp(found["tail"]) * luck**3)


def time_in_bands(ages: Array) -> Array:
    """How long a bug of each age has spent in each band. Times a hazard, it is the cumulative hazard."""
    return np.diff(np.minimum(AGES, ages[..., None]))
