"""The running agent with 100 and with 1,000 releases of 1,000 issues each, and over 1,000 cycles."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import numpy as np
import psutil
from common import print_table


class Watched:
    """Scrapes the agent while it waits, and keeps the worst figures."""

    def __init__(self, process: psutil.Process, url: str) -> None:
        self.process, self.http = process, httpx.Client(base_url=url, timeout=60, trust_env=False)
        self.text, self.slowest_scrape, self.most_megabytes = "", 0.0, 0.0

    def family(self) -> list[psutil.Process]:
        return [self.process, *self.process.children(recursive=True)]

    def megabytes(self) -> float:
        return sum(one.memory_info().rss for one in self.family()) / 2**20

    def total(self, metric: str) -> float:
        return sum(map(float, re.findall(rf"^bugcast_{metric}\b.* (\S+)$", self.text, re.MULTILINE)))

    def until(self, is_done: Callable[[], bool], pause: float = 1) -> None:
        while True:
            began = time.monotonic()
            self.text = self.http.get("/metrics").text
            self.slowest_scrape = max(self.slowest_scrape, time.monotonic() - began)
            with suppress(psutil.NoSuchProcess):
                self.most_megabytes = max(self.most_megabytes, self.megabytes())
            if is_done():
                return
            time.sleep(pause)

    def settle(self, failures: int, pause: float = 1) -> None:
        self.until(
            lambda: self.total("failures_observed") == failures and not self.total("fits_pending"), pause
        )


@contextmanager
def running(folder: Path, **project: object) -> Iterator[Watched]:
    keys = {
        "name": "p",
        "source": {"type": "file", "path": "bugs.csv"},
        "readiness": {"max_failures": 5},
        **project,
    }
    keys |= {"releases": "auto", "max_releases": 1000, "active_within": "9y"}
    (folder / "bugcast.yml").write_text(json.dumps({"refit_interval": "9y", "projects": [keys]}))
    command = [sys.executable, "-m", "bugcast", "run", "--web.listen-address", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = next(found[0] for line in process.stderr if (found := re.search(r"http://\S+", line)))
            yield Watched(psutil.Process(process.pid), url)
        finally:
            process.terminate()


def add_issues(folder: Path, releases: range, each: int, first: int = 0) -> None:
    start, random = datetime(2024, 1, 1, tzinfo=UTC), np.random.default_rng(first)
    with (folder / "bugs.csv").open("a") as file:
        if not file.tell():
            file.write("Key,Status,Priority,Created,Version\n")
        for release in releases:
            for key, day in enumerate(300 * random.beta(1.3, 3, each), start=first):
                file.write(
                    f"X{release}-{key},Closed,Major,{start + timedelta(days=day):%FT%TZ},1.{release}\n"
                )


def at_scale(folder: Path, releases: int) -> list[object]:
    add_issues(folder, range(releases), 1000)
    with running(folder) as agent:
        agent.settle(1000 * releases)
        seconds, fits, syncs = (
            sum(sum(one.cpu_times()[:2]) for one in agent.family()),
            agent.total("fits_total"),
            agent.total("source_syncs_total"),
        )
        agent.until(lambda: agent.total("source_syncs_total") >= syncs + 3)
        idle = agent.total("fits_total") - fits
        add_issues(folder, range(1), 1, first=1000)
        agent.settle(1000 * releases + 1)
        series = agent.text.count('release="') / releases
        return [
            releases,
            seconds,
            round(agent.most_megabytes),
            agent.slowest_scrape,
            series,
            idle,
            agent.total("fits_total") - fits,
        ]


def over_cycles(folder: Path) -> list[float]:
    """Each cycle brings one new issue, and so one refit."""
    add_issues(folder, range(1), 300)
    sizes = []
    with running(folder, poll_interval="0.02s", models=["GO", "weibull", "MO"]) as agent:
        for cycle in range(1, 1001):
            add_issues(folder, range(1), 1, first=299 + cycle)
            agent.settle(300 + cycle, pause=0.02)
            if cycle in (100, 500, 1000):
                sizes.append(agent.megabytes())
    return sizes


if __name__ == "__main__":
    rows = []
    for count in (100, 1000):
        with TemporaryDirectory() as temporary:
            rows.append(at_scale(Path(temporary), count))
    headers = [
        "releases",
        "CPU to first fits, s",
        "peak MB",
        "slowest scrape, s",
        "series each",
        "fits when idle",
        "fits after one issue",
    ]
    print_table(headers, rows)
    with TemporaryDirectory() as temporary:
        print_table(["MB after 100 cycles", "500", "1,000"], [over_cycles(Path(temporary))])
