"""Building a family of samples, in which what is not known is absent."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

Value = float | datetime | None


def family(
    name: str, text: str, labels: Sequence[str], samples: Iterable[tuple[Sequence[str], Value]]
) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    metric = kind(f"bugcast_{name}", text, labels=labels)
    for key, value in samples:
        if value is not None:
            metric.add_metric(key, value.timestamp() if isinstance(value, datetime) else float(value))
    return metric
