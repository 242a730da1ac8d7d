"""First verdicts, beside the baseline's. The argument is the number of releases of 1,000 issues."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from agents import SHIP_ON, cpu_of, project, running, write_config, write_export
from common import BASELINE, baseline_env, print_table


def first_verdicts(releases: int, **options: object) -> tuple[float, int, float]:
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        write_export(folder / "p.csv", releases, 1000)
        calendar = {f"1.{release}": {"ship_on": SHIP_ON} for release in range(releases)}
        write_config(folder, [project("p", calendar=calendar)])
        with running(folder, **options) as agent:
            agent.settle(1000 * releases, pause=max(releases / 70, 2))
            return cpu_of(agent.process), round(agent.most_megabytes), agent.slowest_scrape


if __name__ == "__main__":
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    runs = (("now", size // 10, None), ("now", size, None), (BASELINE, size, baseline_env()))
    rows = ((code, count, *first_verdicts(count, env=env)) for code, count, env in runs)
    print_table(["code", "releases", "CPU, s", "peak MB", "slowest scrape, s"], rows)
