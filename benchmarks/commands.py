"""CPU time of the walk-through's `gate`, `backtest --each-release` and `backfill`, beside the baseline's."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from agents import project, write_config
from common import BASELINE, baseline_env, data_folder, measure_process, print_table

BUGCAST = [sys.executable, "-m", "bugcast"]
NOT_READY = 1


def compare(name: str, arguments: str, repeats: int, **options: object) -> tuple[str, float, float, float]:
    """The two take turns, so that a drift in the machine's speed falls on both."""
    command, envs = [*BUGCAST, *arguments.split()], (baseline_env(), None)
    rounds = [[measure_process(command, env=env, **options)[0] for env in envs] for _ in range(repeats)]
    before, now = map(min, zip(*rounds, strict=True))
    return name, before, now, before / now


def set_up_walkthrough(folder: Path) -> None:
    page = (Path(__file__).parents[1] / "docs/walkthrough.md").read_text()
    (folder / "bugcast.yml").write_text(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[0])
    simulate = ["simulate", "sample", "--end", "2025-03-03", "--output", "export.csv"]
    subprocess.run([*BUGCAST, *simulate], cwd=folder, check=True, capture_output=True)


def set_up_crunch(folder: Path) -> None:
    shutil.copy(data_folder() / "apache/crunch.csv", folder / "p.csv")
    write_config(folder, [project("p", active_within="2y")])


if __name__ == "__main__":
    with TemporaryDirectory() as walkthrough, TemporaryDirectory() as crunch:
        set_up_walkthrough(Path(walkthrough))
        set_up_crunch(Path(crunch))
        rows = [
            compare("gate", "gate --release 2.0 --as-of 2025-03-03", 7, cwd=walkthrough, exits=NOT_READY),
            compare("backtest", "backtest p.csv --each-release --workers 1", 2, cwd=crunch),
            compare("backfill", "backfill --span 30d --workers 1", 2, cwd=crunch),
        ]
    print_table(["command", f"{BASELINE}, s", "now, s", "ratio"], rows)
