"""`bugcast check --connect`: reading every source once, without a store."""

from pathlib import Path
from threading import Event

from rich.console import Console
from rich.text import Text

from bugcast.cli.inspect import print_census
from bugcast.cli.output import print_json, printable, say
from bugcast.config.schema import Config, Project
from bugcast.errors import describe
from bugcast.issues.census import Census, take_census
from bugcast.issues.issue import Issue
from bugcast.sources.host import Host
from bugcast.sources.pages import PAGE_TIMEOUT, guarded_pages


def try_sources(config: Config, directory: Path, as_json: bool) -> bool:
    """Whether all of them could be read."""
    results = {project.name: _try(project, Host(directory)) for project in config.projects}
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


def _try(project: Project, host: Host) -> Census | str:
    source, issues = project.source, dict[str, Issue]()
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
                status.update(Text(printable(f"{project.name}: {len(issues):,} issues")))
    except Exception as error:
        return host.scrub(describe(error))
    return take_census(issues.values(), project.failures)
