"""What a sync writes. Each function is the body of one transaction."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from enum import Enum, auto
from typing import Any

from sqlalchemy import Connection, Row, Select, bindparam, delete, exists, insert, select, update

from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.store import facts
from bugcast.store.schema import blockers, issues, projects, sources, streams

_BATCH = 500


class Missing(Enum):
    """What becomes of the stored issues that a complete listing lacks."""

    DROP = auto()
    """They are deleted at once."""
    CONFIRM = auto()
    """Those that the listing before also lacked are deleted, and any others call for another listing."""
    KEEP_UNCONFIRMED = auto()
    """Those that the listing before also lacked are deleted, and any others stay."""


class Ending(Enum):
    COMPLETE = auto()
    EMPTY = auto()
    """The listing had no issues, though the store has some. They are kept, and the cursor is cleared."""
    UNCONFIRMED = auto()
    """The listing lacked issues that may still exist. They are kept, and the cursor is cleared."""


def find_source(project: str, origin: str) -> Select[Any]:
    return select(sources).where(sources.c.project == project, sources.c.origin == origin)


def save_page(
    connection: Connection,
    project: str,
    origin: str,
    page: Sequence[Issue],
    cursor: str,
    starts_listing: bool,
    calendar: Mapping[str, ReleaseDates] | None,
    with_titles: bool,
) -> None:
    source = _source(connection, project, origin)
    starts_listing = starts_listing or source.cursor is None
    listing = source.listing + 1 if starts_listing else source.listing
    dates = source.calendar if calendar is None else facts.encode_calendar(calendar)
    if not with_titles:
        page = [replace(issue, title="") for issue in page]
    changed = [
        key
        for start in range(0, len(page), _BATCH)
        for key in _upsert(connection, source.id, listing, page[start : start + _BATCH])
    ]
    _update_source(
        connection,
        source.id,
        cursor=cursor,
        calendar=dates,
        has_titles=with_titles,
        listing=listing,
        listing_open=source.listing_open or starts_listing,
    )
    if changed or dates != source.calendar:
        _advance_revision(connection, source.id)


def finish_sync(
    connection: Connection, project: str, origin: str, as_of: datetime, now: datetime, missing: Missing
) -> Ending:
    source = _source(connection, project, origin)
    ending = (
        _close_listing(connection, project, source, now, missing) if source.listing_open else Ending.COMPLETE
    )
    if ending is Ending.COMPLETE:
        connection.execute(
            update(projects).where(projects.c.name == project).values(as_of=as_of, last_success=now)
        )
    return ending


def set_titles(connection: Connection, project: str, wanted: bool) -> bool:
    """Erases a project's titles, or has them fetched again, unless that is done. Says whether it erased."""
    differing = select(sources.c.id).where(sources.c.project == project, sources.c.has_titles != wanted)
    source_ids = connection.scalars(differing).all()
    for source_id in source_ids:
        if wanted:
            _update_source(connection, source_id, has_titles=True, cursor=None, lacks_facts=True)
            continue
        of_source = issues.c.source_id == source_id
        stored = connection.execute(select(issues.c.id, issues.c.facts).where(of_source)).all()
        untitled = [
            {"key": key, "facts": facts.encode(replace(facts.decode(key, text), title=""))}
            for key, text in stored
        ]
        if untitled:
            connection.execute(update(issues).where(of_source, issues.c.id == bindparam("key")), untitled)
        # The views that are kept for a restart name issues too.
        connection.execute(delete(streams).where(streams.c.project == project))
        connection.execute(update(blockers).where(blockers.c.project == project).values(title=""))
        _update_source(connection, source_id, has_titles=False)
        _advance_revision(connection, source_id)
    return bool(source_ids) and not wanted


def _source(connection: Connection, project: str, origin: str) -> Row[Any]:
    """The source's row, made on first use."""
    if source := connection.execute(find_source(project, origin)).first():
        return source
    connection.execute(insert(sources).values(project=project, origin=origin, listing=0, listing_open=True))
    source = connection.execute(find_source(project, origin)).one()
    if not connection.scalar(select(exists().where(projects.c.name == project))):
        connection.execute(insert(projects).values(name=project, source_id=source.id, revision=0))
    return source


