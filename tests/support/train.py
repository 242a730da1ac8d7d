"""A train of releases on its day 400, as an export and a config that a file source can read."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

from bugcast_simulator.export import write_export
from bugcast_simulator.run import run_scenario
from bugcast_simulator.scenario import load_scenario
from support.agent import write_config

SCENARIO = load_scenario("train.yml", Path(__file__).parent)
TODAY = datetime(2025, 2, 4, tzinfo=UTC)
CONFIG = """
projects:
  - name: train
    source: {type: file, path: export.csv}
    releases: ["1.0", "1.1", "1.2", "2.0"]
    models: [GO, delayed-s]
    readiness: {horizon: 2w, max_failures: 24, max_open: 12, max_open_blockers: 0, stale_after: 99y}
    calendar:
      "1.0": {shipped: 2024-05-30}
      "1.1": {shipped: 2024-10-17}
      "1.2": {ship_on: 2025-05-25, readiness: {max_open: 3}}
      "2.0": {ship_on: 2025-05-15}
"""


def write_train(folder):
    """Returns the config's path."""
    write_export(
        folder / "export.csv", SCENARIO, run_scenario(SCENARIO), (TODAY - SCENARIO.origin) / timedelta(1)
    )
    return write_config(folder, CONFIG)
