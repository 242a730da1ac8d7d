"""What the benchmarks share. Each prints Markdown, and takes the folder of reference data as its argument."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

# Set before numpy loads, so that CPU time is one core's.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
BASELINE = "3fd57cb"
"""The commit that speed is measured against."""
_ONLY_THE_BASELINE_NEEDS = "pebble==5.2.3"
_COPY = TemporaryDirectory()


@cache
def baseline_env() -> dict[str, str]:
    """An environment in which this Python runs the baseline's code, with the same libraries."""
    root, packages = Path(__file__).parents[1], ("agent", "plugins", "simulator")
    archive = subprocess.run(
        ["git", "archive", BASELINE, *packages], cwd=root, check=True, capture_output=True
    )
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=_COPY.name, check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", f"{_COPY.name}/agent"]
    subprocess.run([*pip, _ONLY_THE_BASELINE_NEEDS], check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", _COPY.name], check=True)
    return os.environ | {"PYTHONPATH": os.pathsep.join(f"{_COPY.name}/{one}" for one in packages)}


def data_folder() -> Path:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[2] / "shared/data"
    if not folder.is_dir():
        sys.exit(f"{folder} is missing; give the folder of reference data as the first argument")
    return folder


def write_constants(parts: dict[str, object]) -> None:
    """Replaces these parts of the outlook's constants."""
    path = Path(__file__).parents[1] / "agent/bugcast/stats/forecast/constants.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | parts, indent=2) + "\n")


def cpu_seconds(call: Callable[[], object], repeats: int = 1) -> float:
    """The least of several runs, which is the one that other work disturbed least."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        call()
        times.append(time.process_time() - began)
    return min(times)


def measure_process(command: Sequence[object], exits: int = 0, **options: object) -> tuple[float, float]:
    """A command's CPU seconds and peak megabytes, on Linux."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, **options) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) != exits:
        sys.exit(f"{command} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in chain([headers, ["---"] * len(headers)], rows):
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|", flush=True)
    print(flush=True)
