"""Judging an export's columns by their values. No list of names covers every language and every team."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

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
from bugcast.reading.cells import is_flag, value_in
from bugcast.reading.closure import SECOND_STATUS
from bugcast.reading.columns import Columns, recognise
from bugcast.reading.dates import looks_like_a_date, possible_days
from bugcast.reading.details import recognise_detail
from bugcast.reading.table import quoted

_PLAIN_GRADES = words(
    "very high, high, medium, normal, low, very low, none, alta, media, baja, baixa, hoch, mittel"
)
"""These also grade effort, risk and much else."""
_FIXED = words(
    "fixed, done, corrigé, corrigido, corregida, corregido, behoben, erledigt, исправлено, исправлена"
)
_PASSED = words("pass, passed, ok")
_REOPENED = re.compile("(?:date|is|was)?reopened(?:on|at|date)?")
_VERSION = re.compile(
    r"(?i)(?!0\.0+$|\d+\.\d0$)(?:version |release |v)?\d+(?:\.(?:\d+|x)){1,3}(?:[-.]?[a-z]+\d*)?"
)
_SAYS_RELEASE = re.compile("vers|releas|iteration path|wersj|verze|верси|релиз|版本|バージョン|버전")
_SAYS_OTHER_VERSION = re.compile(
    r"(?i)\b(?:os|so|se|bs)\b|browser|system|système|fix|clos|resol|corri|behob|target"
)
_SAYS_PLAN = re.compile(
    "due|start|begin|plan|target|expect|estim|deadline|view|comment|echeance|debut|fallig|venc|срок|начал|期日|開始"
)
_NOUNS = {
    "type": "type",
    "status": "status",
    "resolution": "resolution",
    "closed": "date of closing",
    "severity": "severity",
    "versions": "release that an issue was found in",
}


@dataclass(frozen=True)
class Sample:
    """A table's first rows."""

    names: Sequence[str]
    rows: Sequence[Sequence[str]]

    def cells(self, at: int) -> list[str]:
        return [value_in(row[at]) if at < len(row) else "" for row in self.rows]

    def filled(self, at: int) -> list[str]:
        return [*filter(None, self.cells(at))]

    def words(self, at: int) -> set[str]:
        return {fold(cell[:50]) for cell in set(self.filled(at))} - {""}

    @cached_property
    def date_columns(self) -> list[int]:
        def holds_dates(cells: list[str]) -> bool:
            return bool(cells) and sum(map(looks_like_a_date, cells)) >= 0.8 * len(cells)

        return [at for at in range(len(self.names)) if holds_dates(self.filled(at)[:10])]


def misnamed(sample: Sample, columns: Columns, named: Collection[str]) -> dict[int, str]:
    """The columns whose values show that they are not what their names say, each with what they are not."""
    found = {}
    for kind, positions in columns.items():
        for at in positions if kind not in named else ():
            if kind == "pull_request" and not _marks_pull_requests(sample.names[at], sample.filled(at)):
                found[at] = "a mark of pull requests"
            elif kind in ("versions", "milestone") and len(positions) == 1:
                values = set(sample.filled(at))
                if values and all(map(is_no_release, values)) and _has_a_rival(sample, at, kind):
                    found[at] = "a release"
            elif kind == "type" and _grades_bugs(sample, at, columns):
                found[at] = "the type of issue"
            elif (
                kind == "closed" and len(positions) == 1 and _holds_neither_dates_nor_flags(sample.filled(at))
            ):
                found[at] = "a date of closing"
    return found


def _marks_pull_requests(name: str, cells: Sequence[str]) -> bool:
    """A column of that name may also hold priorities, or link to the pull request that fixes a bug."""
    return name.startswith("pull_request") or all(is_flag(cell) or cell.startswith("{") for cell in cells)


def _grades_bugs(sample: Sample, at: int, columns: Columns) -> bool:
    """In a log of nothing but defects, a type is Functional or Visual, and does not say what is a bug."""
    names = (fold(sample.names[one]) for one in (at, *columns.get("id", ())))
    values = sample.words(at)
    is_a_defect_log = any(name.startswith(("bug", "defect")) for name in names)
    return is_a_defect_log and bool(values) and values.isdisjoint(BUG_TYPES | OTHER_TYPES)


