"""The two forms of failure data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bugcast.errors import InputError
from bugcast.stats.showing import ShownData

T = TypeVar("T")


class _Summarised(ShownData):
    @cached_property
    def _summaries(self) -> dict[tuple[object, int], Any]:
        """What `summary_of` has built from this data."""
        return {}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class FailureTimes(_Summarised):
    """When each failure happened, measured from the start of observation.

    `end` is where observation stopped: by default, at the last failure. Dated data has an `origin`,
    the moment that is time 0, and is measured in days.
    """

    times: NDArray[np.float64]
    end: float
    origin: datetime | None

    def __init__(self, times: ArrayLike, end: float | None = None, *, origin: datetime | None = None) -> None:
        values = _non_negative("times", times)
        _require_order("times", values, np.diff(values) >= 0, "times are cumulative, so they cannot fall")
        last = float(values[-1]) if len(values) else 0.0
        stop = last if end is None else float(_non_negative("end", [end])[0])
        if stop < last:
            raise InputError(f"end is {stop:g}, before the last failure at {last:g}")
        vars(self).update(times=values, end=stop, origin=origin)

    @property
    def failures(self) -> int:
        return len(self.times)

    @cached_property
    def distinct_points(self) -> int:
        return int(np.count_nonzero(np.diff(self.times, prepend=-1)))

    def cumulative(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The observed points of the growth curve: each failure, and the end of a quiet tail."""
        counts = np.arange(1.0, self.failures + 1)
        if self.failures and self.end > self.times[-1]:
            return np.append(self.times, self.end), np.append(counts, self.failures)
        return self.times, counts

    def until(self, end: float) -> FailureTimes:
        """What was known at an earlier time."""
        known = self.times[: np.searchsorted(self.times, end, side="right")]
        return FailureTimes(known, min(end, self.end), origin=self.origin)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class FailureCounts(_Summarised):
    """How many failures fell in each of a run of intervals. `ends` is 1, 2, 3, ... by default.

    `covariates` has a number for each interval under each name, such as the hours of testing.
    """

    counts: NDArray[np.float64]
    ends: NDArray[np.float64]
    origin: datetime | None
    covariates: Mapping[str, NDArray[np.float64]]
    planned: Mapping[str, NDArray[np.float64]]
    """The covariates of the intervals after the last, where `planning` has given them."""

    def __init__(
        self,
        counts: ArrayLike,
        ends: ArrayLike | None = None,
        *,
        origin: datetime | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        values = _non_negative("counts", counts)
        if len(fractional := np.flatnonzero(values % 1)):
            raise InputError(f"counts[{fractional[0]}] is {values[fractional[0]]:g}, not a whole number")
        stops = _non_negative("ends", np.arange(1, len(values) + 1) if ends is None else ends)
        if len(stops) != len(values):
            raise InputError(f"there are {len(values)} counts but {len(stops)} ends")
        if len(stops) and stops[0] == 0:
            raise InputError("ends[0] is 0, but the first interval starts at 0 and needs a length")
        _require_order("ends", stops, np.diff(stops) > 0, "each interval must end after the one before")
        columns = _named_columns("covariates", {} if covariates is None else covariates)
        for name, column in columns.items():
            if len(column) != len(values):
                raise InputError(
                    f"there are {len(values)} counts, but {len(column)} values of the covariate {name}"
                )
        vars(self).update(counts=values, ends=stops, origin=origin, covariates=columns, planned={})

    @cached_property
    def failures(self) -> int:
        return int(self.counts.sum())

    @property
    def distinct_points(self) -> int:
        return len(self.counts)

    @cached_property
    def end(self) -> float:
        return float(self.ends[-1]) if len(self.ends) else 0.0

    def cumulative(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The observed points of the growth curve: interval ends, and failures up to each."""
        return self.ends, np.cumsum(self.counts)

    def until(self, end: float) -> FailureCounts:
        """The intervals that were complete at an earlier time."""
        known = np.searchsorted(self.ends, end, side="right")
        covariates = {name: column[:known] for name, column in self.covariates.items()}
        return FailureCounts(
            self.counts[:known], self.ends[:known], origin=self.origin, covariates=covariates
        )

    def with_covariates(self, names: Iterable[str]) -> FailureCounts:
        """With only these of its covariates."""
        chosen = [names] if isinstance(names, str) else list(names)
        self._require_covariates(chosen)
        covariates = {name: self.covariates[name] for name in chosen}
        return FailureCounts(self.counts, self.ends, origin=self.origin, covariates=covariates)

    def planning(self, effort: Mapping[str, ArrayLike]) -> FailureCounts:
        """With a number or a list for each covariate in the intervals to come."""
        planned = _named_columns("the effort", effort)
        self._require_covariates(planned)
        if lacking := [name for name in self.covariates if not len(planned.get(name, ()))]:
            raise InputError(
                f"the plan gives no effort for {', '.join(lacking)}; give 0 if there will be none"
            )
        other = self.with_covariates(self.covariates)
        vars(other)["planned"] = planned
        return other

    def covariates_for(self, intervals: int) -> dict[str, NDArray[np.float64]]:
        """For so many intervals. The plan's last values repeat or, with no plan, the past's means."""
        rows = {
            name: np.append(past, self.planned.get(name, past.mean()))
            for name, past in self.covariates.items()
        }
        return {name: row.take(np.arange(intervals), mode="clip") for name, row in rows.items()}

    def _require_covariates(self, names: Iterable[str]) -> None:
        for name in (name for name in names if name not in self.covariates):
            raise InputError(
                f"there is no covariate {name!r}; the data has {', '.join(self.covariates) or 'none'}"
            )


FailureData = FailureTimes | FailureCounts


def summary_of(data: FailureData, build: Callable[[FailureData, int], T], limit: int) -> T:
    """Built once and kept with the data, since every model needs it and its cost grows with history."""
    if (build, limit) not in data._summaries:
        data._summaries[build, limit] = build(data, limit)
    return cast(T, data._summaries[build, limit])


def first_share(data: FailureData, share: float) -> FailureData:
    """The data up to that share of its times or intervals, to train on. The later efforts are its plan."""
    if not 0 < share < 1:
        raise InputError(f"the share to train on is {share:g}; it must be between 0 and 1, such as 0.8")
    points = data.times if isinstance(data, FailureTimes) else data.ends
    kept = int(share * len(points) + 1e-9)
    first = data.until(float(points[kept - 1]) if kept else 0)
    if isinstance(data, FailureCounts) and isinstance(first, FailureCounts) and data.covariates:
        return first.planning({name: column[kept:] for name, column in data.covariates.items()})
    return first


def _named_columns(what: str, given: Mapping[str, ArrayLike]) -> dict[str, NDArray[np.float64]]:
    if not hasattr(given, "items") or not all(isinstance(name, str) and name for name in dict(given.items())):
        raise InputError(f'{what} must map names to numbers, as in {{"hours": [8, 6, 7]}}')
    columns = {}
    for name, values in given.items():
        try:
            column = np.array(values, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            raise InputError(f"the values of {name} must be numbers, with none missing") from None
        if column.ndim != 1:
            raise InputError(f"the values of {name} must be a flat list of numbers")
        if len(bad := np.flatnonzero(~np.isfinite(column))):
            raise InputError(f"{name}[{bad[0]}] is missing or not finite; fill it in, or leave {name} out")
        column.flags.writeable = False
        columns[name] = column
    return columns


def _non_negative(name: str, given: ArrayLike) -> NDArray[np.float64]:
    try:
        if np.asarray(given).dtype.kind in "mM":  # numpy would quietly read these as ticks.
            raise TypeError("got dates or durations")
        values = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}") from None
    if values.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers")
    if len(bad := np.flatnonzero(~(np.isfinite(values) & (values >= 0)))):
        raise InputError(f"{name}[{bad[0]}] is {values[bad[0]]:g}; it must be finite and not negative")
    values.flags.writeable = False
    return values


def _require_order(name: str, values: NDArray[np.float64], in_order: NDArray[np.bool_], rule: str) -> None:
    if not in_order.all():
        at = int(np.argmin(in_order)) + 1
        raise InputError(f"{name}[{at}] is {values[at]:g}, after {values[at - 1]:g}: {rule}")
