"""Failure data as reliability tools keep it: the layouts of SFRAT, C-SFRAT, SRATS and CASRE."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from bugcast.issues.moments import DAY
from bugcast.issues.rules import Rules
from bugcast.issues.vocabulary import fold
from bugcast.reading.columns import EXPORT_KINDS, Columns, positions_in
from bugcast.reading.covariates import with_covariates
from bugcast.reading.dates import Dates, whole_day
from bugcast.reading.flows import FLOW_KINDS, Closings, closings_in
from bugcast.reading.numbers import Numbers, decimal_mark, is_number, parsed_number, read_number
from bugcast.reading.options import ReadOptions
from bugcast.reading.table import Row, Table, is_comment, notes_on_remarks, quoted
from bugcast.stats.data import FailureCounts, FailureData, FailureTimes
from bugcast.stats.model import Array

_WHOLE = ("fn", "fc", "cfc", "indicator", *FLOW_KINDS)
_FEWEST_RISING_COUNTS, _LEAST_RISE = 6, 3
"""Counts may be cumulative if so many never fall, and the last is so many times the first."""


@dataclass(frozen=True)
class PlainData:
    data: FailureData
    records: int
    format: str
    columns: dict[str, str]
    notes: tuple[str, ...]
    closings: Closings | None = None

    def notes_under(self, rules: Rules) -> tuple[str, ...]:
        """Plain data has no words for the rules to settle."""
        return self.notes


def read_plain(table: Table, header: Row, columns: Columns, options: ReadOptions) -> PlainData:
    used = {kind: at[0] for kind, at in columns.items() if kind not in EXPORT_KINDS or kind in FLOW_KINDS}
    body, notes = _body(table, header, list(used.values()))
    body = _stacked(table, header[0], body, [columns[kind] for kind in used])
    starts = None
    if "created" in columns:
        starts = _starts(table, [(row, cells[columns["created"][0]].strip()) for row, cells in body], options)
    if _is_newest_first(starts or [cells[used["t"]] for _, cells in body if _counts_intervals(header, used)]):
        body.reverse()
        starts = None if starts is None else starts[::-1]
        notes.append("the newest row is first, so the rows are read from the bottom up")
    if starts is not None:
        used.pop("t", None)
        if len(starts) > 1 and re.search("end(?:ing|s|ed)?$|^end", fold(header[1][columns["created"][0]])):
            shift = min(later - earlier for earlier, later in pairwise(starts)) - timedelta(days=1)
            starts = [starts[0] - shift, *(one + timedelta(days=1) for one in starts[:-1])]
            notes.append("each date is taken for the last day of its interval")
    quiet_tail = _quiet_tail(body, used, options)
    numbers = _numbers(table, header, body[:-1] if quiet_tail else body, used, options)
    data: FailureData
    if starts is not None:
        data = _dated_counts(numbers, starts)
    elif "t" in numbers.values and _is_srats(numbers):
        data = _srats(numbers)
    else:
        data = _counts(numbers) if numbers.values.keys() & {"fc", "cfc"} else _times(numbers)
    if quiet_tail and isinstance(data, FailureTimes):
        data = FailureTimes(data.times, data.end + quiet_tail)
        notes.append(f"the last gap is negative, which means {quiet_tail:g} more without a failure")
    taken = positions_in(columns)
    unused = [name.strip() for at, name in enumerate(header[1]) if at not in taken and name.strip()]
    if isinstance(data, FailureCounts) and not used.keys() & FLOW_KINDS:
        free = [
            at for at, name in enumerate(header[1]) if name.strip() in unused and not name.strip().isdecimal()
        ]
        data = with_covariates(data, table, header[1], body, free, options, notes)
    elif options.covariates:
        raise table.error(None, "only counts for each interval can have covariates")
    if unused and (used.keys() & FLOW_KINDS or unused[0].isdecimal()):
        notes.append(f"columns that are not used: {', '.join(unused[:20])}")
    closings = closings_in(numbers, data, unused, notes)
    return PlainData(data, len(body), table.format, numbers.names, (*table.notes, *notes), closings)


def _numbers(
    table: Table, header: Row, body: Sequence[Row], used: Mapping[str, int], options: ReadOptions
) -> Numbers:
    names, values = {kind: header[1][at].strip() for kind, at in used.items()}, {}
    for kind, at in used.items():
        cells = [(row, cells[at].strip()) for row, cells in body]
        mark = options.decimal or decimal_mark(table, cells, kind in _WHOLE)
        values[kind] = np.array([read_number(table, row, names[kind], text, mark) for row, text in cells])
    numbers = Numbers(table, [row for row, _ in body], names, values)
    for kind in values.keys() & _WHOLE:
        numbers.require(values[kind] % 1 == 0, kind, "not a whole number")
    if values.keys() & {"if", "ft"}:
        _reconsider_counts_beside_times(numbers)
    elif "fc" in values and "fc" not in options.columns and fold(names["fc"]) not in ("fc", "fault"):
        _reconsider_counts(numbers)
    return numbers


def _counts_intervals(header: Row, used: Mapping[str, int]) -> bool:
    """Whether there is a column that numbers the intervals. One named time may hold their lengths."""
    is_counts = "t" in used and bool(used.keys() & {"fc", "cfc"}) and "indicator" not in used
    return is_counts and fold(header[1][used["t"]]) != "time"


def _is_newest_first(marks: Sequence[datetime] | Sequence[str]) -> bool:
    try:
        values = [one.timestamp() if isinstance(one, datetime) else float(one) for one in marks]
    except ValueError:
        return False
    # Two dates show an order, but two numbers may fall by a slip.
    fewest = 2 if marks and isinstance(marks[0], datetime) else 3
    return len(values) >= fewest and bool((np.diff(values) < 0).all())


def _quiet_tail(body: Sequence[Row], used: Mapping[str, int], options: ReadOptions) -> float:
    """Musa's files end in a negative gap, which is the time from the last failure to the end of testing."""
    if len(body) < 2 or "if" not in used or used.keys() & {"fc", "cfc"}:
        return 0
    text = body[-1][1][used["if"]].strip()
    if not text.startswith("-"):
        return 0
    mark = "," if "," in text else "."
    return parsed_number(text[1:], options.decimal or mark) or 0


