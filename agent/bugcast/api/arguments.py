"""Checking what a caller passed, so that a mistake is answered with what to pass."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from functools import wraps
from numbers import Real
from os import PathLike
from typing import Any, ParamSpec, TypeVar

import numpy as np

from bugcast.config.durations import parse_period
from bugcast.errors import InputError, did_you_mean
from bugcast.stats.data import FailureData
from bugcast.stats.model import Array

P = ParamSpec("P")
T = TypeVar("T")
Length = timedelta | np.timedelta64 | float | str
Moment = date | np.datetime64 | str


def explained(function: Callable[P, T]) -> Callable[P, T]:
    """A call that does not match the signature raises an InputError that lists the arguments."""
    signature = inspect.signature(function)
    names = [name for name, one in signature.parameters.items() if one.kind is not one.VAR_KEYWORD]
    has_any_keyword = len(names) < len(signature.parameters)
    names = [name for name in names if name != "self"]

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            fault, hint = str(error), ""
            if not has_any_keyword and (unknown := [name for name in keywords if name not in names]):
                fault, hint = f"unknown argument {unknown[0]!r}", did_you_mean(unknown[0], names)
            hint = hint or f"; it takes {', '.join(names)}"
            raise InputError(f"{function.__name__}(): {fault}{hint}") from None
        return function(*arguments, **keywords)

    return call


def require_data(data: object) -> None:
    if isinstance(data, FailureData):
        return
    if isinstance(data, str | PathLike) or any(
        hasattr(type(data), one) for one in ("read", "open", "columns")
    ):
        advice = "pass it through bugcast.read(...) first"
    elif isinstance(getattr(data, "data", None), FailureData):
        advice = "pass its .data"
    else:
        advice = (
            "wrap numbers in bugcast.FailureCounts(counts) or bugcast.FailureTimes(times), "
            "or get data from bugcast.read(...)"
        )
    raise InputError(f"data must be FailureTimes or FailureCounts, not {type(data).__name__}; {advice}")


def number(given: object, name: str, example: str) -> float:
    if isinstance(given, bool | np.timedelta64) or not isinstance(given, Real):
        raise InputError(f"{name} must be a number, such as {example}, not {type(given).__name__}")
    return float(given)


def numbers(given: Any, name: str, example: str) -> Array:
    with suppress(TypeError, ValueError):
        if (values := np.asarray(given)).dtype.kind in "iuf" and not np.isnan(values).any():
            return values.astype(float)
    raise InputError(f"{name} must be a number or a list of numbers, such as {example}, not {given!r}")


def length_of(given: object, data: FailureData, name: str = "horizon", may_be_zero: bool = False) -> float:
    """A length of time in the data's unit."""
    if isinstance(given, str):
        try:
            given = parse_period(given)
        except InputError as error:
            raise InputError(f"the {name} is {given!r}; {error}") from None
    if isinstance(given, np.timedelta64):
        if np.datetime_data(given.dtype)[0] in ("Y", "M", "generic"):
            raise InputError(f"the {name} is {given!r}, which has no fixed length; give days or weeks")
        given = given.astype("timedelta64[us]").item()
    if isinstance(given, timedelta):
        if data.origin is None:
            raise InputError(f"the data has no dates, so give the {name} as a number in its unit of time")
        given = given / timedelta(days=1)
    if isinstance(given, bool) or not isinstance(given, Real):
        raise InputError(
            f"{name} must be a timedelta or a number, or text such as '4w', not {type(given).__name__}"
        )
    length = float(given)
    if not 0 < length < math.inf and not (may_be_zero and length == 0):
        raise InputError(f"the {name} is {length:g}; it must be positive and finite")
    return length


def moment_of(given: object, name: str) -> date:
    """A day stays a date, since each caller decides whether it means its start or its end."""
    moment = given
    if isinstance(given, str):
        moment = datetime.now(UTC) if given == "now" else _parsed(given.strip())
    elif isinstance(given, np.datetime64):
        is_day = np.datetime_data(given.dtype)[0] in ("Y", "M", "W", "D")
        moment = given.astype("datetime64[D]" if is_day else "datetime64[us]").item()
    # pandas' NaT passes for a datetime, but differs from itself.
    if not isinstance(moment, date) or moment != moment:
        raise InputError(f"{name} must be a date, a datetime or text such as '2024-03-31', not {given!r}")
    if not isinstance(moment, datetime):
        return moment
    return datetime.combine(moment.date(), moment.time(), moment.tzinfo or UTC)


def _parsed(text: str) -> date | None:
    for parse in (date.fromisoformat, datetime.fromisoformat):
        with suppress(ValueError):
            return parse(text)
    return None
