"""What is remembered about a stream, and its form in the store."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from pydantic import TypeAdapter, ValidationError

from bugcast.daemon.analysis import Settings
from bugcast.daemon.snapshot import StreamView
from bugcast.issues.streams import Stream
from bugcast.stats.model import Estimate

FORMAT = 1
"""A document holds nothing that cannot be worked out again, so one of another format is just refitted."""


@dataclass(frozen=True)
class Record:
    view: StreamView
    fingerprint: str = ""
    """Of what was fitted. Empty if nothing was."""
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    skipped: frozenset[str] = frozenset()
    """The models that were set aside at the time."""

    def to_document(self) -> dict[str, Any]:
        document = asdict(self) | {"format": FORMAT, "skipped": sorted(self.skipped)}
        document["view"]["as_of"] = self.view.as_of and self.view.as_of.isoformat()
        return document

    @staticmethod
    def from_document(document: Mapping[str, Any]) -> Record | None:
        try:
            return _RECORD.validate_python(document) if document.get("format") == FORMAT else None
        except ValidationError:
            return None


_RECORD = TypeAdapter(Record)


def fingerprint(stream: Stream, settings: Settings, clock_step: int) -> str:
    """Changes when a refit is due.

    The clock enters as a whole step, since `data.end` always creeps. The rest of the project is left out,
    or one new issue would refit every release; it catches up at the next step.
    """
    data = stream.data
    severities = settings.policy and (
        sorted(stream.severities.items()),
        sorted(stream.open_severities.items()),
    )
    described = repr((data.origin and data.origin.timestamp(), settings, clock_step, severities))
    return hashlib.sha256(described.encode() + data.cumulative()[0][: data.failures].tobytes()).hexdigest()[
        :32
    ]
