"""First figures, beside the baseline's. The argument is the number of releases of 1,000 issues."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from agents import OLD_POLICY, POLICY, cpu_of, project, running, write_config, write_export
from common import BASELINE, baseline_env, print_table


def first_figures(releases: int, policy: dict, **options: object) -> tuple[float, int, float]:
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        write_export(folder / "p.csv", releases, 1000)
        write_config(folder, [project("p", policy)])
        with running(folder, **options) as agent:
            agent.settle(1000 * releases, pause=max(releases / 70, 2))
            return cpu_of(agent.process), round(agent.most_megabytes), agent.slowest_scrape


if __name__ == "__main__":
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    runs = (
        ("now", size // 10, POLICY, None),
        ("now", size, POLICY, None),
        (BASELINE, size, OLD_POLICY, baseline_env()),
    )
    rows = ((code, count, *first_figures(count, policy, env=env)) for code, count, policy, env in runs)
    print_table(["code", "releases", "CPU, s", "peak MB", "slowest scrape, s"], rows)
