"""`bugcast simulate` and `bugcast validate`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from bugcast.plugin import InputError, named_numbers

AsJson = Annotated[bool, typer.Option("--json", metavar="", help="Print JSON instead of text.")]
Models = Annotated[
    list[str] | None, typer.Option("--model", metavar="ID", help="A model to fit. May be repeated.")
]
Params = Annotated[list[str] | None, typer.Option("--param", metavar="NAME=VALUE", help="With time in days.")]
Days = Annotated[float | None, typer.Option(metavar="NUMBER", help="How long the run is.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The same seed gives the same run.")]


def _threshold(text: str) -> Any:
    return typer.Option(
        metavar="NUMBER", help=text, min=0, rich_help_panel="Thresholds at 80% of the run; a miss exits 1"
    )


def simulate(
    scenario: Annotated[str | None, typer.Argument(help="A scenario's file or name.")] = None,
    model: Annotated[str | None, typer.Option(metavar="ID", help="Instead, the NHPP of this model.")] = None,
    param: Params = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The first day.")] = None,
    end: Annotated[
        str | None, typer.Option(metavar="DATE", help="Or the day that it runs up to. May be `today`.")
    ] = None,
    days: Days = None,
    seed: Seed = None,
    output: Annotated[
        Path, typer.Option(metavar="PATH", help="The truth goes beside it, as NAME.truth.csv.")
    ] = Path("bugs.csv"),
    as_json: AsJson = False,
) -> None:
    """Write a simulated tracker export, and the truth behind it."""
    from bugcast.plugin import print_json, say
    from bugcast_simulator import api
    from bugcast_simulator.scenario import shipped_names

    if (scenario is None) == (model is None):
        raise InputError(f"give either --model or a scenario: a file, or one of {', '.join(shipped_names())}")
    if start is not None and end is not None:
        raise InputError("give --start or --end, not both")
    params = named_numbers(param, "--param")
    run = api.simulate(scenario, model=model, params=params, days=days, seed=seed, start=start, end=end)
    issues, truth = run.write(output)
    if as_json:
        print_json({"issues": issues, "output": str(output), "truth": str(truth)})
    else:
        say(f"Wrote {issues:,} issues to {output}, and the truth to {truth}.")
        if run.outcomes[-1].effort:
            say(f"The daily counts and efforts are in {truth.with_name(f'{output.stem}.effort.csv')}.")


def validate(
    scenarios: Annotated[list[str] | None, typer.Argument(help="Scenarios' files or names.")] = None,
    model: Models = None,
    truth: Annotated[str | None, typer.Option(metavar="ID", help="Also simulate this model's NHPP.")] = None,
    param: Params = None,
    days: Days = None,
    replications: Annotated[
        int, typer.Option(min=2, max=100_000, metavar="N", help="Runs of each scenario.")
    ] = 100,
    seed: Seed = None,
    html: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Also write a report with plots here.")
    ] = None,
    max_bias: Annotated[
        float | None, _threshold("Of remaining faults, as a share of the true total.")
    ] = None,
    max_pmse: Annotated[float | None, _threshold("On the rest of the run.")] = None,
    min_coverage: Annotated[float | None, _threshold("Of the 95% interval for remaining faults.")] = None,
    min_chosen: Annotated[float | None, _threshold("The share of runs in which AIC picks the model.")] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes. By default, one for each core.")
    ] = None,
    dask_scheduler: Annotated[
        str | None,
        typer.Option(
            envvar="BUGCAST_DASK_SCHEDULER", metavar="ADDRESS", help="Run on this Dask cluster instead."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit models to many simulated runs, and measure them against the truth."""
    from bugcast.plugin import print_json, replace_file, say
    from bugcast_simulator import api
    from bugcast_simulator.report import html_report, print_results
    from bugcast_simulator.validation import breaches

    found = api.validate(
        scenarios,
        model,
        truth=truth,
        params=named_numbers(param, "--param"),
        days=days,
        replications=replications,
        seed=seed,
        workers=workers,
        dask_scheduler=dask_scheduler,
    )
    chosen, results, chances = found.scenarios, found.results, found.chances
    missed = list(breaches(results, max_bias, max_pmse, min_coverage, min_chosen))
    if as_json:
        print_json(
            {
                "replications": replications,
                "results": list(map(asdict, results)),
                "chances": list(map(asdict, chances)),
                "missed": missed,
            }
        )
    else:
        print_results(chosen, results, chances)
        say("".join(f"\nFailed: {breach}" for breach in missed))
    if html:
        with replace_file(html) as file:
            file.write(html_report(chosen, results, chances, replications, missed))
    if missed:
        raise typer.Exit(1)
