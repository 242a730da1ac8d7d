"""Doubts about issues' standings: whether they are open, whether they are blockers, and whose they are."""

from collections.abc import Iterator

import numpy as np

from bugcast.analysis.doubts.arrivals import rise_with
from bugcast.analysis.doubts.doubt import UNKNOWABLE, Suspicion, suspect
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.phrases import counted
from bugcast.analysis.policy import Policy
from bugcast.issues.ledger import first_ids
from bugcast.issues.standing import Standing

_MOST_WORDS = 8
_NAME_THEM = "List any name of another release under `calendar` in a config."
_WORDING = {
    "status": (
        "The status{words} or the date of closing does not surely mean closed, on {issues}",
        "Name the status in --closed-status or --open-status (`closed_statuses` or `open_statuses` in a "
        "config), or correct a date that is in the future.",
    ),
    "mass-closing": (
        "A mass closing, as by a bot, has lately closed {issues}",
        "Reopen any that still stand.",
    ),
    "undated-closing": (
        "With no date of closing, {issues} may still have been open",
        "Export the dates of closing too, or ask as of the export's end.",
    ),
    "similar-release": (
        "A release of nearly the same name{words} has {issues} that may be open",
        "If it is this release, spell it alike in the tracker.",
    ),
    "unplaced-blocker": (
        "No known release is named{words} on {issues} that may be blocking",
        f"Give each an affected or a target version. {_NAME_THEM}",
    ),
    "unplaced-failure": (
        "No known release is named{words} on {issues} that may count as open",
        f"Give each an affected or a target version. {_NAME_THEM}",
    ),
    "aimed-here": (
        "The count of open failures leaves out {issues} aimed at this release or found in it",
        "To count bugs where they are aimed, give --release-from milestone (`release_from` in a config).",
    ),
    "severity": (
        "A severity, a priority or a label{words} may make a blocker of {issues}",
        "Name all that do with --blocker (`blockers` in a config).",
    ),
    "type": (
        "A type that is missing or not understood{words} may make a failure of {issues}",
        "Say what a bug is with --type or --label (`types` or `labels` in a config).",
    ),
}
"""For each kind of doubt, the fact and the setting that settles it."""
_OF_CLOSINGS_AND_SPELLINGS = frozenset({"status", "mass-closing", "undated-closing", "similar-release"})
"""These are worth a note even where no limit counts open failures."""


def standing_suspicions(outlook: Outlook, policy: Policy) -> Iterator[Suspicion]:
    stream = outlook.stream
    for kind, (fact, remedy) in _WORDING.items():
        lots = [lot for one, lot in stream.standings.lots.items() if kind in _doubts_that_matter(one, policy)]
        if not lots:
            if kind == "similar-release" and policy.limits_arrivals:
                yield from _closed_in_a_similar_release(outlook, policy)
            continue
        count = sum(lot.count for lot in lots)
        words = sorted({word for lot in lots for word in lot.words.get(kind, ())} - {""})[:_MOST_WORDS]
        listed = f" ({', '.join(map(repr, words))})" if words else ""
        ids = first_ids(one for lot in lots for one in lot.ids)
        missing = stream.strays.arrivals.get(kind)
        rise = 1 if missing is None else rise_with(outlook, policy.horizon, missing)
        yield suspect(
            kind, fact.format(issues=counted(count, "issue"), words=listed), remedy, ids, rise, count
        )


def _closed_in_a_similar_release(outlook: Outlook, policy: Policy) -> Iterator[Suspicion]:
    """The closed failures of a release with nearly the same name may belong in this one's rate."""
    strays = outlook.stream.strays
    if len(missing := strays.arrivals.get("similar-release", np.zeros(0))):
        names = ", ".join(map(repr, strays.similar_releases[:_MOST_WORDS]))
        fact = f"A release of nearly the same name ({names}) has had {counted(len(missing), 'failure')}"
        rise = rise_with(outlook, policy.horizon, missing) if outlook.stream.is_named else UNKNOWABLE
        yield suspect("similar-release", fact, _WORDING["similar-release"][1], rise=rise)


def _doubts_that_matter(standing: Standing, policy: Policy) -> frozenset[str]:
    doubts = standing.doubts_as_failure() or frozenset()
    if not policy.limits_open_failures and not doubts <= _OF_CLOSINGS_AND_SPELLINGS:
        doubts = frozenset()
    if policy.max_open_blockers is not None or not policy.has_limits:
        doubts |= standing.doubts_as_blocker() or frozenset()
    return doubts
