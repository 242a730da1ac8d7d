"""Lengths of time as people write them: 30s, 5m, 1h30m, 8w."""

import re
from datetime import timedelta

from bugcast.errors import InputError

_DAY = 86_400
_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": _DAY, "w": 7 * _DAY, "y": 365 * _DAY}
_PART = re.compile(rf"([0-9]{{1,12}}(?:\.[0-9]{{1,12}})?) ?({'|'.join(_SECONDS)}) ?")


def parse_duration(text: str) -> timedelta:
    """A positive duration. The caller adds the place to an InputError, which never quotes the text."""
    if not re.fullmatch(f"(?:{_PART.pattern})+", text.strip()):
        raise InputError(
            "write a duration as a number and a unit (ms, s, m, h, d, w or y), such as 12h or 8w"
        )
    seconds = sum(float(number) * _SECONDS[unit] for number, unit in _PART.findall(text))
    if not _SECONDS["ms"] <= seconds <= 100 * _SECONDS["y"]:
        raise InputError("a duration must be between 1ms and 100y")
    return timedelta(seconds=seconds)


def parse_period(text: str) -> timedelta:
    """A stretch of a release's life, which nobody means in minutes."""
    if (period := parse_duration(text)) < timedelta(hours=1):
        raise InputError("it must be an hour or more; m means minutes, so write three months as 13w")
    return period