def _reconsider_counts_beside_times(numbers: Numbers) -> None:
    """Beside the times of failures, a count is their running number, or else says how many came at each."""
    values, size = numbers.values, len(numbers.rows)
    is_one_each = {"cfc": np.arange(1, size + 1), "fc": np.ones(size)}
    for kind in is_one_each.keys() & values.keys():
        if any(np.array_equal(values[kind], pattern) for pattern in (is_one_each[kind], is_one_each["cfc"])):
            del values[kind]
            numbers.names["fn"] = numbers.names.pop(kind)
    if values.keys() & {"fc", "cfc"} and not values.keys() & {"t", "length"}:
        kind = "ft" if "ft" in values else "if"
        values["t"] = values[kind] if kind == "ft" else np.cumsum(values[kind])
        numbers.names["t"] = numbers.names[kind]


def _body(table: Table, header: Row, positions: Sequence[int]) -> tuple[list[Row], list[str]]:
    header_row, names = header
    body = [(row, cells) for row, cells in table.rows() if row > header_row]
    comments = [row for row, cells in body if is_comment(cells)]
    body = [
        (row, cells)
        for row, cells in body
        if not is_comment(cells) and not re.fullmatch("[-= ]+", "".join(cells))
    ]
    footers: list[Row] = []
    while body and _is_footer(body[-1][1], positions):
        footers.append(body.pop())
    notes = notes_on_remarks(table, comments, footers[::-1])
    for row, cells in body:
        if any(cell.strip() for cell in cells[len(names) :]):
            raise table.error(row, f"{len(cells)} cells under {len(names)} columns")
    return [(row, [*cells, *[""] * (len(names) - len(cells))]) for row, cells in body], notes


def _stacked(table: Table, header_row: int, body: list[Row], repeats: Sequence[tuple[int, ...]]) -> list[Row]:
    """Blocks that are printed side by side, one under another in the place of the first."""
    if all(len(positions) == 1 for positions in repeats):
        return body
    if len(repeats) == 1 or len(set(map(len, repeats))) > 1:
        raise table.error(header_row, "two columns have the same name; choose one, as in --column fc=NUMBER")
    starts = sorted(map(min, zip(*repeats, strict=True)))
    width = starts[1] - starts[0]
    shifted = ((row, cells[start - starts[0] :]) for start in starts for row, cells in body)
    return [(row, cells) for row, cells in shifted if any(cells[starts[0] : starts[0] + width])]


def _reconsider_counts(numbers: Numbers) -> None:
    """A name such as "Failures" is also given to running numbers and to cumulative counts."""
    counts, name = numbers.values["fc"], numbers.names["fc"]
    is_rising = len(counts) >= _FEWEST_RISING_COUNTS and (np.diff(counts) >= 0).all()
    if "cfc" in numbers.values or not is_rising or counts[-1] < _LEAST_RISE * max(counts[0], 1):
        return
    if "t" not in numbers.values or (counts != np.arange(1, len(counts) + 1)).any():
        advice = f"say whether it is cumulative with --column cfc={name!r}, or per interval with fc="
        raise numbers.table.error(None, f"{name} never falls; {advice}")
    for before, after in (("fc", "fn"), ("t", "ft")):
        numbers.values[after], numbers.names[after] = numbers.values.pop(before), numbers.names.pop(before)


