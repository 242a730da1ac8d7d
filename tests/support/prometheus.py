"""A real Prometheus on loopback."""

import json
import random
import socket
import subprocess
from contextlib import contextmanager, suppress

import httpx

from support.agent import eventually
from support.needs import program
from support.processes import running


def free_port():
    """A port below those that the system hands out, one of which any other socket might get meanwhile."""
    for port in random.SystemRandom().sample(range(20_000, 32_000), 100):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise AssertionError("no free port was found on loopback")


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def promtool(*arguments, **options):
    command = [program("promtool"), *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@contextmanager
def prometheus(folder, agent=None, rule_files=(), alertmanager=None):
    """Yields a function from PromQL to its results."""
    targets = [{"targets": [agent.url.removeprefix("http://")]}] if agent else []
    config = {
        "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
        "rule_files": list(map(str, rule_files)),
        "scrape_configs": [{"job_name": "bugcast", "static_configs": targets}],
    }
    if alertmanager:
        config["alerting"] = {"alertmanagers": [{"static_configs": [{"targets": [alertmanager.address]}]}]}
    (folder / "prometheus.yml").write_text(json.dumps(config))
    address = f"127.0.0.1:{free_port()}"
    flags = [
        "--config.file=prometheus.yml",
        f"--web.listen-address={address}",
        "--storage.tsdb.path=data",
        "--storage.tsdb.retention.time=50y",
        # An alert that fires before the Alertmanager has been discovered is otherwise sent a minute later.
        "--rules.alert.resend-delay=1s",
    ]
    http = httpx.Client(base_url=f"http://{address}", trust_env=False, timeout=30)

    def is_ready():
        assert server.poll() is None, "Prometheus ended while it started"
        with suppress(httpx.TransportError):
            return http.get("/-/ready").is_success

    def query(expression, **params):
        reply = http.post("/api/v1/query", data={"query": expression, **params}).json()
        assert reply["status"] == "success", (expression, reply)
        return reply["data"]["result"]

    with running([program("prometheus"), *flags], cwd=folder) as server, http:
        eventually(is_ready)
        yield query
