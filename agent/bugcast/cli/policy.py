"""The options with which a command states a readiness policy."""

from __future__ import annotations

from dataclasses import Field, dataclass, make_dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from bugcast.analysis.policy import KEYS, DoubtKind, Policy
from bugcast.cli.options import named_numbers, span
from bugcast.config.durations import parse_duration
from bugcast.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from bugcast.analysis.verdict.settings import Settings
    from bugcast.stats.data import FailureData

_TYPES = {"N": int, "NUMBER": float, "": bool}
"""By an option's metavar. Any other option is a list of texts."""


def _option(text: str, metavar: str, *names: str) -> Any:
    panel = "Policy, which overrides the config's"
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


def _flag_of(key: Field[Any]) -> str:
    return str(key.metadata["flag"] or f"--{key.name.replace('_', '-')}")


def _annotation_of(key: Field[Any]) -> Any:
    kind: Any = _TYPES.get(key.metadata["metavar"], list[str])
    return Annotated[kind | None, _option(key.metadata["help"], key.metadata["metavar"], _flag_of(key))]


_LimitOptions: Any = make_dataclass(
    "_LimitOptions", [(key.name, _annotation_of(key), None) for key in KEYS], frozen=True
)


@dataclass(frozen=True)
class PolicyOptions(_LimitOptions):  # type: ignore[misc]
    horizon: Annotated[
        str | None, _option("How far ahead: 4w by default, or a number for undated data.", "LENGTH")
    ] = None
    mission: Annotated[str | None, _option("The mission's length: 1d by default, or a number.", "LENGTH")] = (
        None
    )
    ship_on: Annotated[str | None, _option("The ship date, or the time until then, such as 6w.", "DATE")] = (
        None
    )
    stale_after: Annotated[
        str | None, _option("Without --as-of, older data is never ready: 3d by default.", "LENGTH")
    ] = None

    def over(self, base: Settings, data: FailureData) -> Settings:
        if self.horizon is None and data.origin is None:
            raise InputError("the data has no dates; give --horizon as a number in its unit of time")
        policy = replace(
            base.policy,
            horizon=base.policy.horizon if self.horizon is None else span(self.horizon, "--horizon", data),
            mission=base.policy.mission if self.mission is None else span(self.mission, "--mission", data),
            **self._limits_over(base.policy),
        )
        stale_after = base.stale_after if self.stale_after is None else parse_duration(self.stale_after)
        return replace(base, policy=policy, stale_after=stale_after)

    def _limits_over(self, base: Policy) -> dict[str, Any]:
        """Limits on single severities and accepted doubts add to the config's. The rest replace them."""
        given = {
            key.name: _checked(key, value) for key in KEYS if (value := getattr(self, key.name)) is not None
        }
        for name, value in given.items():
            if isinstance(value, dict):
                given[name] = getattr(base, name) | value
        return given | {"accept_doubts": (*base.accept_doubts, *given.get("accept_doubts", ()))}


def _checked(key: Field[Any], given: Any) -> Any:
    from bugcast.config.policy import LimitKeys
    from bugcast.reading.read import validated_keys

    flag, kinds = _flag_of(key), get_args(DoubtKind)
    if key.name == "accept_doubts" and (strange := sorted(set(given).difference(kinds))):
        hint = did_you_mean(strange[0], kinds) or f"; the kinds are {', '.join(kinds)}"
        raise InputError(f"{flag} is {strange[0]!r}{hint}")
    value = named_numbers(given, flag) if key.metadata["metavar"] == "NAME=COUNT" else given
    if isinstance(value, dict) and len(value) < len(given):
        raise InputError(f"{flag} names one severity twice")
    try:
        return getattr(validated_keys(LimitKeys, {key.name: value}), key.name)
    except InputError as error:
        raise InputError(str(error).replace(key.name, flag, 1)) from None
