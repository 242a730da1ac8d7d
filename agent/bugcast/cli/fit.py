"""`bugcast fit`."""

from typing import Annotated

import typer

from bugcast.cli.options import AsJson, Given, Method, MethodOption, Models, grouped
from bugcast.cli.reading import DataFile


@grouped
def fit(
    file: DataFile,
    model: Models = None,
    method: MethodOption = Method.MLE,
    train: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Fit this share, such as 0.8, and score the rest.")
    ] = None,
    rank_by: Annotated[
        str | None, typer.Option(metavar="CRITERION", help="By default pmse with --train, else aic or mse.")
    ] = None,
    given: Given = None,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", metavar="", help="Vary the best model's parameters.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Fit the models to a file and rank them. With one model, show it in full."""
    from bugcast.cli.fit_output import describe_fits, print_fits, print_sensitivity, varied
    from bugcast.cli.fitting import cautions_about, fit_file
    from bugcast.output.terminal import print_json, say

    if rank_by:
        criterion = rank_by
    elif train is not None:
        criterion = "pmse"
    else:
        criterion = "aic" if method is Method.MLE else "mse"
    fits = fit_file(file, model, method, given, criterion, train)
    cautions = cautions_about(fits, file, model, method)
    if as_json:
        document = describe_fits(file.data, fits) | {"warnings": cautions}
        print_json(document | ({"sensitivity": varied(fits[0])} if sensitivity else {}))
        return
    print_fits(file.data, fits, criterion)
    if sensitivity:
        print_sensitivity(fits[0])
    unused = getattr(file.data, "covariates", ())
    if unused and not any(one.model.uses_covariates for one in fits):
        say(f"\nThese models take no account of {', '.join(unused)}. `bugcast effort` fits those that do.")
    for caution in cautions:
        say(f"\nWarning: {caution}")
