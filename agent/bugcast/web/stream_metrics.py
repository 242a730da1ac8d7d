"""The metrics of each stream. docs/metrics.md describes them."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from itertools import islice

from bugcast.daemon.analysis import Report
from bugcast.daemon.snapshot import StreamView
from bugcast.issues.streams import DAY
from bugcast.readiness.describe import later
from bugcast.readiness.outlook import Outlook

_HEAVIEST_MODELS = 3
Value = float | datetime | None
"""None is not known, and gives no sample."""
Keyed = Iterable[tuple[tuple[str, str], StreamView]]
Reading = Callable[[StreamView], Value]


def _of_report(value: Callable[[Report], float | None], factor: float = 1) -> Reading:
    return lambda s: None if not s.report or (found := value(s.report)) is None else found * factor


def _of_outlook(value: Callable[[Outlook], Value]) -> Reading:
    return lambda s: value(s.outlook) if s.outlook and s.outlook.band else None


def _band(point: int) -> Reading:
    return _of_outlook(lambda o: o.band[point] if o.band else None)


def _ready_on(point: int) -> Reading:
    return lambda s: later(s.as_of, s.readiness.ready_in[point]) if s.readiness else None


def _track(count: str) -> Reading:
    return lambda s: getattr(s.track_record, count) / s.track_record.scored if s.track_record.scored else None


_GAUGES: dict[str, tuple[str, Reading]] = {
    "failures_observed": ("Failures reported so far.", lambda s: s.observed),
    "failures_open": ("Failures whose issue is still open.", lambda s: s.open),
    "fit_as_of_timestamp_seconds": ("Where observation ended for the fit.", lambda s: s.as_of),
    "failure_intensity_per_second": (
        "The best model's current rate.",
        _of_report(lambda r: r.intensity, 1 / DAY),
    ),
    "mtbf_seconds": ("Mean time between failures at that rate.", _of_report(lambda r: r.mtbf, DAY)),
    "reliability_ratio": (
        "The best model's chance of no failure in the mission.",
        _of_report(lambda r: r.reliability),
    ),
    "remaining_faults": ("Failures to come, by the best model.", _of_report(lambda r: r.remaining_faults)),
    "remaining_faults_lower": ("The lower end of their 90% interval.", _of_outlook(lambda o: o.remaining[0])),
    "remaining_faults_upper": ("The upper end of their 90% interval.", _of_outlook(lambda o: o.remaining[1])),
    "remaining_faults_bounded": (
        "Whether it has an upper end.",
        _of_outlook(lambda o: o.remaining[1] is not None),
    ),
    "optimal_release_timestamp_seconds": (
        "The cheapest time to release from now on.",
        lambda s: later(s.as_of, s.report.release_in) if s.report else None,
    ),
    "optimal_release_cost": ("The expected cost of releasing then.", _of_report(lambda r: r.release_cost)),
    "reliability_target_timestamp_seconds": (
        "When the best model reaches the reliability target.",
        lambda s: later(s.as_of, s.report.target_in) if s.report else None,
    ),
    "forecast_horizon_seconds": ("How far the forecast looks.", _of_outlook(lambda o: o.horizon * DAY)),
    "forecast_failures_lower": ("The 5% point of the failures in the horizon.", _band(0)),
    "forecast_failures": ("The median of the failures in the horizon.", _band(1)),
    "forecast_failures_upper": ("The 95% point of the failures in the horizon.", _band(2)),
    "regression": ("Whether recent failures exceed their forecast.", _of_outlook(lambda o: o.regression)),
    "tracker_quiet": (
        "Whether the tracker is so quiet that testing may have stopped.",
        _of_outlook(lambda o: None if o.regression is None else bool(o.warnings) and not o.regression),
    ),
    "ready": (
        "1 if the verdict is ready, and 0 if it is not ready or unknown.",
        lambda s: s.readiness.verdict == "ready" if s.readiness else None,
    ),
    "readiness_probability_ratio": (
        "The chance that the failure budgets hold.",
        lambda s: s.readiness.probability if s.readiness else None,
    ),
    "ready_lower_timestamp_seconds": ("The 5% point of the ready date.", _ready_on(0)),
    "ready_timestamp_seconds": ("The median ready date.", _ready_on(1)),
    "ready_upper_timestamp_seconds": ("The 95% point of the ready date.", _ready_on(2)),
    "forecasts_scored": ("Recent forecasts whose outcome is known.", lambda s: s.track_record.scored),
    "forecast_coverage_ratio": ("The share of those outcomes inside the 90% interval.", _track("inside")),
    "forecast_exceeded_ratio": ("The share of those outcomes above it.", _track("above")),
}
_STATES: dict[str, tuple[str, str, Callable[[StreamView], str | None]]] = {
    "fit_status_info": (
        "pending, converged, boundary, too-little-data or failed.",
        "status",
        lambda s: s.status,
    ),
    "best_model_info": (
        "The model with the lowest AIC.",
        "model",
        lambda s: s.report.model if s.report else None,
    ),
    "readiness_info": (
        "ready, not ready or unknown.",
        "verdict",
        lambda s: s.readiness.verdict if s.readiness else None,
    ),
}
_WEIGHTS = "model_weight_ratio", "The heaviest models' weights among the curves."
_LIVE_ONLY = ("forecasts_scored",)


def current_lines(streams: Keyed) -> Iterator[str]:
    """Written here and not by prometheus_client, which is several times slower on 30,000 series."""
    for name, text, samples in _families(streams):
        yield f"# HELP bugcast_{name} {text}\n# TYPE bugcast_{name} gauge\n"
        yield from [f"bugcast_{name}{{{labels}}} {value}\n" for labels, value, _ in samples]


def history_lines(streams: Keyed) -> Iterator[str]:
    """OpenMetrics with timestamps. promtool drops a sample that is out of order, and says nothing."""
    for name, text, samples in _families(streams):
        if name not in _LIVE_ONLY:
            yield f"# HELP bugcast_{name} {text}\n# TYPE bugcast_{name} gauge\n"
            dated = sorted(
                (labels, view.as_of.timestamp(), value) for labels, value, view in samples if view.as_of
            )
            yield from (f"bugcast_{name}{{{labels}}} {value} {time:.0f}\n" for labels, time, value in dated)
    yield "# EOF\n"


def _families(streams: Keyed) -> Iterator[tuple[str, str, list[tuple[str, float, StreamView]]]]:
    views = [
        (f"project={_quoted(project)},release={_quoted(release)}", view)
        for (project, release), view in streams
    ]
    for name, (text, value) in _GAUGES.items():
        known = [
            (labels, as_number(found), view) for labels, view in views if (found := value(view)) is not None
        ]
        yield name, f"{text} Cached from the last sync or fit.", known
    for name, (text, label, state) in _STATES.items():
        yield (
            name,
            text,
            [(f"{labels},{label}={_quoted(now)}", 1, view) for labels, view in views if (now := state(view))],
        )
    weights = [
        (f"{labels},model={_quoted(model)}", weight, view)
        for labels, view in views
        for model, weight in islice(view.outlook.weights.items() if view.outlook else (), _HEAVIEST_MODELS)
    ]
    yield *_WEIGHTS, weights


def as_number(value: float | datetime) -> float:
    return value.timestamp() if isinstance(value, datetime) else float(value)


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n") + '"'
