"""`bugcast effort`."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugcast.cli.options import AsJson, Models, grouped, named_numbers, number_in, pairs
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from bugcast.stats.effort import Allocation
    from bugcast.stats.fit import Fit

_ROWS = 12


def _planning(text: str, **details: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="Planning, by the fit that ranks first", **details)


@grouped
def effort(
    file: DataFile,
    model: Models = None,
    keep_all: Annotated[
        bool, typer.Option("--keep-all", metavar="", help="Use all the covariates, and try no subset.")
    ] = False,
    train: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Fit this share, such as 0.9, and rank by the rest.")
    ] = None,
    plan: Annotated[
        list[str] | None,
        _planning("An activity's effort in the next intervals, as in E=2 or E=2,3,1.", metavar="NAME=EFFORT"),
    ] = None,
    intervals: Annotated[int | None, _planning("How many intervals to predict.", metavar="N", min=1)] = None,
    budget: Annotated[
        float | None, _planning("Spend this in the next interval, so as to find most.", metavar="NUMBER")
    ] = None,
    find: Annotated[
        float | None, _planning("Find this many faults in it, with least effort.", metavar="NUMBER")
    ] = None,
    cost: Annotated[
        list[str] | None, _planning("The cost of a unit of an activity.", metavar="NAME=COST")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit the test-effort models to counts with columns of effort, choose among those, and plan the next."""
    from bugcast.api.effort import fits_by_covariates
    from bugcast.output.terminal import print_json, say
    from bugcast.stats.effort import allocate, predict

    names = [text.partition("=")[0].strip() for text in plan or ()]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"--plan names {name} twice; write several intervals as {name}=2,3,1")
    planned = {
        name: [number_in(one, f"--plan {name}") for one in text.split(",")]
        for name, text in pairs(plan, "--plan").items()
    }
    costs = named_numbers(cost, "--cost")
    if train is not None and (planned or budget is not None or find is not None):
        raise InputError("plan from a fit of all the data, without --train")
    if intervals is not None and not planned:
        raise InputError("--intervals needs a --plan for each activity")
    fits = fits_by_covariates(file.data, model, keep_all, train)
    best, offered = fits[0], _covariates(file.data)
    if not best.usable:
        raise InputError(f"no model could be fitted: {best.reason}")
    for name in planned | costs:
        if name not in offered:
            raise InputError(f"there is no covariate {name!r}; those in use are {', '.join(offered)}")
    used = _covariates(best.data)
    document: dict[str, Any] = {"fits": [_described(fit) for fit in fits]}
    lines = [f"By {best.model.id} with {', '.join(used) or 'no covariate'}, {_remaining(best)}."]
    if best.reason:
        lines.append(f"Note that {best.reason}.")
    if planned:
        count = intervals or max(map(len, planned.values()))
        expected = predict(best, {name: planned[name] for name in planned if name in used}, count)
        document["predicted"] = expected.tolist()
        lines.append(
            f"The plan's intervals are expected to find {', '.join(f'{one:.4g}' for one in expected)}."
        )
    used_costs = {name: costs[name] for name in costs if name in used}
    if budget is not None:
        allocation = allocate(best, costs=used_costs, budget=budget)
        document["for_budget"] = asdict(allocation)
        lines.append(_advice(allocation, is_for_budget=True))
    if find is not None:
        allocation = allocate(best, costs=used_costs, faults=find)
        document["to_find"] = asdict(allocation)
        lines.append(_advice(allocation, is_for_budget=False))
    if as_json:
        print_json(document)
    else:
        _print_fits(fits, "aic" if train is None else "pmse")
        say("\n".join(["", *lines]))


def _advice(found: Allocation, is_for_budget: bool) -> str:
    expected = f"{found.faults:.4g} {'fault' if round(found.faults, 4) == 1 else 'faults'}"
    if not found.cost:
        cause = "By this fit, no activity raises the faults found" if is_for_budget else "No effort is needed"
        return f"{cause}: expect {expected} with none."
    spent = " and ".join(f"{amount:.5g} units of {name}" for name, amount in found.effort.items() if amount)
    lead = "The budget finds most with" if is_for_budget else "The least effort is"
    return f"{lead} {spent}, at a cost of {found.cost:.5g}. Expect {expected}."


def _covariates(data: object) -> list[str]:
    return list(getattr(data, "covariates", ()))


def _remaining(fit: Fit) -> str:
    left = fit.remaining_faults
    return "the faults that remain are not bounded" if left is None else f"{left:.4g} faults remain"


def _described(fit: Fit) -> dict[str, Any]:
    return {
        "model": fit.model.id,
        "covariates": _covariates(fit.data),
        "status": fit.status,
        "reason": fit.reason or None,
        "params": fit.params,
        "log_likelihood": fit.log_likelihood,
        "criteria": fit.criteria,
        "remaining_faults": fit.remaining_faults,
    }


def _print_fits(fits: Sequence[Fit], criterion: str) -> None:
    from bugcast.output.terminal import format_number, print_table, say

    usable = [fit for fit in fits if fit.usable]
    rows = [
        [
            fit.model.id,
            " ".join(_covariates(fit.data)) or "none",
            *(format_number(one, 6) for one in (fit.criteria.get(criterion), fit.log_likelihood)),
            "not bounded" if fit.remaining_faults is None else f"{fit.remaining_faults:,.1f}",
            fit.status,
        ]
        for fit in usable[:_ROWS]
    ]
    headers = ["model", "covariates", criterion.upper(), "log-likelihood", "faults left", "status"]
    print_table(headers, rows, left=["covariates", "status"])
    if len(usable) > _ROWS:
        say(f"There are {len(usable) - _ROWS} more fits, which --json lists.")
    for reason in dict.fromkeys(fit.reason for fit in fits if not fit.usable):
        say(f"Some fits were not possible: {reason}.")
