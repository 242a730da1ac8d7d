"""The dashboards, and the way from an agent through Prometheus and Alertmanager to a webhook."""

import json
import re
import runpy
from datetime import UTC, datetime, timedelta

import pytest

from support.agent import Agent, eventually, write_config
from support.alertmanager import alertmanager
from support.deploy import DEPLOY, alert_rules, dashboards, read_yaml
from support.needs import ROOT
from support.prometheus import prometheus

DASHBOARDS = dashboards()
[TABLE] = [panel for panel in DASHBOARDS["releases.json"]["panels"] if panel["type"] == "table"]
COLUMNS = {target["legendFormat"]: target["expr"] for target in TABLE["targets"]}
# The clock of p runs fast, to give it a track record. The others stand still, however slow the machine is.
CONFIG = """
projects:
  - name: p
    releases: [1.0]
    source: {type: simulator, scenario: goel-okumoto, head_start_days: 35, days_per_second: 3}
    readiness: {horizon: 2d, max_failures: 8}
    calendar: {"1.0": {ship_on: LATER}}
    models: [GO]
    reliability_target: 0.9
    costs: {testing: 1, field_failure: 900}
  - name: late
    releases: [1.0]
    source: &still {type: simulator, scenario: goel-okumoto, head_start_days: 20, days_per_second: 0.000001}
    readiness: {horizon: 4w, max_failures: 1}
    calendar: {"1.0": {ship_on: SOON}}
    models: [GO]
  - {name: shipped, releases: [1.0], source: *still, models: [GO], calendar: {"1.0": {shipped: PAST}}}
  - {name: undated, releases: [1.0], source: *still, models: [GO]}
"""


def test_the_dashboards_are_what_their_script_writes():
    assert runpy.run_path(str(DEPLOY / "grafana/build.py"))["dashboards"]() == DASHBOARDS


def test_both_release_dashboards_open_with_the_answer():
    answer = ["Verdict", "Ship date", "Chance by then", "Blockers"]
    assert [panel["title"] for panel in DASHBOARDS["release.json"]["panels"][:4]] == answer
    assert (TABLE["gridPos"]["y"], list(COLUMNS)[:4]) == (0, answer)
    assert TABLE["options"]["sortBy"] == [{"displayName": "Ship date", "desc": False}]


@pytest.mark.slow
def test_an_agent_fills_every_panel_and_its_slipping_alert_is_delivered(tmp_path):
    """This is one test, since tests are spread over processes and each would start its own servers."""
    today = datetime.now(UTC).date()
    soon, later = today + timedelta(days=10), today + timedelta(days=200)
    text = CONFIG.replace("SOON", str(soon)).replace("LATER", str(later))
    config = write_config(tmp_path, text.replace("PAST", str(today - timedelta(days=5))))
    at_once = [rule | {"for": "0s"} for rule in alert_rules()]
    (tmp_path / "rules.yml").write_text(json.dumps({"groups": [{"name": "bugcast", "rules": at_once}]}))
    with (
        Agent(config) as agent,
        alertmanager(tmp_path, read_yaml("alertmanager/alertmanager.yml")) as manager,
        prometheus(tmp_path, agent, ["rules.yml"], manager) as query,
    ):
        check_that_every_panel_has_data(query)
        check_that_undated_releases_sort_last(query)
        check_that_the_slipping_alert_arrives(manager, agent)
        check_the_exported_metrics(agent)


def check_that_every_panel_has_data(query):
    boards = DASHBOARDS.values()
    queries = [target["expr"] for board in boards for panel in board["panels"] for target in panel["targets"]]
    queries += [
        re.sub(r"label_values\((.*), \w+\)", r"\1", one["query"])
        for board in boards
        for one in board["templating"]["list"][1:]
    ]
    assert len(queries) > 55
    for text in queries:
        project = "shipped" if "failures_escaped" in text else "p"
        filled = (
            text.replace("$project", project).replace("$release", "1.0").replace("$__rate_interval", "1m")
        )
        print(filled)
        eventually(lambda filled=filled: query(filled))


def check_that_undated_releases_sort_last(query):
    def order():
        rows = query(f"sort({COLUMNS['Ship date'].replace('$project', '.+')})")
        return [row["metric"]["project"] for row in rows if row["metric"].get("release") == "1.0"]

    eventually(lambda: len(order()) == 4 and order()[:2] == ["late", "p"])


def check_that_the_slipping_alert_arrives(manager, agent):
    def delivered():
        return [
            (message["groupLabels"], alert)
            for message in manager.messages
            for alert in message["alerts"]
            if (alert["labels"]["alertname"], alert["labels"].get("project"))
            == ("BugcastShipDateSlipping", "late")
        ]

    group, alert = eventually(delivered)[0]
    assert group == {"project": "late", "release": "1.0"}
    assert (alert["status"], alert["labels"]["instance"]) == ("firing", agent.url.removeprefix("http://"))
    assert alert["annotations"]["summary"] == (
        "The ship date of late 1.0 is in danger: the chance of being ready by then is 0%."
    )


def check_the_exported_metrics(agent):
    of_one_stream = [
        s for s in agent.samples() if {"project": "p", "release": "1.0"}.items() <= s.labels.items()
    ]
    of_shipping = [s for s in of_one_stream if re.search("forecast_escapes|blockers_waived", s.name)]
    assert len(of_shipping) == 4
    assert len(of_one_stream) - len(of_shipping) <= 40
    exported = set(re.findall(r"# TYPE (\w+)", agent.http.get("/metrics").text))
    assert set(re.findall(r"bugcast_\w+", (DEPLOY / "prometheus/alerts.yml").read_text())) <= exported
    documented = {f"bugcast_{name}" for name in re.findall(r"`(\w+)", (ROOT / "docs/metrics.md").read_text())}
    assert exported <= documented
