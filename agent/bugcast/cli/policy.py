"""The options with which a command states a readiness policy."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from bugcast.analysis.policy import DoubtKind, Policy
from bugcast.cli.options import moment, named_numbers, span
from bugcast.config.durations import parse_duration
from bugcast.errors import InputError, did_you_mean
from bugcast.issues.issue import ReleaseDates
from bugcast.registry import installed

if TYPE_CHECKING:
    from bugcast.analysis.view import View
    from bugcast.cli.reading import DataFile
    from bugcast.stats.data import FailureData
    from bugcast.stats.release import Costs


def _option(text: str, **details: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="Policy", **details)


def _counts(texts: list[str] | None, option: str) -> dict[str, int]:
    counts = named_numbers(texts, option)
    if len(counts) < len(texts or ()):
        raise InputError(f"{option} names one severity twice")
    if any(count < 0 or count % 1 or not name for name, count in counts.items()):
        raise InputError(f"{option} takes a severity and a whole number, as in Critical=2")
    return {name: int(count) for name, count in counts.items()}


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
    max_open: Annotated[int | None, _option("How many failures may be open.", min=0)] = None
    max_open_by_severity: Annotated[
        list[str] | None, _option("The same for one severity.", metavar="NAME=COUNT")
    ] = None
    max_open_blockers: Annotated[int | None, _option("How many blockers may be open.", min=0)] = None
    blocker: Annotated[list[str] | None, _option("A severity that is a blocker. May be repeated.")] = None
    defer_by_target: Annotated[
        bool,
        typer.Option(
            "--defer-by-target",
            help="A blocker that is aimed only at other releases does not count.",
            rich_help_panel="Policy",
        ),
    ] = False
    accept_doubt: Annotated[
        list[str] | None, _option("A kind of doubt that is only a note.", metavar="KIND")
    ] = None
    max_intensity: Annotated[float | None, _option("Failures a day, or in a unit of time.", min=0)] = None
    min_reliability: Annotated[float | None, _option("The least chance of no failure in the mission.")] = None
    mission: Annotated[str, _option("The mission's length: a duration, or a number.")] = "1"
    ship_on: Annotated[str | None, _option("The day on which it is to ship.", metavar="DATE")] = None
    stale_after: Annotated[str, _option("Older data is never ready, unless --as-of is given.")] = "3d"

    def length(self, data: FailureData) -> float:
        if self.horizon is None and data.origin is None:
            raise InputError("the data has no dates; give --horizon as a number in its unit of time")
        return span(self.horizon or "4w", "--horizon", data)

    def policy(self, data: FailureData) -> Policy:
        for name, value in (("--confidence", self.confidence), ("--min-reliability", self.min_reliability)):
            if value is not None and not 0 < value < 1:
                raise InputError(f"{name} is {value:g}; it must be between 0 and 1, such as 0.9")
        for kind in set(self.accept_doubt or ()).difference(kinds := get_args(DoubtKind)):
            hint = did_you_mean(kind, kinds) or f"; the kinds are {', '.join(kinds)}"
            raise InputError(f"--accept-doubt is {kind!r}{hint}")
        return Policy(
            self.length(data),
            self.confidence,
            self.max_failures,
            _counts(self.max_by_severity, "--max-by-severity"),
            self.max_open,
            _counts(self.max_open_by_severity, "--max-open-by-severity"),
            self.max_open_blockers,
            tuple(self.blocker or ()),
            self.max_intensity,
            self.min_reliability,
            span(self.mission, "--mission", data),
            self.defer_by_target,
            tuple(self.accept_doubt or ()),
        )

    def view_of(self, file: DataFile, names: list[str] | None, costs: Costs | None = None) -> View:
        from bugcast.analysis.analyse import Settings, analyse
        from bugcast.cli.fitting import warn_of_broken_plugins
        from bugcast.workers.models import fit_in_time

        settings = Settings(self.policy(file.data), costs=costs)
        stream = file.stream
        if self.ship_on:
            if stream.as_of is None:
                raise InputError("--ship-on is a date, but the data has no dates")
            stream = replace(stream, dates=ReleaseDates(ship_on=moment(self.ship_on, "--ship-on").date()))
        warn_of_broken_plugins()
        view = analyse(stream, settings, installed().select_models(names), fit=fit_in_time).view
        if file.as_of or not view.failures:
            return view
        return view.unless_stale(datetime.now(UTC), parse_duration(self.stale_after))
