"""Writing a run as a Jira-style export, and its truth beside it."""

import csv
import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from bugcast import FailureCounts
from bugcast.plugin import replace_file
from bugcast_simulator.run import Outcome
from bugcast_simulator.scenario import Scenario

_ISSUES = (
    "Issue key",
    "Issue Type",
    "Status",
    "Priority",
    "Resolution",
    "Created",
    "Resolved",
    "Summary",
    "Component/s",
    "Fix Version/s",
    "Affects Version/s",
)
_TRUTH = ("release", "day", "time", "failures", "faults_remaining", "failures_to_come", "intensity_per_day")


def write_export(
    path: Path, scenario: Scenario, outcomes: Sequence[Outcome], until: float | None = None
) -> int:
    """The tracker as it stands on a day, by default the last. Returns the number of its issues."""
    day = scenario.days if until is None else until
    each = (outcome.tickets.issues(scenario.origin, day) for outcome in outcomes)
    rows = (
        (
            *(issue.id, issue.type, issue.status, issue.severity, issue.resolution),
            *(_stamp(issue.created), _stamp(issue.closed)),
            *map(
                _as_text,
                (issue.title, issue.components[0], issue.target_versions[0], issue.affected_versions[0]),
            ),
        )
        for issue in heapq.merge(*each, key=lambda issue: issue.created)
    )
    _write(path, _ISSUES, rows)
    return sum(int(np.count_nonzero(outcome.tickets.events[:, 0] <= day)) for outcome in outcomes)


def write_truth(path: Path, scenario: Scenario, outcomes: Sequence[Outcome]) -> None:
    _write(path, _TRUTH, (row for outcome in outcomes for row in _truth(scenario, outcome)))


def write_effort(path: Path, outcome: Outcome) -> None:
    """The daily counts and efforts, in C-SFRAT's layout."""
    data = outcome.reported()
    assert isinstance(data, FailureCounts)
    rows = np.column_stack([data.ends, data.counts, *data.covariates.values()])
    _write(
        path, ["T", "FC", *map(_as_text, data.covariates)], ([f"{cell:.9g}" for cell in row] for row in rows)
    )


def _truth(scenario: Scenario, outcome: Outcome) -> Iterator[Sequence[object]]:
    history = outcome.history
    seen = np.searchsorted(history.failures, history.days, side="right")
    for day, *figures in zip(
        outcome.release.day + history.days,
        seen,
        history.faults_remaining,
        history.total - seen,
        history.intensity,
        strict=True,
    ):
        moment = _stamp(scenario.origin + timedelta(days=day))
        cells = (f"{figure:.9g}" if math.isfinite(figure) else "" for figure in figures)
        yield _as_text(outcome.release.name), f"{day:g}", moment, *cells


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replace_file(path) as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)


def _stamp(moment: datetime | None) -> str:
    return moment.isoformat(timespec="seconds").replace("+00:00", "Z") if moment else ""


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula. The reader drops the apostrophe."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
