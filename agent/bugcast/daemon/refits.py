"""Keeping one project's fits in step with its streams."""

import logging
import time
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from threading import Event, RLock

from bugcast.daemon.analysis import Report, Settings
from bugcast.daemon.fitter import Fitter, Outcome
from bugcast.daemon.record import Record, fingerprint
from bugcast.daemon.snapshot import FitsView, StreamView
from bugcast.daemon.track_record import keep_track
from bugcast.errors import describe
from bugcast.issues.streams import Stream
from bugcast.store.store import Store, StoreError

RETRY_SECONDS = 60

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Job:
    stream: Stream
    as_of: datetime
    fingerprint: str


class Refits:
    """A stream has one fit under way at most. Changes that come meanwhile collapse into one more."""

    def __init__(self, project: str, settings: Settings, store: Store, fitter: Fitter, stop: Event) -> None:
        self.view = FitsView()
        self._project = project
        self._settings = settings
        self._store = store
        self._fitter = fitter
        self._stop = stop
        self._lock = RLock()  # A future that is already done calls back on the thread that holds it.
        self._records: dict[str, Record] = {}
        self._wanted: dict[str, _Job] = {}
        """The latest job of each stream that has a fit under way."""
        self._retry_at: float | None = None

    def restore(self, releases: tuple[str, ...] | None) -> None:
        """Serves what the store has for these releases, or for all, and forgets any others."""
        if releases is not None:
            self._store.drop_streams(self._project, keep=releases)
        stored = {name: Record.from_document(doc) for name, doc in self._store.streams(self._project).items()}
        with self._lock:
            self._records = {release: record for release, record in stored.items() if record}
            self._publish()

    def retry_is_due(self) -> bool:
        """Whether a fit that no worker could finish should have another `update`."""
        return self._retry_at is not None and self._retry_at <= time.monotonic()

    def update(self, streams: Mapping[str, Stream], as_of: datetime, clock_step: int) -> None:
        """Serves the counts now, and starts the fits that are due."""
        aside = self._fitter.set_aside()
        with self._lock:
            self._retry_at = None
            if self._records.keys() - streams.keys():
                self._store.drop_streams(self._project, keep=streams)
                self._records = {name: record for name, record in self._records.items() if name in streams}
            due = {}
            for release, stream in streams.items():
                old = self._records.get(release) or Record(StreamView(0, 0))
                view = replace(old.view, observed=stream.data.failures, open=stream.open_failures)
                self._records[release] = replace(old, view=view)
                job = _Job(stream, as_of, fingerprint(stream, self._settings, clock_step))
                if release in self._wanted:
                    self._wanted[release] = job
                elif job.fingerprint != old.fingerprint or not old.skipped <= aside:
                    self._wanted[release] = due[release] = job
                elif view != old.view:
                    self._save(release)
            self._publish()
            for release, job in due.items():
                self._start(release, job)

    def _start(self, release: str, job: _Job) -> None:
        if not self._stop.is_set():
            future = self._fitter.submit(job.stream, self._settings, self._records[release].estimates)
            future.add_done_callback(partial(self._finish, release, job))

    def _finish(self, release: str, job: _Job, future: Future[Outcome]) -> None:
        with self._lock:
            if self._stop.is_set():
                return
            if (old := self._records.get(release)) is None:  # It is no longer active.
                del self._wanted[release]
                self._publish()
                return
            try:
                outcome = future.result()
            except Exception as error:
                report, seconds = Report("failed", describe(error)), 0.0
                record = replace(old, fingerprint="")
                self._retry_at = time.monotonic() + RETRY_SECONDS
            else:
                report, seconds = outcome.analysis.report, outcome.seconds
                record = Record(old.view, job.fingerprint, outcome.analysis.estimates, outcome.skipped)
            view = replace(old.view, report=report, as_of=job.as_of)
            self._records[release] = replace(record, view=self._tracked(release, job, view))
            self._save(release)
            if self._wanted[release].fingerprint == job.fingerprint:
                del self._wanted[release]
            else:
                self._start(release, self._wanted[release])
            failed = report.status == "failed"
            level = logging.WARNING if failed else logging.DEBUG
            log.log(level, "%r, release %r: fit %s %s", self._project, release, report.status, report.reason)
            self._publish(attempts=1, failures=failed, seconds=seconds)

    def _tracked(self, release: str, job: _Job, view: StreamView) -> StreamView:
        try:
            record = keep_track(self._store, self._project, release, job.stream.data, job.as_of, view.outlook)
        except StoreError as error:
            log.warning("%r, release %r: its forecast is not stored: %s", self._project, release, error)
            return view
        return replace(view, track_record=record)

    def _save(self, release: str) -> None:
        try:
            self._store.save_stream(self._project, release, self._records[release].to_document())
        except (StoreError, TypeError, ValueError) as error:  # A plugin's estimate may not be JSON.
            log.warning("%r, release %r: the fit is served but not stored: %s", self._project, release, error)

    def _publish(self, attempts: int = 0, failures: int = 0, seconds: float = 0) -> None:
        self.view = FitsView(
            {release: record.view for release, record in self._records.items()},
            len(self._wanted),
            self.view.attempts + attempts,
            self.view.failures + failures,
            self.view.seconds + seconds,
        )
