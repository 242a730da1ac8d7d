"""Software reliability and release readiness from an issue tracker.

The public names are those of this module, `bugcast.plugin` and `bugcast.testing`. The rest is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bugcast.api import fit as fit
    from bugcast.api import forecast as forecast
    from bugcast.errors import InputError as InputError
    from bugcast.hookspecs import hookimpl as hookimpl
    from bugcast.reading.read import read as read
    from bugcast.stats.data import FailureCounts as FailureCounts
    from bugcast.stats.data import FailureTimes as FailureTimes
    from bugcast.stats.fit import Fit as Fit
    from bugcast.stats.release import optimal_release as optimal_release
    from bugcast.stats.release import time_to_reliability as time_to_reliability

# Imported on first use, so that `bugcast --help` does not wait for numpy and scipy.
_HOMES = {
    "FailureCounts": "stats.data",
    "FailureTimes": "stats.data",
    "Fit": "stats.fit",
    "InputError": "errors",
    "fit": "api",
    "forecast": "api",
    "hookimpl": "hookspecs",
    "optimal_release": "stats.release",
    "read": "reading.read",
    "time_to_reliability": "stats.release",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bugcast' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"bugcast.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
