"""Something in the data that may not mean what it seems. docs/doubts.md describes each kind."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bugcast.issues.stream import Stream

Reading = Callable[[Stream], Stream]
"""The stream as it would be if the doubt were not read in the release's favour."""
_MOST_NAMED, _MOST_KEPT = 5, 50


@dataclass(frozen=True)
class Doubt:
    kind: str
    message: str
    issues: tuple[str, ...] = ()
    is_decisive: bool = False
    """Whether it keeps the verdict from being ready. One that does not is a note."""


@dataclass(frozen=True)
class Suspicion:
    """A doubt, with the other ways to read the data. With none, nothing can be known while it stands."""

    doubt: Doubt
    readings: tuple[Reading, ...]


def suspect(kind: str, fact: str, remedy: str, issues: Sequence[str], *readings: Reading) -> Suspicion:
    named = ", ".join(issues[:_MOST_NAMED])
    if len(issues) > _MOST_NAMED:
        named += f" and {len(issues) - _MOST_NAMED:,} more"
    message = f"{fact}{f': {named}' if named else ''}. {remedy}"
    return Suspicion(Doubt(kind, message, tuple(issues[:_MOST_KEPT])), readings)
