"""Conformance checks for plugins, to call from their tests. Each raises AssertionError with what is wrong."""

import json
import math
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from bugcast.api.fits import fit
from bugcast.plugin import Estimate, Host, Issue, Model, Source
from bugcast.sources.validate import checked
from bugcast.stats.data import FailureCounts, FailureData, FailureTimes
from bugcast.stats.fit import Fit
from bugcast.stats.nhpp.diagnosis import likely_cause
from bugcast.stats.nhpp.model import Nhpp

__all__ = ["check_model", "check_source"]

_AWKWARD: dict[str, FailureData] = {
    "ties at 0 and a long silence": FailureTimes([0, 0, 0, 1, 1, 2, 3, 5, 8, 13, 21], end=1e6),
    "a late cluster": FailureTimes(1e9 + np.arange(12)),
    "times over 24 orders of magnitude": FailureTimes(np.geomspace(1e-12, 1e12, 15)),
    "one count at the end": FailureCounts([0] * 20 + [900]),
    "one count at the start": FailureCounts([900] + [0] * 20),
    "huge counts": FailureCounts([10**9] * 10, np.arange(1, 11) * 1e-9),
}


def check_model(model: Model) -> None:
    """It fits times and counts, repeatably and in any unit; its curve is a possible one; its estimate can be
    stored and refitted from; and awkward data gives numbers or a reason.
    """
    _require(isinstance(model, Model), "it is no Model; does its function lack @nhpp?")
    try:
        _check_fits(model)
    except AssertionError as fault:
        if isinstance(model, Nhpp) and (cause := likely_cause(model)):
            raise AssertionError(f"{fault}. The likely cause: {cause}") from None
        raise


def _check_fits(model: Model) -> None:
    times = np.sort(np.random.default_rng(4).weibull(1.4, 60))
    counts = np.histogram(times, 16)[0]
    pairs: list[tuple[FailureData, FailureData]] = [
        (FailureTimes(times, 4), FailureTimes(times * 86_400, 4 * 86_400)),
        (FailureCounts(counts), FailureCounts(counts, np.arange(1, 17) / 7)),
    ]
    if model.uses_covariates:
        effort = {"hours": np.random.default_rng(4).uniform(1, 3, 16)}
        pairs = [
            (
                FailureCounts(counts, covariates=effort),
                FailureCounts(counts, np.arange(1, 17) / 7, covariates=effort),
            )
        ]
    for data, rescaled in pairs:
        found, t = fit(data, model), data.end * np.array([0.5, 1, 1.5])
        _require(found.usable, f"it does not fit ordinary {type(data).__name__}: {found.reason}")
        _check_curve(found)
        _require(np.array_equal(fit(data, model).mean(t), found.mean(t)), "the same data gives another fit")
        in_other_unit = fit(rescaled, model)
        _require(in_other_unit.usable, f"it does not fit in another unit of time: {in_other_unit.reason}")
        other_unit = in_other_unit.mean(t * rescaled.end / data.end)
        _require(
            np.allclose(other_unit, found.mean(t), rtol=2e-3), "the unit of time changes its predictions"
        )
        _check_storage(found, t)
    for name, data in _AWKWARD.items():
        found = fit(data, model)
        _require(found.status == "converged" or found.reason, f"on {name}, it gives no reason for its status")
        _require("Error" not in found.reason, f"on {name}, it raises {found.reason}")
        if found.usable:
            figures = [found.mean(data.end), found.intensity(data.end), found.reliability(data.end / 10)]
            figures += [found.log_likelihood or 0, *found.uncertainty().standard_errors.values()]
            _require(not any(map(math.isnan, figures)), f"on {name}, it gives NaN")


def _check_curve(found: Fit) -> None:
    t = found.data.end * np.linspace(0.0503, 1.2983, 40)
    means, step = found.mean(t), 1e-5 * found.data.end
    slopes = (found.mean(t + step) - found.mean(t - step)) / (2 * step)
    _require((np.diff(means) >= -1e-9 * means[1:]).all(), "its curve falls")
    is_derivative = np.allclose(found.intensity(t), slopes, rtol=2e-3, atol=1e-4 * slopes.max())
    _require(is_derivative, "its intensity is not the derivative of its mean")


def _check_storage(found: Fit, t: Any) -> None:
    try:
        stored = Fit(found.model, found.data, Estimate(**json.loads(json.dumps(asdict(found.estimate)))))
    except TypeError as error:
        raise AssertionError(f"its estimate cannot be stored as JSON: {error}") from None
    _require(np.allclose(stored.mean(t), found.mean(t)), "a stored estimate gives another curve")
    refit = fit(found.data, found.model, start=stored)
    _require(
        refit.usable and np.allclose(refit.mean(t[:2]), found.mean(t[:2]), rtol=0.05), "a refit loses the fit"
    )


def check_source(
    source: Source[Any], keys: dict[str, Any], ids: Collection[str], directory: Path = Path()
) -> None:
    """Given a tracker that holds these ids and stands still, it lists just those, on well-formed pages, and
    loses none when it resumes from any page's cursor.
    """
    settings, host = source.settings(**keys), Host(directory)
    pages = list(map(checked, source.fetch(settings, None, host)))
    listed = {issue.id: issue for page in pages for issue in page.issues}
    _require(
        listed.keys() == set(ids),
        f"its listing has wrong or missing ids: {sorted(listed.keys() ^ set(ids))[:9]}",
    )
    _require(
        not any(one.is_open and one.closed for one in listed.values()), "an open issue has a date of closing"
    )
    stored: dict[str, Issue] = {}
    for number, page in enumerate(pages, start=1):
        stored |= {issue.id: issue for issue in page.issues}
        resumed = dict(stored)
        for later in map(checked, source.fetch(settings, page.cursor, host)):
            if later.starts_listing:
                resumed.clear()
            resumed |= {issue.id: issue for issue in later.issues}
        _require(resumed == listed, f"resuming after page {number} loses or changes issues")
        _require(host.scrub(page.cursor) == page.cursor, "its cursor, which is stored, holds a secret")


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(fault)
