"""`bugcast backfill`, against the real promtool and Prometheus."""

from datetime import timedelta

import pytest

import bugcast as api
from support.agent import write_config
from support.cli import bugcast
from support.exports import START, decaying_days, rows, write_export
from support.prometheus import prometheus, promtool


@pytest.mark.slow
def test_a_backfill_loads_into_prometheus_with_the_values_of_each_day(tmp_path):
    export = write_export(tmp_path / "bugs.csv", rows(decaying_days(100)))
    write_config(tmp_path, "projects: [{name: p, models: [GO], source: {type: file, path: bugs.csv}}]")
    job, instance = 'a "job",b="\\n\né', "127.0.0.1:9857"
    bugcast("backfill", "--workers", 1, "--job", job, "--instance", instance, cwd=tmp_path)
    promtool(
        "tsdb",
        "create-blocks-from",
        "openmetrics",
        "--max-block-duration=8760h",
        "history.om",
        "data",
        cwd=tmp_path,
    )
    then = START + timedelta(days=40)
    known = api.read(export, as_of=then)
    with prometheus(tmp_path) as query:

        def value(expression):
            return float(query(expression, time=then.timestamp() + 7200)[0]["value"][1])

        assert value("count_over_time(bugcast_failures_observed[1y])") == 40
        assert value("last_over_time(bugcast_failures_observed[1d])") == known.failures
        intensity = value("last_over_time(bugcast_failure_intensity_per_second[1d])") * 86_400
        assert intensity == pytest.approx(api.fit(known, "GO").intensity(40), rel=1e-3)
        everything = query('last_over_time({project="p"}[1d])', time=then.timestamp() + 7200)
        assert {(one["metric"]["job"], one["metric"]["instance"]) for one in everything} == {(job, instance)}


def test_a_label_that_is_not_utf_8_is_refused_before_any_work(tmp_path):
    result = bugcast("backfill", "--job", "caf\udce9", cwd=tmp_path)
    assert result.returncode == 2
    assert "must be valid UTF-8" in result.stderr
