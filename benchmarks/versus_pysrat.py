"""CPU time and likelihood of the 11 finite models on Musa's 32 data sets, beside pysrat at its defaults.

Needs `pip install pysrat==0.2.7`.
"""

from common import cpu_seconds, data_folder, print_table

# isort: split
import csv
import warnings
from pathlib import Path

import numpy as np
from pysrat.data import NHPPData
from pysrat.nhpp import models

import bugcast

PEERS = {
    "goel-okumoto": models.ExponentialNHPP,
    "gamma": models.GammaNHPP,
    "pareto": models.Pareto2NHPP,
    "truncated-normal": models.TruncatedNormalNHPP,
    "truncated-logistic": models.TruncatedLogisticNHPP,
    "truncated-gumbel-max": models.TruncatedExtremeValueMaxNHPP,
    "truncated-gumbel-min": models.TruncatedExtremeValueMinNHPP,
    "log-normal": models.LogNormalNHPP,
    "log-logistic": models.LogLogisticNHPP,
    "log-gumbel-max": models.LogExtremeValueMaxNHPP,
    "weibull": models.LogExtremeValueMinNHPP,
}


def race(path: Path, model: str) -> tuple[float, float]:
    with path.open() as file:
        rows = list(csv.DictReader(file))
    column = {name: [float(row.get(name, 0)) for row in rows] for name in ("time", "fault", "indicator")}
    theirs = NHPPData.from_intervals(
        intervals=column["time"], counts=column["fault"], on_boundary=column["indicator"]
    )
    ours = bugcast.read(path)
    return cpu_seconds(lambda: bugcast.fit(ours, model)), cpu_seconds(lambda: PEERS[model]().fit(theirs))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    paths = sorted((data_folder() / "musa").glob("*.csv"))
    race(paths[0], "goel-okumoto")  # Imports are not timed.
    seconds = {model: np.sum([race(path, model) for path in paths], axis=0) for model in PEERS}
    seconds["**total**"] = np.sum(list(seconds.values()), axis=0)
    rows = [(model, ours, theirs, theirs / ours) for model, (ours, theirs) in seconds.items()]
    print_table(["model", "bugcast, s", "pysrat, s", "pysrat / bugcast"], rows)
