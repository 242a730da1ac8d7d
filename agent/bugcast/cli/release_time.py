"""`bugcast release-time`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugcast.cli.options import AsJson, Given, Method, MethodOption, Models, grouped, span
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError

if TYPE_CHECKING:
    from bugcast.stats.data import FailureData
    from bugcast.stats.release import Release


@grouped
def release_time(
    file: DataFile,
    mission: Annotated[
        str | None,
        typer.Option(metavar="SPAN", help="How long it must run: 2w, or a number for undated data."),
    ] = None,
    setup: Annotated[float | None, typer.Option(metavar="COST", help="The fixed cost of testing.")] = None,
    testing: Annotated[
        float | None, typer.Option(metavar="COST", help="The cost of a day, or a unit of time.")
    ] = None,
    fix: Annotated[
        float | None, typer.Option(metavar="COST", help="The cost of fixing a fault in test.")
    ] = None,
    field_failure: Annotated[
        float | None, typer.Option(metavar="COST", help="The cost of failing in the mission.")
    ] = None,
    target: Annotated[
        float | None, typer.Option(metavar="CHANCE", help="A reliability to reach, such as 0.95.")
    ] = None,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", metavar="", help="Vary each cost and parameter.")
    ] = False,
    model: Models = None,
    method: MethodOption = Method.MLE,
    given: Given = None,
    as_json: AsJson = False,
) -> None:
    """Find the cheapest time to release, or when a reliability is reached, under the best model."""
    from bugcast.cli.fitting import fit_file
    from bugcast.output.terminal import print_json, say
    from bugcast.stats.release import Costs, cheapest, time_to_reliability

    if project := file.configured:
        mission = mission or str(project.plan.usual.policy.mission)
        target = project.reliability_target if target is None else target
        if costs := project.costs:
            setup, testing = _either(setup, costs.setup), _either(testing, costs.testing)
            fix, field_failure = _either(fix, costs.fix), _either(field_failure, costs.field_failure)
    if mission is None:
        raise InputError("give --mission, the time for which it must run: 2w, or a number for undated data")
    setup, fix = setup or 0, fix or 0
    has_costs = testing is not None and field_failure is not None
    needs_costs = testing is not None or field_failure is not None or target is None or sensitivity
    if needs_costs and not has_costs:
        raise InputError("give both --testing and --field-failure for the cheapest time, or give --target")
    length = span(mission, "--mission", file.data)
    fit = fit_file(file, model, method, given, "aic" if method is Method.MLE else "mse")[0]
    if not fit.usable:
        raise InputError(f"no model could be fitted: {fit.reason}")
    result: dict[str, Any] = {"model": fit.model.id, "status": fit.status, "origin": fit.data.origin}
    reason = f": {fit.reason}" if fit.reason else ""
    lines = [f"By {fit.model.id}, fitted up to {_when(fit.data, fit.data.end)}{reason}."]
    varied = {}
    if testing is not None and field_failure is not None:
        prices = Costs(setup, testing, fix, field_failure, length)
        best = cheapest(fit, prices, earliest=0)
        varied = best.sensitivity() if sensitivity else {}
        cells = {name: {key: _described(one) for key, one in row.items()} for name, row in varied.items()}
        result |= {"time": best.time, "cost": best.cost, "sensitivity": cells}
        lines.append(f"The expected cost is least, {best.cost:,.2f}, at {_when(fit.data, best.time)}.")
        if best.time < fit.data.end:
            onward = cheapest(fit, prices, earliest=fit.data.end)
            result["from_now"] = _described(onward)
            lines.append(
                f"That has passed. From now on it is least, "
                f"{onward.cost:,.2f}, at {_when(fit.data, onward.time)}."
            )
    if target is not None:
        result["target_time"] = reached = time_to_reliability(fit, target, length)
        outcome = "is never reached" if reached is None else f"holds from {_when(fit.data, reached)}"
        lines.append(f"A reliability of {target:g} {outcome}.")
    if as_json:
        print_json(result)
    else:
        say("\n".join(lines))
        _print_sensitivity(varied)


def _either(option: float | None, configured: float) -> float:
    return configured if option is None else option


def _described(release: Release | None) -> dict[str, float] | None:
    return {"time": release.time, "cost": release.cost} if release else None


def _when(data: FailureData, time: float) -> str:
    from bugcast.output.words import later

    if moment := later(data.origin, time):
        return f"{moment:%Y-%m-%d} (day {time:,.1f})"
    return f"time {time:,.5g}"


def _print_sensitivity(varied: dict[str, dict[float, Release | None]]) -> None:
    from bugcast.output.terminal import print_table, say
    from bugcast.stats.release import CHANGES

    if varied:
        say()
        rows = [
            [name, *(f"{one.time:,.4g} / {one.cost:,.2f}" if one else "-" for one in row.values())]
            for name, row in varied.items()
        ]
        print_table(["time / cost, with", *(f"{change:+.0%}" for change in CHANGES)], rows)
