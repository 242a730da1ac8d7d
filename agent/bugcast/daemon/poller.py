"""One project's thread: sync its source, select its streams, hand them on to be fitted, wait."""

import logging
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import takewhile
from pathlib import Path
from threading import Event, Lock, Thread

from bugcast.config.effects import unknown_releases
from bugcast.config.schema import Project
from bugcast.daemon.fitter import Fitter
from bugcast.daemon.refits import Refits
from bugcast.daemon.schedule import next_delay
from bugcast.daemon.sync import origin_of, sync_project
from bugcast.errors import InputError, SourceError, describe
from bugcast.issues.census import take_census
from bugcast.issues.issue import Issue
from bugcast.issues.standing import WHOLE_PROJECT
from bugcast.registry import installed
from bugcast.snapshot import ProjectStatus, SourceStatus
from bugcast.sources.host import Host
from bugcast.sources.pages import PAGE_TIMEOUT
from bugcast.store.store import SourceState, Store, StoreError

SHORTEST_PAUSE = 2
"""Seconds between polls, however many webhooks come."""
_PROGRESS_SECONDS = 10
_LONGEST_REST = 120
"""Seconds after which a source is synced even though its stamp has not moved."""
_IF_A_FILE_IS_STALE = (
    "If each save is a new export, and the tracker has just been quiet, give the source `as_of: modified`."
)
_SELECTING = Lock()
"""Threads share one interpreter, so selecting together would only starve requests and add up in memory."""

log = logging.getLogger(__name__)


