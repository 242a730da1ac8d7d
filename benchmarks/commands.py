"""CPU time of `forecast`, `backtest --each-release` and `backfill`, beside the baseline's."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from agents import OLD_POLICY, POLICY, project, write_config
from common import BASELINE, baseline_env, data_folder, measure_process, print_table


def seconds(arguments: list[object], repeats: int, **options: object) -> float:
    command = [sys.executable, "-m", "bugcast", *arguments]
    return min(measure_process(command, **options)[0] for _ in range(repeats))


def timed(policy: dict, **options: object) -> dict[str, float]:
    data = data_folder().resolve()
    limits = [part for name, most in policy.items() for part in (f"--{name.replace('_', '-')}", most)]
    small = data / "exports/jira-server-hadoop.csv"
    with TemporaryDirectory() as folder:
        shutil.copy(data / "apache/crunch.csv", Path(folder, "p.csv"))
        write_config(Path(folder), [project("p", policy, active_within="2y")])
        options["cwd"] = folder
        return {
            "forecast": seconds(["forecast", small, *limits], 5, **options),
            "backtest": seconds(["backtest", "p.csv", "--each-release", "--workers", 1], 1, **options),
            "backfill": seconds(["backfill", "--span", "30d", "--workers", 1], 1, **options),
        }


if __name__ == "__main__":
    before, now = timed(OLD_POLICY, env=baseline_env()), timed(POLICY)
    rows = [(name, before[name], now[name], before[name] / now[name]) for name in now]
    print_table(["command", f"{BASELINE}, s", "now, s", "ratio"], rows)
