"""What `bugcast fit` prints."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from bugcast.analysis.phrases import counted
from bugcast.output.terminal import format_number, print_table, say
from bugcast.stats.data import FailureData
from bugcast.stats.diagnostics import laplace_trend, trend_in_words
from bugcast.stats.fit import Fit

_CHANGES = (-0.1, -0.05, 0, 0.05, 0.1)


def describe_fits(data: FailureData, fits: Sequence[Fit]) -> dict[str, Any]:
    trend = laplace_trend(data)
    return {
        "failures": data.failures,
        "end": data.end,
        "origin": data.origin,
        "trend": asdict(trend) if trend else None,
        "fits": [_describe(fit) for fit in fits],
    }


def _describe(fit: Fit) -> dict[str, Any]:
    uncertainty, test = fit.uncertainty(), fit.goodness_of_fit
    return {
        "model": fit.model.id,
        "status": fit.status,
        "reason": fit.reason or None,
        "params": fit.params,
        "given": fit.model.given,
        "standard_errors": uncertainty.standard_errors,
        "intervals": uncertainty.intervals,
        "log_likelihood": fit.log_likelihood,
        "criteria": fit.criteria,
        "goodness_of_fit": asdict(test) if test else None,
        "intensity": fit.intensity(fit.data.end) if fit.usable else None,
        "remaining_faults": fit.remaining_faults,
        "remaining_interval": uncertainty.remaining,
        "details": fit.details,
    }


def summary(data: FailureData) -> str:
    if not data.failures:
        return "No failures."
    span = f"days from {data.origin:%Y-%m-%d}" if data.origin else "units of time"
    return f"{counted(data.failures, 'failure')} in {format_number(data.end)} {span}."


def print_fits(data: FailureData, fits: Sequence[Fit], criterion: str) -> None:
    say(f"{summary(data)} {trend_in_words(data)}")
    if fits[0].whole is not None:
        say(f"Fitted to the first {fits[0].data.failures:,}, up to {format_number(fits[0].data.end)}.")
    say()
    if all(fit.status == "too-little-data" for fit in fits):
        say(f"Too little data: {fits[0].reason}.")
        return
    if usable := [fit for fit in fits if fit.usable]:
        headers = ["model", criterion.upper(), "fit p", "rate now", "faults left", "95% interval", "status"]
        print_table(headers, [_row(fit, criterion) for fit in usable], left=["status"])
        say()
        _print_in_full(usable[0], len(fits) == 1)
    for fit in fits:
        if not fit.usable:
            say(f"{fit.model.id}: {fit.status}: {fit.reason}")


def _row(fit: Fit, criterion: str) -> list[str]:
    test = fit.goodness_of_fit
    return [
        fit.model.id,
        format_number(fit.criteria.get(criterion), 6),
        "-" if test is None else f"{test.p_value:.2f}",
        format_number(fit.intensity(fit.data.end), 3),
        "not bounded" if fit.remaining_faults is None else f"{fit.remaining_faults:,.1f}",
        _interval(fit.uncertainty().remaining, 3),
        fit.status,
    ]


def _print_in_full(fit: Fit, with_criteria: bool) -> None:
    if fit.status == "converged":
        known = fit.uncertainty()
        rows = [
            [
                name,
                format_number(value, 6),
                format_number(known.standard_errors.get(name)),
                _interval(known.intervals.get(name), 4),
            ]
            for name, value in {**fit.params, **fit.model.given}.items()
        ]
        print_table([fit.model.id, "estimate", "standard error", "95% interval"], rows)
        if fit.reason:
            say(f"Note that {fit.reason}.")
    else:
        say(f"{fit.model.id}: {fit.reason}.")
    if with_criteria:
        say("\n" + ", ".join(f"{name} {format_number(value, 6)}" for name, value in fit.criteria.items()))


def varied(fit: Fit) -> dict[str, dict[float, dict[str, float | None] | None]]:
    def measure(one: Fit) -> dict[str, float | None]:
        return {"mean": one.mean(one.data.end), "mse": one.criteria.get("mse")}

    return fit.sensitivity(measure, _CHANGES)


def print_sensitivity(fit: Fit) -> None:
    rows = [
        [
            name,
            *(
                f"{format_number(one['mean'])} / {format_number(one['mse'])}" if one else "-"
                for one in row.values()
            ),
        ]
        for name, row in varied(fit).items()
    ]
    say()
    if rows:
        print_table(["m(end) / MSE, with", *(f"{change:+.0%}" for change in _CHANGES)], rows)
    else:
        say(f"{fit.model.id} has no parameter to vary.")


def _interval(bounds: tuple[float, float] | None, digits: int) -> str:
    if bounds is None:
        return "-"
    low, high = (format_number(bound, digits) for bound in bounds)
    return f"{low} or more" if math.isinf(bounds[1]) else f"{low} to {high}"
