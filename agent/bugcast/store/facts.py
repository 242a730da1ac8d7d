"""An issue's facts as stored text. Equal facts give equal text, which is how changes are noticed."""

import json
from dataclasses import fields
from datetime import UTC, datetime

from bugcast.issues.issue import Issue

# Defaults are left out, so rows stay small, and stay readable when Issue gains a field.
_DEFAULTS = {field.name: field.default for field in fields(Issue) if field.name != "id"}
_TIMES = ("created", "closed")
_ENCODER = json.JSONEncoder(separators=(",", ":"), default=lambda time: time.astimezone(UTC).isoformat())


def encode(issue: Issue) -> str:
    return _ENCODER.encode(
        {name: value for name, default in _DEFAULTS.items() if (value := getattr(issue, name)) != default}
    )


def decode(issue_id: str, text: str) -> Issue:
    facts = json.loads(text)
    for name, value in facts.items():
        if name in _TIMES:
            facts[name] = datetime.fromisoformat(value)
        elif isinstance(value, list):
            facts[name] = tuple(value)
    return Issue(id=issue_id, **facts)
