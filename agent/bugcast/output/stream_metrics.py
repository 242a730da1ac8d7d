"""The metrics of each stream. docs/metrics.md describes them."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from itertools import islice

from bugcast.analysis.view.view import BestFit, Expected, View
from bugcast.issues.moments import DAY, midnight
from bugcast.output.terminal import printable
from bugcast.output.words import later

_HEAVIEST_MODELS = 3
Value = float | datetime | None
"""None is not known, and gives no sample."""
Keyed = Iterable[tuple[str, View]]
"""Each view with the name of its project."""
Reading = Callable[[View], Value]


def _of_best(value: Callable[[BestFit], float | None], factor: float = 1) -> Reading:
    def read(view: View) -> Value:
        found = value(view.best) if view.best else None
        return None if found is None else found * factor

    return read


def _of_expected(value: Callable[[Expected], Value]) -> Reading:
    return lambda s: value(s.expected) if s.expected else None


def _ready_on(level: float) -> Reading:
    return lambda s: (
        later(s.as_of, s.readiness.ready_date.time_to(level))
        if s.readiness and s.readiness.ready_date
        else None
    )


def _open_ahead(point: str) -> Reading:
    return _of_expected(lambda o: getattr(o.open, point) if o.open else None)


def _escapes(point: str) -> Reading:
    return lambda s: getattr(s.escapes_forecast.failures, point) if s.escapes_forecast else None


def _track(count: str) -> Reading:
    return lambda s: getattr(s.track_record, count) / s.track_record.scored if s.track_record.scored else None


_GAUGES: dict[str, tuple[str, Reading]] = {
    "failures_observed": ("Failures reported so far.", lambda s: s.failures),
    "failures_open": ("Failures whose issue is still open.", lambda s: s.open),
    "blockers_open": ("Open blockers that stand against the release.", lambda s: s.open_blockers),
    "blockers_waived": (
        "Blockers that left the release unfixed, until it has shipped.",
        lambda s: None if s.dates.shipped else len(s.waived),
    ),
    "doubts": ("Doubts about the data, whether or not they change the verdict.", lambda s: len(s.doubts)),
    "doubts_decisive": (
        "Doubts that keep the verdict from being ready.",
        lambda s: sum(one.is_decisive for one in s.doubts),
    ),
    "fit_as_of_timestamp_seconds": ("Where observation ended for the fit.", lambda s: s.as_of),
    "failure_intensity_per_second": (
        "The best model's current rate.",
        _of_best(lambda r: r.intensity, 1 / DAY),
    ),
    "mtbf_seconds": ("Mean time between failures at that rate.", _of_best(lambda r: r.mtbf, DAY)),
    "reliability_ratio": (
        "The best model's chance of no failure in the mission.",
        _of_best(lambda r: r.reliability),
    ),
    "remaining_faults": ("Failures to come, by the best model.", _of_best(lambda r: r.remaining_faults)),
    "remaining_faults_lower": (
        "The lower end of their 90% interval.",
        _of_expected(lambda o: o.fewest_in_all),
    ),
    "remaining_faults_upper": ("The upper end of their 90% interval.", _of_expected(lambda o: o.most_in_all)),
    "remaining_faults_bounded": (
        "Whether it has an upper end.",
        _of_expected(lambda o: o.most_in_all is not None),
    ),
    "optimal_release_timestamp_seconds": (
        "The cheapest time to release from now on.",
        lambda s: later(s.as_of, s.best.release_in) if s.best else None,
    ),
    "optimal_release_cost": ("The expected cost of releasing then.", _of_best(lambda r: r.release_cost)),
    "reliability_target_timestamp_seconds": (
        "When the best model reaches the reliability target.",
        lambda s: later(s.as_of, s.best.target_in) if s.best else None,
    ),
    "forecast_horizon_seconds": ("How far the forecast looks.", _of_expected(lambda o: o.horizon * DAY)),
    "forecast_failures_lower": (
        "The 5% point of the failures in the horizon.",
        _of_expected(lambda o: o.failures.low),
    ),
    "forecast_failures": (
        "The median of the failures in the horizon.",
        _of_expected(lambda o: o.failures.median),
    ),
    "forecast_failures_upper": (
        "The 95% point of the failures in the horizon.",
        _of_expected(lambda o: o.failures.high),
    ),
    "forecast_open_lower": ("The 5% point of the failures open at the horizon's end.", _open_ahead("low")),
    "forecast_open": ("The median of the failures open at the horizon's end.", _open_ahead("median")),
    "forecast_open_upper": ("The 95% point of the failures open at the horizon's end.", _open_ahead("high")),
    "forecast_escapes_lower": (
        "The 5% point of the failures in the horizon after shipping.",
        _escapes("low"),
    ),
    "forecast_escapes": ("The median of the failures in the horizon after shipping.", _escapes("median")),
    "forecast_escapes_upper": (
        "The 95% point of the failures in the horizon after shipping.",
        _escapes("high"),
    ),
    "regression": (
        "Whether recent failures exceed their forecast.",
        lambda s: s.signals.is_regression if s.signals else None,
    ),
    "tracker_quiet": (
        "Whether the tracker is so quiet that testing may have stopped.",
        lambda s: s.signals.is_quiet if s.signals else None,
    ),
    "ready": (
        "1 if the verdict is ready, and 0 if it is not ready or unknown.",
        lambda s: s.readiness.verdict == "ready" if s.readiness else None,
    ),
    "readiness_probability_ratio": (
        "The chance that the failure budgets hold.",
        lambda s: s.readiness.probability if s.readiness else None,
    ),
    "ready_lower_timestamp_seconds": ("The 5% point of the ready date.", _ready_on(0.05)),
    "ready_timestamp_seconds": ("The median ready date.", _ready_on(0.5)),
    "ready_upper_timestamp_seconds": ("The 95% point of the ready date.", _ready_on(0.95)),
    "ship_timestamp_seconds": (
        "The start of the day on which it is to ship.",
        lambda s: midnight(s.dates.ship_on) if s.dates.ship_on and not s.dates.shipped else None,
    ),
    "ship_chance_ratio": (
        "The chance that it has been ready by the end of that day.",
        lambda s: s.readiness.ship_chance if s.readiness else None,
    ),
    "shipped_timestamp_seconds": (
        "The start of the day on which it shipped.",
        lambda s: midnight(s.dates.shipped) if s.dates.shipped else None,
    ),
    "failures_escaped": (
        "Failures reported since it shipped.",
        lambda s: s.escapes.in_all if s.escapes else None,
    ),
    "forecasts_scored": ("Recent forecasts whose outcome is known.", lambda s: s.track_record.scored),
    "forecast_coverage_ratio": ("The share of those outcomes inside the 90% interval.", _track("inside")),
    "forecast_exceeded_ratio": ("The share of those outcomes above it.", _track("above")),
}
_STATES: dict[str, tuple[str, str, Callable[[View], str | None]]] = {
    "fit_status_info": (
        "pending, converged, boundary, too-little-data or failed.",
        "status",
        lambda s: s.status,
    ),
    "best_model_info": (
        "The model with the lowest AIC.",
        "model",
        lambda s: s.best.model if s.best else None,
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


def history_lines(streams: Keyed, job: str = "", instance: str = "") -> Iterator[str]:
    """OpenMetrics with timestamps. promtool drops a sample that is out of order, and says nothing.

    `job` and `instance` are the labels that a scrape adds to the live series. An empty one is left out.
    """
    target = {"job": job, "instance": instance}
    scraped = "".join(f",{label}={_quoted(value)}" for label, value in target.items() if value)
    for name, text, samples in _families(streams):
        if name not in _LIVE_ONLY:
            yield f"# HELP bugcast_{name} {text}\n# TYPE bugcast_{name} gauge\n"
            dated = sorted(
                (labels + scraped, view.as_of.timestamp(), value)
                for labels, value, view in samples
                if view.as_of
            )
            yield from (f"bugcast_{name}{{{labels}}} {value} {time:.0f}\n" for labels, time, value in dated)
    yield "# EOF\n"


def _families(streams: Keyed) -> Iterator[tuple[str, str, list[tuple[str, float, View]]]]:
    views = [
        (f"project={_quoted(project)},release={_quoted(view.release)}", view) for project, view in streams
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
        for model, weight in islice(view.expected.weights.items() if view.expected else (), _HEAVIEST_MODELS)
    ]
    yield *_WEIGHTS, weights


def as_number(value: float | datetime) -> float:
    return value.timestamp() if isinstance(value, datetime) else float(value)


def _quoted(text: str) -> str:
    return '"' + printable(text).replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n") + '"'
