"""Keeping one project's fits in step with its streams."""

import logging
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cache, partial
from threading import Event, RLock

from bugcast.analysis.verdict.limit import Limit
from bugcast.analysis.verdict.readiness import Readiness
from bugcast.analysis.verdict.settings import blocker_rule
from bugcast.analysis.view.analyse import is_judged
from bugcast.analysis.view.view import View
from bugcast.config.schema import Project
from bugcast.daemon.cache import Cached, digest, own_facts
from bugcast.daemon.fitter import Fitter, Outcome, Task
from bugcast.daemon.track_record import keep_track
from bugcast.daemon.vetoes import Vetoes
from bugcast.daemon.waivers import with_waivers
from bugcast.errors import describe
from bugcast.issues.issue import Issue
from bugcast.issues.selection import Selection
from bugcast.issues.stream import Stream
from bugcast.issues.tracker import Tracker
from bugcast.snapshot import FitsStatus
from bugcast.store.store import SourceState, Store, StoreError

RETRY_SECONDS = 60
_OTHER_GROUNDS = Limit(
    "the config", None, "There is no verdict yet for this source, these rules and this policy."
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Job:
    task: Task
    fingerprint: str
    grounds: str


class Refits:
    """A stream has one fit under way at most. Changes that come meanwhile collapse into one more."""

    def __init__(
        self,
        project: Project,
        models: tuple[str, ...],
        origin: str,
        store: Store,
        fitter: Fitter,
        stop: Event,
    ) -> None:
        self.status = FitsStatus()
        self._project = project.name
        self._plan, self._models, self._given = project.plan, models, project.given
        self._rules, self._releases = project.failures, project.chosen_releases
        self._origin = origin
        self._grounds_of = cache(self._digest_grounds)  # Every publication needs each release's digest.
        self._vetoes = Vetoes(self._plan)
        self._store = store
        self._fitter = fitter
        self._stop = stop
        self._lock = RLock()  # A future that is already done calls back on the thread that holds it.
        self._cached: dict[str, Cached] = {}
        self._wanted: dict[str, _Job] = {}
        """The latest job of each stream that has a fit under way."""
        self._retry_at: float | None = None
        self._in_work: str | None = None

    def restore(self, releases: tuple[str, ...] | None) -> None:
        """Serves what the store has for these releases, or for all, and forgets any others."""
        if releases is not None:
            self._store.drop_streams(self._project, keep=releases)
        stored = {
            name: Cached.from_document(name, doc) for name, doc in self._store.streams(self._project).items()
        }
        with self._lock:
            self._cached = {release: one for release, one in stored.items() if one}
            self._publish()

    def retry_is_due(self) -> bool:
        """Whether a fit that no worker could finish should have another `update`."""
        return self._retry_at is not None and self._retry_at <= time.monotonic()

    def foresee(self, issues: Sequence[Issue]) -> bool:
        """Takes back any ready that these issues may end, until the next `update`. Says if one is due."""
        with self._lock:
            if is_threatened := self._vetoes.foresee(issues):
                self._publish()
        return is_threatened

    def update(self, tracker: Tracker, state: SourceState, clock_step: int) -> None:
        """Serves the counts now, and starts the fits that are due."""
        selection = Selection(tracker)
        streams = {
            name: selection.present_stream(name, blocker_rule(self._plan.of(name).policy))
            for name in selection.names(self._releases)
        }
        streams = with_waivers(self._store, self._project, state.origin, selection, streams)
        jobs = self._due_jobs(selection, streams, state, clock_step)
        with self._lock:
            self._in_work = selection.in_work(streams)
            self._vetoes.renew(tracker, streams)
            if self._cached.keys() - streams.keys():
                self._store.drop_streams(self._project, keep=streams)
                self._cached = {name: one for name, one in self._cached.items() if name in streams}
            for release, stream in streams.items():
                old = self._cached.get(release) or Cached(View(release))
                view = replace(
                    old.view, failures=stream.failure_count, open=stream.open_failures, waived=stream.waived
                )
                self._cached[release] = replace(old, view=view)
                will_be_fitted = release in jobs or release in self._wanted
                if view != old.view and not will_be_fitted:
                    self._save(release)
            to_start = [release for release in jobs if release not in self._wanted]
            self._wanted |= jobs
            self._publish()
            for release in to_start:
                self._start(release, jobs[release])

    def _due_jobs(
        self, selection: Selection, streams: Mapping[str, Stream], state: SourceState, clock_step: int
    ) -> dict[str, _Job]:
        """A job can take long to make, so none is made under the lock, for which finished fits wait."""
        aside = self._fitter.set_aside()
        fingerprints = {name: self._fingerprint(one, state, clock_step) for name, one in streams.items()}
        with self._lock:
            self._retry_at = None  # A fit that has failed by now is due below.
            due = [name for name in streams if self._is_due(name, fingerprints[name], aside)]
        return {name: self._job(selection, streams[name], state, fingerprints[name]) for name in due}

    def _is_due(self, release: str, fingerprint: str, aside: frozenset[str]) -> bool:
        if release in self._wanted:
            return fingerprint != self._wanted[release].fingerprint
        old = self._cached.get(release)
        return old is None or fingerprint != old.fingerprint or not old.skipped <= aside

    def _fingerprint(self, stream: Stream, state: SourceState, clock_step: int) -> str:
        """It changes when a new analysis is due, and has the time only in whole steps.

        Any issue of the project can move a verdict. A stream that has none waits for the clock's next step,
        unless it has changed itself.
        """
        settings, grounds = self._plan.of(stream.release), self._grounds_of(state.origin, stream.release)
        project = (state.revision, stream.standings.account) if is_judged(stream, settings.policy) else None
        return digest((own_facts(stream), grounds, clock_step, project))

    def _job(self, selection: Selection, stream: Stream, state: SourceState, fingerprint: str) -> _Job:
        task = Task(selection.with_ship_day(stream), self._plan.of(stream.release), self._models, self._given)
        return _Job(task, fingerprint, self._grounds_of(state.origin, stream.release))

    def _start(self, release: str, job: _Job) -> None:
        if not self._stop.is_set():
            cached, as_of = self._cached[release], job.task.stream.as_of
            week_ago = cached.week_before(as_of, job.grounds) if as_of else None
            future = self._fitter.submit(replace(job.task, earlier=cached.estimates, week_ago=week_ago))
            future.add_done_callback(partial(self._finish, release, job))

    def _finish(self, release: str, job: _Job, future: Future[Outcome]) -> None:
        with self._lock:
            if self._stop.is_set():
                return
            if (old := self._cached.get(release)) is None:  # The stream was dropped during the fit.
                del self._wanted[release]
                self._publish()
                return
            try:
                outcome = future.result()
            except Exception as error:
                view = View(release, as_of=job.task.stream.as_of, status="failed", reason=describe(error))
                cached, seconds = replace(old, fingerprint=""), 0.0
                self._retry_at = time.monotonic() + RETRY_SECONDS
            else:
                view, seconds = outcome.analysis.view, outcome.seconds
                cached = Cached(
                    view,
                    job.fingerprint,
                    outcome.analysis.estimates,
                    outcome.skipped,
                    job.grounds,
                    old.verdicts_with(view, job.grounds),
                )
            # The counts may have moved on during the fit.
            view = replace(view, failures=old.view.failures, open=old.view.open, waived=old.view.waived)
            view = replace(view, track_record=old.view.track_record)
            self._cached[release] = replace(cached, view=self._tracked(release, job, view))
            self._save(release)
            if self._wanted[release].fingerprint == job.fingerprint:
                del self._wanted[release]
            else:
                self._start(release, self._wanted[release])
            failed = view.status == "failed"
            level = logging.WARNING if failed else logging.DEBUG
            log.log(level, "%r, release %r: fit %s %s", self._project, release, view.status, view.reason)
            self._publish(release, attempts=1, failures=failed, seconds=seconds)

    def _tracked(self, release: str, job: _Job, view: View) -> View:
        try:
            record = keep_track(self._store, self._project, job.task.stream, job.task.settings.policy, view)
        except StoreError as error:
            log.warning("%r, release %r: its forecast is not stored: %s", self._project, release, error)
            return view
        return replace(view, track_record=record)

    def _save(self, release: str) -> None:
        try:
            self._store.save_stream(self._project, release, self._cached[release].to_document())
        except (StoreError, TypeError, ValueError) as error:  # A plugin's estimate may not be JSON.
            log.warning("%r, release %r: the fit is served but not stored: %s", self._project, release, error)

    def _digest_grounds(self, origin: str, release: str) -> str:
        return digest((origin, self._rules, self._plan.of(release), self._models, self._given))

    def _served(self, cached: Cached) -> View:
        view = cached.view
        if view.status == "pending" or cached.grounds == self._grounds_of(self._origin, view.release):
            return view
        if is_judged(view, self._plan.of(view.release).policy):
            return replace(view, readiness=Readiness((_OTHER_GROUNDS,), view.as_of))
        return replace(view, readiness=None)

    def _publish(
        self, only: str | None = None, attempts: int = 0, failures: int = 0, seconds: float = 0
    ) -> None:
        """Replaces `status`, with every release's view and veto renewed, or with `only` one view."""
        if only is None:
            views = {release: self._served(one) for release, one in self._cached.items()}
            objections: Mapping[str, Limit | None] = {release: self._vetoes.of(release) for release in views}
        else:
            views = {**self.status.views, only: self._served(self._cached[only])}
            objections = self.status.objections
        self.status = FitsStatus(
            views,
            objections,
            len(self._wanted),
            self.status.attempts + attempts,
            self.status.failures + failures,
            self.status.seconds + seconds,
            self._in_work,
        )
