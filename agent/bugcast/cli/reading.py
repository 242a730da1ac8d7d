"""The argument and options that say what a command reads: a file, or a project of a config."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugcast.cli.options import DEFAULT_CONFIG, moment, pairs
from bugcast.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from bugcast.config.schema import Project
    from bugcast.issues.history import History
    from bugcast.issues.rules import Rules
    from bugcast.issues.stream import Stream
    from bugcast.issues.tags import Tags
    from bugcast.reading.export import Export
    from bugcast.reading.plain import PlainData
    from bugcast.sources.listing import Listing
    from bugcast.stats.data import FailureData


def _option(text: str, *names: str, metavar: str = "NAME") -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="What is read")


@dataclass(frozen=True)
class DataFile:
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="FILE",
            help="A tracker's export, or plain failure data. Without it, the config's source is read.",
        ),
    ] = None
    release: Annotated[str | None, _option("Count only this release's failures.")] = None
    as_of: Annotated[
        str | None, _option("Where observation ends; a date means 00:00 UTC. May be `now`.", metavar="DATE")
    ] = None
    config_file: Annotated[
        Path | None,
        _option(
            "Take the source, the rules and the policy from this config.", "--config.file", metavar="FILE"
        ),
    ] = None
    project: Annotated[str | None, _option("Which project of the config, or of the agent.")] = None
    type: Annotated[list[str] | None, _option("An issue type that counts, or * for every issue.")] = None
    label: Annotated[list[str] | None, _option("A label that makes an issue count.")] = None
    closed_status: Annotated[list[str] | None, _option("A status that means closed. May be repeated.")] = None
    open_status: Annotated[list[str] | None, _option("A status that means open. May be repeated.")] = None
    severity: Annotated[list[str] | None, _option("Count only this severity. May be repeated.")] = None
    component: Annotated[list[str] | None, _option("Count only this component. May be repeated.")] = None
    release_from: Annotated[
        str | None,
        _option("Count a failure where it was found, or where it is aimed.", metavar="versions|milestone"),
    ] = None
    start: Annotated[str | None, _option("The day on which observation begins.", metavar="DATE")] = None
    tags: Annotated[
        Path | None, _option("A git checkout, whose tags give the shipped dates.", metavar="FOLDER")
    ] = None
    sheet: Annotated[str | None, _option("A workbook's sheet, by name or number.")] = None
    column: Annotated[list[str] | None, _option("As in created='Found on'.", metavar="KIND=NAME")] = None
    covariate: Annotated[
        list[str] | None, _option("A column of effort to use. By default all are.", metavar="NAME")
    ] = None
    timezone: Annotated[str | None, _option("Of times that name no zone. By default UTC.")] = None
    date_order: Annotated[str | None, _option("Where dates leave it open.", metavar="dmy|mdy|ymd")] = None
    decimal: Annotated[
        str | None, _option("The decimal mark, where numbers leave it open.", metavar="MARK")
    ] = None
    encoding: Annotated[str | None, _option("As in cp1251, where the guess is wrong.")] = None

    @property
    def is_url(self) -> bool:
        return (self.file or "").startswith(("http://", "https://"))

    @property
    def name(self) -> str:
        """For messages."""
        return self.configured.name if self.file is None and self.configured else self.file or ""

    @property
    def title(self) -> str:
        """For a page or a summary."""
        return self.configured.name if self.configured else Path(self.name).name

    @property
    def paths(self) -> list[Path]:
        """The files that are read, as far as they are known."""
        paths = []
        if self.configured:
            source = getattr(self.configured.source.settings, "path", None)
            paths += [self._config_path, self._config_path.parent / (source or "")]
        if self.file:
            paths.append(Path(self.file))
        return paths

    @cached_property
    def configured(self) -> Project | None:
        """The config's project. A config that is not named is used only if there is no FILE."""
        if self.file is not None and self.config_file is None:
            if self.project is not None and not self.is_url:
                raise InputError("--project needs --config.file, or an agent's URL")
            return None
        if self.config_file is None and not DEFAULT_CONFIG.exists():
            raise InputError("give a FILE or --config.file; `bugcast init` writes a config")
        return _project_in(self._config_path, self.project)

    @property
    def chosen_release(self) -> str | None:
        """That of --release, or else the config's only one."""
        named = self.configured.named_releases if self.configured else None
        if self.release is None and named and len(named) == 1:
            return named[0]
        return self.release

    @property
    def releases_hint(self) -> str:
        project = self.configured
        names = (project.named_releases or project.calendar) if project else ()
        return f", such as {list(names)[-1]!r}" if names else ""

    @cached_property
    def content(self) -> Export | PlainData:
        from bugcast.output.terminal import printable
        from bugcast.reading.export import Export
        from bugcast.reading.layout import read_file
        from bugcast.reading.options import ReadOptions
        from bugcast.reading.read import read_options

        simple = ("sheet", "timezone", "date_order", "decimal", "encoding")
        given = {name: getattr(self, name) for name in simple if getattr(self, name) is not None}
        if self.column:
            given["columns"] = pairs(self.column, "--column")
        if self.covariate:
            given["covariates"] = self.covariate
        if self.is_url:
            raise InputError(
                "only forecast, gate and report take an agent's URL; for a tracker's, see `bugcast init`"
            )
        if self.configured and (listing := self._listing):
            if given:
                raise InputError(
                    f"with a config and no FILE, set `{min(given)}` under the project's `source`"
                )
            kind = f"a {self.configured.source.plugin.type} source"
            return Export(listing.issues, len(listing.issues), kind, {}, (), (), listing.as_of)
        if self.configured and isinstance(settings := self.configured.source.settings, ReadOptions):
            given = settings.model_dump(include=set(ReadOptions.model_fields)) | given
        content = read_file(Path(self.name), read_options(**given))
        for note in content.notes_under(self.statuses):
            print(printable(f"note: {self.name}: {note}"), file=sys.stderr)
        return content

    @cached_property
    def end(self) -> datetime | None:
        return moment(self.as_of, "--as-of") if self.as_of else None

    @cached_property
    def statuses(self) -> Rules:
        """The config's rules with the statuses of the options. The rest needs the file to have been read."""
        from bugcast.issues.rules import Rules
        from bugcast.reading.read import validated_keys

        base = self.configured.failures if self.configured else Rules()
        added = {
            "closed_statuses": (*base.closed_statuses, *(self.closed_status or ())),
            "open_statuses": (*base.open_statuses, *(self.open_status or ())),
        }
        return validated_keys(Rules, dict(base) | added)

    @cached_property
    def rules(self) -> Rules:
        from bugcast.issues.rules import Rules
        from bugcast.reading.read import validated_keys

        base = self.statuses
        start = moment(self.start, "--start").date() if self.start else None
        if self.release_from not in (None, "versions", "milestone"):
            raise InputError(f"--release-from is {self.release_from!r}; it must be versions or milestone")
        release = self.chosen_release
        given = {
            "release_from": self.release_from,
            "types": tuple(self.type or ()),
            "labels": tuple(self.label or ()),
            "severities": tuple(self.severity or ()),
            "components": tuple(self.component or ()),
            "start": start,
            "release_starts": base.release_starts | {release: start} if start and release else None,
        }
        return validated_keys(Rules, dict(base) | {name: value for name, value in given.items() if value})

    @cached_property
    def stream(self) -> Stream:
        return self.history.stream(self.chosen_release or "")

    @property
    def data(self) -> FailureData:
        return self.stream.data

    @cached_property
    def history(self) -> History:
        from bugcast.config.calendar import calendar_over
        from bugcast.issues.census import note_on_statuses
        from bugcast.issues.later_that_day import filed_later_that_day
        from bugcast.issues.moments import midnight
        from bugcast.issues.selection import Selection
        from bugcast.output.terminal import printable
        from bugcast.reading.export import Export, newest_of
        from bugcast.reading.read import history_of

        release, content, now = self.chosen_release, self.content, datetime.now(UTC)
        trackers = self._listing.calendar if self._listing else {}
        calendar = calendar_over(trackers, self.configured.calendar if self.configured else {})
        if not isinstance(content, Export):
            if self.type or self.label or self.severity or self.component or self.start:
                raise InputError(f"{self.name} holds plain failure data, which has no issues to choose among")
        elif self.end and self.end > max(now, newest_of(content.issues, now) or now) + timedelta(days=1):
            raise InputError(
                f"--as-of {self.as_of} is in the future, and would count its days as free of failures"
            )
        history = history_of(content, self.name, self.rules, release, self.end, calendar, self._read_tags())
        if isinstance(history, Selection) and content.records and not len(history.tracker.failures("")):
            print("note: no issue counts as a failure; `bugcast inspect` says why", file=sys.stderr)
        if isinstance(history, Selection) and self._listing and (note := note_on_statuses(history.tracker)):
            print(printable(f"note: {note}"), file=sys.stderr)
        if self.end and self.end == midnight(self.end.date()) and (note := filed_later_that_day(history)):
            print(printable(f"note: --as-of {note}"), file=sys.stderr)
        return history

    def idle_settings(self) -> list[str]:
        """What the config says that means nothing in its source."""
        from bugcast.config.effects import idle_settings

        if not self.configured or not (listing := self._listing):
            return []
        return [
            f"In the config, {one}"
            for one in idle_settings(self.configured, listing.issues, listing.calendar)
        ]

    def _read_tags(self) -> Tags:
        from bugcast.issues.tags import read_tags

        if self.tags:
            return read_tags(self.tags)
        return self.configured.read_tags(self._config_path.absolute().parent) if self.configured else {}

    @property
    def _config_path(self) -> Path:
        return self.config_file or DEFAULT_CONFIG

    @cached_property
    def _listing(self) -> Listing | None:
        if self.file is not None or not self.configured:
            return None
        from bugcast.cli.connect import read_source
        from bugcast.config.load import config_directory

        return read_source(self.configured, config_directory(self._config_path))


def _project_in(path: Path, name: str | None) -> Project:
    from bugcast.config.load import load_config
    from bugcast.registry import installed

    projects = {project.name: project for project in load_config(path, installed()).projects}
    if name is None and len(projects) == 1:
        return next(iter(projects.values()))
    if name in projects:
        return projects[name]
    listed = f"its projects are {', '.join(map(repr, projects))}" if projects else "it has no projects"
    if name is None:
        raise InputError(f"give --project for {path}; {listed}")
    raise InputError(f"{path} has no project {name!r}{did_you_mean(name, projects) or f'; {listed}'}")
