"""A loopback HTTP server that answers with a function, and can be scripted to fail first."""

import json
import threading
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, parse_qsl, urlsplit


@dataclass
class Request:
    path: str
    query: dict
    headers: Message
    method: str = "GET"
    body: bytes = b""
    repeated: dict = field(default_factory=dict)
    """The query with a list of all the values of each name."""


@dataclass
class Answer:
    status: int = 200
    body: object = b""
    """Bytes are sent as they are, and anything else as JSON."""
    headers: dict = field(default_factory=dict)
    cut: bool = False
    """Close the connection half-way through the body."""


class Server:
    """Use in a `with` block. Each request takes one entry from `script`, if there is any.

    An entry is an Answer, or None to answer as usual, or a function that returns either.
    """

    def __init__(self, *script, tls=None):
        self.script = deque(script)
        self.requests = []
        self.closing = threading.Event()
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.owner = self
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        if tls:
            self._http.socket = tls.wrap_socket(self._http.socket, server_side=True)
            self.url = self.url.replace("http", "https")

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._http.shutdown()
        self._http.server_close()

    def answer(self, request):
        return Answer(200, [])

    def hang(self):
        """A script entry that keeps the client waiting for as long as the server lives."""
        self.closing.wait()

    def respond(self, request):
        self.requests.append(request)
        entry = self.script.popleft() if self.script else None
        return (entry() if callable(entry) else entry) or self.answer(request)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        query, repeated = dict(parse_qsl(url.query)), parse_qs(url.query)
        answer = self.server.owner.respond(
            Request(url.path, query, self.headers, self.command, sent, repeated)
        )
        body = answer.body if isinstance(answer.body, bytes) else json.dumps(answer.body).encode()
        with suppress(ConnectionError):
            self.send_response_only(answer.status)
            for name, value in {"Content-Length": len(body), **answer.headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if answer.cut else body)

    do_POST = do_GET
