"""The limits of a first config. They come from earlier releases, and never from the one in work.

A limit that was fitted to today's state would call any release ready.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from bugcast.analysis.outlook.launches import lessons_if_repeated
from bugcast.analysis.policy import Policy
from bugcast.issues.shipped import Shipped, comparable, teachers
from bugcast.issues.stream import Stream
from bugcast.stats.forecast.by_hand import FIRST_DAYS
from bugcast.stats.forecast.scoring import same_again

HORIZON_WEEKS = FIRST_DAYS // 7
_FIXED_BUDGET, _FIXED_OPEN = 5, 10
_FEWEST_RELEASES, _MOST_RELEASES = 2, 5
_USUAL = 0.75
"""A limit is what this share of the earlier releases would have met."""
_ROOM, _LEAST_ROOM = 0.2, 2
"""It is raised by this share, or this count, since releases differ by chance and projects grow."""


@dataclass(frozen=True)
class Precedent:
    release: str
    day: date
    open: int | None
    serious: int | None
    """Of those that were open."""
    escaped: int | None
    budget: int
    """The least that a release like it would need, in order to be called ready."""


@dataclass(frozen=True)
class Limits:
    max_failures: int = _FIXED_BUDGET
    max_open: int = _FIXED_OPEN
    precedents: tuple[Precedent, ...] = ()
    """The latest comes first. With none, the limits are fixed starting values."""


def limits_for(stream: Stream) -> Limits:
    usual = comparable(stream.past.predecessors, stream.release, _FEWEST_RELEASES)[::-1][:_MOST_RELEASES]
    if len(usual) < _FEWEST_RELEASES or not stream.as_of:
        return Limits()
    precedents = tuple(_precedent(one, stream, stream.as_of) for one in usual)
    budget = _limit([one.budget for one in precedents])
    still_open = [one.open for one in precedents if one.open is not None]
    return Limits(budget, _limit(still_open) if still_open else _FIXED_OPEN, precedents)


def _precedent(release: Shipped, stream: Stream, as_of: datetime) -> Precedent:
    knows_closings, serious = stream.project.closings is not None, stream.project.scale.serious
    if lessons := lessons_if_repeated(release, stream.past.predecessors, as_of):
        expected = lessons.launch(0, as_of).first(FIRST_DAYS)
    else:
        expected = same_again(release.reported(-FIRST_DAYS, 0))
    return Precedent(
        release.release,
        release.day,
        open=release.still_open(0) if knows_closings else None,
        serious=release.still_open(0, serious) if knows_closings and serious else None,
        escaped=release.reported(0, FIRST_DAYS) if teachers([release], as_of) else None,
        budget=int(expected.quantile(Policy(FIRST_DAYS).bar)),
    )


def _limit(counts: Sequence[int]) -> int:
    usual = float(np.quantile(counts, _USUAL))
    return math.ceil(usual + max(_ROOM * usual, _LEAST_ROOM))
