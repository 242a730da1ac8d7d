"""Whether effort helps to forecast C-SFRAT's data one interval ahead, given its true effort."""

from common import data_folder, print_table

# isort: split
import numpy as np

import bugcast

FIRST_FORECAST = 8
CHOICES = {"none": "", "E": "E", "F": "F", "all three": "EFC"}


def mean_error(data: bugcast.FailureCounts) -> float:
    errors = []
    for known in range(FIRST_FORECAST, len(data.counts)):
        fit = bugcast.fit(data.until(known), "effort-geometric")
        effort = {name: column[known] for name, column in data.covariates.items()}
        errors.append(abs(bugcast.predict(fit, effort)[0] - data.counts[known]))
    return float(np.mean(errors))


if __name__ == "__main__":
    sets = {name: bugcast.read(data_folder() / f"effort/csfrat-{name}.csv") for name in ("ds1", "ds2")}
    rows = [
        (name, *(mean_error(data.with_covariates(list(one))) for one in CHOICES.values()))
        for name, data in sets.items()
    ]
    print_table(["data", *CHOICES], rows)
