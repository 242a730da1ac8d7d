"""Issues and calendars as stored text. Equal facts give equal text, which is how changes are noticed."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from datetime import UTC, date, datetime

from bugcast.issues.issue import Issue, ReleaseDates

# Defaults are left out, so rows stay small, and stay readable when Issue gains a field.
_DEFAULTS = {field.name: field.default for field in fields(Issue) if field.name != "id"}
_TIMES = ("created", "closed")
_LISTS = ("labels", "flags", "affected_versions", "target_versions", "components")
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
    lists: dict[tuple[str, ...], tuple[str, ...]] = {}
    issues = []
    for (issue_id, _), facts in zip(rows, records, strict=True):
        for name, value in facts.items():
            if name in _TIMES:
                facts[name] = datetime.fromisoformat(value)
            elif name in _LISTS:
                names = tuple(value)
                facts[name] = lists.setdefault(names, names)
        issues.append(Issue(id=issue_id, **facts))
    return issues


def encode_calendar(calendar: Mapping[str, ReleaseDates]) -> str:
    return json.dumps({name: asdict(dates) for name, dates in calendar.items()}, default=str, sort_keys=True)


def decode_calendar(text: str | None) -> dict[str, ReleaseDates]:
    return {
        name: ReleaseDates(**{kind: date.fromisoformat(day) if day else None for kind, day in dates.items()})
        for name, dates in json.loads(text or "{}").items()
    }