def _has_a_rival(sample: Sample, at: int, kind: str) -> bool:
    return any(other != at and (recognise(name) or "?")[0] == kind for other, name in enumerate(sample.names))


def _holds_neither_dates_nor_flags(cells: Sequence[str]) -> bool:
    return bool(cells) and not any(is_flag(cell) or re.search(r"\d", cell) for cell in cells)


def guess_columns(
    sample: Sample, columns: Columns, taken: Collection[int], named: Collection[str]
) -> tuple[Columns, list[str]]:
    """The columns that their values give away, and notes on those and on any that only may be such."""
    guessed: dict[str, tuple[int, ...]] = {}
    notes = []
    for kind, noun in (pair for pair in _NOUNS.items() if pair[0] not in named):
        known = {**columns, **guessed}
        used = {at for positions in known.values() for at in positions}.union(taken)
        free = [at for at in range(len(sample.names)) if at not in used and sample.filled(at)]
        likenesses = {at: _likeness(kind, sample, at, known) for at in free}
        sure = [at for at, is_sure in likenesses.items() if is_sure]
        if kind == "severity":  # Of two, the one in words is the severity, and P1 to P5 the priority.
            sure.sort(key=lambda at: any(word[-1].isdigit() for word in sample.words(at)))
        if sure and (len(sure) == 1 or kind != "closed"):
            guessed[kind] = (*sure[: 1 + (kind == "severity")], *columns.get(kind, ()))
            notes.append(f"{quoted(sample.names[sure[0]])} is taken for the {noun}, by its values")
        elif kind == "status" and kind in columns:
            if rivals := [at for at, is_sure in likenesses.items() if is_sure is False]:
                guessed[SECOND_STATUS] = (rivals[0],)
            notes += [
                f"{quoted(sample.names[at])} says that issues are open which the status calls closed; "
                f"to go by it, give --column status={at + 1}"
                for at in rivals[:3]
            ]
        else:
            notes += [
                f"{quoted(sample.names[at])} may be the {noun}, but is not used; "
                f"if it is, give --column {kind}={at + 1}"
                for at, is_sure in likenesses.items()
                if is_sure is not None
            ][:3]
    reopened = [at for at, name in enumerate(sample.names) if _REOPENED.fullmatch(fold(name))]
    if reopened and SECOND_STATUS not in guessed:
        guessed[SECOND_STATUS] = (reopened[0],)
    return guessed, notes


def guess_targets(sample: Sample, columns: Columns) -> int | None:
    """A second column of the same releases says where each bug is to be fixed, whatever it is called."""
    if "versions" not in columns or "targets" in columns or "milestone" in columns:
        return None
    releases = {cell for at in columns["versions"] for cell in sample.filled(at) if _VERSION.fullmatch(cell)}
    used = {at for positions in columns.values() for at in positions}
    for at in (at for at in range(len(sample.names)) if at not in used):
        values = {cell for cell in sample.filled(at) if not is_no_release(cell)}
        is_of_releases = len(values & releases) >= len(values) / 2 and all(map(_VERSION.fullmatch, values))
        if values and is_of_releases:
            return at
    return None


def _likeness(kind: str, sample: Sample, at: int, columns: Columns) -> bool | None:
    """True if the column is surely of that kind, False if it may be, and None if not or if none is needed."""
    in_use = [one for one in columns.get(kind, ()) if sample.filled(one)]
    if kind == "severity":
        has_only_a_priority = all(recognise(sample.names[one]) == ("severity", 1) for one in in_use)
        return _as_severity(sample, at, bool(in_use)) if has_only_a_priority else None
    if in_use:
        return False if kind == "status" and _says_open_where_closed(sample, at, in_use[0]) else None
    named_as = (recognise(sample.names[at]) or recognise_detail(sample.names[at]) or ("",))[0]
    if named_as == kind:
        return True if kind in columns else None
    if kind == "closed":
        return None if named_as in ("updated", "created") else _as_closing_date(sample, at, columns)
    if kind == "versions":
        return None if named_as in ("milestone", "targets") else _as_release(sample, at, columns)
    return _as_words(kind, sample.words(at)) or None


