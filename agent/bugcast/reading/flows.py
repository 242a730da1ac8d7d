"""Counts of bugs that were opened and closed by date, as a tracker's summary or a team's sheet has them."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from bugcast.issues.counted import MOST_BUGS
from bugcast.issues.vocabulary import fold
from bugcast.reading.bare import numbered_names
from bugcast.reading.columns import Columns, any_name, kind_of_name, positions_in
from bugcast.reading.dates import serial_day
from bugcast.reading.numbers import Numbers, is_number
from bugcast.reading.sample import MOST_CELLS, Sample
from bugcast.stats.data import FailureCounts, FailureData
from bugcast.stats.model import Array

_BUGS = "(?:bugs?|defects?|issues?|tickets?|failures?|faults?|errors?|count|numberof|num|of)*"
_OPENED = any_name(
    "opened, new, created, reported, found, raised, submitted, filed, logged, detected, discovered, incoming,"
    "inflow, arrivals, added, créés, ouverts, nouveaux, erstellt, neu, eröffnet, gemeldet, creados, nuevos,"
    "abiertos, criados, novos, abertos, создано, новые, открыто, найдено, 新規, 発生, 新增, 新建, 创建, 发现"
)
_CLOSED = any_name(
    "closed, resolved, fixed, outflow, completed, done, fermés, résolus, corrigés, geschlossen, gelöst,"
    "behoben, erledigt, cerrados, resueltos, fechados, resolvidos, закрыто, решено, исправлено, 解決, 完了,"
    "关闭, 解决"
)
_OPEN = any_name(
    "open, still open, backlog, remaining, outstanding, unresolved, active, offen, pendientes, 未解決, 未解决"
)
_SO_FAR = "(?:cumulative|cumul|cum|total|running|todate|kumuliert|acumulado|累計|累计)"
_EACH = "(?:newly|daily|weekly|monthly|per(?:day|week|month)|thisweek)?"
_KINDS = {
    "fc": f"{_EACH}{_BUGS}(?:{_OPENED}){_BUGS}{_EACH}",
    "closed": f"{_EACH}{_BUGS}(?:{_CLOSED}){_BUGS}{_EACH}",
    "cfc": f"{_SO_FAR}{_BUGS}(?:{_OPENED}){_BUGS}|{_BUGS}(?:{_OPENED}){_BUGS}{_SO_FAR}",
    "all_closed": f"{_SO_FAR}{_BUGS}(?:{_CLOSED}){_BUGS}|{_BUGS}(?:{_CLOSED}){_BUGS}{_SO_FAR}",
    "open": f"(?:total|net)?{_BUGS}(?:{_OPEN}){_BUGS}(?:total|(?:at)?(?:the)?end(?:of[a-z]+)?|eod)?",
}
_LONGEST_INTERVAL_DAYS = 92
FLOW_KINDS = ("closed", "all_closed", "open")


@dataclass(frozen=True, eq=False)
class Closings:
    counts: Array
    """For each interval of the data."""
    open_at_start: int


def flow_columns(sample: Sample, columns: Columns, named: Collection[str]) -> Columns | None:
    """The columns of a table of counts by date. None if it is no such table.

    Such columns have the names of an export's dates, such as Created and Resolved, but hold small numbers.
    """
    if "id" in columns and not _is_a_running_number(sample.filled(columns["id"][0])):
        return None
    if not set(named) <= {*_KINDS, "created", "t"}:
        return None
    found = {kind: columns[kind] for kind in named}
    for at, name in enumerate(sample.names):
        kind = next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, fold(name))), None)
        kind = kind or kind_of_name(name)
        is_free = at not in positions_in(found)
        if kind in _KINDS and kind not in found and is_free and are_counts(sample.filled(at)):
            found[kind] = (at,)
    named_as_dates = (at for at, name in enumerate(sample.names) if kind_of_name(name) == "created")
    dates = sample.date_columns or [at for at in named_as_dates if not are_counts(sample.filled(at))]
    if not dates and "t" not in named:
        dates = _serial_dates(sample, columns, found)
    has_issues = columns.keys() & {"type", "status", "resolution", "labels", "versions", "milestone"}
    if has_issues or not found.keys() & {"fc", "cfc"} or not (dates or "t" in columns):
        return None
    if "id" in columns and not found.keys() & FLOW_KINDS:
        return None
    dated = [at for at in columns.get("created", ()) if at in dates] or dates
    times = {"created": (dated[0],)} if dated else {"t": columns["t"]}
    found |= _by_their_sums(sample, times | found)
    return times | found if dated or found.keys() & FLOW_KINDS else None


def _serial_dates(sample: Sample, columns: Columns, counts: Columns) -> list[int]:
    """Numbers such as 45292 and 45299 are a spreadsheet's days, since no first interval is so much longer."""
    counted = positions_in(counts)
    places = (*columns["t"], 0) if "t" in columns else range(len(sample.names))
    for at in (at for at in places if at not in counted):
        numbers = [cell for cell in sample.filled(at) if is_number(cell)]
        days = [day.toordinal() for day in map(serial_day, numbers) if day]
        if len(days) == len(numbers) > 1 and np.median(abs(np.diff(days))) <= _LONGEST_INTERVAL_DAYS:
            return [at]
    return []


