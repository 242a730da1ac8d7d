"""What a refit costs beside a cold fit, whether it finds the same optimum, and how cost grows with
history.
"""

from functools import partial
from unittest import mock

from common import cpu_seconds, data_folder, print_table

# isort: split
import time

import numpy as np

import bugcast
from bugcast.registry import installed
from bugcast.stats.nhpp import model as engine
from bugcast.stats.nhpp import search


def replay(times: np.ndarray, model: str) -> tuple[float, float, int, int]:
    """Seconds cold, seconds warm, steps, and steps in which the refit is worse by more than 0.1."""
    earlier, cold_seconds, warm_seconds, misses = (
        bugcast.fit(bugcast.FailureTimes(times[:9]), model),
        0.0,
        0.0,
        0,
    )
    for count in range(10, len(times) + 1):
        began = time.process_time()
        cold = bugcast.fit(bugcast.FailureTimes(times[:count]), model)
        between = time.process_time()
        earlier = bugcast.fit(bugcast.FailureTimes(times[:count]), model, start=earlier)
        cold_seconds, warm_seconds = (
            cold_seconds + between - began,
            warm_seconds + time.process_time() - between,
        )
        misses += cold.usable and not (earlier.usable and earlier.log_likelihood > cold.log_likelihood - 0.1)
    return cold_seconds, warm_seconds, len(times) - 9, misses


def replays() -> None:
    sets = [bugcast.read(data_folder() / f"musa/{name}.csv").times for name in ("sys1", "ss2", "sys40")]
    models = [model.id for model in installed().select_models()]
    results = {model: np.sum([replay(times, model) for times in sets], axis=0) for model in models}
    results["**all**"] = np.sum([results[model] for model in models], axis=0)
    rows = [
        (model, 1000 * cold / steps, cold / warm, f"{misses:.0f} of {steps:.0f}")
        for model, (cold, warm, steps, misses) in results.items()
    ]
    print_table(["model", "cold, ms", "cold / refit", "worse by over 0.1"], rows)


def long_streams() -> None:
    rows = []
    for size in (1_000, 10_000, 100_000, 1_000_000):
        times = np.sort(np.random.default_rng(1).weibull(1.3, size))

        def refit_all(earlier: list[bugcast.Fit], times: np.ndarray = times) -> list[bugcast.Fit]:
            data = bugcast.FailureTimes(times)
            return [bugcast.fit(data, fit.model, start=fit) for fit in earlier]

        earlier = [
            bugcast.fit(bugcast.FailureTimes(times[:-1]), model) for model in installed().select_models()
        ]
        binned = bugcast.fit(bugcast.FailureTimes(times), "weibull")
        with (
            mock.patch.object(search, "FULL_TERMS", size),
            mock.patch.object(search, "_TIMED_TERMS", size),
            mock.patch.object(engine, "FULL_TERMS", size),
        ):
            exact = bugcast.fit(bugcast.FailureTimes(times), "weibull")
        moved = max(abs(binned.params[name] / value - 1) for name, value in exact.params.items())
        rows.append((f"{size:,}", 1000 * cpu_seconds(partial(refit_all, earlier), 3), moved))
    print_table(
        ["failures", "refit of the automatic models, ms", "binning moves weibull's parameters by"], rows
    )


if __name__ == "__main__":
    long_streams()
    replays()
