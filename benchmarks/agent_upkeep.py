"""What a running agent costs when nothing changes, and when one issue does."""

from common import BASELINE, baseline_env, print_table

# isort: split
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import psutil
from agents import END, cpu_of, made_up, project, running, write_config, write_export

import bugcast_plugins.models
from bugcast import hookimpl
from bugcast.config.load import load_config
from bugcast.daemon.fitter import Fitter
from bugcast.daemon.poller import Poller
from bugcast.plugin import Issue, Page, Source, SourceSettings
from bugcast.registry import Registry
from bugcast.store.store import Store

_CHANGES = 7


def idle_share(folder: Path, seconds: float, **options: object) -> float:
    """The percentage of a core, with no scrape."""
    for number in range(40):
        write_export(folder / f"p{number}.csv", 1, 50, number)
    write_config(folder, [project(f"p{number}", models=["GO"]) for number in range(40)])
    with running(folder, **options) as agent:
        agent.settle(40 * 50)
        before = cpu_of(agent.process)
        time.sleep(seconds)
        return 100 * (cpu_of(agent.process) - before) / seconds


def costs_of_changes(folder: Path, releases: int, unshipped: int, each: int = 500) -> list[float]:
    """CPU seconds from the sync of one closed issue to its new figures, from a source that lists changes.

    Each release that has not shipped has a verdict, which any issue of the project can move.
    """
    issues = [
        Issue(id=key, severity=grade, created=came, closed=went, is_open=not went, affected_versions=(name,))
        for key, grade, came, went, name in made_up(releases, each)
    ]
    news = [issues]

    def fetch(*_: object) -> Iterator[Page]:
        yield Page(news.pop(), "cursor", as_of=END)

    source = Source("feed", SourceSettings, fetch, sees_deletions=True)
    feed = SimpleNamespace(bugcast_sources=hookimpl(lambda register: register(source)))
    registry = Registry([("models", lambda: bugcast_plugins.models), ("feed", lambda: feed)])
    calendar = {
        f"1.{release}": {"shipped": f"{END - timedelta(days=release):%F}"}
        for release in range(unshipped, releases)
    }
    projects = [project("p", source={"type": "feed"}, calendar=calendar)]
    config = load_config(write_config(folder, projects), registry)
    store, fitter = Store.open(f"sqlite:///{folder}/bugcast.db"), Fitter(2, 60)
    poller = Poller(config.projects[0], folder, config.refit_interval, store, fitter)

    def cost() -> float:
        before, fits = cpu_of(psutil.Process()), poller.status().fits.attempts
        poller.poll()
        while poller.status().fits.pending or poller.status().fits.attempts == fits:
            time.sleep(0.05)
        return cpu_of(psutil.Process()) - before

    cost()
    costs = []
    for issue in [one for one in issues if not one.is_open][:_CHANGES]:
        news.append([replace(issue, closed=issue.closed - timedelta(seconds=1))])
        costs.append(cost())
    fitter.close()
    return costs


if __name__ == "__main__":
    rows = []
    for releases, unshipped in ((2, 2), (200, 2), (200, 200)):
        with TemporaryDirectory() as temporary:
            costs = costs_of_changes(Path(temporary), releases, unshipped)
        rows.append((f"{500 * releases:,}", unshipped, median(costs)))
    print_table(["issues in the project", "releases with a verdict", "one change, median s"], rows)
    # Two minutes take in the real sync that ends each project's rest.
    with TemporaryDirectory() as old, TemporaryDirectory() as new:
        shares = idle_share(Path(old), 125, env=baseline_env()), idle_share(Path(new), 125)
    print_table([f"40 idle projects, % of a core: {BASELINE}", "now"], [shares])
