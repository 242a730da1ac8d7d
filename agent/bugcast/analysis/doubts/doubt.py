"""Something in the data that may not mean what it seems.

docs/doubts.md describes each kind, and docs/unknown.md says what to do about it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from bugcast.issues.ledger import MOST_IDS

UNKNOWABLE = math.inf
"""The rise of a doubt behind which anything may hide."""
_MOST_NAMED = 5


@dataclass(frozen=True)
class Doubt:
    kind: str
    message: str
    issues: tuple[str, ...] = ()
    is_decisive: bool = False
    """Whether it keeps the verdict from being ready. One that does not is a note."""


@dataclass(frozen=True)
class Suspicion:
    """A doubt, with its worse reading. The open bugs that it would add are in the stream's standings."""

    doubt: Doubt
    rise: float = 1
    """How many times as many failures would be expected."""


def suspect(
    kind: str, fact: str, remedy: str, ids: Sequence[str] = (), rise: float = 1, count: int | None = None
) -> Suspicion:
    """`count` is the number of the issues, where `ids` has only the first."""
    named, others = ", ".join(ids[:_MOST_NAMED]), (count or len(ids)) - _MOST_NAMED
    if others > 0:
        named += f" and {others:,} more"
    message = f"{fact}: {named}. {remedy}" if named else f"{fact}. {remedy}"
    return Suspicion(Doubt(kind, message, tuple(ids[:MOST_IDS])), rise)
