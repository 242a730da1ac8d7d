"""A snapshot as Prometheus metrics. docs/metrics.md describes each."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from bugcast.output.stream_metrics import Value, as_number, current_lines
from bugcast.output.terminal import printable
from bugcast.snapshot import ProjectStatus, Snapshot

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_VERSION = version("bugcast")


@dataclass(frozen=True)
class _Collector:
    snapshot: Snapshot

    def collect(self) -> Iterator[Metric]:
        yield from _project_metrics(self.snapshot.projects)
        yield from _agent_metrics(self.snapshot)


def exposition(snapshot: Snapshot) -> bytes:
    streams = (
        (project.name, view)
        for project in snapshot.projects
        for view in project.views(snapshot.taken).values()
    )
    return "".join(current_lines(streams)).encode(errors="replace") + generate_latest(_Collector(snapshot))


def _project_metrics(projects: Sequence[ProjectStatus]) -> Iterator[Metric]:
    def each(name: str, text: str, value: Callable[[ProjectStatus], Value]) -> Metric:
        return _family(name, text, ("project",), (((project.name,), value(project)) for project in projects))

    yield each("mission_time_seconds", "The x of R(x|t).", lambda p: p.mission_time.total_seconds())
    yield each(
        "stale_after_seconds",
        "The age at which data is stale.",
        lambda p: p.plan.usual.stale_after.total_seconds(),
    )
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
    yield each(
        "source_issues_read_total",
        "Issues received, which shows a sync's progress.",
        lambda p: p.source.issues_read,
    )
    yield each(
        "issues_left_out",
        "Issues that are no failures.",
        lambda p: None if p.source.left_out is None else sum(p.source.left_out.values()),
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
    metric = kind(f"bugcast_{name}", text, labels=labels)
    for key, value in samples:
        if value is not None:
            metric.add_metric([*map(printable, key)], as_number(value))
    return metric