def _says_open_where_closed(sample: Sample, at: int, status_at: int) -> bool:
    """Testers often keep a status of their own, beside that of the developers."""
    pairs = zip(sample.cells(at), sample.cells(status_at), strict=True)
    values = sample.words(at)
    is_a_status = sum(says_open(word) is not None or word in _PASSED for word in values) >= len(values) / 2
    return is_a_status and any(says_open(fold(own)) and says_open(fold(main)) is False for own, main in pairs)


def _as_words(kind: str, values: set[str]) -> bool:
    def is_mostly(known: Collection[str], share: float = 0.5) -> bool:
        return sum(
            value in known or (kind == "resolution" and is_no_failure(value)) for value in values
        ) >= share * len(values)

    if kind == "type":
        return bool(values & OTHER_TYPES) and is_mostly(
            BUG_TYPES | OTHER_TYPES, 0.5 if values & BUG_TYPES else 1
        )
    if kind == "status":
        has_both = bool(values & OPEN and values & CLOSED)
        return (
            is_mostly(OPEN | CLOSED)
            if has_both
            else bool(values & {"closed", "resolved"}) and is_mostly(CLOSED, 1)
        )
    is_telling = any(map(is_no_failure, values)) or bool(values & _FIXED)
    return is_telling and is_mostly(CLOSING_RESOLUTIONS | UNRESOLVED)


def _as_severity(sample: Sample, at: int, has_a_priority: bool) -> bool | None:
    values = sample.words(at)
    graded = {value for value in values if is_understood(value) and not value[0].isdigit()}
    if not graded or len(graded) < 0.7 * len(values) or graded <= {"none", "text", "feature", "enhancement"}:
        return None
    if graded - _PLAIN_GRADES and len(values) > 1:
        return True
    return None if has_a_priority else False


def _as_release(sample: Sample, at: int, columns: Columns) -> bool | None:
    """It is never sure, since a build, a system and a fix have versions too."""
    name, values = sample.names[at], {one for one in sample.filled(at) if not is_no_release(one)}
    if not values or at in sample.date_columns or _SAYS_OTHER_VERSION.search(name):
        return None
    if _SAYS_RELEASE.search(name.casefold()):
        return False
    are_versions = sum(map(bool, map(_VERSION.fullmatch, values))) >= 0.8 * len(values)
    return False if are_versions and len(values) <= len(sample.filled(at)) / 2 + 1 else None


def _as_closing_date(sample: Sample, at: int, columns: Columns) -> bool | None:
    """It never comes before the creation. It is sure if it is filled in just where the status is closed."""
    if fold(sample.names[at]).removeprefix("is") in _FIXED | {"closed", "resolved"}:
        return True if at in sample.date_columns or all(map(is_flag, sample.filled(at))) else None
    if at not in sample.date_columns or _SAYS_PLAN.search(fold(sample.names[at])):
        return None
    cells = sample.cells(at)
    if not _comes_no_later(sample.cells(columns["created"][0]), cells):
        return None
    states = map(fold, sample.cells(columns["status"][0])) if "status" in columns else [""] * len(cells)
    pairs = [
        (bool(cell), state in CLOSED)
        for cell, state in zip(cells, states, strict=True)
        if state in OPEN | CLOSED
    ]
    if not pairs:
        return False
    dated, closed = (sum(column) for column in zip(*pairs, strict=True))
    both = pairs.count((True, True))
    if both < 0.9 * dated or not both:
        return None if all(cells) or not both else False
    return bool(both >= 0.5 * closed and closed < len(pairs))


def _comes_no_later(earlier: Sequence[str], later: Sequence[str]) -> bool:
    pairs = [
        (possible_days(one), possible_days(other)) for one, other in zip(earlier, later, strict=True) if other
    ][:50]
    in_order = [min(ones) <= max(others) for ones, others in pairs if ones and others]
    return sum(in_order) >= 0.9 * len(in_order)


def earliest_dates(sample: Sample) -> Iterator[int]:
    """The columns that could hold the creation: dates in every row, under a name that says nothing else."""

    def first_days(at: int) -> list[date]:
        return [min(possible_days(cell), default=date.max) for cell in sample.cells(at)[:50]]

    free = [
        at
        for at in sample.date_columns
        if all(sample.cells(at)[:50])
        and (recognise(sample.names[at]) or ("t",))[0] == "t"
        and not _SAYS_PLAN.search(fold(sample.names[at]))
    ]
    yield from sorted(free, key=first_days)
