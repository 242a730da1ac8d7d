"""The agent's process: its socket, its HTTP server and its signals."""

from __future__ import annotations

import errno
import logging
import os
import re
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TYPE_CHECKING

from bugcast.errors import InputError

if TYPE_CHECKING:
    from bugcast.daemon.agent import Agent

_STOPS = (signal.SIGTERM, signal.SIGINT)
_SERVER_STOPPED = 0

log = logging.getLogger(__name__)


def serve(config_path: Path, address: str, metrics_path: str, standby: bool) -> None:
    """Runs until SIGTERM or SIGINT, and reloads on SIGHUP."""
    if not re.fullmatch(r"(/[A-Za-z0-9_][\w.-]*)+", metrics_path, re.ASCII):
        raise InputError(f"--web.telemetry-path is {metrics_path!r}; write it as /metrics")
    signals = _queue_signals()
    sys.setswitchinterval(0.001)  # Or a large sync would hold requests up with its long turns.
    if (agent := _started(config_path, standby, signals)) is None:
        return
    # The address is held only while the store is, so that a standby can take over both.
    with closing(agent), listen(address) as listener, _answering(agent, listener, metrics_path, signals):
        while (received := _next(signals)) not in _STOPS:
            if received == _SERVER_STOPPED:
                raise SystemExit("error: the HTTP server stopped")
            if received is None:
                agent.keep_claim()
            else:
                agent.reload()
        log.info("stopping")


def _started(config_path: Path, standby: bool, signals: SimpleQueue[int]) -> Agent | None:
    # These are slow to import, and a signal that came before the queue was set up would kill the process.
    from bugcast.daemon.agent import Agent
    from bugcast.store.store import StoreError, StoreInUseError

    is_waiting = False
    while True:
        try:
            return Agent(config_path)
        except StoreError as error:
            if not is_waiting:
                if not (standby and isinstance(error, StoreInUseError)):
                    raise
                log.info("standing by, while another agent has the store")
            is_waiting = True
        if _next(signals) in _STOPS:
            return None


@contextmanager
def _answering(
    agent: Agent, listener: socket.socket, metrics_path: str, signals: SimpleQueue[int]
) -> Iterator[None]:
    import uvicorn

    from bugcast.web.app import build_app

    certificate, key = agent.tls_files() or (None, None)
    config = uvicorn.Config(
        build_app(agent, metrics_path),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=2,
        ssl_certfile=certificate,
        ssl_keyfile=key,
    )
    try:
        config.load()
    except OSError as error:
        raise InputError(f"cannot use {certificate} and {key} for TLS: {error.strerror}") from None
    server = uvicorn.Server(config)

    def answer_requests() -> None:
        try:
            server.run([listener])
        finally:
            signals.put(_SERVER_STOPPED)

    host, port = listener.getsockname()[:2]
    log.info(
        "listening on %s://%s:%d", "https" if key else "http", f"[{host}]" if ":" in host else host, port
    )
    # Off the main thread, uvicorn leaves the signals alone.
    thread = Thread(target=answer_requests, name="http", daemon=True)
    thread.start()
    try:
        yield
    finally:
        # The exit is forced because nothing is left to wait for, and an idle TLS connection would linger.
        server.force_exit = True
        server.should_exit = True
        thread.join()


def _next(signals: SimpleQueue[int]) -> int | None:
    try:
        return signals.get(timeout=1)
    except Empty:
        return None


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


def _queue_signals() -> SimpleQueue[int]:
    received: SimpleQueue[int] = SimpleQueue()
    for name in ("SIGTERM", "SIGINT", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: received.put(number))
    return received
