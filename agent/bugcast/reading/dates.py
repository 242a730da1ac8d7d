"""Reading a file's dates, with day-first or month-first decided from all of them together."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from enum import Enum, auto
from functools import lru_cache
from typing import Any

from bugcast.errors import InputError
from bugcast.issues.moments import DAY
from bugcast.reading.options import ReadOptions
from bugcast.reading.spellings import LONGEST_DATE, Day, ExplainedError, are_independent, take_apart
from bugcast.reading.table import Table, quoted

_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_NUMBER = re.compile(r"(?:\d{5}|\d{9,13})(?:[.,]\d+)?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:|$)|\d{8}T")
_FAR_YEAR = re.compile(r"\d\d\d\d(?<!20[0-8]\d)(?<!\+0000)")
"""A year that may be a placeholder's. Most dates have none, and need no closer look."""
_REAL_YEARS = range(1971, 2099)
_ENDS_OF_A_YEAR = ([0, 0], [0, 1], [1, 1], [12, 30], [12, 31])
"""A day and a month, the smaller first. Excel counts from 0 January or from 30 December."""
_FIRST_YEAR, _LAST_YEAR = 1950, 2200
_FIRST_SHORT_YEAR = 70
"""A year of two digits is between 1970 and 2069."""
_MOST_SERIAL_DAYS, _MOST_UNIX_SECONDS = 1e5, 1e11
"""A bare number is a spreadsheet's day up to the first, Unix seconds up to the second, then milliseconds."""
_SERIAL = re.compile(r"[2-5]\d{4}(?:[.,]\d+)?")
_UNREADABLE = "not a date that can be read"
_MOST_CLOCKS = 200_000
Cells = Iterable[tuple[int, str]]
"""Dates as they are written, each with its row."""


class Recency(Enum):
    NEWER = auto()
    OLDER = auto()
    UNKNOWN = auto()


def has_a_time(text: str) -> bool:
    return ":" in text or "T" in text[8:9] or (text[:5].isdigit() and len(text) not in (5, 8))


def is_placeholder_date(text: str) -> bool:
    """Programs write a day such as 1900-01-01, 1/1/1970 or 31.12.9999 for a date that was never set."""
    if len(text) > LONGEST_DATE or not (_FAR_YEAR.search(text) or text.startswith("00/00")):
        return False
    try:
        day = take_apart(text, True).day
    except ValueError:
        return False
    first, middle, last = day.numbers
    year, other = (first, last) if day.order == "ymd" else (last, first)
    return year not in _REAL_YEARS and sorted((middle, other)) in _ENDS_OF_A_YEAR


def serial_day(text: str) -> date | None:
    """The day that a number would be in a spreadsheet, if that is between 1954 and 2064."""
    return _SPREADSHEET_EPOCH.date() + timedelta(days=int(text[:5])) if _SERIAL.fullmatch(text) else None


def possible_days(text: str) -> set[date]:
    """The days that a cell could mean. A bare number means none, since it could as well be an id."""
    try:
        if _ISO.match(text):
            return {date.fromisoformat(text[:10] if "-" in text[:5] else text[:8])}
        day = take_apart(whole_day(text), True).day
    except ValueError:
        return set()
    moments = (_possible(day, order) for order in ([day.order] if day.order else ["dmy", "mdy"]))
    is_version = re.fullmatch(r"\d\.\d\d?\.\d\d?|\d+\.\d+\.\d|\d+", text)
    return {one.date() for one in moments if one and _FIRST_YEAR <= one.year <= _LAST_YEAR and not is_version}


def looks_like_a_date(text: str) -> bool:
    return len("1/1/25") <= len(text) <= LONGEST_DATE and bool(possible_days(text))


def whole_day(text: str) -> str:
    """The first day of a month or of an ISO week, as counts by date name them. Other text stays as it is."""
    if week := re.fullmatch(r"(\d{4})[- ]?W(\d\d?)", text):
        return date.fromisocalendar(int(week[1]), int(week[2]), 1).isoformat()
    if month := re.fullmatch(r"(\d{4})[-/](\d\d?)|(\d\d?)[-/](\d{4})", text):
        return f"{month[1] or month[4]}-{int(month[2] or month[3]):02}-01"
    return f"1 {text}" if re.fullmatch(r"[^\W\d_]{3,12}\.?[- /]\d{4}", text) else text


