"""The HTTP client that all sources share, so that none has to think about faults or credentials."""

from __future__ import annotations

import json
import logging
import random
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from threading import Event
from typing import Any, Self

import httpx

from bugcast.errors import SourceError
from bugcast.sources import retry, tls
from bugcast.sources.retry import TransientError

ATTEMPTS = 4
FIRST_BACKOFF_SECONDS = 0.5
SILENCE_SECONDS = 40.0
"""Azure throttles a busy user by holding each request back for up to 30 s."""
PATIENCE_SECONDS = 80.0
"""For one request, with its retries."""
LONGEST_PAUSE_SECONDS = 10.0
"""A longer wait is left to the scheduler, where it shows and holds no thread."""
LONGEST_PACING_SECONDS = 60.0
"""The same for a wait that a successful reply asks for. A page may take several requests, so ending the sync
at each of these would never finish one."""
MAX_REPLY_BYTES = 32 * 2**20
MAX_REDIRECTS = 5
_MOST_CHARACTERS_QUOTED = 200

# Below this level they log whole URLs and headers, and some trackers take their key in the URL.
for _library in ("httpx", "httpcore"):
    logging.getLogger(_library).setLevel(logging.WARNING)


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    """Looked up in any letter case."""
    json: Any
    """The parsed body. None if an expected status came without JSON."""
    next_url: str | None
    """Where the `Link` header says that the next page is, on the configured server whichever one it names."""
    date: datetime | None
    """The server's clock."""
    body: bytes = field(default=b"", repr=False)


