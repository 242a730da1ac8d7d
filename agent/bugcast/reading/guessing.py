"""Judging an export's columns by their values. No list of names covers every language and every team."""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date

from bugcast.issues.release_names import is_no_release, narrowed
from bugcast.issues.vocabulary import BUG_TYPES, KINDS_OF_DEFECT, OTHER_TYPES, fold
from bugcast.reading.cells import is_flag
from bugcast.reading.closure import SECOND_STATUS
from bugcast.reading.columns import Columns, kind_of_name, positions_in
from bugcast.reading.dates import possible_days
from bugcast.reading.likeness import SAYS_PLAN, VERSION, Likeness, is_named_as_an_amount, likeness_of
from bugcast.reading.sample import Sample
from bugcast.reading.table import quoted

_REOPENED = re.compile("(?:date|is|was)?reopened(?:on|at|date)?")
_MOST_OFFERS = 3
_NOUNS = {
    "type": "type",
    "status": "status",
    "resolution": "resolution",
    "closed": "date of closing",
    "severity": "severity",
    "versions": "release that an issue was found in",
}


def misnamed(sample: Sample, columns: Columns, named: Collection[str]) -> dict[int, str]:
    """The columns whose values show that they are not what their names say, each with the kind it is not."""
    return {
        at: kind
        for kind, positions in columns.items()
        for at in positions
        if kind not in named and _belies_its_name(kind, sample, at, columns)
    }


def _belies_its_name(kind: str, sample: Sample, at: int, columns: Columns) -> bool:
    cells, is_alone = sample.filled(at), len(columns[kind]) == 1
    if kind == "pull_request":
        return not _marks_pull_requests(sample.names[at], cells)
    if kind in ("versions", "milestone") and is_alone:
        return bool(cells) and all(map(is_no_release, set(cells))) and _has_a_rival(sample, at, kind)
    if kind == "type":
        return _grades_bugs(sample, at, columns)
    return kind == "closed" and is_alone and _holds_neither_dates_nor_flags(cells)


def _marks_pull_requests(name: str, cells: Sequence[str]) -> bool:
    """A column of that name may also hold priorities, or link to the pull request that fixes a bug."""
    return name.startswith("pull_request") or all(is_flag(cell) or cell.startswith("{") for cell in cells)


def _grades_bugs(sample: Sample, at: int, columns: Columns) -> bool:
    """In a log of nothing but defects, a type is Functional or Visual, and does not say what is a bug."""
    names = (fold(sample.names[one]) for one in (at, *columns.get("id", ())))
    values = sample.words(at)
    # A tracker of errors, such as Sentry, says when each was first seen, and holds nothing else.
    if any(fold(sample.names[one]) == "firstseen" for one in columns.get("created", ())):
        return values.isdisjoint(OTHER_TYPES)
    is_a_defect_log = values & KINDS_OF_DEFECT or any(name.startswith(("bug", "defect")) for name in names)
    return bool(is_a_defect_log and values) and values.isdisjoint(BUG_TYPES | OTHER_TYPES)


def _has_a_rival(sample: Sample, at: int, kind: str) -> bool:
    return any(other != at and kind_of_name(name) == kind for other, name in enumerate(sample.names))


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
        used = positions_in(known).union(taken)
        free = [at for at in range(len(sample.names)) if at not in used and sample.filled(at)]
        likenesses = {at: likeness_of(kind, sample, at, known) for at in free}
        sure = [at for at in free if likenesses[at] is Likeness.SURE]
        alike = [at for at in free if likenesses[at] is not Likeness.NONE][:_MOST_OFFERS]
        if kind == "severity":  # Of two, the one in words is the severity, and P1 to P5 the priority.
            sure.sort(key=lambda at: any(word[-1].isdigit() for word in sample.words(at)))
        if sure and (len(sure) == 1 or kind != "closed"):
            chosen = sure[:2] if kind == "severity" else sure[:1]
            guessed[kind] = (*chosen, *columns.get(kind, ()))
            notes.append(f"{quoted(sample.names[sure[0]])} is taken for the {noun}, by its values")
        elif kind == "status" and any(map(sample.filled, columns.get(kind, ()))):
            if alike:
                guessed[SECOND_STATUS] = (alike[0],)
            notes += [
                f"{quoted(sample.names[at])} says that issues are open which the status calls closed; "
                f"to go by it, give --column status={at + 1}"
                for at in alike
            ]
        else:
            notes += [
                f"{quoted(sample.names[at])} may be the {noun}, but is not used; "
                f"if it is, give --column {kind}={at + 1}"
                for at in alike
            ]
    reopened = [at for at, name in enumerate(sample.names) if _REOPENED.fullmatch(fold(name))]
    if reopened and SECOND_STATUS not in guessed:
        guessed[SECOND_STATUS] = (reopened[0],)
    return guessed, notes


def guess_targets(sample: Sample, columns: Columns) -> int | None:
    """A second column of the same releases says where each bug is to be fixed, whatever it is called."""
    if "versions" not in columns or "targets" in columns or "milestone" in columns:
        return None
    releases = {narrowed(cell) for at in columns["versions"] for cell in sample.filled(at)}
    used = positions_in(columns)
    for at in (at for at in range(len(sample.names)) if at not in used):
        values = {narrowed(cell) for cell in sample.filled(at) if not is_no_release(cell)}
        is_of_releases = len(values & releases) >= len(values) / 2 and all(map(VERSION.fullmatch, values))
        if values and is_of_releases and not is_named_as_an_amount(sample.names[at]):
            return at
    return None


def earliest_dates(sample: Sample) -> Iterator[int]:
    """The columns that could hold the creation: dates in every row, the likeliest first."""

    def first_days(at: int) -> list[date]:
        return [min(possible_days(cell), default=date.max) for cell in sample.cells(at)[:50]]

    def is_a_plan(at: int) -> bool:
        """A start is no plan here, since it may be that of an outage."""
        return bool(SAYS_PLAN.search(re.sub("start|begin|debut", "", fold(sample.names[at]))))

    free = [
        at
        for at in sample.date_columns
        if all(sample.cells(at)[:50]) and kind_of_name(sample.names[at]) in ("", "t") and not is_a_plan(at)
    ]
    yield from sorted(free, key=first_days)
