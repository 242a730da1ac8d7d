"""Everything that a plugin may import, beside the names in `bugcast` itself."""

from bugcast.errors import InputError, SourceError
from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.reading.options import ReadOptions
from bugcast.reading.read import read_issues
from bugcast.sources.contract import Page, Source, SourceSettings
from bugcast.sources.host import Host
from bugcast.sources.http import Api, Reply
from bugcast.stats.model import Array, Curve, Estimate, Model, Uncertainty
from bugcast.stats.nhpp.model import Nhpp, nhpp
from bugcast.stats.nhpp.parameters import (
    DURATION,
    EXPONENT,
    FAULTS,
    FRACTION,
    RATE,
    RATIO,
    SCALE,
    Held,
    Parameter,
)

__all__ = [
    "DURATION",
    "EXPONENT",
    "FAULTS",
    "FRACTION",
    "RATE",
    "RATIO",
    "SCALE",
    "Api",
    "Array",
    "Curve",
    "Estimate",
    "Held",
    "Host",
    "InputError",
    "Issue",
    "Model",
    "Nhpp",
    "Page",
    "Parameter",
    "ReadOptions",
    "ReleaseDates",
    "Reply",
    "Source",
    "SourceError",
    "SourceSettings",
    "Uncertainty",
    "nhpp",
    "read_issues",
]
