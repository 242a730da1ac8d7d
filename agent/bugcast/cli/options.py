"""Options that several commands share."""

from __future__ import annotations

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from bugcast.errors import InputError

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
DataFile = Annotated[Path, typer.Argument(metavar="FILE", help="A tracker export, or plain failure data.")]
Release = Annotated[str | None, typer.Option(help="Count only this release's failures.")]
AsOf = Annotated[
    str | None, typer.Option(metavar="DATE", help="Where observation ends. Anything later is ignored.")
]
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
