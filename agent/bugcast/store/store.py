"""Each project's issues, how far its source has been read, and the fits of its streams."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import delete, insert, select

from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.issues.waivers import Remembered
from bugcast.store import facts, ingest
from bugcast.store.database import Database, StoreError, StoreInUseError
from bugcast.store.ingest import Ending, Missing
from bugcast.store.schema import blockers, forecasts, issues, projects, sources, streams

__all__ = ["Ending", "Missing", "SourceState", "Store", "StoreError", "StoreInUseError", "StoredForecast"]
_BATCH = 2000


@dataclass(frozen=True)
class SourceState:
    as_of: datetime | None
    """The moment up to which the issues are complete. None until the first listing is."""
    last_success: datetime | None
    revision: int
    """Moves when, and only when, the project's issues or its calendar change."""
    lacks_facts: bool = False
    """Whether the issues were stored without some facts, and are yet to be listed again."""
    origin: str = field(default="", compare=False)
    """Where the issues that are in sight came from."""


@dataclass(frozen=True)
class StoredForecast:
    starts: datetime
    ends: datetime
    low: int
    median: int
    high: int
    outcome: int | None = None
    open_low: int | None = None
    open_high: int | None = None
    open_outcome: int | None = None
    policy: str | None = None
    is_ready: bool | None = None
    wait_low: float | None = None
    wait_high: float | None = None


