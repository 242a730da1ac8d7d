"""JSON and JSON Lines, as trackers' APIs and their command-line tools save them."""

import json
import re
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

from bugcast.errors import InputError
from bugcast.reading.columns import recognise
from bugcast.reading.details import recognise_detail
from bugcast.reading.records import WRAPPERS, fields_of, records_in, worth_scanning
from bugcast.reading.table import LIST_SEPARATOR, Row, Table, in_brief, quoted

_NAMES = ("name", "title", "value", "displayName")
_SPACE = re.compile(r"[ \t\r\n\ufeff\x1e]*")
_DECODER = json.JSONDecoder(strict=False, parse_float=str, parse_int=str)
_DEEPEST = 8
_MOST_UNKNOWN_FIELDS = 100
_MOST_EMPTY = 1000
_EMPTY_RUN = re.compile(rf"[{{\[]\s*[}}\]](?:[\s,]*[{{\[]\s*[}}\]]){{9,{_MOST_EMPTY - 1}}}")
_COMMENTS = ("//", "/*", "#")


def is_json(start: str) -> bool:
    return re.match(r'[\s\ufeff]*(?:\{\s*(?:["}]|/[/*])|\[\s*(?:[\[{\]]|/[/*]|#\s))', start) is not None


def json_table(name: str, text: str, named: Collection[str], notes: tuple[str, ...]) -> Table:
    """`named` are the fields that the user has chosen. Of the other unknown ones, only the first are kept."""
    _require_content(name, text)
    wanted, header, seen = {field.casefold() for field in named}, list[str](), set[str]()
    left_out: dict[str, None] = {}
    for record in worth_scanning(_records(name, text, left_out), bool(named)):
        for key in (key for key in record if key not in seen):
            seen.add(key)
            is_known = recognise(key) or recognise_detail(key) or key.casefold() in wanted
            if is_known or len(header) < _MOST_UNKNOWN_FIELDS:
                header.append(key)
    others = [f"what is under {quoted(key)} has dates too, but is left out" for key in left_out]
    rows = partial(_rows, name, text, header or ["id", "created"])
    return Table(name, rows, "JSON", "entry", notes=(*notes, *in_brief(others)))


def _require_content(name: str, text: str) -> None:
    """Millions of empty objects would fill the memory before the first of them could be refused."""
    for run in _EMPTY_RUN.finditer(text):
        if run[0].count("{") + run[0].count("[") == _MOST_EMPTY:
            line = text.count("\n", 0, run.start()) + 1
            raise InputError(f"{name}, line {line}: {_MOST_EMPTY:,} objects or lists in a row are empty")


def _rows(name: str, text: str, header: list[str]) -> Iterator[Row]:
    yield 0, header
    for number, record in enumerate(_records(name, text, {}), start=1):
        yield number, [_text(record.get(key)) for key in header]


def _records(name: str, text: str, left_out: dict[str, None]) -> Iterator[dict[str, Any]]:
    empty_pages = 0
    try:
        for value, is_listed in _values(text):
            empty_pages += 1
            for record in records_in(name, value, is_listed, left_out):
                empty_pages = 0
                yield _flat(record)
            if empty_pages == _MOST_EMPTY:
                raise InputError(f"{name}: {_MOST_EMPTY:,} objects or lists in a row are empty")
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON: {_cause_of(error)}") from None
    except RecursionError:
        raise InputError(f"{name}: the JSON is nested too deeply") from None


def _cause_of(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if rest.startswith(_COMMENTS):
        return "it has a comment, which JSON does not allow; remove it"
    if rest.startswith("```"):
        return "this is a Markdown fence; remove it"
    if before.endswith(",") and rest.startswith(("}", "]")):
        return "a comma stands before a closing bracket; remove it"
    if not rest or "Unterminated" in error.msg:
        return f"{error.msg}; is the file cut short?"
    return error.msg


def _values(text: str) -> Iterator[tuple[object, bool]]:
    """Each document or, since a list may be huge, each item of one, with whether it is one of many."""

    def skip(at: int) -> int:
        spaces = _SPACE.match(text, at)
        return spaces.end() if spaces else at

    at = skip(0)
    while at < len(text):
        if text[at] != "[":
            is_first = at == skip(0)
            value, at = _DECODER.raw_decode(text, at)
            yield value, not is_first or skip(at) < len(text)
        else:
            at = skip(at + 1)
            while text[at : at + 1] != "]":
                value, at = _DECODER.raw_decode(text, at)
                yield value, True
                at = skip(at)
                if text[at : at + 1] not in (",", "]"):
                    raise json.JSONDecodeError("Expecting ',' or ']'", text, at)
                if text[at] == ",":
                    at = skip(at + 1)
            at += 1
        at = skip(at)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """With the facts that each tracker tucks away brought to the top."""
    flat = record | fields_of(record)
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
    if "firstSeen" in flat and "level" in flat:  # Sentry's name for a severity.
        flat.setdefault("severity", flat.pop("level"))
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
        return _text(next((value[key] for key in (*_NAMES, *WRAPPERS) if key in value), None), depth + 1)
    return str(value)