class Api:
    """One server's JSON API. Made by `Host.api`."""

    def __init__(
        self,
        url: str,
        headers: Mapping[str, str],
        ca_file: Path | None,
        proxy: str | None,
        *,
        closed: Event,
        scrub: Callable[[str], str],
    ) -> None:
        self._base = httpx.URL(url.rstrip("/") + "/")
        self._ca_file = ca_file
        self._closed = closed
        self._scrub = scrub
        self._pause_owed = 0.0
        self._client = httpx.Client(
            headers={"User-Agent": f"bugcast/{version('bugcast')}", "Accept": "application/json", **headers},
            timeout=SILENCE_SECONDS,
            verify=tls.trusting(ca_file),
            proxy=proxy,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def get(
        self,
        url: str,
        *,
        params: Mapping[str, str | int] | None = None,
        headers: Mapping[str, str] | None = None,
        expect: Collection[int] = (),
        wants_json: bool = True,
    ) -> Reply:
        """Fetches a path under the API's address, or a link that it gave.

        Any outcome but 2xx with JSON, or a status in `expect`, is a SourceError. Without `wants_json`, the
        body may be anything.
        """
        return self._ask(self._request("GET", url, params, headers), expect, wants_json)

    def post(
        self,
        url: str,
        document: object,
        *,
        params: Mapping[str, str | int] | None = None,
        headers: Mapping[str, str] | None = None,
        expect: Collection[int] = (),
    ) -> Reply:
        """Sends a query as JSON. It is tried again as `get` is, so it must change nothing on the server."""
        return self._ask(self._request("POST", url, params, headers, document), expect, wants_json=True)

    def _request(
        self,
        method: str,
        url: str,
        params: Mapping[str, str | int] | None,
        headers: Mapping[str, str] | None,
        document: object = None,
    ) -> httpx.Request:
        try:
            target = self._base.join(url)
        except (httpx.InvalidURL, ValueError):
            raise SourceError(f"{_shown(self._base)} gave a link that is not a valid address") from None
        target = target.copy_merge_params(params) if params else target
        return self._client.build_request(method, target, headers=headers, json=document)

    def _ask(self, request: httpx.Request, expect: Collection[int], wants_json: bool) -> Reply:
        self._keep_pace()
        deadline = time.monotonic() + PATIENCE_SECONDS
        attempt = 0
        while not self._closed.is_set():
            try:
                return self._reply(*self._follow(request, deadline), expect, wants_json)
            except TransientError as error:
                backoff = FIRST_BACKOFF_SECONDS * 2**attempt * random.uniform(0.5, 1)
                pause = max(error.retry_after or 0, backoff)
                attempt += 1
                if attempt == ATTEMPTS or pause > min(LONGEST_PAUSE_SECONDS, deadline - time.monotonic()):
                    raise
                self._closed.wait(pause)
        raise SourceError("the agent is stopping")

    def _keep_pace(self) -> None:
        pause, self._pause_owed = self._pause_owed, 0.0
        if pause > LONGEST_PACING_SECONDS:
            raise TransientError(f"{_shown(self._base)} asked to wait {pause:.0f} s", retry_after=pause)
        if pause:
            self._closed.wait(pause)

    def _follow(self, request: httpx.Request, deadline: float) -> tuple[httpx.Response, bytes]:
        for _ in range(MAX_REDIRECTS + 1):
            url = self._own(request.url)
            try:
                with closing(self._client.send(request, stream=True)) as response:
                    if response.next_request is None:
                        return response, _read_body(response, deadline)
                    request = response.next_request
            except httpx.RequestError as error:
                cause = self._scrub(str(error)) or type(error).__name__
                if advice := tls.certificate_advice(error, self._ca_file):
                    raise SourceError(f"{_shown(url)} is not trusted; {advice}: {cause}") from None
                raise TransientError(f"cannot read {_shown(url)}: {cause}") from None
        raise SourceError(f"{_shown(url)} redirected more than {MAX_REDIRECTS} times")

    def _own(self, url: httpx.URL) -> httpx.URL:
        """The URL, provided that it is on the configured server."""
        if _server(url) != _server(self._base):
            raise SourceError(
                f"{_shown(self._base)} pointed to another server, {_shown(url)}, which was not asked; "
                "if the tracker has moved, change its address in the config"
            )
        return url

    def _reply(
        self, response: httpx.Response, body: bytes, expect: Collection[int], wants_json: bool
    ) -> Reply:
        status = response.status_code
        answered = f"{_shown(response.url)} answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
        document = _parse(body)
        if status not in expect:
            if not response.is_success:
                raise self._refusal(response, answered, document)
            if document is None and wants_json:
                raise SourceError(f"{answered}, but not with JSON; is that the address of the API?")
        if response.is_success:
            self._pause_owed = retry.requested_pause(response.headers)
        link = response.links.get("next", {}).get("url")
        next_url = self._on_own_server(link, response.url) if link else None
        return Reply(status, response.headers, document, next_url, retry.server_time(response.headers), body)

    def _on_own_server(self, link: str, asked: httpx.URL) -> str:
        """The link to a next page, as the configured server would be asked for it.

        Behind a proxy or a tunnel, a tracker's links have its public address, which must get no token.
        """
        try:
            named = asked.join(link)
        except (httpx.InvalidURL, ValueError):
            return link  # Dropping it would cut a list short in silence. It is refused if it is followed.
        if _server(named) == _server(self._base):
            return str(named)
        # The public address may also have another folder than the configured one.
        if named.path.endswith("/" + asked.path.removeprefix(self._base.path).lstrip("/")):
            path_and_query = asked.raw_path.partition(b"?")[0] + (b"?" + named.query if named.query else b"")
        else:
            below_base = named.raw_path.removeprefix(self._base.raw_path).lstrip(b"/")
            path_and_query = self._base.raw_path + below_base
        return str(self._base.copy_with(raw_path=path_and_query))

    def _refusal(self, response: httpx.Response, answered: str, document: object) -> SourceError:
        status = response.status_code
        fields = document if isinstance(document, dict) else {}
        said = str(fields.get("message") or fields.get("errorMessages") or fields.get("errors") or "")
        # Scrubbed before it is cut, since half a secret would no longer be recognised.
        message = f"{answered}: {self._scrub(said)[:_MOST_CHARACTERS_QUOTED]!r}" if said else answered
        wait = retry.requested_wait(status, response.headers, said)
        if wait is not None:
            return TransientError(f"{message}; asked to wait {wait:.0f} s", retry_after=wait)
        return TransientError(message) if retry.is_transient(status) else SourceError(message)


def _read_body(response: httpx.Response, deadline: float) -> bytes:
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > MAX_REPLY_BYTES:
            raise SourceError(f"{_shown(response.url)} sent more than {MAX_REPLY_BYTES / 2**20:g} MiB")
        if time.monotonic() > deadline:
            raise SourceError(f"{_shown(response.url)} took more than {PATIENCE_SECONDS:g} s to answer")
    return bytes(body)


def _parse(body: bytes) -> object:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        return None


def _server(url: httpx.URL) -> tuple[str, str, int | None]:
    return url.scheme, url.host, url.port


def _shown(url: httpx.URL) -> str:
    """A URL without the parts that may hold credentials."""
    return f"{url.scheme}://{url.netloc.decode()}{url.path}"