class Dates:
    def __init__(self, table: Table, options: ReadOptions, cells: Cells, other_cells: Cells = ()) -> None:
        """`cells` are all the dates that are used, and `other_cells` those of the columns that are not.

        They are read only if need be.
        """
        self._table, self._options, self._cells, self._other_cells = table, options, cells, other_cells
        self._zone = options.zone
        self._order: str = options.date_order or ""
        # A large file has far fewer days and times of day than dates.
        self._midnights: dict[str, datetime] = {}
        self._clocks: dict[str, timedelta] = {}

    def read_all(self, rows: Iterable[int], columns: Iterable[str], texts: Iterable[str | None]) -> list[Any]:
        """A text that is None stays None. A day and a clock that were both seen before are only added up."""
        days, clocks = self._midnights, self._clocks
        moments: list[datetime | None] = []
        for row, column, text in zip(rows, columns, texts, strict=False):
            if not text:
                moments.append(None)
                continue
            day, _, clock = text.partition(" ")
            if day in days and clock in clocks:
                moments.append((days[day] + clocks[clock]).astimezone(UTC))
            else:
                moments.append(self.read(row, column, text))
        return moments

    def read(self, row: int, column: str, text: str) -> datetime:
        try:
            moment = self._unambiguous(text)
            if moment is None:
                day, clock, zone = take_apart(text, self._options.timezone is not None)
                if not day.order and not self._order:
                    self._order = self._decide()
                midnight = _midnight(day, day.order or self._order).replace(tzinfo=zone or self._zone)
                moment = midnight + clock
                first, _, rest = text.partition(" ")
                has_room = len(self._clocks) < _MOST_CLOCKS
                if has_room and _FIRST_YEAR <= midnight.year < _LAST_YEAR and are_independent(first, rest):
                    self._midnights[first], self._clocks[rest] = midnight, clock
            if not _FIRST_YEAR <= moment.year <= _LAST_YEAR:
                raise ExplainedError(f"{_UNREADABLE}, since its year is that of a placeholder")
        except InputError:  # It is a ValueError too, but it already names its place.
            raise
        except (ValueError, OverflowError) as error:
            cause = str(error) if isinstance(error, ExplainedError) else _UNREADABLE
            raise self._table.error(row, f"{column} is {quoted(text)}: {cause}") from None
        return moment if moment.tzinfo is UTC else moment.astimezone(UTC)

    def recency(self, text: str, other: str) -> Recency:
        """Whether `text` is the newer date. That is unknown if the two are equal, cannot be read, or can be
        read either way. It raises nothing, and settles no order.
        """
        if text == other:
            return Recency.UNKNOWN
        outcomes = set()
        for order in [self._order] if self._order else ["dmy", "mdy"]:
            with suppress(ValueError, OverflowError):
                one, another = (self._in_order(each.strip(), order) for each in (text, other))
                if one == another:
                    return Recency.UNKNOWN
                outcomes.add(Recency.NEWER if one > another else Recency.OLDER)
        return outcomes.pop() if len(outcomes) == 1 else Recency.UNKNOWN

    def _in_order(self, text: str, order: str) -> datetime:
        if moment := self._unambiguous(text):
            return moment
        day, clock, zone = take_apart(text, True)
        return _midnight(day, day.order or order).replace(tzinfo=zone or self._zone) + clock

    def _unambiguous(self, text: str) -> datetime | None:
        if _ISO.match(text):
            try:
                moment = datetime.fromisoformat(text)
            except ValueError:
                return None
            return moment if moment.tzinfo else moment.replace(tzinfo=self._zone)
        if not _NUMBER.fullmatch(text):
            return None
        number = float(text.replace(",", "."))
        if number < _MOST_SERIAL_DAYS:
            return (_SPREADSHEET_EPOCH + timedelta(seconds=round(number * DAY))).replace(tzinfo=self._zone)
        return datetime.fromtimestamp(number / 1000 if number > _MOST_UNIX_SECONDS else number, UTC)

    def _decide(self) -> str:
        days = _undecided(self._cells)
        orders = ["dmy", "mdy", "ymd"] if all(day.short_year for day in days) else ["dmy", "mdy"]
        readings = {order: [_possible(day, order) for day in days] for order in orders}
        examples = list(days.values())
        possible = {order: [*filter(None, dates)] for order, dates in readings.items() if all(dates)}
        if not possible:
            return self._blame(readings, examples)
        # Taking days for years scatters the dates over decades, which no real history does.
        spans = {order: max(dates) - min(dates) for order, dates in possible.items()}
        year_first_span = spans.pop("ymd", None)
        if year_first_span is not None and spans and year_first_span >= min(spans.values()):
            del possible["ymd"]
        if len(possible) > 1:
            # The other columns may have been typed by hand, so they are heard only if they agree.
            more = _undecided(self._other_cells)
            settled = {
                order: dates
                for order, dates in possible.items()
                if all(_possible(day, order) for day in more)
            }
            possible = settled or possible
        first, *others = possible.values()
        for other in others:
            for one, another, (row, text) in zip(first, other, examples, strict=True):
                if one != another:
                    raise self._table.error(
                        row,
                        f"{quoted(text)} may be {one:%d %B %Y} or {another:%d %B %Y}, and no date in the "
                        f"file settles it; say which with --date-order {' or '.join(possible)}",
                    )
        return next(iter(possible))

    def _blame(self, readings: dict[str, list[datetime | None]], examples: list[tuple[int, str]]) -> str:
        pairs = list(zip(readings["dmy"], readings["mdy"], examples, strict=True))
        day_first = [example for dmy, mdy, example in pairs if dmy and not mdy]
        month_first = [example for dmy, mdy, example in pairs if mdy and not dmy]
        if day_first and month_first:
            (row, text), (other_row, other) = month_first[0], day_first[0]
            raise self._table.error(
                row,
                f"{quoted(text)} has the month first, but {quoted(other)} ({self._table.unit} {other_row}) "
                "has the day first; export the file again, without saving it from a spreadsheet",
            )
        return "mdy" if month_first else "dmy"  # Some date is impossible either way, and will be named.


def _undecided(cells: Cells) -> dict[Day, tuple[int, str]]:
    """The dates whose spelling leaves their order open, each with the first cell that has it."""
    days: dict[Day, tuple[int, str]] = {}
    for row, text in cells:
        with suppress(ValueError):  # It is named when its turn comes.
            if not (day := take_apart(text, True).day).order and not is_placeholder_date(text):
                days.setdefault(day, (row, text))
    return days


@lru_cache(maxsize=32_768)
def _midnight(day: Day, order: str) -> datetime:
    year, month, number = (day.numbers[order.index(letter)] for letter in "ymd")
    if day.short_year:
        year += 2000 if year < _FIRST_SHORT_YEAR else 1900
    return datetime(year, month, number, tzinfo=UTC)


def _possible(day: Day, order: str) -> datetime | None:
    try:
        return _midnight(day, order)
    except ValueError:
        return None
