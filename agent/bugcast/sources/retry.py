"""Whether to send a failed request again, and when."""

from __future__ import annotations

import math
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus

import httpx

from bugcast.errors import SourceError

_UNSTATED_WAIT = 60
LONGEST_WAIT = 24 * 3600


class TransientError(SourceError):
    """The same request may yet succeed."""


def server_time(headers: httpx.Headers) -> datetime | None:
    return _http_date(headers.get("date", ""))


def is_transient(status: int) -> bool:
    return status in (
        HTTPStatus.REQUEST_TIMEOUT,
        HTTPStatus.INTERNAL_SERVER_ERROR,
        HTTPStatus.BAD_GATEWAY,
        HTTPStatus.SERVICE_UNAVAILABLE,
        HTTPStatus.GATEWAY_TIMEOUT,
    )


def requested_wait(status: int, headers: httpx.Headers, message: str) -> float | None:
    """The seconds for which a refusal asks to be left alone, or None if it is no such refusal."""
    if status not in (HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE):
        return None
    # Moments are compared with the server's own clock, since ours may be wrong.
    now = moment.timestamp() if (moment := server_time(headers)) else time.time()
    retry_after = headers.get("retry-after", "")
    spent = headers.get("x-ratelimit-remaining") == "0"
    if (seconds := _number(retry_after)) is not None:
        wait = seconds
    elif until := _http_date(retry_after):
        wait = until.timestamp() - now
    elif spent and (reset := _number(headers.get("x-ratelimit-reset", ""))) is not None:
        wait = max(reset - now, 1)
    elif status == HTTPStatus.TOO_MANY_REQUESTS or spent or "rate limit" in message.lower():
        wait = _UNSTATED_WAIT
    else:
        return None
    return min(max(wait, 0), LONGEST_WAIT)


def requested_pause(headers: httpx.Headers) -> float:
    """The seconds that a successful reply asks to be left before the next request, as Azure's do."""
    return min(max(_number(headers.get("retry-after", "")) or 0, 0), LONGEST_WAIT)


def _number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _http_date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
