"""The alert rules and Alertmanager's config, against the real tools."""

import subprocess

import pytest

from support.agent import eventually
from support.alertmanager import alertmanager
from support.deploy import DEPLOY, alert_rules, read_yaml
from support.needs import ROOT, program
from support.prometheus import promtool

RULE_TESTS = sorted((DEPLOY / "prometheus").glob("*_test.yml"))
ALERTS = {rule["alert"] for rule in alert_rules()}
ABOUT_THE_AGENT = {"BugcastDown", "BugcastSourceDown", "BugcastSourceStale", "BugcastFitsFailing"}
ABOUT_THE_AGENT |= {"BugcastReloadRefused"}
BEFORE_THE_DATE = {"BugcastShipDateSlipping", "BugcastBlockersNearShipDate", "BugcastOpenBugsGrowing"}


def test_the_tools_accept_the_configs():
    assert "SUCCESS" in promtool("check", "config", DEPLOY / "prometheus/prometheus.yml")
    command = [program("amtool"), "check-config", DEPLOY / "alertmanager/alertmanager.yml"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("path", RULE_TESTS, ids=lambda path: path.name)
def test_alerts_fire_when_they_should(path):
    assert "SUCCESS" in promtool("test", "rules", path)


def test_every_rule_has_a_case_that_fires_and_one_that_is_silent():
    cases = [
        case for path in RULE_TESTS for test in read_yaml(path)["tests"] for case in test["alert_rule_test"]
    ]
    assert {case["alertname"] for case in cases if case.get("exp_alerts")} == ALERTS
    assert {case["alertname"] for case in cases if not case.get("exp_alerts")} == ALERTS


def test_every_rule_is_documented():
    page = (ROOT / "docs/deployment.md").read_text()
    assert {name for name in ALERTS if f"`{name}`" not in page} == set()


def test_an_alert_silences_only_those_that_it_explains(tmp_path):
    def alerts(names, instance, project="p", release="1.0"):
        return {(name, instance, project, release) for name in names}

    about_a_release = ALERTS - ABOUT_THE_AGENT
    heard = (
        alerts(["BugcastDown"], "down", project="", release="")
        | alerts(["BugcastSourceDown"], "unread", release="")
        | alerts(["BugcastFitsFailing"], "unread")
        | alerts(BEFORE_THE_DATE, "unread", project="other")
        | alerts(["BugcastSourceStale"], "stale", release="")
        | alerts(about_a_release - BEFORE_THE_DATE, "late")
        | alerts(BEFORE_THE_DATE, "late", release="2.0")
    )
    silenced = (
        alerts(ALERTS - {"BugcastDown"}, "down")
        | alerts(about_a_release, "unread")
        | alerts(about_a_release | {"BugcastSourceStale"}, "unread", release="")
        | alerts(about_a_release, "stale")
        | alerts(BEFORE_THE_DATE, "late")
    )
    keys = ("alertname", "instance", "project", "release")
    posted = [
        {"labels": {key: value for key, value in zip(keys, alert, strict=True) if value}}
        for alert in heard | silenced
    ]
    with alertmanager(tmp_path, read_yaml("alertmanager/alertmanager.yml")) as manager:

        def still_heard():
            listed = manager.http.get("/api/v2/alerts", params={"inhibited": "false"}).json()
            return {tuple(alert["labels"].get(key, "") for key in keys) for alert in listed}

        manager.http.post("/api/v2/alerts", json=posted).raise_for_status()
        eventually(lambda: not still_heard() & silenced)
        assert still_heard() == heard
