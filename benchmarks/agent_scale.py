"""The agent's first figures for 100 and for 1,000 releases of 1,000 issues each, beside the baseline's."""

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
    rows = [
        ("now", 100, *first_figures(100, POLICY)),
        ("now", 1000, *first_figures(1000, POLICY)),
        (BASELINE, 1000, *first_figures(1000, OLD_POLICY, env=baseline_env())),
    ]
    print_table(["code", "releases", "CPU, s", "peak MB", "slowest scrape, s"], rows)
