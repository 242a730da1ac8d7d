"""Requiring a token."""

import base64
import hmac
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from bugcast.errors import SourceError

_OPEN = ("/-/healthy", "/-/ready")
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="bugcast"'}


def guarded(app: ASGIApp, token: Callable[[], str | None]) -> ASGIApp:
    """Probes need no token, and webhooks have signatures of their own."""

    async def checking(scope: Scope, receive: Receive, send: Send) -> None:
        is_open = scope["path"] in _OPEN or (
            scope.get("method") == "POST" and scope["path"].startswith("/hooks/")
        )
        if is_open or _is_allowed(Headers(scope=scope).get("authorization", ""), token):
            await app(scope, receive, send)
        else:
            refusal = PlainTextResponse("A token is required.\n", HTTPStatus.UNAUTHORIZED, _CHALLENGE)
            await refusal(scope, receive, send)

    return checking


def _is_allowed(authorization: str, token: Callable[[], str | None]) -> bool:
    with suppress(SourceError, ValueError):  # A token that cannot be read lets nobody in.
        if (expected := token()) is None:
            return True
        scheme, _, given = authorization.partition(" ")
        # A browser cannot send a bearer token, so it may send it as any user's password.
        offered = base64.b64decode(given).partition(b":")[2] if scheme.lower() == "basic" else given.encode()
        return hmac.compare_digest(offered, expected.encode())
    return False
