"""`bugcast fit`."""

from bugcast.cli.options import AsJson, Models
from bugcast.cli.reading import DataFile, reads_a_file
from bugcast.registry import installed


@reads_a_file
def fit(file: DataFile, model: Models = None, as_json: AsJson = False) -> None:
    """Fit the models to a file and rank them."""
    from bugcast.cli.fit_output import describe_fits, print_fits
    from bugcast.cli.fitting import fit_each
    from bugcast.cli.output import print_json
    from bugcast.stats.fit import rank

    models = installed().select_models(model)
    data = file.data
    fits = rank(fit_each(models, data, "mle"))
    if as_json:
        print_json(describe_fits(data, fits))
    else:
        print_fits(data, fits)
