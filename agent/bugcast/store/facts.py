"""Issues and calendars as stored text. Equal facts give equal text, which is how changes are noticed."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Any

from bugcast.issues.issue import Issue, ReleaseDates, issues_of

# Defaults are left out, so rows stay small, and stay readable when Issue gains a field.
_DEFAULTS = {field.name: field.default for field in fields(Issue) if field.name != "id"}
_TIMES = ("created", "closed")
_LISTS = ("labels", "affected_versions", "target_versions", "components")
_ENCODER = json.JSONEncoder(separators=(",", ":"), default=lambda time: time.astimezone(UTC).isoformat())


def encode(issue: Issue) -> str:
    return _ENCODER.encode(
        {name: value for name, default in _DEFAULTS.items() if (value := getattr(issue, name)) != default}
    )


def decode(issue_id: str, text: str) -> Issue:
    return decode_many([(issue_id, text)])[0]


def decode_many(rows: Sequence[Sequence[str]]) -> list[Issue]:
    """From pairs of an id and its text. Names recur, so the issues share their lists."""
    records = json.loads(f"[{','.join(text for _, text in rows)}]")
    columns: dict[str, list[Any]] = {"id": [issue_id for issue_id, _ in rows]}
    for name in set().union(*records):
        default = _DEFAULTS[name]
        values = [record.get(name, default) for record in records]
        if name in _TIMES:
            values = [text and datetime.fromisoformat(text) for text in values]
        elif name in _LISTS:
            values = [None if names is None else _shared(tuple(names)) for names in values]
        columns[name] = values
    return issues_of(len(rows), columns)


@lru_cache(maxsize=4096)
def _shared(names: tuple[str, ...]) -> tuple[str, ...]:
    return names


def encode_calendar(calendar: Mapping[str, ReleaseDates]) -> str:
    return json.dumps({name: asdict(dates) for name, dates in calendar.items()}, default=str, sort_keys=True)


def decode_calendar(text: str | None) -> dict[str, ReleaseDates]:
    return {
        name: ReleaseDates(**{kind: day and date.fromisoformat(day) for kind, day in dates.items()})
        for name, dates in json.loads(text or "{}").items()
    }
