"""A snapshot as Prometheus metrics. docs/metrics.md describes each."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from bugcast.daemon.analysis import Report
from bugcast.daemon.snapshot import ProjectView, Snapshot, StreamView

_DAY = 86_400
_VERSION = version("bugcast")
_CACHED = "Cached from the last sync or fit."

Value = float | datetime | None
"""None is not known, and gives no sample."""


@dataclass(frozen=True)
class Collector:
    snapshot: Snapshot

    def collect(self) -> Iterator[Metric]:
        yield from _stream_metrics(self.snapshot.projects)
        yield from _project_metrics(self.snapshot.projects)
        yield from _agent_metrics(self.snapshot)


def _stream_metrics(projects: Sequence[ProjectView]) -> Iterator[Metric]:
    labels = ("project", "release")
    streams = {(p.name, release): view for p in projects for release, view in p.fits.streams.items()}

    def each(name: str, text: str, value: Callable[[StreamView], Value]) -> Metric:
        return _family(name, f"{text} {_CACHED}", labels, ((key, value(s)) for key, s in streams.items()))

    def fitted(name: str, text: str, value: Callable[[Report], Value]) -> Metric:
        return each(name, text, lambda stream: value(stream.report) if stream.report else None)

    def dated(name: str, text: str, days: Callable[[Report], float | None]) -> Metric:
        def moment(stream: StreamView) -> Value:
            ahead = days(stream.report) if stream.report else None
            return stream.as_of.timestamp() + ahead * _DAY if stream.as_of and ahead is not None else None

        return each(f"{name}_timestamp_seconds", text, moment)

    yield each("failures_observed", "Failures reported so far.", lambda s: s.observed)
    yield each("failures_open", "Failures whose issue is still open.", lambda s: s.open)
    yield fitted(
        "failure_intensity_per_second",
        "The current rate of failures, by the best model.",
        lambda r: _scaled(r.intensity, 1 / _DAY),
    )
    yield fitted("mtbf_seconds", "Mean time between failures at that rate.", lambda r: _scaled(r.mtbf, _DAY))
    yield fitted(
        "reliability_ratio", "The chance of no failure in the mission time.", lambda r: r.reliability
    )
    yield fitted(
        "remaining_faults",
        "Failures to come, where the best model bounds them.",
        lambda r: r.remaining_faults,
    )
    yield dated("optimal_release", "The cheapest time to release from now on.", lambda r: r.release_in)
    yield fitted("optimal_release_cost", "The expected cost of releasing then.", lambda r: r.release_cost)
    yield dated("reliability_target", "When the reliability target is reached.", lambda r: r.target_in)
    yield each("fit_as_of_timestamp_seconds", "Where observation ended for the fit.", lambda s: s.as_of)
    yield _family(
        "fit_status_info",
        "The state of the fit: pending, converged, boundary, too-little-data or failed.",
        (*labels, "status"),
        (((*key, stream.status), 1) for key, stream in streams.items()),
    )
    yield _family(
        "best_model_info",
        "The model with the lowest AIC, which the stream's figures come from.",
        (*labels, "model"),
        (((*key, s.report.model), 1) for key, s in streams.items() if s.report and s.report.model),
    )


def _project_metrics(projects: Sequence[ProjectView]) -> Iterator[Metric]:
    def each(name: str, text: str, value: Callable[[ProjectView], Value]) -> Metric:
        return _family(name, text, ("project",), (((project.name,), value(project)) for project in projects))

    yield each("mission_time_seconds", "The x of R(x|t).", lambda p: p.mission_time.total_seconds())
    yield each("source_up", "Whether the last sync succeeded.", lambda p: p.source.up)
    yield each(
        "source_last_success_timestamp_seconds",
        "When a sync last succeeded.",
        lambda p: p.source.last_success,
    )
    yield each("source_as_of_timestamp_seconds", "How far the issues are complete.", lambda p: p.source.as_of)
    yield each(
        "source_sync_duration_seconds", "How long the last sync took.", lambda p: p.source.sync_seconds
    )
    yield each("source_syncs_total", "Syncs attempted.", lambda p: p.source.attempts)
    yield each("source_sync_failures_total", "Syncs that failed.", lambda p: p.source.failures)
    yield each("fits_pending", "Streams that are waiting for a fit.", lambda p: p.fits.pending)
    yield each("fits_total", "Fits of a stream, each covering all of its models.", lambda p: p.fits.attempts)
    yield each(
        "fit_failures_total", "Fits of a stream in which no model succeeded.", lambda p: p.fits.failures
    )
    yield each("fit_duration_seconds_total", "Time spent on fits that finished.", lambda p: p.fits.seconds)


def _agent_metrics(snapshot: Snapshot) -> Iterator[Metric]:
    def single(name: str, text: str, value: Value) -> Metric:
        return _family(name, text, (), [((), value)])

    def by(label: str, name: str, text: str, values: Mapping[str, Value]) -> Metric:
        return _family(name, text, (label,), (((key,), value) for key, value in values.items()))

    aside = {model: model in snapshot.models_set_aside for model in snapshot.model_failures}
    problems = Counter(problem.plugin for problem in snapshot.plugin_problems)
    yield by("model", "model_failures_total", "Times that a model failed to fit.", snapshot.model_failures)
    yield by("model", "model_set_aside", "Whether a model is left out for hanging or crashing.", aside)
    yield by("plugin", "plugin_problems", "Faults met while loading a plugin.", problems)
    yield single(
        "config_last_reload_successful", "Whether the last reload worked.", not snapshot.config_error
    )
    yield single(
        "config_last_reload_success_timestamp_seconds", "When the config was loaded.", snapshot.config_loaded
    )
    yield by("version", "build_info", "The version of bugcast.", {_VERSION: 1})


def _family(
    name: str, text: str, labels: Sequence[str], samples: Iterable[tuple[Sequence[str], Value]]
) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"bugcast_{name}", text, labels=labels)
    for key, value in samples:
        if value is not None:
            family.add_metric(key, value.timestamp() if isinstance(value, datetime) else float(value))
    return family


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor
