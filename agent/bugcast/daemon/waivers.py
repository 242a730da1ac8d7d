"""Remembering each release's blockers, so that none can leave it without a trace."""

from collections.abc import Mapping
from dataclasses import replace

from bugcast.issues.selection import Selection
from bugcast.issues.stream import Stream
from bugcast.issues.waivers import Remembered
from bugcast.store.store import Store


def with_waivers(
    store: Store, project: str, origin: str, selection: Selection, streams: Mapping[str, Stream]
) -> dict[str, Stream]:
    """The stored issues are held against the stored blockers, so a stop between the two loses nothing."""
    before, waivers = store.blockers(project), selection.waivers
    now: dict[str, list[Remembered]] = {
        name: [] for name in before if selection.tracker.dates_of(name).shipped
    }
    for name, stream in streams.items():
        rule, blockers = stream.standings.rule, stream.standings.blockers
        now[name] = waivers.remembered(name, rule, blockers, before.get(name, ()), origin)
    if changed := {name: own for name, own in now.items() if own != before.get(name, [])}:
        store.save_blockers(project, changed)
    return {
        name: replace(stream, waived=waivers.of(name, stream.standings.rule, now[name]))
        for name, stream in streams.items()
    }
