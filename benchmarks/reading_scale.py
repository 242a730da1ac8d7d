"""Time and memory of reading an export, from 100,000 to 1,000,000 rows."""

import csv
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import BASELINE, baseline_env, measure_process, print_table

HEADER = (
    "Summary",
    "Issue key",
    "Issue Type",
    "Status",
    "Resolution",
    "Created",
    "Resolved",
    "Affects Version/s",
)


def write(path: Path, size: int) -> None:
    start = datetime(2015, 1, 1, tzinfo=UTC)
    spelling = "%d/%b/%y %I:%M %p"
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER)
        for key in range(size):
            dates = [(start + timedelta(minutes=5 * key, days=days)).strftime(spelling) for days in (0, 3)]
            row = [
                f"Crash number {key}, on start",
                f"X-{key}",
                "Bug",
                "Closed",
                "Fixed",
                *dates,
                f"1.{key // 1000}",
            ]
            writer.writerow(row)


def read(path: Path, **options: object) -> tuple[float, float]:
    command = [sys.executable, "-c", "import bugcast, sys; bugcast.read(sys.argv[1])", path]
    return measure_process(command, **options)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        paths = {size: Path(folder, f"{size}.csv") for size in (10, 100_000, 1_000_000)}
        for size, path in paths.items():
            write(path, size)
        # The short runs are repeated on both sides of the long one, since the machine's speed drifts.
        short = [[read(paths[size]) for size in (10, 100_000)] for _ in range(5)]
        large = read(paths[1_000_000])
        short += [[read(paths[size]) for size in (10, 100_000)] for _ in range(5)]
        idle, small = np.mean(short, axis=0)
        before = read(paths[1_000_000], env=baseline_env())
    rows = [
        (what, before[at], large[at], before[at] / large[at], (large[at] - idle[at]) / (small[at] - idle[at]))
        for at, what in enumerate(("CPU, s", "peak MB"))
    ]
    print_table(["1,000,000 rows", BASELINE, "now", "ratio", "now, over 100,000 rows'"], rows)
