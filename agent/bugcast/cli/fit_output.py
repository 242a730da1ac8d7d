"""What `bugcast fit` prints."""

from collections.abc import Sequence
from typing import Any

from bugcast.cli.output import number, print_table, say
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit


def describe_fits(data: FailureData, fits: Sequence[Fit]) -> dict[str, Any]:
    return {
        "failures": data.failures,
        "end": data.end,
        "origin": data.origin,
        "fits": [
            {
                "model": fit.model.id,
                "status": fit.status,
                "reason": fit.reason or None,
                "params": fit.params,
                "log_likelihood": fit.log_likelihood,
                "criteria": fit.criteria,
                "intensity": fit.intensity(data.end) if fit.usable else None,
                "remaining_faults": fit.remaining_faults,
            }
            for fit in fits
        ],
    }


def print_fits(data: FailureData, fits: Sequence[Fit]) -> None:
    span = f"days from {data.origin:%Y-%m-%d}" if data.origin else "units of time"
    say(f"{data.failures} failures in {number(data.end)} {span}\n")
    if all(fit.status == "too-little-data" for fit in fits):
        say(f"Too little data: {fits[0].reason}.")
        return
    rows = [
        [
            fit.model.id,
            f"{fit.criteria['aic']:.2f}" if "aic" in fit.criteria else "-",
            number(fit.intensity(data.end), 3),
            "not bounded" if fit.remaining_faults is None else f"{fit.remaining_faults:,.1f}",
            fit.status,
        ]
        for fit in fits
        if fit.usable
    ]
    print_table(["model", "AIC", "rate now", "faults left", "status"], rows, left=["status"])
    for fit in fits:
        if not fit.usable:
            say(f"{fit.model.id}: {fit.status}: {fit.reason}")
