"""The files in deploy/, against the real tools."""

import json
import re
import runpy
import subprocess
import sys
from collections import Counter
from datetime import timedelta
from pathlib import Path

import pytest

import bugcast as api
from support.agent import Agent, eventually, write_config
from support.cli import bugcast
from support.exports import START, decaying_days, rows, write_export
from support.needs import ROOT, program
from support.prometheus import prometheus, promtool

DEPLOY = ROOT / "deploy"
DASHBOARDS = {
    path.name: json.loads(path.read_text()) for path in (DEPLOY / "grafana/dashboards").glob("*.json")
}
CONFIG = """
projects:
  - name: p
    releases: [1.0]
    source: {type: simulator, scenario: goel-okumoto, head_start_days: 35, days_per_second: 3}
    readiness: {horizon: 2d, max_failures: 8}
    models: [GO]
    reliability_target: 0.9
    costs: {testing: 1, field_failure: 900}
"""


def test_alerts_fire_when_they_should():
    assert "SUCCESS" in promtool("check", "config", DEPLOY / "prometheus/prometheus.yml")
    assert "SUCCESS" in promtool("test", "rules", DEPLOY / "prometheus/alerts_test.yml")


def test_the_dashboards_are_what_their_script_writes():
    assert runpy.run_path(str(DEPLOY / "grafana/build.py"))["dashboards"]() == DASHBOARDS


@pytest.mark.slow
def test_every_panel_has_data_and_every_metric_is_documented(tmp_path):
    queries = [
        target["expr"]
        for board in DASHBOARDS.values()
        for panel in board["panels"]
        for target in panel["targets"]
    ]
    queries += [
        re.sub(r"label_values\((.*), \w+\)", r"\1", one["query"])
        for board in DASHBOARDS.values()
        for one in board["templating"]["list"][1:]
    ]
    assert len(queries) > 35
    with Agent(write_config(tmp_path, CONFIG)) as agent, prometheus(tmp_path, agent) as query:
        for text in queries:
            filled = (
                text.replace("$project", "p").replace("$release", "1.0").replace("$__rate_interval", "1m")
            )
            print(filled)
            eventually(lambda filled=filled: query(filled), 40)
        exported = set(re.findall(r"# TYPE (\w+)", agent.http.get("/metrics").text))
        assert Counter("release" in sample.labels for sample in agent.samples())[True] <= 40
    assert set(re.findall(r"bugcast_\w+", (DEPLOY / "prometheus/alerts.yml").read_text())) <= exported
    documented = {f"bugcast_{name}" for name in re.findall(r"`(\w+)", (ROOT / "docs/metrics.md").read_text())}
    assert exported <= documented


@pytest.mark.slow
def test_a_backfill_loads_into_prometheus_with_the_values_of_each_day(tmp_path):
    export = write_export(tmp_path / "bugs.csv", rows(decaying_days(100)))
    write_config(tmp_path, "projects: [{name: p, models: [GO], source: {type: file, path: bugs.csv}}]")
    bugcast("backfill", "--workers", 1, cwd=tmp_path)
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


def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "bugcast.service"
    unit.write_text(
        (DEPLOY / unit.name).read_text().replace("/opt/bugcast/bin", str(Path(sys.executable).parent))
    )
    result = subprocess.run([program("systemd-analyze"), "verify", unit], capture_output=True, text=True)
    assert (result.returncode, unit.name in result.stderr) == (0, False), result.stderr
