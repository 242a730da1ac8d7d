"""`bugcast init`."""

from __future__ import annotations

import os
import textwrap
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugcast.cli.options import DEFAULT_CONFIG, AsJson, grouped, pairs, planned_day
from bugcast.errors import InputError
from bugcast.registry import installed

if TYPE_CHECKING:
    from bugcast.cli.init_source import Found
    from bugcast.issues.rules import Rules
    from bugcast.reading.options import ReadOptions

_COUNTING, _EXPORT, _TRACKER = "What counts as a failure", "Reading an export", "Reading a tracker"
_WIDTH = 100


def _option(panel: str | None, metavar: str, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel, **more)


@dataclass(frozen=True)
class CountingOptions:
    type: Annotated[
        list[str] | None, _option(_COUNTING, "NAME", "An issue type that counts, or * for every issue.")
    ] = None
    label: Annotated[list[str] | None, _option(_COUNTING, "NAME", "A label that makes an issue count.")] = (
        None
    )
    closed_status: Annotated[list[str] | None, _option(_COUNTING, "NAME", "A status that means closed.")] = (
        None
    )
    open_status: Annotated[list[str] | None, _option(_COUNTING, "NAME", "A status that means open.")] = None
    release_from: Annotated[
        str | None,
        _option(_COUNTING, "versions|milestone", "Count a failure where it was found, or where it is aimed."),
    ] = None

    def rules(self) -> Rules:
        from bugcast.issues.rules import Rules
        from bugcast.reading.read import validated_keys

        keys = {
            "types": self.type,
            "labels": self.label,
            "release_from": self.release_from,
            "closed_statuses": self.closed_status,
            "open_statuses": self.open_status,
        }
        return validated_keys(Rules, {key: value for key, value in keys.items() if value})


@dataclass(frozen=True)
class ExportOptions:
    sheet: Annotated[str | None, _option(_EXPORT, "NAME", "A workbook's sheet, by name or number.")] = None
    column: Annotated[list[str] | None, _option(_EXPORT, "KIND=NAME", "As in created='Found on'.")] = None
    timezone: Annotated[str | None, _option(_EXPORT, "ZONE", "The zone of times that name none.")] = None
    date_order: Annotated[str | None, _option(_EXPORT, "dmy|mdy|ymd", "The order of a date's parts.")] = None
    decimal: Annotated[str | None, _option(_EXPORT, "MARK", "The decimal mark: a point or a comma.")] = None
    encoding: Annotated[str | None, _option(_EXPORT, "NAME", "The file's encoding, as in cp1251.")] = None

    def read_options(self) -> ReadOptions:
        from bugcast.reading.read import read_options

        as_given = {name: value for name, value in asdict(self).items() if name != "column"}
        return read_options(columns=pairs(self.column, "--column"), **as_given)


@dataclass(frozen=True)
class TrackerOptions:
    kind: Annotated[
        str | None, _option(_TRACKER, "TYPE", "The kind of tracker, as in gitlab.", "--source")
    ] = None
    token_env: Annotated[
        str | None, _option(_TRACKER, "VARIABLE", "The environment variable that holds a token.")
    ] = None
    settings: Annotated[
        list[str] | None,
        _option(_TRACKER, "KEY=VALUE", "Another key of the source, as in email=me@example.com.", "--set"),
    ] = None
    max_pages: Annotated[int, _option(_TRACKER, "COUNT", "The most pages of issues to read.", min=1)] = 10

    def keys(self) -> dict[str, str]:
        if not all("=" in text for text in self.settings or ()):
            raise InputError("write --set as KEY=VALUE")  # The text is not repeated, in case it is a token.
        keys = pairs(self.settings, "--set")
        if "type" in keys:
            raise InputError("choose the source's type with --source, not with --set")
        return keys | ({"token_env": self.token_env} if self.token_env is not None else {})


