"""Everything that a plugin may import, beside the names in `bugcast` itself."""

from bugcast.errors import InputError, SourceError
from bugcast.issues.issue import Issue
from bugcast.sources.contract import Page, Source, SourceSettings
from bugcast.sources.host import Host
from bugcast.stats.model import Array, Curve, Estimate, Model

__all__ = [
    "Array",
    "Curve",
    "Estimate",
    "Host",
    "InputError",
    "Issue",
    "Model",
    "Page",
    "Source",
    "SourceError",
    "SourceSettings",
]
