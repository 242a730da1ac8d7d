"""A real Alertmanager on loopback, and a webhook that keeps what it is sent."""

import json
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from support.agent import eventually
from support.needs import program
from support.processes import running
from support.prometheus import free_port


@dataclass
class Alertmanager:
    address: str
    http: httpx.Client
    messages: list[dict]
    """What the webhook has received so far."""


class _Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response_only(204)
        self.end_headers()


@contextmanager
def _webhook():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Webhook) as server:
        server.messages = []
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def alertmanager(folder, config):
    """Runs the config with its waits cut short, and with the webhook in place of each of its receivers."""
    address = f"127.0.0.1:{free_port()}"
    command = [
        program("prometheus-alertmanager"),
        "--config.file=alertmanager.yml",
        "--storage.path=alertmanager-data",
        f"--web.listen-address={address}",
        "--cluster.listen-address=",
    ]

    def is_ready():
        assert server.poll() is None, "Alertmanager ended while it started"
        with suppress(httpx.TransportError):
            return http.get("/-/ready").is_success

    with (
        _webhook() as webhook,
        httpx.Client(base_url=f"http://{address}", trust_env=False, timeout=30) as http,
    ):
        hooks = [{"url": f"http://127.0.0.1:{webhook.server_port}"}]
        changes = {
            "route": config["route"] | {"group_wait": "0s", "group_interval": "1s"},
            "receivers": [{"name": one["name"], "webhook_configs": hooks} for one in config["receivers"]],
        }
        (folder / "alertmanager.yml").write_text(json.dumps(config | changes))
        with running(command, cwd=folder) as server:
            eventually(is_ready)
            yield Alertmanager(address, http, webhook.messages)