@grouped
def init(
    source: Annotated[
        str,
        typer.Argument(metavar="SOURCE", help="A tracker's export, or the URL of a project in a tracker."),
    ],
    counting: CountingOptions,
    export: ExportOptions,
    tracker: TrackerOptions,
    release: Annotated[
        str | None,
        _option(
            None, "NAME", "The release in work. By default, the one due next, or else the busiest lately."
        ),
    ] = None,
    ship_on: Annotated[
        str | None, _option(None, "DATE", "Its ship date, as 2027-03-01 or as a time from today, such as 6w.")
    ] = None,
    tags: Annotated[
        Path | None, _option(None, "FOLDER", "A git checkout, whose tags give the shipped dates.")
    ] = None,
    config_file: Annotated[
        Path, _option(None, "FILE", "Where to write the config.", "--config.file")
    ] = DEFAULT_CONFIG,
    force: Annotated[
        bool, typer.Option("--force", metavar="", help="Replace a config that is already there.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Look at an export or a tracker, and write a first config for it."""
    from bugcast.cli.init_output import is_stale, next_commands, observations
    from bugcast.cli.init_source import path_from
    from bugcast.config.load import config_directory
    from bugcast.config.starter import choose_starter
    from bugcast.config.starter_text import starter_text
    from bugcast.output.terminal import print_json, say

    now = datetime.now(UTC)
    day = None if ship_on is None else planned_day(ship_on, now)
    rules = counting.rules()
    _require_room(config_file, source, force)
    found = _find(source, export, tracker, config_file)
    directory = config_directory(config_file)
    keys = {"failures": rules, "tags": Path(path_from(directory, tags)) if tags else None}
    starter = choose_starter(found.project.model_copy(update=keys), directory, found.sample, release, day)
    _require_room(config_file, source, force)  # Reading a tracker can take long enough for a file to appear.
    _write(config_file, starter_text(found.project.name, found.keys, starter), found)
    seen = observations(found, starter, release is not None, now)
    commands = next_commands(found, starter, config_file, now)
    if as_json:
        print_json(
            {
                "config_file": str(config_file),
                "project": found.project.name,
                "source": found.keys,
                "issues": starter.census.records,
                "failures": starter.census.failures,
                "is_complete": found.sample.is_complete,
                "is_stale": is_stale(found, now),
                "release": None if starter.releases and not starter.release else starter.release,
                "ship_on": starter.ship_on or starter.tracker_dates.ship_on,
                "observations": seen,
                "next_commands": commands,
            }
        )
        return
    for paragraph in seen:
        say(textwrap.fill(paragraph, _WIDTH, break_long_words=False, break_on_hyphens=False) + "\n")
    say("\n  ".join([f"The config is in {config_file}. These commands come next:", *commands]))


def _require_room(path: Path, source: str, force: bool) -> None:
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path's own test raises where a name is too long.)
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.path.lexists(path):
        return
    if not path.is_file():
        raise InputError(f"{path} is not a regular file; name the config's file with --config.file")
    if os.path.realpath(source) == os.path.realpath(path):
        raise InputError(f"{path} is the export itself; name another file with --config.file")
    if not force:
        raise InputError(
            f"{path} already exists; replace it with --force, or name another with --config.file"
        )


def _find(source: str, export: ExportOptions, tracker: TrackerOptions, config_file: Path) -> Found:
    from bugcast.cli.init_source import find_export, find_tracker, is_address
    from bugcast.config.load import config_directory

    directory = config_directory(config_file)
    if is_address(source):
        if given := [name for name, value in asdict(export).items() if value]:
            raise InputError(f"--{given[0].replace('_', '-')} is for an export, not for a tracker's URL")
        return find_tracker(source.strip(), tracker.kind, tracker.keys(), directory, tracker.max_pages)
    if tracker.kind not in (None, "file") or tracker.keys():
        raise InputError(
            "--source, --token-env and --set are for a tracker's URL, which starts with https://"
        )
    return find_export(Path(source), export.read_options(), directory)


def _write(path: Path, text: str, found: Found) -> None:
    """The draft takes the file's place only if it passes what `bugcast check --connect` would check."""
    from bugcast.config.effects import idle_settings
    from bugcast.config.load import load_config
    from bugcast.output.files import replace_file

    with replace_file(path) as draft:
        draft.write(text)
        draft.flush()
        try:
            project = load_config(Path(draft.name), installed()).projects[0]
        except InputError as error:
            fault = str(error).replace(draft.name, "the draft")
            raise InputError(f"{path} was not written, since it would not be valid: {fault}") from None
        sample = found.sample
        if sample.is_complete and (idle := idle_settings(project, sample.issues, sample.calendar)):
            raise InputError(f"{path} was not written, since a setting would do nothing: {' '.join(idle)}")
