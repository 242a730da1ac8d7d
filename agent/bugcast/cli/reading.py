"""The argument and options with which a command reads a file."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugcast.cli.options import moment, pairs
from bugcast.errors import InputError

if TYPE_CHECKING:
    from bugcast.issues.rules import Rules
    from bugcast.issues.stream import Stream
    from bugcast.reading.export import Export
    from bugcast.reading.plain import PlainData
    from bugcast.stats.data import FailureData


def _option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Reading the file")


@dataclass(frozen=True)
class DataFile:
    file: Annotated[str, typer.Argument(metavar="FILE", help="A tracker's export, or plain failure data.")]
    release: Annotated[str | None, _option("Count only this release's failures.")] = None
    as_of: Annotated[
        str | None, _option("Where observation ends. Nothing later counts. May be `now`.", metavar="DATE")
    ] = None
    type: Annotated[list[str] | None, _option("An issue type that counts, or * for every issue.")] = None
    label: Annotated[list[str] | None, _option("A label that makes an issue count.")] = None
    severity: Annotated[list[str] | None, _option("Count only this severity. May be repeated.")] = None
    component: Annotated[list[str] | None, _option("Count only this component. May be repeated.")] = None
    release_from: Annotated[
        str,
        _option("Count a failure where it was found, or where it is aimed.", metavar="versions|milestone"),
    ] = "versions"
    start: Annotated[str | None, _option("The day on which observation begins.", metavar="DATE")] = None
    sheet: Annotated[str | None, _option("A workbook's sheet, by name or number.")] = None
    column: Annotated[list[str] | None, _option("As in created='Found on'.", metavar="KIND=NAME")] = None
    timezone: Annotated[str | None, _option("Of times that name no zone. By default UTC.")] = None
    date_order: Annotated[str | None, _option("Where dates leave it open.", metavar="dmy|mdy|ymd")] = None
    decimal: Annotated[str | None, _option("The decimal mark, where numbers leave it open.")] = None
    encoding: Annotated[str | None, _option("As in cp1251, where the guess is wrong.")] = None

    @cached_property
    def content(self) -> Export | PlainData:
        from bugcast.output.terminal import printable
        from bugcast.reading.layout import read_file
        from bugcast.reading.read import read_options

        as_given = {
            name: getattr(self, name) for name in ("sheet", "timezone", "date_order", "decimal", "encoding")
        }
        content = read_file(Path(self.file), read_options(columns=pairs(self.column, "--column"), **as_given))
        for note in content.notes:
            print(printable(f"note: {self.file}: {note}"), file=sys.stderr)
        return content

    @cached_property
    def end(self) -> datetime | None:
        return moment(self.as_of, "--as-of") if self.as_of else None

    @cached_property
    def rules(self) -> Rules:
        from bugcast.issues.rules import Rules

        start = moment(self.start, "--start").date() if self.start else None
        if self.release_from not in ("versions", "milestone"):
            raise InputError(f"--release-from is {self.release_from!r}; it must be versions or milestone")
        return Rules(
            release_from="milestone" if self.release_from == "milestone" else "versions",
            types=tuple(self.type or ()) or None,
            labels=tuple(self.label or ()) or None,
            severities=tuple(self.severity or ()) or None,
            components=tuple(self.component or ()) or None,
            start=start,
            release_starts={self.release: start} if start and self.release else {},
        )

    @cached_property
    def stream(self) -> Stream:
        from bugcast.issues.stream import stream_of
        from bugcast.reading.plain import PlainData
        from bugcast.reading.read import newest_of, plain_data, select_stream

        if not isinstance(self.content, PlainData):
            now = datetime.now(UTC)
            latest = max(now, newest_of(self.content.issues, now) or now) + timedelta(days=1)
            if self.end and self.end > latest:
                raise InputError(
                    f"--as-of {self.as_of} is in the future, and would count its days as free of failures"
                )
            stream = select_stream(self.content, self.file, self.rules, self.release, self.end)
            if self.content.issues and not stream.data.failures:
                print(
                    "note: no issue counts as a failure; `bugcast inspect` says why",
                    file=sys.stderr,
                )
            return stream
        if self.type or self.label or self.severity or self.component or self.start:
            raise InputError(f"{self.file} holds plain failure data, which has no issues to choose among")
        return stream_of(plain_data(self.content, self.file, self.release, self.end))

    @property
    def data(self) -> FailureData:
        return self.stream.data
