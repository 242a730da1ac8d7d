"""How often a doubt turns "ready" into "unknown" on real trackers, whose teams had nothing to hide."""

from common import data_folder, print_table

# isort: split
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import get_args

from cases import observed_until, selection_of, tracker

from bugcast.analysis.outlook.outlook import look_ahead
from bugcast.analysis.policy import DoubtKind, Policy
from bugcast.analysis.verdict.judge import judge
from bugcast.config.habits import habits_of
from bugcast.registry import installed
from bugcast.workers.parallel import run_jobs

EVERY = 2


def verdicts(path: Path) -> list[tuple[str, list[str]]]:
    """For each verdict that would be ready but for doubts: the name of its policy, and the decisive ones."""
    found, whole = [], selection_of(path, observed_until(path)).tracker
    for case in [one for one in tracker(path) if one.role in ("tracker usual", "tracker project")][::EVERY]:
        stream = case.known
        outlook, end = look_ahead(stream, installed().select_models()), stream.data.end
        budget = Policy(28, max_failures=2 * stream.reported(end - 28, end) + 10)
        with_open = replace(budget, max_open=int(1.2 * stream.open_failures) + 5)
        accepted = habits_of(whole.at(stream.as_of), stream.release).accepted
        policies = {
            "The budget": budget,
            "With `max_open`": with_open,
            "The same, with what `init` accepts": replace(with_open, accept_doubts=accepted),
            "With `max_open_blockers: 0`": replace(budget, max_open_blockers=0),
        }
        for name, policy in policies.items():
            if judge(outlook, replace(policy, accept_doubts=get_args(DoubtKind))).verdict == "ready":
                found.append((name, [one.kind for one in judge(outlook, policy).doubts if one.is_decisive]))
    return found


if __name__ == "__main__":
    jobs = [partial(verdicts, path) for path in sorted(data_folder().glob("trackers/*.csv"))]
    everything, rows = [one for part in run_jobs(jobs, "Judging") for one in part], []
    for policy in dict(everything):
        own = [set(kinds) for name, kinds in everything if name == policy]
        by_kind = Counter(kind for kinds in own for kind in kinds).most_common()
        unknown = sum(map(bool, own))
        listed = ", ".join(f"`{kind}` {count}" for kind, count in by_kind)
        rows.append((policy, len(own), f"{unknown} ({unknown / len(own):.1%})", listed))
    print_table(["policy", "would be ready", "made unknown", "by kind"], rows)
