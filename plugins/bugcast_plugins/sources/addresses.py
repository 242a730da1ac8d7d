"""The address of a tracker's page, taken apart so that each source can look for its own keys in it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self
from urllib.parse import parse_qs, quote, unquote, urlsplit

_TRACKER_AT = {
    "github.com": "github",
    "www.github.com": "github",
    "gitlab.com": "gitlab",
    "codeberg.org": "gitea",
    "gitea.com": "gitea",
    "dev.azure.com": "azure",
    "linear.app": "linear",
}
_TRACKER_UNDER = {
    "atlassian.net": "jira",
    "visualstudio.com": "azure",
    "youtrack.cloud": "youtrack",
    "myjetbrains.com": "youtrack",
}
"""These services give each customer a host of its own."""


@dataclass(frozen=True)
class Address:
    scheme: str
    host: str
    """In lower case, and with its port if the address has one."""
    path: tuple[str, ...]
    query: Mapping[str, Sequence[str]]

    @classmethod
    def of(cls, url: str) -> Self:
        parts = urlsplit(url)
        path = tuple(unquote(part) for part in parts.path.split("/") if part)
        return cls(parts.scheme, parts.netloc.lower(), path, parse_qs(parts.query))

    @property
    def service(self) -> str | None:
        """The kind of tracker that the host is known to be."""
        under = (kind for domain, kind in _TRACKER_UNDER.items() if self.host.endswith(f".{domain}"))
        return next(under, _TRACKER_AT.get(self.host))

    def could_be(self, tracker: str) -> bool:
        """Any tracker could be on an unknown host, but a public service is only itself."""
        return self.service in (None, tracker)

    @property
    def could_name_a_repository(self) -> bool:
        """Nearly any path looks like owner/name, so the paths of other trackers are ruled out."""
        if self.host in _TRACKER_AT:
            return True
        is_script = any(part.endswith((".cgi", ".jspa")) for part in self.path)
        return not is_script and {"browse", "projects", "_workitems", "_boards"}.isdisjoint(self.path[:-1])

    def find(self, *names: str, start: int = 0) -> int | None:
        """The position of the first part of the path that has one of these names."""
        return next((at for at in range(start, len(self.path)) if self.path[at] in names), None)

    def after(self, position: int) -> str:
        """The next part of the path, or nothing at its end."""
        return "".join(self.path[position + 1 : position + 2])

    def site(self, depth: int = 0) -> str:
        """The address of a tracker that is installed under this many parts of the path."""
        return "/".join([f"{self.scheme}://{self.host}", *map(quote, self.path[:depth])])


def token_if_set(variable: str) -> dict[str, str]:
    """The key for a public service's customary variable, which must never be offered to another host."""
    return {"token_env": variable} if os.environ.get(variable, "").strip() else {}
