"""What a source plugin is given, and what it gives back."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Generic, TypeVar

from pydantic import BaseModel, ConfigDict

from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.sources.host import Host


class SourceSettings(BaseModel):
    """The keys of a project's `source`, other than `type`. Subclass it to declare them."""

    model_config = ConfigDict(extra="forbid", frozen=True)


Settings = TypeVar("Settings", bound=SourceSettings)


@dataclass(frozen=True)
class Page:
    """Some issues, and the cursor to go on from. The two are stored in one transaction."""

    issues: Sequence[Issue]
    cursor: str
    """Opaque to the host. After a crash, `fetch` is called with the last one that was stored."""
    starts_listing: bool = False
    """This page begins a list of every issue, as the first page after no cursor always does.

    When `fetch` next ends without an error, stored issues that the list lacked are deleted. Unless the
    source `sees_deletions`, a second list must lack them too.
    """
    as_of: datetime | None = None
    """When the source knew no more than this. By default, the moment at which the sync began."""
    calendar: Mapping[str, ReleaseDates] | None = None
    """The dates of all the source's releases, by name. They replace the stored ones; None keeps those."""


@dataclass(frozen=True)
class Source(Generic[Settings]):
    """A kind of source."""

    type: str
    settings: builtins.type[Settings]
    fetch: Callable[[Settings, str | None, Host], Iterator[Page]]
    """Yields what changed since a cursor, or everything when there is none. Raises SourceError."""
    description: str = ""
    poll_seconds: float = 300
    """How often to call `fetch`, unless the project says."""
    sees_deletions: bool = False
    """If not, `fetch` is now and then called with no cursor, so that deleted issues are noticed."""
    verify_hook: Callable[[Mapping[str, str], bytes, str], bool] | None = None
    """Whether a webhook's headers (looked up in lower case) and body were signed with a secret."""
    keys_from_url: Callable[[str], Mapping[str, object] | None] | None = None
    """The settings for the address of a page in the tracker, or None if it cannot be one of this kind.

    `bugcast init` asks every source, and names the project after the first key's value. The function makes
    no request, and the keys lead to no other host, since a token that the user names is sent there.
    """
    stamp: Callable[[Settings, Host], object] | None = None
    """A value that is quick to get without a request, and that changes whenever `fetch` would have news.

    While it stays the same, `fetch` is called only every two minutes.
    """
