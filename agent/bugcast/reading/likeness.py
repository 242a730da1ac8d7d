"""How much a column's values look like a status, a date of closing, a release and so on."""

import re
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from enum import Enum, auto

import numpy as np

from bugcast.issues.marks import is_understood
from bugcast.issues.release_names import is_no_release
from bugcast.issues.vocabulary import (
    BUG_TYPES,
    CLOSED,
    CLOSING_RESOLUTIONS,
    OPEN,
    OTHER_TYPES,
    UNRESOLVED,
    fold,
    is_no_failure,
    says_open,
    words,
)
from bugcast.reading.cells import is_flag
from bugcast.reading.columns import PRIORITY, Columns, any_name, recognise
from bugcast.reading.dates import possible_days, serial_day
from bugcast.reading.details import recognise_detail
from bugcast.reading.sample import MOST_CELLS, Sample

_PLAIN_GRADES = words(
    "very high, high, medium, normal, low, very low, none, alta, media, baja, baixa, hoch, mittel"
)
"""These also grade effort, risk and much else."""
_FIXED = words(
    "fixed, done, corrigé, corrigido, corregida, corregido, behoben, erledigt, исправлено, исправлена"
)
_PASSED = words("pass, passed, ok")
VERSION = re.compile(
    r"(?i)(?!0\.0+$|\d+\.\d0$)(?:version |release |v)?\d+(?:\.(?:\d+|x)){1,3}(?:[-.]?[a-z]+\d*)?"
)
_SAYS_RELEASE = re.compile("vers|releas|iteration path|wersj|verze|верси|релиз|版本|バージョン|버전")
_SAYS_OTHER_VERSION = re.compile(
    r"(?i)\b(?:os|so|se|bs)\b|browser|system|système|fix|clos|resol|corri|behob|target"
)
SAYS_PLAN = re.compile(
    "due|start|begin|plan|target|expect|estim|deadline|view|comment|echeance|debut|fallig|venc|срок|начал|期日|開始"
)
_SAYS_AMOUNT = re.compile(
    r"(?i)hours?(?![a-z])|(?<![a-z])(?:hrs?|h|ore)(?![a-z])|minutes|days|effort|points|spent|duration|cost"
    "|heures|stunden|aufwand|horas|godzin|час|трудо|工时|工時|工数|時間|小时|耗时|시간"
)
_SAYS_ESTIMATE = re.compile("(?i)estim|remaining|time|temps|tiempo|zeit")
_SAYS_STATUS = re.compile(
    "stat(?:us|ut|e$|o$)|"
    + any_name(
        "estado, zustand, tilstand, durum, állapot, статус, состояние, 状态, 狀態, 状況, 状况,"
        "상태, trạng thái"
    )
)
_DECIMAL = re.compile(r"\d+\.\d+")
_MOST_STATUSES = 20
_NEARLY_ALL = 0.9
_SHARE_OF_GRADES = 0.7
"""This share of a column's words must be known grades. A team may add a few of its own."""
_SLACK = timedelta(days=2)
"""A closing may seem this much earlier than its creation, where the two were written in different zones."""
_LEAST_DRIFT = 0.5
"""Releases follow one another, so their numbers have at least this correlation with the order of the rows."""


class Likeness(Enum):
    SURE = auto()
    MAYBE = auto()
    NONE = auto()
    """The column is not of that kind, or none is needed."""


def _sure_if(holds: bool) -> Likeness:
    return Likeness.SURE if holds else Likeness.NONE


def _maybe_if(holds: bool) -> Likeness:
    return Likeness.MAYBE if holds else Likeness.NONE


