"""The options with which a command states a readiness policy."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from bugcast.analysis.policy import DoubtKind, Policy
from bugcast.cli.options import named_numbers, span
from bugcast.config.durations import parse_duration
from bugcast.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from bugcast.analysis.settings import Settings
    from bugcast.cli.reading import DataFile
    from bugcast.issues.stream import Stream
    from bugcast.stats.data import FailureData


def _option(text: str, *names: str, **details: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Policy, which overrides the config's", **details)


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
    confidence: Annotated[float | None, _option("How surely the budgets must hold: 0.9 by default.")] = None
    max_open: Annotated[int | None, _option("How many failures may be open.", min=0)] = None
    max_open_by_severity: Annotated[
        list[str] | None, _option("The same for one severity.", metavar="NAME=COUNT")
    ] = None
    max_open_blockers: Annotated[int | None, _option("How many blockers may be open.", min=0)] = None
    blocker: Annotated[list[str] | None, _option("A severity that is a blocker. May be repeated.")] = None
    defer_by_target: Annotated[
        bool, _option("A blocker that is aimed only at other releases does not count.", "--defer-by-target")
    ] = False
    accept_doubt: Annotated[
        list[str] | None, _option("A kind of doubt that is only a note.", metavar="KIND")
    ] = None
    max_intensity: Annotated[float | None, _option("Failures a day, or in a unit of time.", min=0)] = None
    min_reliability: Annotated[float | None, _option("The least chance of no failure in the mission.")] = None
    mission: Annotated[str | None, _option("The mission's length: 1d by default, or a number.")] = None
    ship_on: Annotated[
        str | None, _option("The ship date, or the time until then, such as 6w.", metavar="DATE")
    ] = None
    stale_after: Annotated[
        str | None, _option("Without --as-of, older data is never ready: 3d by default.")
    ] = None

    def settings(self, file: DataFile, stream: Stream) -> Settings:
        from bugcast.analysis.settings import Settings

        if self.horizon is None and stream.data.origin is None:
            raise InputError("the data has no dates; give --horizon as a number in its unit of time")
        base = file.configured.plan.of(stream.release) if file.configured else Settings(Policy(horizon=28))
        stale_after = parse_duration(self.stale_after) if self.stale_after is not None else base.stale_after
        return replace(base, policy=self._over(base.policy, stream.data), stale_after=stale_after)

    def _over(self, base: Policy, data: FailureData) -> Policy:
        for name, value in (("--confidence", self.confidence), ("--min-reliability", self.min_reliability)):
            if value is not None and not 0 < value < 1:
                raise InputError(f"{name} is {value:g}; it must be between 0 and 1, such as 0.9")
        for kind in set(self.accept_doubt or ()).difference(kinds := get_args(DoubtKind)):
            hint = did_you_mean(kind, kinds) or f"; the kinds are {', '.join(kinds)}"
            raise InputError(f"--accept-doubt is {kind!r}{hint}")
        numbers = (
            "confidence",
            "max_failures",
            "max_open",
            "max_open_blockers",
            "max_intensity",
            "min_reliability",
        )
        given: dict[str, Any] = {
            **{name: getattr(self, name) for name in numbers},
            "horizon": span(self.horizon, "--horizon", data) if self.horizon is not None else None,
            "mission": span(self.mission, "--mission", data) if self.mission is not None else None,
            "max_by_severity": {**base.max_by_severity, **_counts(self.max_by_severity, "--max-by-severity")},
            "max_open_by_severity": {
                **base.max_open_by_severity,
                **_counts(self.max_open_by_severity, "--max-open-by-severity"),
            },
            "blockers": tuple(self.blocker or base.blockers),
            "defer_by_target": self.defer_by_target or base.defer_by_target,
            "accept_doubts": (*base.accept_doubts, *(self.accept_doubt or ())),
        }
        return replace(base, **{name: value for name, value in given.items() if value is not None})
