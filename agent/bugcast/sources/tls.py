"""Which certificates are trusted, and what to tell the user when a server's is not."""

import ssl
from functools import cache
from pathlib import Path

import httpx

from bugcast.errors import SourceError

# These are OpenSSL's X509_V_ERR numbers, for which Python has no names.
_UNKNOWN_AUTHORITY = (2, 18, 19, 20, 21)
_OUT_OF_DATE = (9, 10)
_OTHER_NAME = (62, 64)
_AUTHORITY_LACKS_KEY_USAGE = 92
_FOUND_ONLY_WHEN_STRICT = range(80, 94)
_OLDER_PYTHON = "or run bugcast on Python 3.11 or 3.12, which do not make this check"


def trusting(ca_file: Path | None) -> ssl.SSLContext:
    """A context that trusts the authorities in the file, or else the usual ones."""
    if ca_file is None:
        return _usual_context()
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise SourceError(f"cannot read certificates in PEM from {ca_file}: {error.strerror}") from None


@cache
def _usual_context() -> ssl.SSLContext:
    """Shared, since loading the certificates costs more than a poll does."""
    try:
        return httpx.create_ssl_context()
    except OSError as error:
        raise SourceError(f"cannot read certificates from SSL_CERT_FILE: {error.strerror}") from None


def certificate_advice(error: BaseException, ca_file: Path | None) -> str | None:
    """What would make the server trusted, or None if the error is not about its certificate."""
    if (refusal := _refusal_behind(error)) is None:
        return None
    code = refusal.verify_code
    if code == _AUTHORITY_LACKS_KEY_USAGE:
        return (
            "its authority's certificate has no key usage, which Python requires from 3.13 on. Have that "
            "certificate issued again with the same key and name and with "
            f"`keyUsage = critical, keyCertSign, cRLSign`, {_OLDER_PYTHON}"
        )
    if code in _FOUND_ONLY_WHEN_STRICT:
        return (
            "a certificate in its chain fails the strict check that Python makes from 3.13 on. "
            f"Have that certificate issued again without the fault, {_OLDER_PYTHON}"
        )
    if code in _UNKNOWN_AUTHORITY and ca_file:
        return f"{ca_file} lacks its authority, or a certificate between that and the server's"
    if code in _UNKNOWN_AUTHORITY:
        return "`ca_file` or SSL_CERT_FILE names its authority"
    if code in _OUT_OF_DATE:
        return "a certificate in its chain must be renewed, unless this machine's clock is wrong"
    if code in _OTHER_NAME:
        return "`url` must use a name that the server's certificate has"
    return "its certificate was refused"


def _refusal_behind(error: BaseException | None) -> ssl.SSLCertVerificationError | None:
    while error is not None and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error
