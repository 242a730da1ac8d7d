"""Options that several commands share."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, is_dataclass
from datetime import UTC, date, datetime, timedelta
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from bugcast.config.durations import parse_period
from bugcast.errors import InputError

if TYPE_CHECKING:
    from bugcast.stats.data import FailureData

T = TypeVar("T")


class Method(StrEnum):
    MLE = "mle"
    LSE = "lse"


DEFAULT_CONFIG = Path("bugcast.yml")
DEFAULT_HORIZON_DAYS = 28
ConfigFile = Annotated[Path, typer.Option("--config.file", metavar="FILE", help="The config file.")]
MethodOption = Annotated[Method, typer.Option(help="Maximum likelihood or least squares.")]
Given = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE", help="A constant that no data can fit, as in p=0.9.")
]
AsJson = Annotated[bool, typer.Option("--json", metavar="", help="Print JSON instead of text.")]
Models = Annotated[
    list[str] | None, typer.Option("--model", metavar="ID", help="A model's id or alias. May be repeated.")
]


@dataclass(frozen=True)
class Parallel:
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes to use. By default, one for each core.")
    ] = None
    dask_scheduler: Annotated[
        str | None,
        typer.Option(
            envvar="BUGCAST_DASK_SCHEDULER", metavar="ADDRESS", help="Run on this Dask cluster instead."
        ),
    ] = None

    def run(self, jobs: Sequence[Callable[[], T]], description: str) -> list[T]:
        from bugcast.workers.parallel import run_jobs

        return run_jobs(jobs, description, self.workers, self.dask_scheduler)


def moment(text: str, option: str) -> datetime:
    """An ISO date or time from the command line. Without a zone it is UTC."""
    if text == "now":
        return datetime.now(UTC)
    try:
        parsed = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option} is {text!r}; write it as 2024-03-31 or 2024-03-31T12:00:00Z") from None
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC)


def planned_day(text: str, now: datetime) -> date:
    try:
        is_duration = text.strip()[-1:].islower()
        return (now + parse_period(text) if is_duration else datetime.fromisoformat(text)).date()
    except ValueError:
        raise InputError(
            f"--ship-on is {text!r}; write a date such as 2027-03-01, or days or weeks from today, such as 6w"
        ) from None


def pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    """The values of a repeated option of the form NAME=VALUE."""
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option} is {text!r}; write it as NAME=VALUE")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts or ())}


def named_numbers(texts: list[str] | None, option: str) -> dict[str, float]:
    return {name: number_in(text, f"{option} {name}") for name, text in pairs(texts, option).items()}


def span(text: str, option: str, data: FailureData) -> float:
    """A length of time in the data's unit. A bare number is in that unit already."""
    if not text.strip()[-1:].isalpha():
        if not 0 < (length := number_in(text, option)) < 1e30:
            raise InputError(f"{option} is {text!r}; it must be a positive length of time")
        return length
    if data.origin is None:
        raise InputError(
            f"{option} is {text!r}, but the data has no dates; give a number in its unit of time"
        )
    try:
        return parse_period(text) / timedelta(days=1)
    except InputError as error:
        raise InputError(f"{option} is {text!r}; {error}") from None


def number_in(text: str, option: str) -> float:
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise InputError(f"{option} is {text!r}, not a number")


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Lets a command take a dataclass of options, whose fields appear on the command line in its place."""
    own = inspect.signature(command, eval_str=True).parameters
    groups: dict[str, Any] = {
        name: one.annotation for name, one in own.items() if is_dataclass(one.annotation)
    }

    @wraps(command)
    def with_fields(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    parameters: list[inspect.Parameter] = []
    for name, one in own.items():
        if name in groups:
            parameters += inspect.signature(groups[name], eval_str=True).parameters.values()
        else:
            parameters.append(one)
    parameters = [one.replace(kind=one.KEYWORD_ONLY) for one in parameters]
    with_fields.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_fields.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_fields
