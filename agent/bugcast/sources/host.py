"""The services that the agent gives to a source."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from threading import Event
from urllib.parse import quote, quote_plus

from bugcast.errors import SourceError
from bugcast.sources.http import Api

_MAX_SECRET_BYTES = 16_384
_CREDENTIALS_FOLDER = ("$CREDENTIALS_DIRECTORY", "${CREDENTIALS_DIRECTORY}")
_URL_CREDENTIALS = re.compile(r"(?<=://)[^/\s]+(?=@)")


class Host:
    """A source uses `directory`, `secret` and `api`. The agent calls `scrub` and `close`."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        """The config file's folder, which relative paths start from."""
        self._secrets: set[str] = set()
        self._closed = Event()

    def secret(self, *, env: str | None = None, file: str | Path | None = None) -> str | None:
        """The secret in an environment variable or a file, or None if neither is named.

        It is read afresh on each call, so that it can be rotated, and is kept out of messages.
        """
        if env is not None:
            # Not named in messages if it looks like the secret itself, pasted in by mistake.
            named = env if env.isupper() or env in os.environ else "that the config names"
            place, value = f"the environment variable {named}", os.environ.get(env, "")
        elif file is not None:
            path = secret_path(self.directory, file)
            place, value = f"the file {path}", _read_secret(path)
        else:
            return None
        value = value.strip()
        if not value:
            raise SourceError(f"{place} should hold a secret, but is empty or not set")
        if not (value.isascii() and value.isprintable()) or len(value) > _MAX_SECRET_BYTES:
            raise SourceError(f"{place} should hold a secret alone, as one line of ASCII")
        self._secrets |= {value, quote(value), quote(value, safe=""), quote_plus(value), repr(value)[1:-1]}
        return value

    def api(
        self,
        url: str,
        *,
        headers: Mapping[str, str] | None = None,
        ca_file: str | None = None,
        proxy: str | None = None,
    ) -> Api:
        """A client for the JSON API at `url`, for a `with` block. No other server is sent `headers`."""
        for name, value in (headers or {}).items():
            if name.lower() == "authorization":  # A secret may have been encoded on its way here.
                self._secrets.add(value.rpartition(" ")[2] or value)
        authorities = self.directory / ca_file if ca_file else None
        return Api(url, headers or {}, authorities, proxy, closed=self._closed, scrub=self.scrub)

    def scrub(self, text: str) -> str:
        """The text without the secrets that were handed out, and without credentials in URLs."""
        for secret in sorted(self._secrets, key=len, reverse=True):
            text = text.replace(secret, "***")
        return _URL_CREDENTIALS.sub("***", text)

    def close(self) -> None:
        """Cuts short any wait for a retry, and refuses further requests."""
        self._closed.set()


def secret_path(directory: Path, file: str | Path) -> Path:
    """A secret's file, whose path starts from the config's folder or from that of systemd's credentials."""
    parts = Path(file).parts
    if not parts or parts[0] not in _CREDENTIALS_FOLDER:
        return directory / file
    if not (credentials := os.environ.get("CREDENTIALS_DIRECTORY")):
        raise SourceError(
            f"cannot read a secret from {file}: CREDENTIALS_DIRECTORY is not set. systemd sets it for a unit "
            "that has LoadCredential=; elsewhere, set it to the folder that holds the file"
        )
    return Path(credentials, *parts[1:])


def _read_secret(path: Path) -> str:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(_MAX_SECRET_BYTES + 1)
    except OSError as error:
        message = f"cannot read a secret from {path}: {error.strerror}"
        if isinstance(error, PermissionError) and "INVOCATION_ID" in os.environ:  # systemd sets this.
            message += "; pass it with LoadCredential=NAME:PATH, and name it as $CREDENTIALS_DIRECTORY/NAME"
        raise SourceError(message) from None
