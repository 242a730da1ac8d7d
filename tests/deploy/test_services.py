"""The systemd unit and the compose file."""

import subprocess
import sys
from pathlib import Path

from support.deploy import DEPLOY, read_yaml
from support.needs import program


def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "bugcast.service"
    unit.write_text(
        (DEPLOY / unit.name).read_text().replace("/opt/bugcast/bin", str(Path(sys.executable).parent))
    )
    result = subprocess.run([program("systemd-analyze"), "verify", unit], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert unit.name not in result.stderr, result.stderr


def test_compose_publishes_on_loopback_what_prometheus_talks_to():
    services, config = read_yaml("compose.yml")["services"], read_yaml("prometheus/prometheus.yml")
    ports = [(name, *port.split(":")) for name, service in services.items() for port in service["ports"]]
    assert {host for _, host, _, _ in ports} == {"127.0.0.1"}
    peers = config["scrape_configs"] + config["alerting"]["alertmanagers"]
    targets = {target for peer in peers for group in peer["static_configs"] for target in group["targets"]}
    assert targets <= {f"{name}:{inner}" for name, _, _, inner in ports}