class Poller:
    def __init__(
        self, project: Project, directory: Path, refit_interval: timedelta, store: Store, fitter: Fitter
    ) -> None:
        self.project = project
        self._refit_seconds = refit_interval.total_seconds()
        settings = (project.plan.usual, *project.plan.by_release.values())
        self._stale_seconds = min(one.stale_after for one in settings).total_seconds()
        self._store = store
        self._fitter = fitter
        self._host = Host(directory)
        self._stop, self._wake = Event(), Event()
        self._progress_due = 0.0
        self._thread = Thread(target=self._run, name=f"poll {project.name}", daemon=True)
        self.models = tuple(model.id for model in installed().select_models(project.models))
        origin = origin_of(project.source.plugin, project.source.settings, self._host)
        self._refits = Refits(project, self.models, origin, store, fitter, self._stop)
        self._source = SourceStatus()
        self._failures_in_a_row = 0
        self._selected_for: object = None
        self._aside: frozenset[str] = frozenset()
        self._stamp: object = None
        self._rests_until = 0.0
        self._is_stamping = False

    def status(self) -> ProjectStatus:
        project = self.project
        return ProjectStatus(
            project.name,
            project.mission_time,
            self._source,
            self._refits.status,
            project.plan,
            timedelta(seconds=self._refit_seconds),
            _IF_A_FILE_IS_STALE if project.source.plugin.type == "file" else "",
        )

    def restore(self) -> None:
        """Serves what is in the store, before any issue is read."""
        try:
            self._store.set_titles(self.project.name, self.project.store_titles)
            self._refits.restore(self.project.named_releases if self.project.releases else (WHOLE_PROJECT,))
            if state := self._store.source_state(self.project.name):
                self._take_up(state)
                if notice := self._source.notice:
                    log.warning("%r: %s", self.project.name, notice)
        except StoreError as error:
            log.warning("%r: stored fits could not be read: %s", self.project.name, error)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        self._wake.set()
        self._host.close()

    def join(self) -> None:
        """Waits for the thread, unless it is taking a stamp, which may hang and which changes nothing."""
        while self._thread.is_alive() and not self._is_stamping:
            self._thread.join(0.1)

    def hear(self, headers: Mapping[str, str], body: bytes) -> bool:
        """Brings the next poll forward if a webhook is genuine, and says whether it is."""
        keys, verify = self.project.webhook, self.project.source.plugin.verify_hook
        try:
            secret = self._host.secret(env=keys.secret_env, file=keys.secret_file) if keys else None
            is_genuine = bool(secret and verify and verify(headers, body, secret))
        except Exception as error:
            log.warning(
                "%r: a webhook cannot be checked: %s", self.project.name, self._host.scrub(describe(error))
            )
            return False
        if is_genuine:
            self._wake.set()
        return is_genuine

    def poll(self) -> float:
        """One cycle. Returns the seconds to wait before the next."""
        began, stamp = time.monotonic(), self._take_stamp()
        if self._stop.is_set():
            return 0
        is_unchanged = stamp is not None and stamp == self._stamp and not self._failures_in_a_row
        if is_unchanged and began < self._rests_until and not self._is_due():
            source = self._source
            self._source = replace(source, last_success=datetime.now(UTC), attempts=source.attempts + 1)
            # Waking costs more than a stamp does, so resting projects wake together.
            return self.project.poll_seconds - time.monotonic() % self.project.poll_seconds
        error = self._sync()
        seconds = time.monotonic() - began
        # Stored issues are served even while the source is down, but its clock stands still.
        error = self._refresh() or error
        if not self._stop.is_set():
            self._note(error, seconds)
        self._stamp = stamp
        self._rests_until = began + min(_LONGEST_REST, self._refit_seconds, self._stale_seconds / 2)
        retry_after = error.retry_after if isinstance(error, SourceError) else None
        return next_delay(self.project.poll_seconds, self._failures_in_a_row, retry_after)

    def _run(self) -> None:
        self._refresh()  # A changed config takes effect without waiting for a slow source.
        while not self._stop.is_set():
            self._wake.clear()
            delay = self.poll()
            # A webhook must not cut short a backoff, which the tracker may have asked for.
            may_be_woken = self.project.webhook and not self._failures_in_a_row
            pause = min(delay, SHORTEST_PAUSE) if may_be_woken else delay
            if self._failures_in_a_row and self.project.source.plugin.stamp:
                self._wait_for_a_repair(delay)
            elif not self._stop.wait(pause) and pause < delay:
                self._wake.wait(delay - pause)

    def _wait_for_a_repair(self, delay: float) -> None:
        """A stamp costs next to nothing, so a backoff need not keep a mended file waiting."""
        ends = time.monotonic() + delay
        while not self._stop.wait(min(self.project.poll_seconds, max(ends - time.monotonic(), 0))):
            if time.monotonic() >= ends or self._take_stamp() != self._stamp:
                return

    def _take_stamp(self) -> object:
        """A cheap value that changes when the source does, or None if the source gives none."""
        source = self.project.source
        self._is_stamping = True
        try:
            return source.plugin.stamp(source.settings, self._host) if source.plugin.stamp else None
        except (Exception, SystemExit):  # The sync that follows will meet the same fault, and report it.
            return None
        finally:
            self._is_stamping = False

    def _is_due(self) -> bool:
        """Whether there is work that no change in the source has caused."""
        is_set_aside = self._fitter.set_aside() or self._aside
        return bool(is_set_aside or self._refits.retry_is_due())

    def _foresee(self, issues: Sequence[Issue]) -> None:
        if self._refits.foresee(issues):
            self._selected_for = None

    def _count(self, issues: int) -> None:
        self._source = replace(self._source, issues_read=self._source.issues_read + issues)
        if self._progress_due < time.monotonic():
            log.info("%r: still syncing, %d issues read", self.project.name, self._source.issues_read)
            self._progress_due = time.monotonic() + _PROGRESS_SECONDS

    def _sync(self) -> Exception | None:
        name, source = self.project.name, self.project.source
        self._progress_due = time.monotonic() + _PROGRESS_SECONDS
        try:
            if not self._source.up:  # The store may have been out of reach at the start.
                self._store.set_titles(name, self.project.store_titles)
            sync_project(
                self._store,
                name,
                source.plugin,
                source.settings,
                self._host,
                stop=self._stop,
                page_timeout=PAGE_TIMEOUT,
                full_sync_interval=self.project.full_sync_interval,
                with_titles=self.project.store_titles,
                before_storing=self._foresee,
                on_page=self._count,
            )
        except (SourceError, StoreError) as error:
            return error
        return None

    def _refresh(self) -> Exception | None:
        try:
            self._select_if_due()
        except (InputError, StoreError) as error:
            return error
        except Exception as error:  # A bug must not end the thread and leave old figures looking healthy.
            log.exception("%r: its streams could not be selected", self.project.name)
            return error
        return None

    def _select_if_due(self) -> None:
        state = self._store.source_state(self.project.name)
        if state is None or state.as_of is None:
            return
        as_of = state.as_of
        self._take_up(state)
        clock_step = int(as_of.timestamp() // self._refit_seconds)
        self._aside = self._fitter.set_aside()
        tags = self.project.read_tags(self._host.directory)
        situation = (state.origin, state.revision, clock_step, self._aside, tags)
        if situation == self._selected_for and not self._refits.retry_is_due():
            return
        self._selected_for, project = None, self.project
        with _SELECTING:
            calendar = self._store.calendar(project.name)
            issues = takewhile(lambda _: not self._stop.is_set(), self._store.issues(project.name))
            tracker = project.tracker(issues, as_of, calendar, tags)
            if self._stop.is_set():
                return
            self._source = replace(self._source, left_out=dict(take_census(tracker).left_out.most_common()))
            self._note_slips(
                frozenset(calendar).union(*(one.versions.named for one in tracker.columns.kinds))
            )
            self._refits.update(tracker, state, clock_step)
        self._selected_for = situation

    def _note_slips(self, releases: frozenset[str]) -> None:
        slips = tuple(f"In the config, {one}" for one in unknown_releases(self.project, releases))
        for slip in slips:
            if slip not in self._source.slips:
                log.warning("%r: %s", self.project.name, slip)
        self._source = replace(self._source, slips=slips)

    def _take_up(self, state: SourceState) -> None:
        self._source = replace(
            self._source, last_success=state.last_success, as_of=state.as_of, lacks_facts=state.lacks_facts
        )

    def _note(self, error: Exception | None, seconds: float) -> None:
        before, message = self._source, str(error or "")
        self._failures_in_a_row = self._failures_in_a_row + 1 if error else 0
        if error:
            level = logging.DEBUG if message == before.error else logging.WARNING
            log.log(level, "%r: the sync failed, and will be tried again: %s", self.project.name, message)
        elif not before.up:
            log.info("%r: in step with its source", self.project.name)
        self._source = replace(
            before,
            up=error is None,
            # One failure is often a file in mid-save or a dropped connection, and must not make ready flap.
            is_trusted=error is None or (before.is_trusted and self._failures_in_a_row < 2),
            error=message,
            sync_seconds=seconds,
            attempts=before.attempts + 1,
            failures=before.failures + (error is not None),
        )
