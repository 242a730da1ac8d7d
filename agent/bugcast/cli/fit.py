"""`bugcast fit`."""

from bugcast.cli.options import AsJson, AsOf, DataFile, Models, Release, moment
from bugcast.registry import installed


def fit(
    file: DataFile, release: Release = None, as_of: AsOf = None, model: Models = None, as_json: AsJson = False
) -> None:
    """Fit the models to a file and rank them."""
    from bugcast.cli.fit_output import describe_fits, print_fits
    from bugcast.cli.fitting import fit_each
    from bugcast.cli.output import print_json
    from bugcast.reading.read import read
    from bugcast.stats.fit import rank

    models = installed().select_models(model)
    data = read(file, release=release, as_of=moment(as_of, "--as-of") if as_of else None)
    fits = rank(fit_each(models, data, "mle"))
    if as_json:
        print_json(describe_fits(data, fits))
    else:
        print_fits(data, fits)
