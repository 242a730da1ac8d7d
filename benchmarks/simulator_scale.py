"""Time and memory of `bugcast simulate`, from 100,000 to 1,000,000 events."""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from common import measure_process, print_table


def simulate(release: dict[str, object]) -> tuple[float, float]:
    with TemporaryDirectory() as folder:
        scenario = Path(folder, "scenario.yml")
        scenario.write_text(json.dumps({"days": 100, "event_limit": 2_000_000, "releases": [release]}))
        return measure_process(
            [sys.executable, "-m", "bugcast", "simulate", scenario, "--output", f"{folder}/bugs.csv"]
        )


def nhpp(events: int) -> dict[str, object]:
    return {"nhpp": {"model": "goel-okumoto", "params": {"a": events, "b": 0.1}}}


def world(events: int) -> dict[str, object]:
    keys = {
        "rate": 0.2,
        "masked": 0.3,
        "repair_days": 1e-3,
        "developers": events,
        "debugging": {"p": 0.9, "r": 0.1},
    }
    return {"world": {"faults": int(0.8 * events), **keys}}


if __name__ == "__main__":
    rows = []
    for kind in (nhpp, world):
        idle, small, large = (simulate(kind(events)) for events in (10, 100_000, 1_000_000))
        ratios = [(large[at] - idle[at]) / (small[at] - idle[at]) for at in (0, 1)]
        rows.append((kind.__name__, *large, *ratios))
    print_table(["process", "1,000,000 events, s", "MB", "time / 100,000's", "memory / 100,000's"], rows)
