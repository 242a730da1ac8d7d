"""The share of a core that the demo takes after its first verdicts, beside the baseline's."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from agents import cpu_of, running
from common import BASELINE, baseline_env, print_table


def cores(seconds: float, **options: object) -> float:
    with TemporaryDirectory() as folder, running(Path(folder), "demo", **options) as demo:
        demo.until(lambda: demo.total("failures_observed") > 0 and not demo.total("fits_pending"), pause=1)
        before = cpu_of(demo.process)
        time.sleep(seconds)
        return (cpu_of(demo.process) - before) / seconds


if __name__ == "__main__":
    # Today's demo is watched for long enough to begin again once.
    print_table([f"cores: {BASELINE}", "now"], [(cores(40, env=baseline_env()), cores(200))])
