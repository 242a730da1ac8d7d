"""What the agent remembers of a stream's last analysis, and its form in the store."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pydantic import TypeAdapter, ValidationError

from bugcast.analysis.view import View
from bugcast.issues.stream import Stream
from bugcast.stats.model import Estimate

FORMAT = 2
"""A document holds nothing that cannot be worked out again, so one of another format is just refitted."""


@dataclass(frozen=True)
class Cached:
    view: View
    fingerprint: str = ""
    """Of what was analysed. Empty if nothing was."""
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    skipped: frozenset[str] = frozenset()
    """The models that were set aside at the time."""
    grounds: str = ""
    """A digest of the source, the rules and the policy that the verdict was made for."""

    def to_document(self) -> dict[str, Any]:
        return vars(self) | {"format": FORMAT, "skipped": sorted(self.skipped)}

    @staticmethod
    def from_document(release: str, document: Mapping[str, Any]) -> Cached | None:
        """Of an older format, the counts are kept, and the estimates for the next fit to start from."""
        with suppress(ValidationError, KeyError):
            if document["format"] == FORMAT:
                return _CACHED.validate_python(document)
            if document["format"] == 1:
                old = document["view"]
                view = {"release": release, "failures": old["observed"], "open": old["open"]}
                view["track_record"] = old["track_record"]
                return _CACHED.validate_python({"view": view, "estimates": document["estimates"]})
        return None


_CACHED = TypeAdapter(Cached)


def fingerprint(stream: Stream, settings: object, clock_step: int) -> str:
    """Changes when a new analysis is due.

    The clock enters as a whole step, since `data.end` always creeps. Most of the project is left out,
    or one new issue would refit every release; it catches up at the next step.
    """
    failures, origin = stream.failures, stream.data.origin
    assert failures is not None
    facts = (origin, settings, clock_step, stream.dates, failures.severities, stream.future_ids)
    shown = failures.components, [(one.release, one.dates) for one in stream.past.forerunners]
    # A blocker in no release, a new grade or the end of a silence is news to every release.
    project = (
        stream.unplaced_issues,
        sorted(stream.scale.names),
        sorted(stream.scale.closed),
        stream.project_lull is None,
    )
    columns = failures.arrivals.tobytes() + failures.closings.tobytes()
    return digest(
        (
            facts,
            shown,
            project,
            stream.open_issues,
            stream.lookalike_issues,
            len(stream.sweeps),
            len(stream.imports),
            columns.hex(),
        )
    )


def digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:32]