def _by_their_sums(sample: Sample, found: Columns) -> Columns:
    """A column that moves by the bugs opened less those closed is the open ones, whatever its name."""
    used = positions_in(found)
    whole = {
        at: np.array(cells, dtype=float)
        for at in range(len(sample.names))
        if len(cells := sample.cells(at)) > 3 and all(one.isascii() and one.isdecimal() for one in cells)
    }
    opened, closed = (whole.get(found.get(kind, (-1,))[0]) for kind in ("fc", "closed"))
    if "open" in found or opened is None or closed is None or (opened == closed)[1:].all():
        return {}
    moves = (opened - closed)[1:]
    following = [at for at, column in whole.items() if at not in used and (np.diff(column) == moves).all()]
    return {"open": (following[0],)} if following else {}


def are_counts(cells: list[str]) -> bool:
    """Whether most cells above any footer are numbers, other than dates such as 45292 and 20240101."""
    while cells and not is_number(cells[-1]):
        cells = cells[:-1]
    counts = [one for one in cells if is_number(one) and not re.match(r"[2-5]\d{4}\b|\d{8}", one)]
    return len(counts) > MOST_CELLS * len(cells)


def _is_a_running_number(cells: list[str]) -> bool:
    return cells[:50] == numbered_names(len(cells[:50]))


def closings_in(
    numbers: Numbers, data: FailureData, unused: Collection[str], notes: list[str]
) -> Closings | None:
    """The bugs closed in each interval. Each of the `FLOW_KINDS` can tell them, and all must agree."""
    values, names = numbers.values, numbers.names
    if not values.keys() & FLOW_KINDS or not isinstance(data, FailureCounts) or not len(data.counts):
        return None
    if data.origin is None or data.failures + max(values.get("open", [0])) > MOST_BUGS:
        notes.append(
            f"the counts of closed bugs are not used, since that needs dates and at most {MOST_BUGS:,} bugs"
        )
        return None
    closed = values.get("closed")
    if closed is not None and not values.keys() & {"fc", "all_closed"} and (np.diff(closed) >= 0).all():
        closed = numbers.steps("closed", "")
        notes.append(f"{names['closed']} never falls, so it is taken to be cumulative, as {names['cfc']} is")
    if "all_closed" in values:
        steps = numbers.steps("all_closed", "is it a count for each date?")
        if closed is not None:
            numbers.require(
                np.append(True, (steps == closed)[1:]),
                "closed",
                f"which is not the step in {names['all_closed']}",
            )
        closed = steps if closed is None else closed
    if "open" not in values:
        assert closed is not None
        closings = Closings(closed, 0)
        if any("reopen" in fold(name) for name in unused):
            notes.append("bugs are reopened, so the open ones cannot be known without a column of them")
            return None
        if (_backlog(data.counts, closings) < 0).any():
            notes.append(
                "more bugs are closed than opened, so the open ones cannot be known without a column of them"
            )
            return None
        notes.append(
            "no column says how many bugs are open, so none is taken to be open before the first date"
        )
        return closings
    if closed is None:
        closed = data.counts - np.diff(values["open"], prepend=max(values["open"][0] - data.counts[0], 0))
        numbers.require(closed >= 0, "open", "which is more than the one before and the new bugs together")
    closings = Closings(closed, int(values["open"][0] - data.counts[0] + closed[0]))
    adds_up = (_backlog(data.counts, closings) == values["open"]) & (closings.open_at_start >= 0)
    numbers.require(adds_up, "open", "which does not follow from the bugs opened and closed")
    return closings


def _backlog(opened: Array, closings: Closings) -> Array:
    """How many are open at the end of each interval."""
    return np.asarray(closings.open_at_start + np.cumsum(opened - closings.counts))