def likeness_of(kind: str, sample: Sample, at: int, columns: Columns) -> Likeness:
    in_use = [one for one in columns.get(kind, ()) if sample.filled(one)]
    if kind == "severity":
        has_only_a_priority = all(recognise(sample.names[one]) == PRIORITY for one in in_use)
        return _as_severity(sample, at, bool(in_use)) if has_only_a_priority else Likeness.NONE
    if in_use:
        return _maybe_if(kind == "status" and _says_open_where_closed(sample, at, in_use[0]))
    named_as = (recognise(sample.names[at]) or recognise_detail(sample.names[at]) or ("",))[0]
    if named_as == kind:
        return _sure_if(kind in columns)
    if kind == "closed":
        return Likeness.NONE if named_as in ("updated", "created") else _as_closing_date(sample, at, columns)
    if kind == "versions":
        return _maybe_if(named_as not in ("milestone", "targets") and _may_be_a_release(sample, at))
    if kind == "status":
        return _as_status(sample, at, columns)
    values = sample.words(at)
    return _sure_if(_are_types(values) if kind == "type" else _are_resolutions(values))


def _says_open_where_closed(sample: Sample, at: int, status_at: int) -> bool:
    """Testers often keep a status of their own, beside that of the developers."""
    pairs = zip(sample.cells(at), sample.cells(status_at), strict=True)
    values = sample.words(at)
    is_a_status = sum(says_open(word) is not None or word in _PASSED for word in values) >= len(values) / 2
    return is_a_status and any(says_open(fold(own)) and says_open(fold(main)) is False for own, main in pairs)


def _are_mostly(values: set[str], known: Collection[str]) -> bool:
    return 2 * sum(value in known for value in values) >= len(values)


def _are_types(values: set[str]) -> bool:
    if values & BUG_TYPES:
        return bool(values & OTHER_TYPES) and _are_mostly(values, BUG_TYPES | OTHER_TYPES)
    return bool(values) and values <= OTHER_TYPES


def _are_resolutions(values: set[str]) -> bool:
    refusals = set(filter(is_no_failure, values))
    is_telling = bool(refusals or values & _FIXED)
    return is_telling and _are_mostly(values, CLOSING_RESOLUTIONS | UNRESOLVED | refusals)


def _as_status(sample: Sample, at: int, columns: Columns) -> Likeness:
    values = sample.words(at)
    if values & OPEN and values & CLOSED and _are_mostly(values, OPEN | CLOSED):
        return Likeness.SURE
    if values & {"closed", "resolved"} and values <= CLOSED:
        return Likeness.SURE
    # What is left must at least have the shape of a status: one of a few words, in nearly every row.
    cells = [fold(cell[:50]) for cell in sample.cells(at)]
    is_full = sum(map(bool, cells)) >= _NEARLY_ALL * len(cells)
    if not is_full or len(values) > _MOST_STATUSES or at in sample.date_columns:
        return Likeness.NONE
    closed = sum(says_open(cell) is False for cell in cells)
    if 2 * closed >= len(cells) and len(values) > 1 and not _are_resolutions(values):
        return Likeness.SURE if _agrees_with_the_closings(sample, cells, columns) else Likeness.MAYBE
    if columns.keys() & {"category", "open"} or _are_resolutions(values):
        return Likeness.NONE
    is_named_so = bool(_SAYS_STATUS.search(fold(sample.names[at])))
    has_known_words = closed > 0 or 2 * sum(cell in OPEN for cell in cells) >= len(cells)
    return _maybe_if(is_named_so or has_known_words or _tells_the_dated_rows(sample, at, columns))


def _agrees_with_the_closings(sample: Sample, states: Sequence[str], columns: Columns) -> bool:
    """A column that calls undated issues closed may be about something else, such as their analysis."""
    if "closed" not in columns:
        return True
    rows = zip(states, *map(sample.cells, columns["closed"]), strict=True)
    are_dated = [any(closings) for state, *closings in rows if says_open(state) is False]
    return sum(are_dated) >= _NEARLY_ALL * len(are_dated)


def _tells_the_dated_rows(sample: Sample, at: int, columns: Columns) -> bool:
    """In any language, a status tells which rows have a date of closing or a resolution."""
    cells = sample.cells(at)
    if 2 * len(set(cells)) > len(cells):
        return False
    for other in {*sample.date_columns, *columns.get("closed", ()), *columns.get("resolution", ())}:
        pairs = set(zip(cells, map(bool, sample.cells(other)), strict=True))
        if len(pairs) == len(set(cells)) and len({is_dated for _, is_dated in pairs}) > 1:
            return True
    return False


