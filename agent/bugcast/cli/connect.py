"""Reading a source once, without a store, as `bugcast check --connect` does."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from threading import Event

from rich.console import Console
from rich.text import Text

from bugcast.cli.inspect import print_census
from bugcast.config.effects import idle_settings
from bugcast.config.schema import Config, Project
from bugcast.errors import SourceError, describe
from bugcast.issues.census import Census, take_census
from bugcast.issues.issue import Issue
from bugcast.issues.selection import Calendar
from bugcast.output.terminal import print_json, printable, say
from bugcast.sources.host import Host
from bugcast.sources.pages import PAGE_TIMEOUT, guarded_pages


@dataclass(frozen=True)
class Listing:
    """What a source holds."""

    issues: list[Issue]
    calendar: Calendar
    as_of: datetime
    is_complete: bool = True
    """False if reading stopped at a bound on the pages, so that there may be more."""


@dataclass(frozen=True)
class _Trial:
    census: Census | None = None
    error: str = ""
    idle_settings: Sequence[str] = ()


def try_sources(config: Config, directory: Path, as_json: bool) -> bool:
    """Whether all of them could be read, and every setting means something on them."""
    Host(directory).secret(env=config.web.token_env, file=config.web.token_file)
    trials = {project.name: _try(project, directory) for project in config.projects}
    if as_json:
        sources = {
            name: {**vars(one.census), "idle_settings": one.idle_settings}
            if one.census
            else {"error": one.error}
            for name, one in trials.items()
        }
        print_json({"projects": list(trials), "sources": sources})
    for project in () if as_json else config.projects:
        trial = trials[project.name]
        say(f"\n{project.name}: {'connected' if trial.census else f'FAILED: {trial.error}'}")
        if trial.census:
            print_census(trial.census)
            for release in project.named_releases or ():
                if release not in trial.census.releases:
                    say(f"Warning: no failure is in release {release!r}.")
        for setting in trial.idle_settings:
            say(f"FAILED: {setting}")
    return all(one.census and not one.idle_settings for one in trials.values())


def read_source(project: Project, directory: Path, most_pages: int | None = None) -> Listing:
    calendar: Calendar = {}
    source, host, issues, as_of = project.source, Host(directory), dict[str, Issue](), datetime.now(UTC)
    pages = guarded_pages(
        lambda: source.plugin.fetch(source.settings, None, host),
        name=project.name,
        stop=Event(),
        page_timeout=PAGE_TIMEOUT,
    )
    try:
        with closing(pages), Console(stderr=True).status("Connecting") as status:
            for number, page in enumerate(pages, start=1):
                issues |= {issue.id: issue for issue in page.issues}
                calendar = calendar if page.calendar is None else page.calendar
                as_of = page.as_of or as_of
                status.update(Text(printable(f"{project.name}: {len(issues):,} issues")))
                if number == most_pages:
                    return Listing(list(issues.values()), calendar, as_of, is_complete=False)
    except Exception as error:
        raise SourceError(host.scrub(describe(error))) from None
    return Listing(list(issues.values()), calendar, as_of)


def _try(project: Project, directory: Path) -> _Trial:
    try:
        listing = read_source(project, directory)
    except SourceError as error:
        return _Trial(error=str(error))
    census = take_census(listing.issues, project.failures)
    return _Trial(census, idle_settings=idle_settings(project, listing.issues, listing.calendar))
