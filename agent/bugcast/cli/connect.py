"""Reading a source once, without a store, as `bugcast check --connect` does."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from bugcast.config.effects import idle_settings
from bugcast.config.schema import Config, Project
from bugcast.errors import InputError, SourceError, describe
from bugcast.issues.census import Census, note_on_statuses, take_census
from bugcast.output.census import print_census
from bugcast.output.terminal import print_json, printable, say
from bugcast.sources.host import Host
from bugcast.sources.listing import Listing, read_listing

SECONDS_BETWEEN_LINES = 30
"""How often progress is reported where there is no terminal for a bar."""


@dataclass(frozen=True)
class _Trial:
    census: Census | None = None
    error: str = ""
    idle_settings: Sequence[str] = ()
    note: str = ""


def try_sources(config: Config, directory: Path, as_json: bool) -> bool:
    """Whether all of them could be read, and every setting means something on them."""
    Host(directory).secret(env=config.web.token_env, file=config.web.token_file)
    trials = {project.name: _try(project, directory) for project in config.projects}
    if as_json:
        sources = {name: _described(trial) for name, trial in trials.items()}
        print_json({"projects": list(trials), "sources": sources})
    else:
        for project in config.projects:
            _print_trial(project, trials[project.name])
    return all(one.census and not one.idle_settings for one in trials.values())


def _described(trial: _Trial) -> dict[str, object]:
    if not trial.census:
        return {"error": trial.error}
    # The census has Counters, which `asdict` would garble in Python 3.11.
    return {**vars(trial.census), "idle_settings": trial.idle_settings}


def _print_trial(project: Project, trial: _Trial) -> None:
    if not trial.census:
        say(f"\n{project.name}: FAILED: {trial.error}")
        return
    say(f"\n{project.name}: connected")
    print_census(trial.census)
    if trial.note:
        say(f"Warning: there are {trial.note}")
    for release in project.named_releases or ():
        if release not in trial.census.releases:
            say(f"Warning: no failure is in release {release!r}.")
    for setting in trial.idle_settings:
        say(f"FAILED: {setting}")


def read_source(
    project: Project, directory: Path, most_pages: int | None = None, *, may_wait: bool = True
) -> Listing:
    """Without `may_wait`, a rate limit or a fault that outlasts a request's own retries is an error."""
    source = project.source
    with closing(Host(directory)) as host, _ReadingDisplay(project.name, host.scrub) as display:
        try:
            return read_listing(
                lambda cursor: source.plugin.fetch(source.settings, cursor, host),
                display,
                name=project.name,
                most_pages=most_pages,
                may_wait=may_wait,
            )
        except Exception as error:
            raise SourceError(host.scrub(describe(error))) from None


class _ReadingDisplay:
    """Shows on stderr how the reading goes: as a bar on a terminal, and otherwise as a line now and then."""

    def __init__(self, name: str, scrub: Callable[[str], str]) -> None:
        self._name, self._scrub = name, scrub
        self._issues_read = 0
        self._began = self._last_line_at = time.monotonic()
        console = Console(stderr=True)
        self._has_bar = sys.stderr.isatty() and console.is_interactive
        self._bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TextColumn("{task.completed:,} issues read"),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            redirect_stdout=False,
        )
        # Few trackers say how many issues they have, so the bar pulses and does not fill.
        self._task = self._bar.add_task(printable(name), total=None)

    def __enter__(self) -> Self:
        if self._has_bar:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._has_bar:
            self._bar.stop()

    def on_page(self, issues_read: int) -> None:
        self._issues_read = issues_read
        self._bar.update(self._task, completed=issues_read, description=printable(self._name))
        if not self._has_bar and time.monotonic() - self._last_line_at >= SECONDS_BETWEEN_LINES:
            self._print(f"{issues_read:,} issues read in {_clock_face(time.monotonic() - self._began)}.")

    def on_wait(self, seconds: float, cause: SourceError) -> None:
        until = time.strftime("%H:%M:%S %Z", time.localtime(time.time() + seconds))
        self._bar.update(self._task, description=printable(f"{self._name}: waiting until {until}"))
        self._print(
            f"{self._scrub(describe(cause))}\nWaiting {_clock_face(seconds)}, until {until}, to go on from "
            f"the {self._issues_read:,} issues read. Ctrl-C stops."
        )

    def _print(self, text: str) -> None:
        self._last_line_at = time.monotonic()
        self._bar.console.out(printable(f"{self._name}: {text}"), highlight=False)


def _clock_face(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))


def _try(project: Project, directory: Path) -> _Trial:
    try:
        listing, tags = read_source(project, directory), project.read_tags(directory)
    except (InputError, SourceError) as error:
        return _Trial(error=str(error))
    tracker = project.tracker(listing.issues, listing.as_of, listing.calendar, tags)
    idle = idle_settings(project, listing.issues, listing.calendar)
    return _Trial(take_census(tracker), idle_settings=idle, note=note_on_statuses(tracker))