def _is_footer(cells: Sequence[str], positions: Sequence[int]) -> bool:
    first = next(cell for cell in cells if cell.strip())
    if fold(first).startswith(("total", "sum")):
        return True
    return (
        bool(re.match(r"\W*[^\W\d]{2}", first))
        and not is_number(cells[0])
        and (len(positions) > 1 or " " in first)
        and not all(is_number("".join(cells[at : at + 1])) for at in positions)
    )


def _is_srats(numbers: Numbers) -> bool:
    """In SRATS, `time` is an interval's length. If it rises in every row, it is the interval's end."""
    if "indicator" in numbers.values:
        return True
    time = numbers.values["t"]
    named_so = (fold(numbers.names["t"]), fold(numbers.names.get("fc", ""))) == ("time", "fault")
    return named_so and not (len(time) > 3 and (np.diff(time) > 0).all())


def _srats(numbers: Numbers) -> FailureData:
    ends = np.cumsum(numbers.values["t"])
    inside, at_end = (numbers.values.get(kind, np.zeros(len(ends))) for kind in ("fc", "indicator"))
    if "indicator" in numbers.values and not inside.any():
        numbers.require(at_end <= 1, "indicator", "not 0 or 1")
        return FailureTimes(ends[at_end == 1], ends.max(initial=0))
    numbers.require(numbers.values["t"] > 0, "t", "but an interval needs a length")
    return FailureCounts(inside + at_end, ends)


def _times(numbers: Numbers) -> FailureTimes:
    values = numbers.values
    if "fn" in values:
        steps = np.diff(values["fn"], prepend=values["fn"][:1] - 1)
        numbers.require(steps == 1, "fn", "which does not follow the one before; is a row missing?")
    kind = next((one for one in ("ft", "if") if one in values), "t")
    if kind == "t" and not fold(numbers.names["t"]).endswith(("time", "times")):
        name = numbers.names["t"]
        raise numbers.table.error(
            None, f"no counts stand beside {name}; for failure times, give --column ft={name}"
        )
    if kind == "if":
        return FailureTimes(np.cumsum(values["if"]))
    gaps = numbers.steps(kind, "if these are times between failures, give --column if=NAME")
    if "if" in values:
        # Both columns may be rounded, each in its own way.
        agrees = np.isclose(gaps, values["if"], rtol=0.01, atol=0.011 + 1e-6 * values[kind])
        numbers.require(agrees, "if", f"which is not the step in {numbers.names[kind]}")
    return FailureTimes(values[kind])


def _per_interval(numbers: Numbers) -> Array:
    if "cfc" not in numbers.values:
        return numbers.values["fc"]
    counts = numbers.steps("cfc", "if these are counts per interval, give --column fc=NAME")
    if "fc" in numbers.values:
        numbers.require(
            counts == numbers.values["fc"], "fc", f"which is not the step in {numbers.names['cfc']}"
        )
    return counts


def _counts(numbers: Numbers) -> FailureCounts:
    values, counts = numbers.values, _per_interval(numbers)
    if "length" in values:
        numbers.require(values["length"] > 0, "length", "but an interval needs a length")
        # CASRE gives an interval one row for each severity.
        starts = np.flatnonzero(np.diff(values.get("t", np.arange(len(counts))), prepend=-1))
        return FailureCounts(np.add.reduceat(counts, starts), np.cumsum(values["length"][starts]))
    if "t" not in values or not len(counts):
        return FailureCounts(counts)
    ends = values["t"]
    numbers.require(np.diff(ends, prepend=-1) > 0, "t", "but each interval must end after the one before")
    if ends[0] > 0:
        return FailureCounts(counts, ends)
    # The first row is either the curve's origin, or an interval numbered from 0.
    if counts[0] == 0:
        return FailureCounts(counts[1:], ends[1:])
    numbers.require(
        ends == np.arange(len(ends)), "t", "and the first interval ends at 0, so it has no length"
    )
    return FailureCounts(counts)


def _starts(table: Table, cells: Sequence[tuple[int, str]], options: ReadOptions) -> list[datetime]:
    def first_day(row: int, text: str) -> str:
        try:
            return whole_day(text)
        except ValueError:
            raise table.error(row, f"the date is {quoted(text)}, but its year has no such week") from None

    days = [(row, first_day(row, text)) for row, text in cells]
    dates = Dates(table, options, days)
    return [dates.read(row, "the date", text) for row, text in days]


def _dated_counts(numbers: Numbers, starts: Sequence[datetime]) -> FailureCounts:
    """Each date starts an interval, and the last is as long as the shortest."""
    if len(starts) < 2:
        return FailureCounts(_per_interval(numbers), origin=starts[0] if starts else None)
    days = np.array([(start - starts[0]).total_seconds() / DAY for start in starts])
    if not (rising := np.diff(days) > 0).all():
        raise numbers.table.error(numbers.rows[int(np.argmin(rising)) + 1], "the dates of counts must rise")
    return FailureCounts(
        _per_interval(numbers), [*days[1:], days[-1] + np.diff(days).min()], origin=starts[0]
    )
