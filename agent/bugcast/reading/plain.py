"""Failure data as reliability tools keep it: the layouts of SFRAT, C-SFRAT, SRATS and CASRE."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bugcast.issues.words import fold
from bugcast.reading.columns import EXPORT_KINDS, Columns
from bugcast.reading.dates import Dates
from bugcast.reading.numbers import decimal_mark, is_number, read_number
from bugcast.reading.options import ReadOptions
from bugcast.reading.table import Row, Table, is_comment, quoted
from bugcast.stats.data import FailureCounts, FailureData, FailureTimes
from bugcast.stats.model import Array

_WHOLE = ("fn", "fc", "cfc", "indicator")


@dataclass(frozen=True)
class PlainData:
    data: FailureData
    records: int
    format: str
    columns: dict[str, str]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Numbers:
    table: Table
    rows: Sequence[int]
    names: dict[str, str]
    values: dict[str, Array]

    def require(self, holds: np.ndarray, kind: str, complaint: str) -> None:
        if not holds.all():
            at = int(np.argmin(holds))
            raise self.table.error(
                self.rows[at], f"{self.names[kind]} is {self.values[kind][at]:g}, {complaint}"
            )

    def steps(self, kind: str, hint: str) -> Array:
        steps: Array = np.diff(self.values[kind], prepend=0)
        self.require(steps >= 0, kind, f"less than the one before, but it is cumulative; {hint}")
        return steps


def read_plain(table: Table, header: Row, columns: Columns, options: ReadOptions) -> PlainData:
    used = {kind: at[0] for kind, at in columns.items() if kind not in EXPORT_KINDS}
    body, notes = _body(table, header, list(used.values()))
    body = _stacked(table, header[0], body, [columns[kind] for kind in used])
    dated_at = columns["created"][0] if "created" in columns else None
    if dated_at is None and "t" in used and body and re.match(r"\d+[-/]\w+", body[0][1][used["t"]]):
        dated_at = used["t"]
    if dated_at is not None:
        used.pop("t", None)
    names = {kind: header[1][at].strip() for kind, at in used.items()}
    values = {}
    for kind, at in used.items():
        cells = [(row, cells[at].strip()) for row, cells in body]
        mark = options.decimal or decimal_mark(table, cells, kind in _WHOLE)
        values[kind] = np.array([read_number(table, row, names[kind], text, mark) for row, text in cells])
    numbers = _Numbers(table, [row for row, _ in body], names, values)
    for kind in values.keys() & _WHOLE:
        numbers.require(values[kind] % 1 == 0, kind, "not a whole number")
    if "fc" in values and "fc" not in options.columns and fold(names["fc"]) not in ("fc", "fault"):
        _reconsider_counts(numbers)
    data: FailureData
    if dated_at is not None:
        data = _dated_counts(numbers, [cells[dated_at].strip() for _, cells in body], options)
    elif "t" in values and _is_srats(numbers):
        data = _srats(numbers)
    else:
        data = _counts(numbers) if values.keys() & {"fc", "cfc"} else _times(numbers)
    return PlainData(data, len(body), table.format, names, (*table.notes, *notes))


def _body(table: Table, header: Row, positions: Sequence[int]) -> tuple[list[Row], list[str]]:
    header_row, names = header
    body = [(row, cells) for row, cells in table.rows() if row > header_row]
    notes = [f"{table.unit} {row} is a comment, and is left out" for row, cells in body if is_comment(cells)]
    body = [
        (row, cells)
        for row, cells in body
        if not is_comment(cells) and not re.fullmatch("[-= ]+", "".join(cells))
    ]
    while body and _is_footer(body[-1][1], positions):
        row, cells = body.pop()
        notes.append(
            f"{table.unit} {row} is taken for a footer, and left out: {quoted(' '.join(cells).strip())}"
        )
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


def _reconsider_counts(numbers: _Numbers) -> None:
    """A name such as "Failures" is also given to running numbers and to cumulative counts."""
    counts, name = numbers.values["fc"], numbers.names["fc"]
    if (
        "cfc" in numbers.values
        or len(counts) < 6
        or (np.diff(counts) < 0).any()
        or counts[-1] < 3 * max(counts[0], 1)
    ):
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


def _is_srats(numbers: _Numbers) -> bool:
    """There `time` is an interval's length. Lengths that rise all the way down are ends by another name."""
    if "indicator" in numbers.values:
        return True
    time = numbers.values["t"]
    named_so = (fold(numbers.names["t"]), fold(numbers.names.get("fc", ""))) == ("time", "fault")
    return named_so and not (len(time) > 3 and (np.diff(time) > 0).all())


def _srats(numbers: _Numbers) -> FailureData:
    ends = np.cumsum(numbers.values["t"])
    inside, at_end = (numbers.values.get(kind, np.zeros(len(ends))) for kind in ("fc", "indicator"))
    if "indicator" in numbers.values and not inside.any():
        numbers.require(at_end <= 1, "indicator", "not 0 or 1")
        return FailureTimes(ends[at_end == 1], ends.max(initial=0))
    numbers.require(numbers.values["t"] > 0, "t", "but an interval needs a length")
    return FailureCounts(inside + at_end, ends)


def _times(numbers: _Numbers) -> FailureTimes:
    values = numbers.values
    if "fn" in values:
        steps = np.diff(values["fn"], prepend=values["fn"][:1] - 1)
        numbers.require(steps == 1, "fn", "which does not follow the one before; is a row missing?")
    kind = "ft" if "ft" in values else "if" if "if" in values else "t"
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


def _per_interval(numbers: _Numbers) -> Array:
    if "cfc" not in numbers.values:
        return numbers.values["fc"]
    counts = numbers.steps("cfc", "if these are counts per interval, give --column fc=NAME")
    if "fc" in numbers.values:
        numbers.require(
            counts == numbers.values["fc"], "fc", f"which is not the step in {numbers.names['cfc']}"
        )
    return counts


def _counts(numbers: _Numbers) -> FailureCounts:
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


def _dated_counts(numbers: _Numbers, cells: Sequence[str], options: ReadOptions) -> FailureCounts:
    """Each date starts an interval, and the last is as long as the shortest."""
    cells = [f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text for text in cells]
    dates = Dates(numbers.table, options, list(zip(numbers.rows, cells, strict=True)))
    starts = [dates.read(row, "the date", text) for row, text in zip(numbers.rows, cells, strict=True)]
    if len(starts) < 2:
        return FailureCounts(_per_interval(numbers), origin=starts[0] if starts else None)
    days = np.array([(start - starts[0]).total_seconds() / 86_400 for start in starts])
    if not (rising := np.diff(days) > 0).all():
        raise numbers.table.error(numbers.rows[int(np.argmin(rising)) + 1], "the dates of counts must rise")
    return FailureCounts(
        _per_interval(numbers), [*days[1:], days[-1] + np.diff(days).min()], origin=starts[0]
    )
