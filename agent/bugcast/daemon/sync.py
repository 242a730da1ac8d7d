"""One sync: from a project's source into the store."""

import hashlib
import json
import math
from contextlib import closing
from datetime import UTC, datetime
from threading import Event

from bugcast.errors import SourceError, describe
from bugcast.sources.contract import Settings, Source
from bugcast.sources.host import Host
from bugcast.sources.pages import guarded_pages
from bugcast.store.store import Store, StoreError


def sync_project(
    store: Store,
    project_name: str,
    source: Source[Settings],
    settings: Settings,
    host: Host,
    *,
    stop: Event,
    page_timeout: float,
) -> None:
    """Stores what the source has that is new, page by page, so that the next sync resumes a broken one.

    The source's faults are raised as SourceError, without secrets, and the database's as StoreError.
    Once `stop` is set it returns at once, and the sync does not count as complete.
    """
    try:
        _sync(store, project_name, source, settings, host, stop, page_timeout)
    except StoreError:
        raise
    except Exception as error:
        # The cause is dropped, since a logged traceback would show it unscrubbed.
        raise SourceError(host.scrub(describe(error)), retry_after=_retry_after(error)) from None


def _sync(
    store: Store,
    project: str,
    source: Source[Settings],
    settings: Settings,
    host: Host,
    stop: Event,
    page_timeout: float,
) -> None:
    began = as_of = datetime.now(UTC)
    origin = _origin(source, settings, host)
    cursor = stored_cursor = store.cursor(project, origin)
    pages = guarded_pages(
        lambda: source.fetch(settings, cursor, host),
        name=f"source {origin} of {project}",
        stop=stop,
        page_timeout=page_timeout,
    )
    with closing(pages):
        for page in pages:
            if page.issues or page.starts_listing or page.cursor != stored_cursor:
                store.save_page(project, origin, page.issues, page.cursor, starts_listing=page.starts_listing)
            stored_cursor, as_of = page.cursor, page.as_of or began
    if not stop.is_set() and not store.finish_sync(project, origin, as_of=as_of, now=datetime.now(UTC)):
        raise SourceError("the source lists no issues at all, though it had some; the stored ones are kept")


def _origin(source: Source[Settings], settings: Settings, host: Host) -> str:
    """A digest of all that decides what a source lists. A cursor holds for one origin only."""
    chosen = settings.model_dump(mode="json", exclude_defaults=True)
    text = json.dumps([source.type, chosen, str(host.directory.resolve())], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _retry_after(error: Exception) -> float | None:
    seconds = error.retry_after if isinstance(error, SourceError) else None
    return seconds if isinstance(seconds, int | float) and 0 <= seconds < math.inf else None
