"""Likelihood and CPU time of the phase-type model on Musa's 32 data sets, beside pysrat at its defaults.

Needs `pip install pysrat==0.2.7`. The sets are also fitted cut to their first 60%, which played no part in
choosing the search's settings.
"""

from common import cpu_seconds, data_folder, print_table

# isort: split
import csv
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pysrat.data import NHPPData
from pysrat.nhpp.models import CanonicalPhaseTypeNHPP

import bugcast

PHASES = (2, 5, 10)
REFERENCE_SETS = ("ss1ag", "sys1", "sys17", "sys17g", "sys1g")
TOLERANCE = 0.001
"""pysrat's own log-likelihood is accurate to about this."""


@dataclass(frozen=True)
class Race:
    name: str
    phases: int
    our_likelihood: float
    their_likelihood: float
    our_seconds: float
    their_seconds: float

    @property
    def lead(self) -> float:
        return self.our_likelihood - self.their_likelihood


def race(path: Path, phases: int, share: float = 1, repeats: int = 1) -> Race:
    with path.open() as file:
        rows = list(csv.DictReader(file))
    gaps, counts, is_failure = (
        np.array([float(row.get(name, 0)) for row in rows[: round(share * len(rows))]])
        for name in ("time", "fault", "indicator")
    )
    theirs = NHPPData.from_intervals(intervals=gaps, counts=counts, on_boundary=is_failure)
    ends = np.cumsum(gaps)
    ours: bugcast.FailureTimes | bugcast.FailureCounts
    if is_failure.any():
        ours = bugcast.FailureTimes(ends[is_failure > 0], ends[-1])
    else:
        ours = bugcast.FailureCounts(counts, ends)
    our_fits, their_fits = [], []
    our_seconds = cpu_seconds(
        lambda: our_fits.append(bugcast.fit(ours, "phase-type", given={"phases": phases})), repeats
    )
    their_seconds = cpu_seconds(
        lambda: their_fits.append(CanonicalPhaseTypeNHPP(phases).fit(theirs)), repeats
    )
    reached = our_fits[0].log_likelihood or -np.inf
    return Race(path.stem, phases, reached, their_fits[0].llf_, our_seconds, their_seconds)


def print_races(races: list[Race]) -> None:
    rows = [
        (
            one.name,
            one.phases,
            f"{one.our_likelihood:.3f}",
            f"{one.their_likelihood:.3f}",
            one.our_seconds,
            one.their_seconds,
        )
        for one in races
    ]
    print_table(["data", "phases", "bugcast, ln L", "pysrat, ln L", "bugcast, s", "pysrat, s"], rows)


def summary(label: str, races: list[Race]) -> list[object]:
    return [
        label,
        len(races),
        sum(one.lead >= -TOLERANCE for one in races),
        sum(one.lead > 0.1 for one in races),
        sum(one.our_seconds <= one.their_seconds for one in races),
        sum(one.our_seconds for one in races),
        sum(one.their_seconds for one in races),
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    paths = sorted((data_folder() / "musa").glob("*.csv"))
    race(paths[0], 2)  # Imports are not timed.
    cases = [(path, phases) for path in paths for phases in PHASES]
    groups = {
        "reference sets": [race(*case, repeats=3) for case in cases if case[0].stem in REFERENCE_SETS],
        "other sets": [race(*case) for case in cases if case[0].stem not in REFERENCE_SETS],
        "first 60% of all": [race(*case, share=0.6) for case in cases],
    }
    print_races(groups["reference sets"])
    headers = ["data", "fits", "reached", "higher by 0.1", "no slower", "bugcast, s", "pysrat, s"]
    print_table(headers, [summary(label, races) for label, races in groups.items()])
    for label, races in groups.items():
        if lost := [one for one in races if one.lead < -TOLERANCE or one.our_seconds > one.their_seconds]:
            print(f"Lower or slower in the {label}:\n")
            print_races(lost)
