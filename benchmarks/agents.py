"""What the benchmarks of the running agent share: made-up projects, and a watch on its process."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import numpy as np
import psutil

START, END = datetime(2024, 1, 1, tzinfo=UTC), datetime(2024, 10, 20, tzinfo=UTC)
POLICY = {"max_failures": 5, "max_open": 10}
SHIP_ON = "2024-12-01"


def made_up(
    releases: int, each: int, seed: int = 0
) -> Iterator[tuple[str, str, datetime, datetime | None, str]]:
    """The key, severity, creation, closing and release of issues that rise and fade over 300 days."""
    random = np.random.default_rng(seed)
    for release in range(releases):
        days, lives = 300 * random.beta(1.3, 3, each), random.lognormal(2, 1.5, each)
        for key, (day, life) in enumerate(zip(days.clip(max=290), lives, strict=True)):
            created, closed = (START + timedelta(days=one) for one in (day, day + life))
            severity = ("Major", "Minor", "Critical")[key % 3]
            yield f"X{release}-{key}", severity, created, closed if closed < END else None, f"1.{release}"


def write_export(path: Path, releases: int, each: int, seed: int = 0) -> None:
    with path.open("w") as file:
        file.write("Key,Status,Priority,Created,Resolved,Version\n")
        for key, severity, created, closed, release in made_up(releases, each, seed):
            status, day = ("Closed", f"{closed:%FT%TZ}") if closed else ("Open", "")
            file.write(f"{key},{status},{severity},{created:%FT%TZ},{day},{release}\n")


def project(name: str, **keys: object) -> dict:
    source = {"type": "file", "path": f"{name}.csv"}
    releases = {"releases": "auto", "max_releases": 1000, "active_within": "9y"}
    return {"name": name, "source": source, "readiness": POLICY, **releases, **keys}


def write_config(folder: Path, projects: list[dict], **keys: object) -> Path:
    (path := folder / "bugcast.yml").write_text(json.dumps({"projects": projects, **keys}))
    return path


def family_of(process: psutil.Process) -> list[psutil.Process]:
    return [process, *process.children(recursive=True)]


def cpu_of(process: psutil.Process) -> float:
    return sum(sum(one.cpu_times()[:2]) for one in family_of(process))


class Watched:
    """Scrapes the agent while it waits, and keeps the worst figures."""

    def __init__(self, process: psutil.Process, url: str) -> None:
        self.process, self.http = process, httpx.Client(base_url=url, timeout=120, trust_env=False)
        self.text, self.slowest_scrape, self.most_megabytes = "", 0.0, 0.0

    def total(self, metric: str) -> float:
        return sum(map(float, re.findall(rf"^bugcast_{metric}\b.* (\S+)$", self.text, re.MULTILINE)))

    def until(self, is_done: Callable[[], bool], pause: float) -> None:
        while True:
            began = time.monotonic()
            self.text = self.http.get("/metrics").text
            self.slowest_scrape = max(self.slowest_scrape, time.monotonic() - began)
            if is_done():
                return
            while time.monotonic() < began + pause:
                with suppress(psutil.NoSuchProcess):
                    size = sum(one.memory_info().rss for one in family_of(self.process)) / 2**20
                    self.most_megabytes = max(self.most_megabytes, size)
                time.sleep(0.25)

    def settle(self, failures: int, pause: float = 1) -> None:
        self.until(
            lambda: self.total("failures_observed") == failures and not self.total("fits_pending"), pause
        )


@contextmanager
def running(folder: Path, name: str = "run", **options: object) -> Iterator[Watched]:
    command = [sys.executable, "-m", "bugcast", name, "--web.listen-address", "127.0.0.1:0"]
    log = folder / "agent.log"
    options |= {"cwd": folder, "stdout": subprocess.DEVNULL}
    with log.open("w") as file, subprocess.Popen(command, stderr=file, **options) as process:
        try:
            while not (found := re.search(r"http://\S+", log.read_text())):
                if process.poll() is not None:
                    sys.exit(log.read_text())
                time.sleep(0.1)
            yield Watched(psutil.Process(process.pid), found[0])
        finally:
            process.terminate()
