"""What an export's row says of its issue in words that many rows share: its type, state and releases."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from bugcast.issues.release_names import is_no_release, narrowed
from bugcast.issues.vocabulary import UNRESOLVED, fold, words
from bugcast.reading.cells import several, values_in
from bugcast.reading.closing_dates import Closing
from bugcast.reading.closure import SECOND_STATUS, UnknownWords, state_of, unknown_outcome
from bugcast.reading.columns import EXPORT_KINDS, Columns
from bugcast.reading.table import Column

_DESCRIBING = EXPORT_KINDS - {"id", "created", "closed", "updated", "pull_request"} | {SECOND_STATUS}
_SAYING_THE_STATE = frozenset({"open", "category", "status", "resolution"})
_VERSION = re.compile(r"(?=.*\d)[\w .+/()-]{1,80}|(?i:master|main|trunk|nightly|future|next)")
_WISHES = words(
    "enhancement, feature, wishlist, recurso, fonctionnalité, Feature-Wunsch, funcionalidad, funzionalità,"
    "нововведение"
)
"""The severities by which Bugzilla and Mantis say that an issue is no bug."""


class Facts(NamedTuple):
    is_open: bool
    is_state_guessed: bool
    type: str | None
    labels: tuple[str, ...] | None
    status: str
    resolution: str
    severity: str
    priority: str
    affected_versions: tuple[str, ...]
    milestone: str
    components: tuple[str, ...]


def facts_of_rows(
    cells: Sequence[Column], columns: Columns, closings: Sequence[Closing], is_bug_tracker: bool
) -> tuple[tuple[Facts, ...], tuple[UnknownWords, ...]]:
    describing = [(kind, at) for kind in sorted(_DESCRIBING) for at in columns.get(kind, ())]
    kinds = tuple(kind for kind, _ in describing)
    described = list(zip(*(cells[at] for _, at in describing), closings, strict=True))
    known = {one: _facts(kinds, one[:-1], one[-1], is_bug_tracker) for one in set(described)}
    facts, unknown = zip(*map(known.__getitem__, described), strict=True)
    return facts, unknown


@lru_cache(maxsize=16_384)
def _facts(
    kinds: tuple[str, ...], cells: tuple[str, ...], closing: Closing, is_bug_tracker: bool
) -> tuple[Facts, UnknownWords]:
    """Cached, so that the many issues with the same facts also share their strings."""
    values: dict[str, list[str]] = {kind: [] for kind in kinds}
    for kind, cell in zip(kinds, cells, strict=True):
        values[kind] += values_in(cell)
    one = {kind: "".join(values.get(kind, [])[:1]) for kind in _DESCRIBING}
    is_open, unknown = state_of(one, closing, "resolution" in values)
    if fold(one["resolution"]) in UNRESOLVED:
        one["resolution"] = ""
    kind_of_issue = one["type"] if "type" in values else None
    if not kind_of_issue and fold(one["severity"]) in _WISHES:
        kind_of_issue = one["severity"]
    if not kind_of_issue and is_bug_tracker:
        kind_of_issue = "Bug"
    # The word that was not understood stands in for a missing status, so that a team can name it as one.
    status = unknown[0].settled_by if unknown else one["status"]
    has_no_state = closing is Closing.NO_COLUMN and _SAYING_THE_STATE.isdisjoint(values)
    facts = Facts(
        is_open=is_open,
        is_state_guessed=bool(unknown) or has_no_state,
        type=kind_of_issue,
        labels=several(values["labels"]) if "labels" in values else None,
        status=status,
        resolution="" if is_open else one["resolution"],
        severity=one["severity"],
        priority=next((name for name in values.get("severity", ()) if name != one["severity"]), ""),
        affected_versions=releases_in(values.get("versions", [])),
        milestone="" if is_no_release(one["milestone"]) else narrowed(one["milestone"]),
        components=several(values.get("components", [])),
    )
    return facts, unknown + unknown_outcome(facts.resolution)


def releases_in(cells: Sequence[str]) -> tuple[str, ...]:
    names = several([narrowed(cell) for cell in cells], _VERSION.fullmatch)
    return tuple(name for name in names if not is_no_release(name))
