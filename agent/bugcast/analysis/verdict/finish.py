"""The last word on a verdict. The agent, the commands, `backfill` and Python all leave it to `finish`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from bugcast.analysis.doubts.doubt import Doubt
from bugcast.analysis.verdict.limit import Limit
from bugcast.analysis.verdict.readiness import Readiness
from bugcast.analysis.verdict.settings import Settings


@dataclass(frozen=True)
class Circumstances:
    """What an analysis cannot know, since it has no clock and does not see its source."""

    now: datetime | None = None
    """None for a question about a given moment, whose data cannot be stale."""
    current_until: datetime | None = None
    """How far the data is known to be unchanged, if that is later than the analysis saw."""
    if_stale: str = ""
    """What this caller's user can do about data that only looks stale."""
    doubts: tuple[Doubt, ...] = ()
    objection: Limit | None = None
    """What has come in since the analysis, and rules ready out."""


def finish(readiness: Readiness, settings: Settings, circumstances: Circumstances) -> Readiness:
    ends, now = circumstances.current_until or readiness.as_of, circumstances.now
    if ends and now and now - ends > settings.stale_after:
        reason = f"The data is stale: it ends on {ends.astimezone(UTC):%Y-%m-%d at %H:%M} UTC."
        stale = Limit("the data", None, f"{reason} {circumstances.if_stale}".strip())
        readiness = replace(_instead(readiness, stale), is_stale=True)
    elif circumstances.objection and readiness.verdict == "ready":
        readiness = _instead(readiness, circumstances.objection)
    # Anything may hide behind these doubts, so each that is not accepted stands in the way of ready.
    is_ready, accepted = readiness.verdict == "ready", settings.policy.accept_doubts
    doubts = [
        replace(doubt, is_decisive=is_ready and doubt.kind not in accepted)
        for doubt in (*settings.doubts, *circumstances.doubts)
    ]
    return with_doubts(readiness, doubts)


def with_doubts(readiness: Readiness, doubts: Sequence[Doubt]) -> Readiness:
    """Each that is decisive becomes a limit that cannot be told."""
    limits = dict.fromkeys(Limit("a doubt", None, _objection(one)) for one in doubts if one.is_decisive)
    return replace(
        readiness,
        limits=(*readiness.limits, *limits),
        doubts=(*readiness.doubts, *doubts),
        ready_date=None if limits else readiness.ready_date,
    )


def _instead(readiness: Readiness, limit: Limit) -> Readiness:
    return Readiness((limit,), readiness.as_of, ship_on=readiness.ship_on, doubts=readiness.doubts)


def _objection(doubt: Doubt) -> str:
    """A source that is down is to be mended, since accepting that would let any later outage pass."""
    if doubt.kind == "source":
        return doubt.message
    return (
        f"{doubt.message} If you know this to be harmless, give --accept-doubt {doubt.kind} "
        "(`accept_doubts` in a config)."
    )
