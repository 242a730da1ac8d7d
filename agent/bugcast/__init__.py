"""Software reliability and release readiness from an issue tracker.

The public names are those of this module, `bugcast.plugin` and `bugcast.testing`. The rest is internal.
"""

from typing import TYPE_CHECKING

from bugcast.lazy import lazily

if TYPE_CHECKING:
    from bugcast.api.fitting import compare as compare
    from bugcast.api.fitting import fit as fit
    from bugcast.api.outlook import forecast as forecast
    from bugcast.api.outlook import outlook as outlook
    from bugcast.errors import InputError as InputError
    from bugcast.hookspecs import hookimpl as hookimpl
    from bugcast.reading.read import read as read
    from bugcast.stats.data import FailureCounts as FailureCounts
    from bugcast.stats.data import FailureTimes as FailureTimes
    from bugcast.stats.fit import Fit as Fit
    from bugcast.stats.release import optimal_release as optimal_release
    from bugcast.stats.release import time_to_reliability as time_to_reliability

lazily(
    globals(),
    {
        "api.fitting": "compare fit",
        "api.outlook": "forecast outlook",
        "errors": "InputError",
        "hookspecs": "hookimpl",
        "reading.read": "read",
        "stats.data": "FailureCounts FailureTimes",
        "stats.fit": "Fit",
        "stats.release": "optimal_release time_to_reliability",
    },
)