def _as_severity(sample: Sample, at: int, has_a_priority: bool) -> Likeness:
    values = sample.words(at)
    graded = {value for value in values if is_understood(value) and not value[0].isdigit()}
    if len(graded) < _SHARE_OF_GRADES * len(values) or graded <= {"none", "text", "feature", "enhancement"}:
        return Likeness.NONE
    if graded - _PLAIN_GRADES and len(values) > 1:
        return Likeness.SURE
    return _maybe_if(not has_a_priority)


def is_named_as_an_amount(name: str) -> bool:
    """Hours and story points are written as releases are."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", name)
    is_an_estimate = _SAYS_ESTIMATE.search(name) and not _SAYS_RELEASE.search(name.casefold())
    return bool(_SAYS_AMOUNT.search(spaced) or is_an_estimate)


def _may_be_a_release(sample: Sample, at: int) -> bool:
    """No column is surely the release, since a build, a system and a fix have versions too."""
    name, cells = sample.names[at], [one for one in sample.filled(at) if not is_no_release(one)]
    is_named_otherwise = _SAYS_OTHER_VERSION.search(name) or is_named_as_an_amount(name)
    if not cells or at in sample.date_columns or is_named_otherwise:
        return False
    if _SAYS_RELEASE.search(name.casefold()):
        return True
    values = set(cells)
    are_versions = sum(map(bool, map(VERSION.fullmatch, values))) >= MOST_CELLS * len(values)
    do_repeat = len(values) <= len(sample.filled(at)) / 2 + 1
    return are_versions and do_repeat and not _are_scattered_amounts(cells)


def _are_scattered_amounts(cells: Sequence[str]) -> bool:
    if not all(map(_DECIMAL.fullmatch, cells)):
        return False
    in_order = sorted(set(cells), key=lambda cell: [int(part[:18]) for part in cell.split(".")])
    ranks = [in_order.index(cell) for cell in cells]
    return len(in_order) > 1 and abs(np.corrcoef(ranks, range(len(ranks)))[0, 1]) < _LEAST_DRIFT


def _as_closing_date(sample: Sample, at: int, columns: Columns) -> Likeness:
    """A date of closing seldom precedes the creation. It is sure if just the closed issues have one."""
    name, created_at = fold(sample.names[at]), columns["created"][0]
    holds_dates = at in sample.date_columns or all(map(sample.holds_serial_dates, (at, created_at)))
    if name.removeprefix("is") in _FIXED | {"closed", "resolved"}:
        return _sure_if(holds_dates or all(map(is_flag, sample.filled(at))))
    cells = sample.cells(at)
    if not holds_dates or SAYS_PLAN.search(name) or not _comes_no_later(sample.cells(created_at), cells):
        return Likeness.NONE
    states = map(fold, sample.cells(columns["status"][0])) if "status" in columns else [""] * len(cells)
    pairs = [
        (bool(cell), state in CLOSED)
        for cell, state in zip(cells, states, strict=True)
        if state in OPEN or state in CLOSED
    ]
    dated, closed = sum(is_dated for is_dated, _ in pairs), sum(is_closed for _, is_closed in pairs)
    both = pairs.count((True, True))
    if not dated:
        # No status that is understood speaks against it, unless the closed issues all lack the date.
        return _maybe_if(not closed)
    if both < _NEARLY_ALL * dated:
        return _maybe_if(both > 0 and not all(cells))
    return Likeness.SURE if 2 * both >= closed and closed < len(pairs) else Likeness.MAYBE


def _comes_no_later(earlier: Sequence[str], later: Sequence[str]) -> bool:
    def days_in(cell: str) -> set[date]:
        return {day} if (day := serial_day(cell)) else possible_days(cell)

    pairs = [(one, other) for one, other in zip(earlier, later, strict=True) if other][:50]
    days = [(days_in(one), days_in(other)) for one, other in pairs]
    in_order = [min(ones) <= max(others) + _SLACK for ones, others in days if ones and others]
    return sum(in_order) >= MOST_CELLS * len(in_order)
