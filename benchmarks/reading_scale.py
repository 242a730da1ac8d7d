"""Time and memory of reading an export, from 100,000 to 1,000,000 rows."""

import csv
import json
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from common import measure_process, print_table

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
    spelling = "%d/%b/%y %I:%M %p" if path.suffix == ".csv" else "%Y-%m-%dT%H:%M:%SZ"
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        if path.suffix == ".csv":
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
            if path.suffix == ".csv":
                writer.writerow(row)
            else:
                print(json.dumps(dict(zip(HEADER, row, strict=True))), file=file)


def read(suffix: str, size: int) -> tuple[float, float]:
    with TemporaryDirectory() as folder:
        write(path := Path(folder, f"export{suffix}"), size)
        return measure_process([sys.executable, "-c", "import bugcast, sys; bugcast.read(sys.argv[1])", path])


if __name__ == "__main__":
    rows = []
    for suffix in (".csv", ".jsonl"):
        idle, small, large = (read(suffix, size) for size in (10, 100_000, 1_000_000))
        rows.append((suffix, *large, (large[0] - idle[0]) / (small[0] - idle[0])))
    print_table(["format", "1,000,000 rows, s", "MB", "time / 100,000's"], rows)
