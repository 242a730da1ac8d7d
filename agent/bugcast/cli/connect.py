"""Reading a source once, without a store, as `bugcast check --connect` does."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from threading import Event

from rich.console import Console
from rich.text import Text

from bugcast.cli.inspect import print_census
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
    """All that a source holds."""

    issues: list[Issue]
    calendar: Calendar
    as_of: datetime


def try_sources(config: Config, directory: Path, as_json: bool) -> bool:
    """Whether all of them could be read."""
    Host(directory).secret(env=config.web.token_env, file=config.web.token_file)
    results = {project.name: _try(project, directory) for project in config.projects}
    if as_json:
        sources = {
            name: {"error": one} if isinstance(one, str) else vars(one) for name, one in results.items()
        }
        print_json({"projects": list(results), "sources": sources})
    for project in () if as_json else config.projects:
        result = results[project.name]
        say(f"\n{project.name}: {f'FAILED: {result}' if isinstance(result, str) else 'connected'}")
        if isinstance(result, Census):
            print_census(result)
            for release in project.named_releases or ():
                if release not in result.releases:
                    say(f"Warning: no failure is in release {release!r}.")
    return not any(isinstance(result, str) for result in results.values())


def read_source(project: Project, directory: Path) -> Listing:
    calendar: Calendar = {}
    source, host, issues, as_of = project.source, Host(directory), dict[str, Issue](), datetime.now(UTC)
    pages = guarded_pages(
        lambda: source.plugin.fetch(source.settings, None, host),
        name=project.name,
        stop=Event(),
        page_timeout=PAGE_TIMEOUT,
    )
    try:
        with Console(stderr=True).status("Connecting") as status:
            for page in pages:
                issues |= {issue.id: issue for issue in page.issues}
                calendar = calendar if page.calendar is None else page.calendar
                as_of = page.as_of or as_of
                status.update(Text(printable(f"{project.name}: {len(issues):,} issues")))
    except Exception as error:
        raise SourceError(host.scrub(describe(error))) from None
    return Listing(list(issues.values()), calendar, as_of)


def _try(project: Project, directory: Path) -> Census | str:
    try:
        return take_census(read_source(project, directory).issues, project.failures)
    except SourceError as error:
        return str(error)
