"""Names that may mean the same release, and names that mean none."""

import re
from functools import lru_cache

from bugcast.issues.words import fold, words

_PLACEHOLDERS = words("tbd, tba, all, any, unknown, undefined, unset, not set, other, latest, current")
_FILLERS = words("v, version, release, rel, ga, final")
_PRERELEASE = re.compile(r"(?i)(?<=\d)[-_. ]*(?:rc|alpha|beta|preview|pre|snapshot|dev)[-_. ]*\d*\s*$")


def is_placeholder(name: str) -> bool:
    return fold(name) in _PLACEHOLDERS


def are_alike(one: str, other: str) -> bool:
    """As are Orion 2.4, orion  2.4.0, 2.4 and 2.4-rc1, but not Orion 2.4 and Vega 2.4."""
    (numbers, letters), (other_numbers, other_letters) = _parts(one), _parts(other)
    is_bare = bool(numbers) and not (letters and other_letters)
    return one != other and numbers == other_numbers and (letters == other_letters or is_bare)


@lru_cache(maxsize=16_384)
def _parts(name: str) -> tuple[tuple[int, ...], str]:
    name = _PRERELEASE.sub("", name)
    numbers = [int(part) for part in re.findall(r"\d{1,18}", name)]
    while len(numbers) > 1 and not numbers[-1]:
        numbers.pop()
    return tuple(numbers), "".join(
        word for word in map(fold, re.findall(r"[^\W\d_]+", name)) if word not in _FILLERS
    )
