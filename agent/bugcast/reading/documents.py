"""JSON and JSON Lines, as trackers' APIs and their command-line tools save them."""

import json
import re
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

from bugcast.errors import InputError
from bugcast.reading.columns import recognise
from bugcast.reading.details import recognise_detail
from bugcast.reading.table import LIST_SEPARATOR, Row, Table

_WRAPPERS = (
    "issues",
    "bugs",
    "value",
    "items",
    "nodes",
    "edges",
    "results",
    "records",
    "repository",
    "project",
    "group",
    "search",
    "data",
    "node",
)
_NAMES = ("name", "title", "value", "displayName")
_SPACE = re.compile(r"[ \t\r\n\ufeff\x1e]*")
_DECODER = json.JSONDecoder(strict=False, parse_float=str, parse_int=str)
_DEEPEST = 8


def is_json(start: str) -> bool:
    return re.match(r'[\s\ufeff]*(?:\{\s*["}]|\[\s*[\[{\]])', start) is not None


def json_table(name: str, text: str, named: Collection[str], notes: tuple[str, ...]) -> Table:
    """`named` are the fields that the user has chosen. Other unknown ones are dropped, but for a few to
    show.
    """
    wanted, header, seen = {field.casefold() for field in named}, list[str](), set[str]()
    for record in _records(name, text):
        for key in (key for key in record if key not in seen):
            seen.add(key)
            if recognise(key) or recognise_detail(key) or key.casefold() in wanted or len(header) < 25:
                header.append(key)
    return Table(name, partial(_rows, name, text, header or ["id", "created"]), "JSON", "entry", notes=notes)


def _rows(name: str, text: str, header: list[str]) -> Iterator[Row]:
    yield 0, header
    for number, record in enumerate(_records(name, text), start=1):
        yield number, [_text(record.get(key)) for key in header]


def _records(name: str, text: str) -> Iterator[dict[str, Any]]:
    try:
        for value in _values(text):
            yield from map(_flat, _unwrapped(name, value, 0))
    except json.JSONDecodeError as error:
        cut = "; is the file cut short?" * (not text[error.pos :].strip() or "Unterminated" in error.msg)
        raise InputError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}{cut}") from None
    except RecursionError:
        raise InputError(f"{name}: the JSON is nested too deeply") from None


def _values(text: str) -> Iterator[object]:
    """Each document or, since a list may be huge, each item of one."""

    def skip(at: int) -> int:
        spaces = _SPACE.match(text, at)
        return spaces.end() if spaces else at

    at = skip(0)
    while at < len(text):
        if text[at] != "[":
            value, at = _DECODER.raw_decode(text, at)
            yield value
        else:
            at = skip(at + 1)
            while text[at : at + 1] != "]":
                value, at = _DECODER.raw_decode(text, at)
                yield value
                at = skip(at)
                if text[at : at + 1] not in (",", "]"):
                    raise json.JSONDecodeError("Expecting ',' or ']'", text, at)
                at = skip(at + (text[at] == ","))
            at += 1
        at = skip(at)


def _unwrapped(name: str, value: object, depth: int) -> Iterator[dict[str, Any]]:
    if depth > _DEEPEST:
        raise RecursionError
    if isinstance(value, list):
        for item in value:
            yield from _unwrapped(name, item, depth + 1)
    elif not isinstance(value, dict):
        raise InputError(f"{name}: expected a list of issues, each an object, but found {str(value)[:40]!r}")
    elif (
        {"columns", "data"} <= value.keys()
        and isinstance(value["data"], list)
        and all(isinstance(row, list) for row in (value["columns"], *value["data"]))
    ):
        yield from (
            dict(zip(map(str, value["columns"]), row, strict=False)) for row in value["data"]
        )  # pandas' split.
    elif len(value) > 1 and all(
        isinstance(column, dict) and column and all(map(str.isdecimal, column)) for column in value.values()
    ):
        rows = dict.fromkeys(row for column in value.values() for row in column)  # pandas' default.
        yield from ({key: column.get(row) for key, column in value.items()} for row in rows)
    else:
        inner = next((key for key in _WRAPPERS if isinstance(value.get(key), list | dict)), None)
        is_issue = any(recognise(key) == ("created", 0) for key in (*value, *_fields(value)))
        # An issue has a project too, but as a fact and not as a list.
        if inner and not is_issue and not (inner == "project" and len(value) > 1):
            yield from _unwrapped(name, value[inner], depth + 1)
        else:
            yield value


def _fields(record: dict[str, Any]) -> dict[str, Any]:
    fields = record.get("fields")
    return fields if isinstance(fields, dict) else {}


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """With the facts that each tracker tucks away brought to the top."""
    flat = record | _fields(record)
    if isinstance(status := flat.get("status"), dict):
        if isinstance(category := status.get("statusCategory"), dict):
            flat["status category"] = category.get("key")
        if "is_closed" in status:
            flat["is_open"] = not status["is_closed"]
    if flat.get("pull_request") is not None:
        flat["pull_request"] = flat["pull_request"] is not False
    if flat.get("__typename") == "PullRequest":
        flat["pull_request"] = True
    if flat.get("moved_to_id"):
        flat["resolution"] = "moved"
    if isinstance(links := flat.get("_links"), dict) and links.get("closed_as_duplicate_of"):
        flat["resolution"] = "duplicate"
    if "creation_time" in flat:
        flat.pop("tags", None)  # Bugzilla's are one user's bookmarks, not labels.
        flags = flat["flags"] if isinstance(flat.get("flags"), list) else []
        flat["flags"] = [
            f"{one.get('name')}{one.get('status', '')}" for one in flags if isinstance(one, dict)
        ]
    for field in flat["custom_fields"] if isinstance(flat.get("custom_fields"), list) else ():
        if isinstance(field, dict):
            flat.setdefault(str(field.get("name")), field.get("value"))
    return flat


def _text(value: object, depth: int = 0) -> str:
    if isinstance(value, str):
        # JSON can spell half a character, which no terminal or database takes.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if value is None or depth > _DEEPEST:
        return ""
    if isinstance(value, list):
        return LIST_SEPARATOR.join(_text(item, depth + 1) for item in value)
    if isinstance(value, dict):
        return _text(next((value[key] for key in (*_NAMES, *_WRAPPERS) if key in value), None), depth + 1)
    return str(value)