class Store:
    """Safe to share between threads. Each method is one transaction, and may raise StoreError."""

    def __init__(self, database: Database) -> None:
        self._database = database

    @classmethod
    def open(cls, url: str, *, exclusive: bool = False) -> Store:
        """Creates or migrates the database. A refusal is both a StoreError and an InputError."""
        return cls(Database(url, exclusive))

    def claim(self) -> None:
        """Raises StoreInUseError if another agent has taken the store over."""
        self._database.claim()

    def close(self) -> None:
        self._database.close()

    def issues(self, project: str) -> Iterator[Issue]:
        """All of them as they stood when the first was read, in order of id."""
        in_sight = select(projects.c.source_id).where(projects.c.name == project).scalar_subquery()
        query = (
            select(issues.c.id, issues.c.facts).where(issues.c.source_id == in_sight).order_by(issues.c.id)
        )
        with (
            self._database.reading() as connection,
            connection.execute(query.execution_options(yield_per=_BATCH)) as rows,
        ):
            while batch := rows.fetchmany(_BATCH):
                yield from facts.decode_many(batch)

    def source_state(self, project: str) -> SourceState | None:
        query = select(
            projects.c.as_of,
            projects.c.last_success,
            projects.c.revision,
            sources.c.lacks_facts,
            sources.c.origin,
        )
        query = query.join_from(projects, sources)
        with self._database.reading() as connection:
            row = connection.execute(query.where(projects.c.name == project)).first()
        return SourceState(*row) if row else None

    def calendar(self, project: str) -> dict[str, ReleaseDates]:
        """The dates that the source gave for its releases."""
        query = select(sources.c.calendar).join_from(projects, sources).where(projects.c.name == project)
        with self._database.reading() as connection:
            return facts.decode_calendar(connection.scalar(query))

    def set_titles(self, project: str, wanted: bool) -> None:
        """Erases the project's titles if they are not wanted, and has them listed again if they are."""
        with self._database.writing() as connection:
            erased = ingest.set_titles(connection, project, wanted)
        if erased:
            self._database.compact()

    def cursor(self, project: str, origin: str, listed_since: datetime | None = None) -> str | None:
        """Where to go on from. `origin` tells apart the places that a project's source has pointed to.

        None, so that everything is listed again, if that was last done before `listed_since`.
        """
        with self._database.reading() as connection:
            row = connection.execute(ingest.find_source(project, origin)).first()
        if row is None or row.cursor is None:
            return None
        if listed_since and not row.listing_open and (row.listed_at is None or row.listed_at <= listed_since):
            return None
        return str(row.cursor)

    def save_page(
        self,
        project: str,
        origin: str,
        page: Sequence[Issue],
        cursor: str,
        *,
        starts_listing: bool = False,
        calendar: Mapping[str, ReleaseDates] | None = None,
        with_titles: bool = True,
    ) -> None:
        """Upserts issues by id, together with the cursor that covers them."""
        with self._database.writing() as connection:
            ingest.save_page(connection, project, origin, page, cursor, starts_listing, calendar, with_titles)

    def finish_sync(
        self, project: str, origin: str, *, as_of: datetime, now: datetime, missing: Missing = Missing.CONFIRM
    ) -> Ending:
        """Records a complete sync and, if a listing was under way, deals with the issues that it lacked.

        After any ending but COMPLETE the sync is not recorded, and the source is next listed afresh.
        """
        with self._database.writing() as connection:
            return ingest.finish_sync(connection, project, origin, as_of, now, missing)

    def streams(self, project: str) -> dict[str, dict[str, Any]]:
        """Each stream's document, by release."""
        query = select(streams.c.release, streams.c.document).where(streams.c.project == project)
        with self._database.reading() as connection:
            return {release: json.loads(document) for release, document in connection.execute(query)}

    def save_stream(self, project: str, release: str, document: dict[str, Any]) -> None:
        text = json.dumps(document, separators=(",", ":"), default=_plain)
        with self._database.writing() as connection:
            connection.execute(
                delete(streams).where(streams.c.project == project, streams.c.release == release)
            )
            connection.execute(insert(streams).values(project=project, release=release, document=text))

    def drop_streams(self, project: str, keep: Iterable[str]) -> None:
        """Forgets the project's streams, other than those of the releases in `keep`."""
        with self._database.writing() as connection:
            connection.execute(
                delete(streams).where(streams.c.project == project, streams.c.release.not_in(list(keep)))
            )

    def blockers(self, project: str) -> dict[str, list[Remembered]]:
        """By release, in order of id."""
        query = select(blockers.c.release, *(blockers.c[one.name] for one in fields(Remembered)))
        found: dict[str, list[Remembered]] = {}
        with self._database.reading() as connection:
            for release, *row in connection.execute(query.where(blockers.c.project == project)):
                found.setdefault(release, []).append(Remembered(*row))
        return {release: sorted(own, key=lambda one: one.id) for release, own in found.items()}

    def save_blockers(self, project: str, by_release: Mapping[str, Sequence[Remembered]]) -> None:
        """Replaces those of these releases."""
        with self._database.writing() as connection:
            for release, own in by_release.items():
                connection.execute(
                    delete(blockers).where(blockers.c.project == project, blockers.c.release == release)
                )
                if own:
                    connection.execute(
                        insert(blockers).values(project=project, release=release), list(map(asdict, own))
                    )

    def forecasts(self, project: str, release: str, latest: int) -> list[StoredForecast]:
        """Oldest first."""
        query = select(*(forecasts.c[one.name] for one in fields(StoredForecast)))
        query = query.where(forecasts.c.project == project, forecasts.c.release == release)
        with self._database.reading() as connection:
            rows = connection.execute(query.order_by(forecasts.c.starts.desc()).limit(latest)).all()
        return [StoredForecast(*row) for row in reversed(rows)]

    def save_forecasts(self, project: str, release: str, made: Sequence[StoredForecast]) -> None:
        same = forecasts.c.project == project, forecasts.c.release == release
        with self._database.writing() as connection:
            connection.execute(
                delete(forecasts).where(*same, forecasts.c.starts.in_([one.starts for one in made]))
            )
            connection.execute(
                insert(forecasts).values(project=project, release=release), list(map(asdict, made))
            )


def _plain(value: object) -> object:
    if is_dataclass(value):
        return {one.name: getattr(value, one.name) for one in fields(value)}
    if not isinstance(value, date):
        raise TypeError(f"a {type(value).__name__} cannot be stored as JSON")
    return value.isoformat()
