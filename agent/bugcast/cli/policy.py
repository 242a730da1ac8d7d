"""The options with which a command states a readiness policy."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugcast.cli.options import numbers, span
from bugcast.config.durations import parse_duration
from bugcast.errors import InputError
from bugcast.readiness.policy import BLOCKERS, Policy

if TYPE_CHECKING:
    from bugcast.cli.reading import DataFile
    from bugcast.readiness.outlook import Outlook
    from bugcast.stats.data import FailureData


def _option(text: str, **details: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="Policy", **details)


@dataclass(frozen=True)
class PolicyOptions:
    horizon: Annotated[str | None, _option("How far ahead: 4w by default, or a number for undated data.")] = (
        None
    )
    max_failures: Annotated[int | None, _option("The budget of failures in the horizon.", min=0)] = None
    max_by_severity: Annotated[
        list[str] | None, _option("A budget for one severity.", metavar="NAME=COUNT")
    ] = None
    confidence: Annotated[float, _option("With which the budgets must hold.")] = 0.9
    max_open_blockers: Annotated[int | None, _option("How many blockers may be open.", min=0)] = None
    blocker: Annotated[list[str] | None, _option("A severity that is a blocker. May be repeated.")] = None
    max_intensity: Annotated[float | None, _option("Failures a day, or in a unit of time.", min=0)] = None
    min_reliability: Annotated[float | None, _option("The least chance of no failure in the mission.")] = None
    mission: Annotated[str, _option("The mission's length: a duration, or a number.")] = "1"
    stale_after: Annotated[str, _option("Older data is never ready, unless --as-of is given.")] = "3d"

    def length(self, data: FailureData) -> float:
        if self.horizon is None and data.origin is None:
            raise InputError("the data has no dates; give --horizon as a number in its unit of time")
        return span(self.horizon or "4w", "--horizon", data)

    def policy(self, data: FailureData) -> Policy | None:
        by_severity = numbers(self.max_by_severity, "--max-by-severity")
        if any(count < 0 or count % 1 for count in by_severity.values()):
            raise InputError("--max-by-severity takes whole numbers, as in Critical=2")
        for name, value in (("--confidence", self.confidence), ("--min-reliability", self.min_reliability)):
            if value is not None and not 0 < value < 1:
                raise InputError(f"{name} is {value:g}; it must be between 0 and 1, such as 0.9")
        policy = Policy(
            self.length(data),
            self.confidence,
            self.max_failures,
            {name: int(count) for name, count in by_severity.items()},
            self.max_open_blockers,
            tuple(self.blocker or BLOCKERS),
            self.max_intensity,
            self.min_reliability,
            span(self.mission, "--mission", data),
        )
        return policy if policy.has_limits else None

    def with_staleness(self, outlook: Outlook, file: DataFile) -> Outlook:
        as_of = file.observed_until
        if file.as_of or as_of is None or not file.data.failures:
            return outlook
        return outlook.unless_stale(as_of, datetime.now(UTC), parse_duration(self.stale_after))
