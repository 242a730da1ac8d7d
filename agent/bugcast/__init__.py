"""Software reliability and release readiness from an issue tracker.

The public names are those of this module, `bugcast.plugin` and `bugcast.testing`. The rest is internal.
"""

from typing import TYPE_CHECKING

from bugcast.lazy import lazily

if TYPE_CHECKING:
    from bugcast.api.backtesting import backtest as backtest
    from bugcast.api.effort import allocate as allocate
    from bugcast.api.effort import compare_covariates as compare_covariates
    from bugcast.api.effort import predict as predict
    from bugcast.api.fits import compare as compare
    from bugcast.api.fits import fit as fit
    from bugcast.api.fits import models as models
    from bugcast.api.outlook import forecast as forecast
    from bugcast.api.outlook import outlook as outlook
    from bugcast.api.reading import InputWarning as InputWarning
    from bugcast.api.reading import read as read
    from bugcast.api.release import optimal_release as optimal_release
    from bugcast.api.release import time_to_reliability as time_to_reliability
    from bugcast.api.version import __version__ as __version__
    from bugcast.errors import InputError as InputError
    from bugcast.hookspecs import hookimpl as hookimpl
    from bugcast.stats.data import FailureCounts as FailureCounts
    from bugcast.stats.data import FailureTimes as FailureTimes
    from bugcast.stats.fit import Fit as Fit

lazily(
    globals(),
    {
        "api.backtesting": "backtest",
        "api.effort": "allocate compare_covariates predict",
        "api.fits": "compare fit models",
        "api.outlook": "forecast outlook",
        "api.reading": "InputWarning read",
        "api.release": "optimal_release time_to_reliability",
        "api.version": "__version__",
        "errors": "InputError",
        "hookspecs": "hookimpl",
        "stats.data": "FailureCounts FailureTimes",
        "stats.fit": "Fit",
    },
)
