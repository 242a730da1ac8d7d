"""Errors whose message is written for the user, and is shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, option or argument is wrong. The message names the place and the cause."""


class SourceError(Exception):
    """A source could not be read this time. The agent keeps what it has and tries again later."""

    def __init__(self, message: str, *, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after
        """Seconds for which the tracker asked to be left alone."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A suggestion to append to a message, or nothing when no choice is close."""
    close = get_close_matches(word.lower(), list(choices), n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def describe(error: BaseException) -> str:
    """One line about an error. Only those that were not written for users need their type."""
    if isinstance(error, InputError | SourceError | TimeoutError):
        return str(error) or "timed out"
    return f"{type(error).__name__}: {error}"
