"""The one way from a stream to its view. It is pure, so every caller and every process gets the same."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from bugcast.analysis.doubts.suspicions import suspicions_of
from bugcast.analysis.outlook.interval import interval_of
from bugcast.analysis.outlook.outlook import FitModels, Outlook, fit_each, look_ahead
from bugcast.analysis.outlook.signals import Signals, signals_of
from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.judge import judge
from bugcast.analysis.verdict.open_limits import why_blockers_are_unknown
from bugcast.analysis.verdict.settings import Settings
from bugcast.analysis.view.comparison import forerunners_lines, forerunners_of, ship_day_of
from bugcast.analysis.view.course import course_of
from bugcast.analysis.view.plots import plots_of
from bugcast.analysis.view.progress import Earlier, by_component, by_severity, last_week_of
from bugcast.analysis.view.shipping import escaped_from, forecast_of_escapes
from bugcast.analysis.view.view import LATELY_DAYS, BestFit, Expected, View
from bugcast.issues.stream import Stream
from bugcast.stats.fit import Fit, rank
from bugcast.stats.model import Estimate, Model
from bugcast.stats.release import cheapest, time_to_reliability

_MOST_BLOCKERS_LISTED = 200
_PLAUSIBLE = 0.1
"""The weight from which a model counts in the interval for remaining faults."""


@dataclass(frozen=True)
class Analysis:
    view: View
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    """By model, for the next analysis of the stream to start from."""


def analyse(
    stream: Stream,
    settings: Settings,
    models: Iterable[Model],
    earlier: Mapping[str, Estimate] | None = None,
    fit: FitModels = fit_each,
    week_ago: Earlier | None = None,
) -> Analysis:
    """A fit that starts from an `earlier` one may end a hair apart, so none does where there is a verdict."""
    outlook = look_ahead(stream, models, None if is_judged(stream, settings.policy) else earlier, fit)
    return Analysis(_view(outlook, settings, week_ago), {one.model.id: one.estimate for one in outlook.fits})


def is_judged(stream: Stream | View, policy: Policy) -> bool:
    return policy.has_limits and not stream.dates.shipped


def _view(outlook: Outlook, settings: Settings, week_ago: Earlier | None) -> View:
    stream, policy, ranked = outlook.stream, settings.policy, rank(outlook.fits)
    signals = signals_of(outlook, policy.horizon)
    readiness = judge(outlook, policy) if is_judged(stream, policy) else None
    knows_blockers = stream.project.says_what_is_open and not why_blockers_are_unknown(stream)
    blockers = stream.standings.blockers if stream.project.says_what_is_open else []
    view = View(
        stream.release,
        stream.failure_count,
        stream.open_failures,
        stream.as_of,
        stream.dates,
        status=ranked[0].status if ranked else "failed",
        reason=ranked[0].reason if ranked else "there is no model to fit",
        signals=signals,
        warnings=_warnings(signals, has_shipped=bool(stream.dates.shipped)),
        readiness=readiness,
        blockers=tuple(blockers[:_MOST_BLOCKERS_LISTED]),
        open_blockers=len(blockers) if knows_blockers else None,
        doubts=readiness.doubts if readiness else tuple(one.doubt for one in suspicions_of(outlook, policy)),
        scope=stream.project.scope,
        course=course_of(outlook, policy.horizon) if settings.with_plots else None,
        last_week=last_week_of(stream, week_ago),
        by_severity=by_severity(stream),
        by_component=by_component(stream),
        waived=stream.waived,
        forerunners=forerunners_of(outlook, policy.horizon),
        forerunners_lines=forerunners_lines(outlook) if settings.with_plots else (),
        ship_day=ship_day_of(outlook),
        failures_lately=stream.reported(stream.data.end - LATELY_DAYS, stream.data.end),
        analysed_counts=(stream.failure_count, stream.open_failures),
        escapes=escaped_from(outlook, policy.horizon),
        escapes_forecast=forecast_of_escapes(outlook, policy.horizon),
    )
    if outlook.can_forecast:
        view = replace(view, expected=_expected(outlook, policy.horizon))
    if not outlook.ensemble.fits:
        return view
    best = _best_fit(ranked[0], settings)
    view = replace(view, best=best)
    if settings.with_plots:
        plots = plots_of(outlook, ranked, policy.horizon, settings.costs, best.release_in or 0)
        view = replace(view, plots=plots)
    return view


def _warnings(signals: Signals | None, has_shipped: bool) -> tuple[str, ...]:
    """A release is meant to go quiet once it has shipped."""
    if not signals or not signals.warning or (has_shipped and signals.is_quiet):
        return ()
    return (signals.warning,)


def _best_fit(fit: Fit, settings: Settings) -> BestFit:
    end, mission, target = fit.data.end, settings.policy.mission, settings.reliability_target
    intensity = _if_finite(fit.intensity(end))
    release = cheapest(fit, settings.costs, earliest=end) if settings.costs else None
    reached = time_to_reliability(fit, target, mission) if target else None
    return BestFit(
        fit.model.id,
        intensity,
        mtbf=_if_finite(1 / intensity) if intensity else None,
        reliability=_if_finite(fit.reliability(mission)),
        remaining_faults=_if_finite(fit.remaining_faults),
        release_in=release.time - end if release else None,
        release_cost=_if_finite(release.cost) if release else None,
        target_in=None if reached is None else max(reached - end, 0),
    )


def _expected(outlook: Outlook, horizon: float) -> Expected:
    counts, ensemble = outlook.reported(horizon), outlook.ensemble
    # The interval is wide enough for every plausible model, and so not bounded if one of them is not.
    plausible = [fit for at, fit in enumerate(ensemble.fits) if at == 0 or ensemble.weights[at] >= _PLAUSIBLE]
    intervals = [_remaining(fit) for fit in plausible]
    return Expected(
        horizon,
        interval_of(counts),
        counts.mean,
        outlook.arrivals.trust,
        ensemble.weight_of,
        fewest_in_all=min((interval[0] for interval in intervals if interval), default=None),
        most_in_all=_if_finite(
            max((interval[1] if interval else math.inf for interval in intervals), default=None)
        ),
        open=interval_of(outlook.open(horizon)) if outlook.knows_closings else None,
    )


def _remaining(fit: Fit) -> tuple[float, float] | None:
    with suppress(Exception):  # A plugin that cannot give an interval bounds nothing.
        return None if fit.remaining_faults is None else fit.uncertainty(0.9).remaining
    return None


def _if_finite(value: float | None) -> float | None:
    return float(value) if value is not None and 0 <= value < math.inf else None
