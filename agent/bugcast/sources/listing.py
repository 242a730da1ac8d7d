"""Reading all that a source holds into memory, through rate limits and passing faults."""

import time
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from threading import Event
from typing import Protocol

from bugcast.errors import SourceError
from bugcast.issues.issue import Issue
from bugcast.issues.tracker import Calendar
from bugcast.sources.contract import Page
from bugcast.sources.pages import PAGE_TIMEOUT, guarded_pages
from bugcast.sources.retry import LONGEST_WAIT, TransientError

BACKOFF_SECONDS = (5, 15, 30, 60, 120)
"""The pause after each failure in a row that brought no new issue. One more such failure is final."""


@dataclass(frozen=True)
class Listing:
    """What a source holds."""

    issues: list[Issue]
    calendar: Calendar
    as_of: datetime
    is_complete: bool = True
    """False if reading stopped at a bound on the pages, so that there may be more."""


class Watcher(Protocol):
    """Is told how the reading goes."""

    def on_page(self, issues_read: int) -> None: ...

    def on_wait(self, seconds: float, cause: SourceError) -> None: ...


@dataclass
class _Gathered:
    """What the pages so far add up to. It outlives a failed call to the source."""

    as_of: datetime
    issues: dict[str, Issue] = field(default_factory=dict)
    calendar: Calendar = field(default_factory=dict)
    cursor: str | None = None
    pages: int = 0

    def add(self, page: Page) -> None:
        if page.starts_listing:
            self.issues.clear()
        self.issues |= {issue.id: issue for issue in page.issues}
        self.calendar = self.calendar if page.calendar is None else page.calendar
        self.as_of = page.as_of or self.as_of
        self.cursor = page.cursor
        self.pages += 1

    def listing(self, *, is_complete: bool) -> Listing:
        return Listing(list(self.issues.values()), self.calendar, self.as_of, is_complete)


def read_listing(
    fetch: Callable[[str | None], Iterable[Page]],
    watcher: Watcher,
    *,
    name: str,
    most_pages: int | None = None,
    may_wait: bool = True,
    sleep: Callable[[float], None] = time.sleep,
) -> Listing:
    """Calls `fetch` with no cursor, and again with the last page's after each failure that may pass."""
    gathered = _Gathered(as_of=datetime.now(UTC))
    most_issues = failures_in_a_row = 0
    while True:
        pages = guarded_pages(
            partial(fetch, gathered.cursor), name=name, stop=Event(), page_timeout=PAGE_TIMEOUT
        )
        try:
            with closing(pages):
                for page in pages:
                    gathered.add(page)
                    watcher.on_page(len(gathered.issues))
                    if gathered.pages == most_pages:
                        return gathered.listing(is_complete=False)
            return gathered.listing(is_complete=True)
        except SourceError as error:
            # A new cursor is no sign of progress, since a source may start again for ever.
            if len(gathered.issues) > most_issues:
                most_issues, failures_in_a_row = len(gathered.issues), 0
            seconds = _pause_after(error, failures_in_a_row, has_answered=gathered.pages > 0)
            if seconds is None or not may_wait:
                raise
            watcher.on_wait(seconds, error)
        sleep(seconds)
        failures_in_a_row += 1
        gathered.as_of = datetime.now(UTC)  # A source that resumes also catches up, as it does in a sync.


def _pause_after(error: SourceError, earlier_failures: int, *, has_answered: bool) -> float | None:
    """The seconds to wait before the source is called again, or None to give up."""
    if earlier_failures == len(BACKOFF_SECONDS):
        return None
    backoff = BACKOFF_SECONDS[earlier_failures]
    if isinstance(error.retry_after, int | float):
        return max(error.retry_after, backoff) if error.retry_after <= LONGEST_WAIT else None
    # A server that has never answered most likely has a wrong address, which the user should hear at once.
    return backoff if isinstance(error, TransientError) and has_answered else None
