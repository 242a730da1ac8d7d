"""Whether a row's issue is closed. Only evidence closes one, since a hidden open bug could pass a release."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import NamedTuple

from bugcast.issues.rules import Rules
from bugcast.issues.vocabulary import (
    CLOSING_RESOLUTIONS,
    OPEN,
    POSTPONED,
    UNRESOLVED,
    fold,
    is_known_outcome,
    is_no_failure,
    says_open,
    words,
)
from bugcast.reading.cells import FLAGS
from bugcast.reading.closing_dates import Closing
from bugcast.reading.table import quoted

_MOST_NAMED = 10
_UNLESS_CLOSED = "count as open unless --closed-status (closed_statuses) says otherwise"
_UNLESS_SETTLED = "unless --closed-status or --open-status (closed_statuses, open_statuses) settles it"
_AWAITING_A_TEST = words("resolved, fixed, résolu, corrigé, gelöst, behoben, resuelto, resolvido, исправлено")
_BEFORE_A_REMARK = re.compile(r"\s[-\u2013\u2014]\s|[(:;,/]")
SECOND_STATUS = "second status"
"""The kind of a column in which testers keep a status of their own."""


class Guess(Enum):
    """What was made of a word. Each value starts a note, which stays true whatever the settings are."""

    OPEN_FLAG = f"open flags that are not understood, whose issues {_UNLESS_CLOSED}"
    OPEN_STATUS = f"statuses that are not understood, whose issues {_UNLESS_CLOSED}"
    OPEN_RESOLUTION = f"resolutions that are not understood, whose issues {_UNLESS_CLOSED}"
    SEEMS_CLOSED = (
        "statuses that are not understood, whose issues count as closed by their date, resolution or "
        f"first word {_UNLESS_SETTLED}"
    )
    MAY_BE_OPEN = (
        f"statuses whose rows lack a date of closing or dispute it, and count as closed {_UNLESS_SETTLED}"
    )
    STILL_A_FAILURE = (
        "resolutions that are not understood, whose bugs count as failures "
        "unless excluded_resolutions names them"
    )


class UnknownWord(NamedTuple):
    guess: Guess
    word: str
    settled_by: str
    """What a setting has to name to settle it: the issue's status, or else the word itself."""


UnknownWords = tuple[UnknownWord, ...]


class State(NamedTuple):
    is_open: bool
    unknown: UnknownWords = ()
    """The words that make it a guess."""


def state_of(cells: Mapping[str, str], closing: Closing, has_resolutions: bool) -> State:
    """`cells` has the row's `open`, `category`, `status` and `resolution`, each of which may be empty."""
    if (flag := FLAGS.get(cells["open"].lower())) is not None:
        return State(flag)
    # A status outranks the dates, since a reopened issue often keeps the date of its last closing.
    for state in (fold(cells["category"]), fold(cells["status"])):
        if (is_open := says_open(state)) is not None:
            return State(is_open, () if is_open else _reasons_to_doubt(cells, closing))
    if closing in (Closing.YES, Closing.NO):
        return State(closing is Closing.NO)
    status, resolution = cells["status"], fold(cells["resolution"])
    doubts = (
        (UnknownWord(Guess.SEEMS_CLOSED, status, status),) if status else _reasons_to_doubt(cells, closing)
    )
    seems_closed = State(False, doubts)
    if resolution in CLOSING_RESOLUTIONS or is_no_failure(resolution):
        return seems_closed
    is_unresolved = resolution in UNRESOLVED or resolution in OPEN
    # A tracker that has resolutions clears them on reopening, though it may keep the date.
    was_cleared = has_resolutions and bool(status) and not resolution
    if closing is Closing.DATE and not (is_unresolved or was_cleared):
        return seems_closed
    # A remark cannot close an open issue, but it may dispute a closing, as in "Fixed - pending a test".
    by_first_part = says_open(fold(_BEFORE_A_REMARK.split(status)[0]))
    if by_first_part is True:
        return State(True)
    if by_first_part is False and not is_unresolved:
        return seems_closed
    unknown = {
        Guess.OPEN_STATUS: status or cells["category"],
        Guess.OPEN_FLAG: cells["open"],
        Guess.OPEN_RESOLUTION: "" if is_unresolved or resolution in POSTPONED else cells["resolution"],
    }
    first = next(filter(None, unknown.values()), "")
    return State(True, tuple(UnknownWord(guess, word, first) for guess, word in unknown.items() if word))


def _reasons_to_doubt(cells: Mapping[str, str], closing: Closing) -> UnknownWords:
    """A status that means closed may be only the developer's word, which a tester has yet to confirm."""
    status, second = cells["status"], cells[SECOND_STATUS]
    # Under a name such as Reopened, a yes disputes any closing, and a date one that no status confirms.
    is_reopened = FLAGS.get(second.lower(), second[:1].isdigit() and not status)
    is_disputed = says_open(fold(second)) is True or is_reopened or status.endswith("?")
    is_unconfirmed = closing is Closing.NOTHING and fold(status) in _AWAITING_A_TEST
    return (UnknownWord(Guess.MAY_BE_OPEN, status, status),) if is_disputed or is_unconfirmed else ()


def unknown_outcome(resolution: str) -> UnknownWords:
    """A closed issue's resolution may be the team's own word for a duplicate."""
    if not fold(resolution) or is_known_outcome(fold(resolution)):
        return ()
    return (UnknownWord(Guess.STILL_A_FAILURE, resolution, resolution),)


def notes_on(unknown: Mapping[UnknownWord, int], rules: Rules) -> Iterator[str]:
    """A note for each kind of guess, on the words that the rules leave unsettled."""
    statuses = {name.casefold() for name in (*rules.closed_statuses, *rules.open_statuses)}
    counts: dict[Guess, Counter[str]] = {}
    for (guess, word, settled_by), count in unknown.items():
        is_by_own_list = guess is Guess.STILL_A_FAILURE and rules.excluded_resolutions is not None
        if not is_by_own_list and settled_by.casefold() not in statuses:
            counts.setdefault(guess, Counter())[word] += count
    for guess, seen in counts.items():
        named = ", ".join(f"{quoted(word)} ({count})" for word, count in seen.most_common(_MOST_NAMED))
        rest = f" and {len(seen) - _MOST_NAMED} more" if len(seen) > _MOST_NAMED else ""
        yield f"{guess.value}: {named}{rest}"
