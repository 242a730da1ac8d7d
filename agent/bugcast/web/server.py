"""The agent's process: its socket, its HTTP server and its signals."""

import errno
import logging
import os
import re
import signal
import socket
from contextlib import closing
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

from bugcast.errors import InputError

log = logging.getLogger(__name__)


def serve(config_path: Path, address: str, metrics_path: str) -> None:
    """Runs until SIGTERM or SIGINT, and reloads on SIGHUP."""
    if not re.fullmatch(r"(/[A-Za-z0-9_][\w.-]*)+", metrics_path, re.ASCII):
        raise InputError(f"--web.telemetry-path is {metrics_path!r}; write it as /metrics")
    signals = _queue_signals()

    # These are slow to import, and a signal that came meanwhile would otherwise kill the process.
    import uvicorn

    from bugcast.daemon.agent import Agent
    from bugcast.web.app import build_app

    with listen(address) as listener, closing(Agent(config_path)) as agent:
        app = build_app(agent, metrics_path)
        server = uvicorn.Server(
            uvicorn.Config(
                app, log_config=None, access_log=False, lifespan="off", timeout_graceful_shutdown=2
            )
        )

        def answer_requests() -> None:
            try:
                server.run([listener])
            finally:
                signals.put(None)

        host, port = listener.getsockname()[:2]
        log.info("listening on http://%s:%d", f"[{host}]" if ":" in host else host, port)
        # Off the main thread, uvicorn leaves the signals alone.
        thread = Thread(target=answer_requests, name="http", daemon=True)
        thread.start()
        while (received := signals.get()) not in (signal.SIGTERM, signal.SIGINT):
            if received is None:
                raise SystemExit("error: the HTTP server stopped")
            agent.reload()
        log.info("stopping")
        server.should_exit = True
        thread.join()


def listen(address: str) -> socket.socket:
    """A listening socket for host:port. As in Prometheus, no host means every interface."""
    match = re.fullmatch(r"(?:\[(?P<v6>[^]]+)\]|(?P<host>[^:/]*)):(?P<port>[0-9]{1,5})", address)
    if not match or int(match["port"]) > 65_535:
        raise InputError(
            f"--web.listen-address is {address!r}; write it as host:port, such as 127.0.0.1:9857"
        )
    family = socket.AF_INET6 if match["v6"] else socket.AF_INET
    try:
        return socket.create_server((match["v6"] or match["host"], int(match["port"])), family=family)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "the host is not known"
        hint = "; choose another with --web.listen-address" if error.errno == errno.EADDRINUSE else ""
        raise InputError(f"cannot listen on {address}: {reason}{hint}") from None


def _queue_signals() -> SimpleQueue[int | None]:
    received: SimpleQueue[int | None] = SimpleQueue()
    for name in ("SIGTERM", "SIGINT", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: received.put(number))
    return received
