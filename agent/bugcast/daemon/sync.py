"""One sync: from a project's source into the store."""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partial
from threading import Event

from bugcast.errors import SourceError, describe
from bugcast.issues.issue import Issue
from bugcast.sources.contract import Settings, Source
from bugcast.sources.host import Host
from bugcast.sources.pages import guarded_pages
from bugcast.store.store import Ending, Missing, Store, StoreError

_CONFIRMING_ROUNDS = (Missing.CONFIRM, Missing.CONFIRM, Missing.KEEP_UNCONFIRMED)
"""The second listing may be the first to lack some other issue. A sync still ends after the third."""


def sync_project(
    store: Store,
    project: str,
    source: Source[Settings],
    settings: Settings,
    host: Host,
    *,
    stop: Event,
    page_timeout: float,
    full_sync_interval: timedelta | None = None,
    with_titles: bool = True,
    before_storing: Callable[[Sequence[Issue]], None] = lambda issues: None,
    on_page: Callable[[int], None] = lambda size: None,
) -> None:
    """Stores what the source has that is new, page by page, so that the next sync resumes a broken one.

    Paging can hide an issue, so a listing that lacks a stored one is made again before that is deleted.
    The source's faults are raised as SourceError, without secrets, and the database's as StoreError.
    Once `stop` is set it returns at once, and the sync does not count as complete.
    """
    began = as_of = datetime.now(UTC)
    try:
        origin = origin_of(source, settings, host)
        listed_since = (
            began - full_sync_interval if full_sync_interval and not source.sees_deletions else None
        )
        name = f"source {origin} of {project}"
        for missing in (Missing.DROP,) if source.sees_deletions else _CONFIRMING_ROUNDS:
            cursor = stored = store.cursor(project, origin, listed_since)
            pages = guarded_pages(
                partial(source.fetch, settings, cursor, host), name=name, stop=stop, page_timeout=page_timeout
            )
            with closing(pages):
                for page in pages:
                    if (
                        page.issues
                        or page.starts_listing
                        or page.cursor != stored
                        or page.calendar is not None
                    ):
                        starts_listing = page.starts_listing or stored is None
                        before_storing(page.issues)
                        store.save_page(
                            project,
                            origin,
                            page.issues,
                            page.cursor,
                            starts_listing=starts_listing,
                            calendar=page.calendar,
                            with_titles=with_titles,
                        )
                    stored, as_of = page.cursor, page.as_of or began
                    on_page(len(page.issues))
            if stop.is_set():
                return
            ending = store.finish_sync(project, origin, as_of=as_of, now=datetime.now(UTC), missing=missing)
            if ending is Ending.EMPTY:
                raise SourceError(
                    "the source lists no issues at all, though it had some; the stored ones are kept"
                )
            if ending is Ending.COMPLETE:
                return
    except StoreError:
        raise
    except Exception as error:
        # The cause is dropped, since a logged traceback would show it unscrubbed.
        raise SourceError(host.scrub(describe(error)), retry_after=_retry_after(error)) from None


def origin_of(source: Source[Settings], settings: Settings, host: Host) -> str:
    """A digest of all that decides what a source lists. A cursor holds for one origin only."""
    chosen = settings.model_dump(mode="json", exclude_defaults=True)
    text = json.dumps([source.type, chosen, str(host.directory.resolve())], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _retry_after(error: Exception) -> float | None:
    seconds = error.retry_after if isinstance(error, SourceError) else None
    return seconds if isinstance(seconds, int | float) and 0 <= seconds < math.inf else None
