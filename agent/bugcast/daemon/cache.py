"""What the agent remembers of a stream's last analysis, and its form in the store."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from pydantic import TypeAdapter, ValidationError

from bugcast.analysis.view.progress import Earlier
from bugcast.analysis.view.view import View
from bugcast.issues.moments import WEEK
from bugcast.issues.stream import Stream
from bugcast.stats.model import Estimate

FORMAT = 2
"""A document holds nothing that cannot be worked out again, so one of another format is just refitted."""
_NEAR = timedelta(days=2)
"""A verdict counts as last week's if its age is within this of a week."""


@dataclass(frozen=True)
class Cached:
    view: View
    fingerprint: str = ""
    """A digest of what was analysed. It is empty if nothing was."""
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    skipped: frozenset[str] = frozenset()
    """The models that were set aside at the time."""
    grounds: str = ""
    """A digest of the source, the rules and the policy that the verdict was made for."""
    verdicts: tuple[Earlier, ...] = ()
    """The last verdict on those grounds of each recent day."""

    def week_before(self, as_of: datetime, grounds: str) -> Earlier | None:
        """The verdict nearest to a week before that moment, if any is near."""
        if grounds != self.grounds:
            return None
        by_distance = {abs(as_of - WEEK - one.as_of): one for one in self.verdicts}
        return by_distance[min(by_distance)] if by_distance and min(by_distance) <= _NEAR else None

    def verdicts_with(self, view: View, grounds: str) -> tuple[Earlier, ...]:
        if not view.readiness or not view.as_of or not view.dates.ship_on:
            return ()
        kept = [
            one
            for one in (self.verdicts if grounds == self.grounds else ())
            if view.as_of - WEEK - _NEAR <= one.as_of and one.as_of.date() < view.as_of.date()
        ]
        return (*kept, Earlier(view.as_of, view.readiness.verdict, view.readiness.ship_chance))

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


def own_facts(stream: Stream) -> str:
    """A digest of what a stream holds itself, without what the rest of its project says about it."""
    failures = stream.failures
    assert failures is not None
    times = (failures.arrivals.tobytes() + failures.closings.tobytes()).hex()
    facts = (stream.data.origin, stream.dates, stream.open_issues, stream.strays.future_ids)
    earlier = [(one.release, one.day) for one in stream.past.predecessors]
    return digest((times, failures.gravities, failures.components, facts, earlier))


def digest(facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:32]
