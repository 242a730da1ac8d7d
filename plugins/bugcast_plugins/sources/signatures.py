"""The ways in which trackers vouch for their webhooks."""

import base64
import hmac
from collections.abc import Callable, Mapping

Verify = Callable[[Mapping[str, str], bytes, str], bool]


def signed_in(header: str, prefix: str = "sha256=") -> Verify:
    return lambda headers, body, secret: _same(
        headers.get(header, ""), f"{prefix}{hmac.digest(secret.encode(), body, 'sha256').hex()}"
    )


def secret_in(header: str) -> Verify:
    return lambda headers, body, secret: _same(headers.get(header, ""), secret)


def standard_webhook(headers: Mapping[str, str], body: bytes, secret: str) -> bool:
    """For a secret of the form whsec_BASE64. Its age is not checked, since a replay only causes a poll."""
    signed = f"{headers.get('webhook-id')}.{headers.get('webhook-timestamp')}.".encode() + body
    digest = hmac.digest(base64.b64decode(secret.removeprefix("whsec_") + "=="), signed, "sha256")
    expected = f"v1,{base64.b64encode(digest).decode()}"
    return any(_same(given, expected) for given in headers.get("webhook-signature", "").split())


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(), expected.encode())
