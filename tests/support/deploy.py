"""The files in deploy/."""

import json

import yaml

from support.needs import ROOT

DEPLOY = ROOT / "deploy"


def read_yaml(relative):
    return yaml.safe_load((DEPLOY / relative).read_text())


def dashboards():
    return {
        path.name: json.loads(path.read_text()) for path in (DEPLOY / "grafana/dashboards").glob("*.json")
    }


def alert_rules():
    return [rule for group in read_yaml("prometheus/alerts.yml")["groups"] for rule in group["rules"]]
