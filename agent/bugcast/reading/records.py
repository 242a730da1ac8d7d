"""Finding the records in a JSON document, under whatever keys they lie."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, TypeVar

from bugcast.errors import InputError
from bugcast.issues.vocabulary import fold, words
from bugcast.reading.columns import EXPORT_KINDS, recognise
from bugcast.reading.dates import looks_like_a_date

Record = dict[str, Any]
AnyRecord = TypeVar("AnyRecord", bound=Mapping[str, Any])
_ISSUES = ("issues", "bugs", "tickets", "defects")
_LISTS = (*_ISSUES, "value", "items", "nodes", "edges", "results", "records", "data", "node")
WRAPPERS = (*_LISTS, "repository", "project", "group", "search")
_PARTS = words(
    "comments, comment, notes, journals, history, changelog, events, attachments, attachment, worklog,"
    "worklogs, subtasks, children, parent, links, issuelinks, users, user, author, assignees, milestone,"
    "milestones, labels, versions, sprints, commits"
)
"""These have dates of creation too, but belong to an issue or stand beside the issues."""
_DEEPEST = 8
_MOST_UNDATED = 1000


def worth_scanning(records: Iterable[AnyRecord], has_named_columns: bool) -> Iterator[AnyRecord]:
    """The records whose fields make the header. If the first has no date, a thousand are enough to refuse
    the file or to read its numbers, and millions more would only take time.
    """
    records = iter(records)
    for first in islice(records, 1):
        yield first
        has_a_date = any(looks_like_a_date(str(value).strip("[']")) for value in first.values())
        has_a_creation = _is_dated({key: value for key, value in first.items() if value})
        may_be_issues = has_a_date or has_a_creation or (has_named_columns and any(first.values()))
        yield from records if may_be_issues else islice(records, _MOST_UNDATED)


def fields_of(record: Mapping[str, Any]) -> Record:
    fields = record.get("fields")
    return fields if isinstance(fields, dict) else {}


def records_in(
    name: str, value: object, is_listed: bool, left_out: dict[str, None], depth: int = 0
) -> Iterator[Record]:
    """`is_listed` says that the value is one of many. Keys that are passed over go to `left_out`."""
    if depth > _DEEPEST:
        raise RecursionError
    if isinstance(value, list):
        for item in value:
            yield from records_in(name, item, True, left_out, depth + 1)
    elif not isinstance(value, dict):
        raise InputError(f"{name}: expected a list of issues, each an object, but found {str(value)[:40]!r}")
    elif (frame := _frame_in(value)) is not None:
        yield from frame
    elif keys := _keys_of_tables(value, is_listed, left_out):
        for key in keys:
            yield from records_in(name, value[key], False, left_out, depth + 1)
    else:
        yield value


def _frame_in(value: Record) -> Iterator[Record] | None:
    """The rows of a DataFrame, as pandas saves it split or by default, or of a database's answer."""
    names, rows = value.get("columns"), value.get("data", value.get("rows"))
    if isinstance(names, list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        return (dict(zip(map(str, names), row, strict=False)) for row in rows)
    if len(value) > 1 and all(_is_a_column(column) for column in value.values()):
        numbers = dict.fromkeys(number for column in value.values() for number in column)
        return ({key: column.get(number) for key, column in value.items()} for number in numbers)
    return None


def _is_a_column(value: object) -> bool:
    return isinstance(value, dict) and bool(value) and all(map(str.isdecimal, value))


def _keys_of_tables(value: Record, is_listed: bool, left_out: dict[str, None]) -> list[str]:
    """The keys under which an object holds records. It has none if it is a record itself."""
    inner = {key: one for key, one in value.items() if isinstance(one, list | dict) and key != "fields"}
    if not inner:
        return []
    own = _kinds_in(value)
    if is_listed and own & {"id", "created"}:
        # An item of a list is a record, unless it is a project with its issues.
        inner = {key: one for key, one in inner.items() if key.lower() in _ISSUES}
    elif own & {"id", "created"}:
        # A record holds other objects as facts, such as its project. Only a list can make it a wrapper.
        inner = {key: one for key, one in inner.items() if isinstance(one, list) or key.lower() in _ISSUES}
    firsts = {key: first for key, one in inner.items() if (first := _first_dated(key, one))}
    if "created" in own:
        firsts = {key: one for key, one in firsts.items() if _outranks(key, one, own)}
    if firsts:
        return _alike_the_best(firsts, left_out)
    return [] if "created" in own else _key_of_undated(inner, may_be_a_record=is_listed and len(value) > 1)


def _outranks(key: str, record: Record, own: set[str]) -> bool:
    """Whether an object's own date is only that of the export, since what it lists says more."""
    return key.lower() in _ISSUES or len(_kinds_in(record)) > len(own)


def _alike_the_best(firsts: Mapping[str, Record], left_out: dict[str, None]) -> list[str]:
    """A file may list its issues in parts, as under "open" and "closed", or each under its own key."""
    best = max(firsts, key=lambda key: (key.lower() in _ISSUES, len(_kinds_in(firsts[key]))))
    fields = firsts[best].keys()
    alike = []
    for key, first in firsts.items():
        if 2 * len(first.keys() & fields) >= len(first.keys() | fields):
            alike.append(key)
        else:
            left_out[key] = None
    return alike


def _key_of_undated(inner: Record, may_be_a_record: bool) -> list[str]:
    """Where a table has no rows, or no name of a creation date that is known."""
    by_name = {key.lower(): key for key in inner}
    wrappers = _LISTS if may_be_a_record else WRAPPERS
    if known := [by_name[name] for name in wrappers if name in by_name]:
        return known[:1]
    longest = max(inner, key=lambda key: _length_of(inner[key]), default="")
    return [longest] if not may_be_a_record and _length_of(inner.get(longest)) else []


def _length_of(value: object, depth: int = 0) -> int:
    """Of the longest list of objects within."""
    if isinstance(value, dict) and depth < _DEEPEST:
        return max((_length_of(one, depth + 1) for one in value.values()), default=0)
    return len(value) if isinstance(value, list) and value and isinstance(value[0], dict) else 0


def _first_dated(key: str, value: object, depth: int = 0) -> Record | None:
    if fold(key) in _PARTS or depth > _DEEPEST:
        return None
    if isinstance(value, list):
        return _first_dated(key, value[0], depth + 1) if value else None
    if not isinstance(value, dict):
        return None
    if (frame := _frame_in(value)) is not None:
        return _first_dated(key, next(frame, None), depth + 1)
    if _is_dated(value):
        return value | fields_of(value)
    return next(filter(None, (_first_dated(name, one, depth + 1) for name, one in value.items())), None)


def _is_dated(record: Mapping[str, Any]) -> bool:
    return "created" in _kinds_in(record)


def _kinds_in(record: Mapping[str, Any]) -> set[str]:
    matches = filter(None, map(recognise, (*record, *fields_of(record))))
    return {kind for kind, _ in matches} & EXPORT_KINDS
