"""5,000 releases in 100 projects, on PostgreSQL and a local Dask cluster. It needs both extras."""

from common import print_table

# isort: split
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from agents import family_of, project, running, write_config, write_export
from distributed import LocalCluster

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.postgres import running_postgres

RELEASES, ISSUES = 50, 20
MODELS = ["GO", "weibull", "MO"]
"""The streams are small and the models few, so that two cores can finish."""


def first_figures(projects: int, workers: int, storage: str) -> tuple[object, ...]:
    cluster = LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for number in range(projects):
            write_export(folder / f"p{number}.csv", RELEASES, ISSUES, number)
        every = [project(f"p{number}", models=MODELS) for number in range(projects)]
        write_config(
            folder, every, storage=storage, dask_scheduler=cluster.scheduler_address, workers=2 * workers
        )
        with running(folder) as agent:
            began, count = time.monotonic(), projects * RELEASES
            agent.settle(count * ISSUES, pause=max(count / 200, 1))
            seconds = time.monotonic() - began
            in_all = sum(one.memory_info().rss for one in family_of(psutil.Process())) / 2**20
            assert agent.total("fits_total") == count
            memory = round(agent.most_megabytes), round(in_all)
            return count, workers, round(seconds), count / seconds, *memory, agent.slowest_scrape


if __name__ == "__main__":
    with running_postgres() as server:
        rows = (first_figures(*size, server.new_database()) for size in ((10, 1), (10, 2), (100, 2)))
        memory = ["agent's peak MB", "MB with Dask and PostgreSQL"]
        print_table(
            ["releases", "Dask workers", "s", "releases a second", *memory, "slowest scrape, s"], rows
        )
