"""What to simulate. docs/simulator.md describes each key."""

import math
from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from bugcast import FailureCounts
from bugcast.plugin import Array, Curve, Estimate, InputError, did_you_mean, find_model, read_yaml

MOST_EVENTS = 10_000_000
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0, le=MOST_EVENTS)]
_SHIPPED = Path(str(files("bugcast_simulator") / "scenarios"))


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Effort(Keys):
    daily: Annotated[dict[str, PositiveFloat], Field(min_length=1, max_length=8)]
    """The mean of each activity."""
    spread: Annotated[float, Field(gt=0, le=2)] = 0.5


class Process(Keys):
    model: str
    params: dict[str, float]

    def curve(self, days: float, effort: Mapping[str, Array]) -> Curve:
        model = find_model(self.model)
        try:
            if effort and model.uses_covariates:
                daily = FailureCounts([0] * math.ceil(days), covariates=effort)
                return model.curve(Estimate("converged", params=self.params), daily)
            return model.true_curve(self.params, days)
        except KeyError as error:
            raise InputError(
                f"{self.model} needs {error}, so it cannot be simulated from these parameters"
            ) from None


class Debugging(Keys):
    p: Share = 1
    r: Share = 0
    removes_another: Share = 0


class Bursts(Keys):
    per_day: Annotated[float, Field(gt=0, le=100)]
    share: Annotated[float, Field(gt=0, le=1)]


class Kim(Keys):
    b: PositiveFloat
    c: NonNegativeFloat
    h: PositiveInt


class ChangePoint(Keys):
    day: NonNegativeFloat
    effort: PositiveFloat | None = None
    new_faults: Count = 0


class Launch(Keys):
    usage: PositiveFloat = 1
    """The factor on all rates from then on, in place of the test effort."""
    new_faults: Count = 0
    """Those that only users can reach."""


class World(Keys):
    faults: Count
    poisson: bool = False
    rate: PositiveFloat = 1
    rate_spread: Annotated[float, Field(ge=0, le=5)] = 0
    environment_spread: Annotated[float, Field(ge=0, le=2)] = 0
    testers: PositiveInt = 1
    report_days: NonNegativeFloat = 0
    developers: PositiveInt | None = None
    repair_days: NonNegativeFloat = 0
    debugging: Debugging = Debugging()
    masked: Share = 0
    cascade: Annotated[float, Field(ge=0, le=100)] = 0
    cascade_days: PositiveFloat = 1
    bursts: Bursts | None = None
    kim: Kim | None = None
    change_points: tuple[ChangePoint, ...] = ()
    inherits: Share = 0

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        if self.kim is None and "rate" not in self.model_fields_set:
            raise ValueError("give `rate`, the failures a day that each fault causes")
        return self

    @property
    def dies_out(self) -> bool:
        return self.cascade < 1 and self.debugging.r < self.debugging.p + self.debugging.removes_another


class Release(Keys):
    name: Annotated[str, Field(min_length=1)] = "1.0"
    day: NonNegativeFloat = 0
    ship_day: Annotated[float, Field(ge=0, le=36_500)] | None = None
    """When it is planned to ship. Like `day` and `shipped_day`, it counts from the scenario's start."""
    shipped_day: Annotated[float, Field(ge=0, le=36_500)] | None = None
    launch: Launch | None = None
    effort: Effort | None = None
    nhpp: Process | None = None
    world: World | None = None

    @field_validator("nhpp")
    @classmethod
    def _has_a_curve(cls, process: Process | None, info: ValidationInfo) -> Process | None:
        if process and "effort" in info.data:
            effort = info.data["effort"]
            process.curve(1, {name: np.ones(1) for name in (effort.daily if effort else ())})
        return process

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.nhpp is None) == (self.world is None):
            raise ValueError("give either `nhpp` or `world`")
        if self.launch and (self.world is None or self.shipped_day is None or self.shipped_day < self.day):
            raise ValueError("a `launch` needs a `world`, and a `shipped_day` that is not before `day`")
        return self

    @property
    def launched_world(self) -> World | None:
        """The world, with the launch as one more of its change points."""
        if self.world is None or self.launch is None or self.shipped_day is None:
            return self.world
        change = ChangePoint(
            day=self.shipped_day - self.day, effort=self.launch.usage, new_faults=self.launch.new_faults
        )
        return self.world.model_copy(update={"change_points": (*self.world.change_points, change)})


class Noise(Keys):
    duplicates: Share = 0
    invalid_per_day: Annotated[float, Field(ge=0, le=100)] = 0
    reopened: Share = 0
    delay_days: NonNegativeFloat = 0
    weekends: bool = False
    bulk_import_day: NonNegativeFloat | None = None


class Scenario(Keys):
    description: str = ""
    days: Annotated[float, Field(gt=0, le=36_500)]
    start: Annotated[date, Field(ge=date(1970, 1, 1), le=date(2099, 1, 1))] = date(2024, 1, 1)
    seed: NonNegativeInt = 1
    event_limit: Count = 250_000
    releases: Annotated[tuple[Release, ...], Field(max_length=1000)]
    noise: Noise = Noise()

    @property
    def origin(self) -> datetime:
        return datetime.combine(self.start, time(), UTC)

    @model_validator(mode="after")
    def _has_releases_in_order(self) -> Self:
        days = [release.day for release in self.releases]
        if not days or days != sorted(days) or days[-1] >= self.days:
            raise ValueError("releases: give at least one, in order of `day`, and each before `days`")
        if len({release.name for release in self.releases}) < len(days):
            raise ValueError("releases: each needs a name of its own")
        return self


def shipped_names() -> list[str]:
    return sorted(path.stem for path in _SHIPPED.glob("*.yml"))


def load_scenario(name: str, directory: Path = Path()) -> Scenario:
    """A scenario file, or else a shipped scenario by its name."""
    path = directory / name
    if not path.is_file() and not path.suffix:
        if name not in shipped_names():
            hint = did_you_mean(name, shipped_names()) or f"; those shipped are {', '.join(shipped_names())}"
            raise InputError(f"there is no scenario {name!r}{hint}")
        path = _SHIPPED / f"{name}.yml"
    return read_yaml(path, Scenario)


def changed(scenario: Scenario | None, **keys: object) -> Scenario:
    """A scenario with keys from the command line. Those that are None are not given."""
    base = scenario.model_dump(exclude_unset=True) if scenario else {"event_limit": MOST_EVENTS}
    try:
        return Scenario.model_validate(
            base | {name: value for name, value in keys.items() if value is not None}
        )
    except ValidationError as error:
        fault = error.errors()[0]
        option = f"--{fault['loc'][0]}: " if len(fault["loc"]) == 1 else ""
        raise InputError(option + fault["msg"].removeprefix("Value error, ")) from None