def _upsert(connection: Connection, source_id: int, listing: int, batch: Sequence[Issue]) -> list[str]:
    """Stores issues as seen in this listing, and gives the ids of those that were new or different."""
    given = {issue.id: facts.encode(issue) for issue in batch}
    of_source = issues.c.source_id == source_id
    known = connection.execute(select(issues.c.id, issues.c.facts).where(of_source, issues.c.id.in_(given)))
    stored = {issue_id: text for issue_id, text in known}  # noqa: C416 (dict() takes a result for a mapping)
    new = [{"id": key, "facts": text} for key, text in given.items() if key not in stored]
    edited = [{"key": key, "facts": given[key]} for key, text in stored.items() if given[key] != text]
    if stored:
        connection.execute(update(issues).where(of_source, issues.c.id.in_(stored)).values(listing=listing))
    if edited:
        connection.execute(update(issues).where(of_source, issues.c.id == bindparam("key")), edited)
    if new:
        connection.execute(insert(issues).values(source_id=source_id, listing=listing), new)
    return [key for key, text in given.items() if stored.get(key) != text]


def _close_listing(
    connection: Connection, project: str, source: Row[Any], now: datetime, missing: Missing
) -> Ending:
    """Makes the listed issues the project's only ones, unless it is in doubt or would leave none."""
    in_sight = connection.execute(select(projects.c.source_id).where(projects.c.name == project)).scalar_one()
    of_source = issues.c.source_id == source.id
    listed_any = connection.scalar(select(exists().where(of_source, issues.c.listing == source.listing)))
    if not listed_any and connection.scalar(select(exists().where(issues.c.source_id == in_sight))):
        # Going on from this cursor, the next new issue would pass for the whole list.
        _update_source(connection, source.id, cursor=None)
        return Ending.EMPTY
    # An issue bears the number of the last listing that had it, so every later listing has lacked it.
    gone_before = source.listing if missing is Missing.DROP else source.doubted_in or 0
    if connection.execute(delete(issues).where(of_source, issues.c.listing < gone_before)).rowcount:
        _advance_revision(connection, source.id)
    if missing is Missing.CONFIRM and _lacks_unconfirmed(connection, source, in_sight):
        # The number moves on here, or a source that next yields no page would pass this listing off as two.
        _update_source(
            connection, source.id, cursor=None, doubted_in=source.listing, listing=source.listing + 1
        )
        return Ending.UNCONFIRMED
    is_replaced = in_sight != source.id and _differ(connection, in_sight, source.id)
    connection.execute(update(projects).where(projects.c.name == project).values(source_id=source.id))
    others = (sources.c.project == project) & (sources.c.id != source.id)
    connection.execute(delete(issues).where(issues.c.source_id.in_(select(sources.c.id).where(others))))
    connection.execute(delete(sources).where(others))
    _update_source(
        connection, source.id, listing_open=False, listed_at=now, lacks_facts=False, doubted_in=None
    )
    if is_replaced:
        _advance_revision(connection, source.id)
    return Ending.COMPLETE


def _lacks_unconfirmed(connection: Connection, source: Row[Any], in_sight: int) -> bool:
    """Whether the listing is the first to lack an issue, of its own source or of the one that it replaces."""
    own = select(issues.c.id).where(issues.c.source_id == source.id)
    if connection.scalar(select(own.where(issues.c.listing != source.listing).exists())):
        return True
    if in_sight == source.id or source.doubted_in is not None:
        return False
    replaced = select(issues.c.id).where(issues.c.source_id == in_sight)
    return bool(connection.scalar(select(replaced.except_(own).exists())))


def _differ(connection: Connection, *source_ids: int) -> bool:
    calendars = connection.scalars(select(sources.c.calendar).where(sources.c.id.in_(source_ids)))
    if len(set(calendars)) > 1:
        return True
    one, other = (select(issues.c.id, issues.c.facts).where(issues.c.source_id == key) for key in source_ids)
    return any(connection.scalar(select(a.except_(b).exists())) for a, b in ((one, other), (other, one)))


def _update_source(connection: Connection, source_id: int, **values: object) -> None:
    connection.execute(update(sources).where(sources.c.id == source_id).values(values))


def _advance_revision(connection: Connection, source_id: int) -> None:
    """Does nothing for a source that is still out of sight."""
    connection.execute(
        update(projects).where(projects.c.source_id == source_id).values(revision=projects.c.revision + 1)
    )
