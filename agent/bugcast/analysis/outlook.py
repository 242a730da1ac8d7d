"""A stream's possible futures. docs/method.md explains them."""

from __future__ import annotations

import math
import zlib
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import add

import numpy as np

from bugcast.issues.stream import Stream
from bugcast.issues.words import fold
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.forecast.arrivals import Arrivals, Evidence, arrivals_from, evidence_of
from bugcast.stats.forecast.backlog import LUCKS, Backlog, Paces, draw_backlog
from bugcast.stats.forecast.closings import (
    USUAL_HAZARD,
    ClosingHistory,
    hazard_signs,
    log_pace,
    pace_signs,
)
from bugcast.stats.forecast.constants import learnt, predicted
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.forecast.ensemble import Ensemble, weigh
from bugcast.stats.forecast.futures import FUTURES, Futures, draw_futures
from bugcast.stats.model import Array, Estimate, Method, Model

FitModel = Callable[[Model, FailureData, Method, Estimate | None], Fit]
Pool = frozenset[str]
"""The folded names of severities that are followed together."""
_MOST_POOLS = 12
_MIX_HALF_LIFE = 91
_MIX_MEMORY = 150
"""The mix of severities drifts, so it is never known better than from this many failures."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each part is worked out when it is first asked for, and only once. Times are in the stream's unit."""

    stream: Stream
    fits: tuple[Fit, ...]
    ensemble: Ensemble
    _backlogs: dict[tuple[Pool, float], Backlog] = field(default_factory=dict)

    @cached_property
    def evidence(self) -> Evidence:
        return evidence_of(self.ensemble, self.stream.is_release, self.stream.siblings)

    @cached_property
    def arrivals(self) -> Arrivals:
        return arrivals_from(self.evidence)

    @cached_property
    def futures(self) -> Futures:
        return draw_futures(self.arrivals)

    def reported(self, length: float, severities: Collection[str] | None = None) -> Counts:
        """The new failures within this time."""
        counts = self.arrivals.within(length)
        if severities is None:
            return counts
        theirs, whole = self._weight(set(map(fold, severities))), self._weight(self._mix)
        whole = max(whole, theirs)
        return counts.thinned(theirs / whole, (whole - theirs) / theirs / (whole + 1))

    @property
    def knows_closings(self) -> bool:
        return self.stream.project_closings is not None

    def backlog(self, severities: Collection[str] | None = None, speed: float = 1) -> Backlog:
        """The open failures at each time of each future, if they were closed `speed` times as fast."""
        pools = self.pools(severities)
        for pool in pools:
            if (pool, speed) not in self._backlogs:
                self._backlogs[pool, speed] = self._draw_backlog(pool, speed)
        return reduce(add, (self._backlogs[pool, speed] for pool in pools))

    def pools(self, severities: Collection[str] | None) -> list[Pool]:
        """Each common severity is followed alone, and the others together."""
        names = set(self._mix if severities is None else map(fold, severities))
        common = [name for name, _ in self._mix.most_common(_MOST_POOLS) if name in names]
        return [*(Pool([name]) for name in common), *filter(None, [Pool(names.difference(common))])]

    def share_of(self, severities: Iterable[str]) -> Array:
        """The share of each future's arrivals that has these folded severities."""
        whole = sum(self._drawn_weights.values())
        unseen = [
            _random(name).gamma(self._weight([name]), size=FUTURES)
            for name in severities
            if name not in self._mix
        ]
        seen = [self._drawn_weights[name] for name in severities if name in self._mix]
        return np.asarray(np.minimum(sum(seen + unseen) / whole, 1))

    def open_ages(self, pool: Pool) -> Array:
        failures = self.stream.failures
        assert failures
        chosen = [at for at in np.flatnonzero(failures.are_open) if fold(failures.severities[at]) in pool]
        return np.asarray(self.stream.data.end - failures.arrivals[chosen])

    def hazard_signs(self, pool: Pool) -> dict[str, Array | float]:
        assert self.stream.project_closings
        signs = hazard_signs(self._closings, self.stream.project_closings, pool)
        signs["release_bug_age"] = signs["bug_age"] * self.stream.is_release
        return {**self.pace_signs, **signs}

    @cached_property
    def pace_signs(self) -> dict[str, float]:
        stream, signs = self.stream, self.evidence.signs
        assert stream.reports
        assert stream.rejected
        rejected, reports = (
            self._recency(one.arrivals).sum() + 1 for one in (stream.rejected, stream.reports)
        )
        coming = math.log(self.reported(self.arrivals.span).quantile(0.5) + 1)
        return {
            **{name: signs.get(name, 0) for name in ("one", "release", "rise", "dispersion")},
            **pace_signs(self._closings, stream.open_failures or 0),
            "rejected": -math.log(1 - (rejected - 1) / reports),
            "fading": coming - math.log(math.exp(signs["fast"]) + 1),
        }

    @cached_property
    def _closings(self) -> ClosingHistory:
        assert self.stream.reports
        return self.stream.reports.closing_history(self.stream.data.end)

    def _draw_backlog(self, pool: Pool, speed: float) -> Backlog:
        futures, found = self.futures, predicted(learnt()["pace"], self.pace_signs)
        hazard = USUAL_HAZARD * np.exp(predicted(learnt()["hazard"], self.hazard_signs(pool))["hazard"])
        tie = math.tanh(found["busyness"])
        luck = tie * futures.busyness() + math.sqrt(1 - tie**2) * futures.luck
        pace = log_pace(found, LUCKS)
        paces = Paces(
            speed * np.exp(pace),
            speed * np.exp(found["new"] + found["new_luck"] * pace),
            np.abs(luck[:, None] - LUCKS).argmin(axis=1),
        )
        # Reports that will be rejected are open for a while too, though no count of failures has them.
        arriving = np.diff(futures.totals_at(futures.times)) * math.exp(found["gross"])
        arriving *= self.share_of(sorted(pool))[:, None]
        return draw_backlog(
            futures.times, self.open_ages(pool), arriving, hazard, paces, _random(*pool, "open")
        )

    @cached_property
    def _mix(self) -> Counter[str]:
        """The weight of each severity among recent failures."""
        failures, mix = self.stream.failures, Counter[str]()
        if not failures or not len(failures.arrivals):
            return Counter({"": 1})
        weights = self._recency(failures.arrivals)
        weights *= min(_MIX_MEMORY, len(weights), max(weights.sum(), 10)) / weights.sum()
        for severity, weight in zip(failures.severities, weights.tolist(), strict=True):
            mix[fold(severity)] += weight
        return mix

    @cached_property
    def _drawn_weights(self) -> dict[str, Array]:
        return {name: _random(name).gamma(self._weight([name]), size=FUTURES) for name in self._mix}

    def _weight(self, severities: Iterable[str]) -> float:
        """Even a severity that has not come yet may come."""
        return sum(self._mix[name] + 0.3 for name in severities)

    def _recency(self, arrivals: Array) -> Array:
        return np.asarray(np.exp2((arrivals - self.stream.data.end) / _MIX_HALF_LIFE) + 1e-9)


def look_ahead(
    stream: Stream,
    models: Iterable[Model],
    earlier: Mapping[str, Estimate] | None = None,
    fit: FitModel = fit_model,
) -> Outlook:
    """Fits each model, from its earlier estimate where there is one, and weighs them."""
    fits = tuple(fit(model, stream.data, "mle", (earlier or {}).get(model.id)) for model in models)
    return Outlook(stream, fits, weigh(stream.data, fits))


def _random(*names: str) -> np.random.Generator:
    """Seeded by name, so that a severity has the same futures in whatever company it is asked for."""
    return np.random.default_rng(zlib.crc32(ascii(sorted(names)).encode()))
