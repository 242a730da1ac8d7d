"""What is remembered about a stream, and its form in the store."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

from bugcast.daemon.analysis import Report, Settings
from bugcast.daemon.snapshot import StreamView
from bugcast.stats.data import FailureData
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
        view = self.view
        return {
            "format": FORMAT,
            "observed": view.observed,
            "open": view.open,
            "report": asdict(view.report) if view.report else None,
            "as_of": view.as_of.isoformat() if view.as_of else None,
            "fingerprint": self.fingerprint,
            "estimates": {model: asdict(estimate) for model, estimate in self.estimates.items()},
            "skipped": sorted(self.skipped),
        }

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Record | None:
        if document.get("format") != FORMAT:
            return None
        report = Report(**document["report"]) if document["report"] else None
        as_of = datetime.fromisoformat(document["as_of"]) if document["as_of"] else None
        return cls(
            StreamView(document["observed"], document["open"], report, as_of),
            document["fingerprint"],
            {model: Estimate(**fields) for model, fields in document["estimates"].items()},
            frozenset(document["skipped"]),
        )


def fingerprint(data: FailureData, settings: Settings, clock_step: int) -> str:
    """Changes when a refit is due. The clock enters as a whole step, since `data.end` always creeps."""
    described = repr((data.origin and data.origin.timestamp(), settings, clock_step))
    return hashlib.sha256(described.encode() + data.cumulative()[0][: data.failures].tobytes()).hexdigest()[
        :32
    ]
