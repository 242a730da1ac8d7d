"""Options that several commands share."""

from __future__ import annotations

from datetime import UTC, datetime
from typing import Annotated

import typer

from bugcast.errors import InputError

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
Models = Annotated[
    list[str] | None, typer.Option("--model", metavar="ID", help="A model's id or alias. May be repeated.")
]


def moment(text: str, option: str) -> datetime:
    """An ISO date or time from the command line. Without a zone it is UTC."""
    try:
        parsed = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option} is {text!r}; write it as 2024-03-31 or 2024-03-31T12:00:00Z") from None
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC)


def pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    """The values of a repeated option of the form NAME=VALUE."""
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option} is {text!r}; write it as NAME=VALUE")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts or ())}
