"""Doubts about which bugs are really open, and which of those are blockers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np

from bugcast.analysis.arrival_doubts import day_of, with_more_arrivals
from bugcast.analysis.blockers import blockers_among, is_blocker
from bugcast.analysis.doubt import Suspicion, suspect
from bugcast.analysis.policy import Policy
from bugcast.analysis.wording import counted
from bugcast.issues.stream import Failures, OpenIssue, Stream
from bugcast.stats.irregular import are_within

_SWEEPS_MATTER_FOR = 90
_FEWEST_SWEPT = 3
_FEWEST_BACKWARDS = 5


def open_issue_suspicions(stream: Stream, policy: Policy) -> Iterator[Suspicion]:
    if alike := [
        one for one in stream.lookalike_issues if one.is_failure or is_blocker(one, stream.scale, policy)
    ]:
        fact = f"A release of nearly the same name has {counted(len(alike), 'open issue')}"
        remedy = "If it is this release, spell it alike in the tracker."
        yield suspect("similar-release", fact, remedy, [one.id for one in alike], partial(_moved_here, alike))
    if policy.has_limits and policy.max_open_blockers is None:
        return
    if unplaced := blockers_among(stream.unplaced_issues, stream.scale, policy):
        fact = f"No release is named on {counted(len(unplaced), 'open blocker')}"
        remedy = "Give each an affected or a target version."
        yield suspect(
            "unplaced-blocker", fact, remedy, [one.id for one in unplaced], partial(_with_open, unplaced)
        )
    if strange := [one for one in stream.open_issues if is_blocker(one, stream.scale, policy) is None]:
        names = ", ".join(map(repr, sorted({one.severity for one in strange})[:8]))
        fact = f"The severity {names} is not understood, on {counted(len(strange), 'open issue')}"
        remedy = "Name the severities of blockers with --blocker (`blockers` in a config)."
        as_blockers = [replace(one, severity="Blocker") for one in strange]
        yield suspect("severity", fact, remedy, [one.id for one in strange], partial(_with_open, as_blockers))


def closing_suspicions(stream: Stream) -> Iterator[Suspicion]:
    if (reports := stream.reports) is None:
        return
    for window in stream.sweeps:
        swept = [reports.ids[at] for at in np.flatnonzero(are_within(reports.closings, window))]
        if len(swept) >= _FEWEST_SWEPT and stream.data.end - window[1] <= _SWEEPS_MATTER_FOR:
            fact = f"On {day_of(stream, window[0])}, {len(swept):,} failures were closed at once, as by a bot"
            yield suspect(
                "mass-closing", fact, "Reopen any that still stand.", swept, partial(_reopened, swept)
            )
    backwards = [reports.ids[at] for at in np.flatnonzero(reports.closings < reports.arrivals - 1)]
    if len(backwards) >= max(_FEWEST_BACKWARDS, len(reports.ids) / 20):
        fact = f"{len(backwards):,} failures were closed before they were created, so no date can be trusted"
        remedy = "A spreadsheet may have swapped days and months; export the file again."
        yield suspect("date-order", fact, remedy, backwards)
    undated = [reports.ids[at] for at in np.flatnonzero(np.isnan(reports.closings))]
    if stream.is_replay and undated:
        fact = f"With no date of closing, {counted(len(undated), 'failure')} may still have been open"
        remedy = "Export the dates of closing too, or ask as of the export's end."
        yield suspect(
            "undated-closing", fact, remedy, undated, partial(_reopened, undated, are_failures_again=False)
        )


def _with_open(issues: Sequence[OpenIssue], stream: Stream) -> Stream:
    return replace(stream, open_issues=(*stream.open_issues, *issues))


def _moved_here(issues: Sequence[OpenIssue], stream: Stream) -> Stream:
    origin, found = stream.data.origin, [one for one in issues if one.is_failure]
    assert origin
    assert stream.failures
    arrivals = np.array([(one.created - origin) / timedelta(days=1) for one in found])
    severities, ids = tuple(one.severity for one in found), tuple(one.id for one in found)
    failures = Failures(arrivals, np.full(len(found), np.inf), severities, ((),) * len(found), ids)
    stream = replace(_with_open(issues, stream), failures=stream.failures + failures)
    return with_more_arrivals(stream, arrivals[arrivals >= 0])


def _reopened(ids: Sequence[str], stream: Stream, are_failures_again: bool = True) -> Stream:
    """With `are_failures_again`, those that were closed as invalid also return to the rate."""
    failures, rejected, wanted = stream.failures, stream.rejected, set(ids)
    assert failures
    assert rejected
    assert stream.as_of
    restored = rejected.where([key in wanted for key in rejected.ids])
    failures += restored
    are_open = [key in wanted for key in failures.ids]
    opened = failures.where(are_open)
    issues = [
        OpenIssue(key, "", "", severity, stream.as_of)
        for key, severity in zip(opened.ids, opened.severities, strict=True)
    ]
    stream = replace(
        _with_open(issues, stream),
        failures=replace(failures, closings=np.where(are_open, np.inf, failures.closings)),
        rejected=rejected.where([key not in wanted for key in rejected.ids]),
    )
    return with_more_arrivals(stream, restored.arrivals) if are_failures_again else stream
