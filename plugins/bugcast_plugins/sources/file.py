"""A tracker's export, watched for changes."""

import logging
import time
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from bugcast.plugin import Host, Issue, Page, ReadOptions, Source, SourceError, SourceSettings, read_page

SETTLE_SECONDS = 30
_PAGE_SIZE = 5000
_SLIGHT_WITHOUT_ITS_END, _SLIGHT_WITH_ITS_END = 0.05, 0.2
"""The shares of its issues that a file may lose at once, as by deletions or a filter on dates."""
_READER_EDITION = 6
"""Raised when the reader takes more from a file, so that an unchanged file is read once again."""

log = logging.getLogger(__name__)


class FileSettings(SourceSettings, ReadOptions):
    path: Path
    as_of: Literal["auto", "modified", "now"] = "auto"
    may_shrink: bool = False


class _Cursor(BaseModel):
    version: str = ""
    """Of the file that was last stored whole."""
    size: int = 0
    last_id: str = ""
    newest: datetime | None = None


def fetch(settings: FileSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    path, known = host.directory / settings.path, _Cursor.model_validate_json(cursor or "{}")
    version = _version(path)
    if version == known.version:
        yield Page([], known.model_dump_json(), as_of=_as_of(settings, path, known.newest))
        return
    whole = read_page(path, settings)
    issues, newest = whole.issues, whole.as_of
    if _version(path) != version:
        raise SourceError(f"{path} is still being written")
    if not settings.may_shrink:
        _require_whole(path, issues, known)
    if len(issues) < known.size:
        log.warning(
            "%s has %d issues, where it had %d; the others are dropped", path, len(issues), known.size
        )
    unfinished = known.model_copy(update={"version": ""}).model_dump_json()
    for start in range(0, max(len(issues), 1), _PAGE_SIZE):
        yield Page(issues[start : start + _PAGE_SIZE], unfinished, starts_listing=start == 0)
    done = _Cursor(version=version, size=len(issues), last_id=issues[-1].id if issues else "", newest=newest)
    yield Page([], done.model_dump_json(), as_of=_as_of(settings, path, newest))


def _version(path: Path) -> str:
    try:
        status = path.stat()
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}") from None
    return f"{_READER_EDITION} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _require_whole(path: Path, issues: Sequence[Issue], known: _Cursor) -> None:
    """A file that stops between two rows is well-formed, and so is one that a wrong filter has thinned."""
    lost = known.size - len(issues)
    if lost <= 0:
        return
    has_its_end = any(issue.id == known.last_id for issue in reversed(issues))
    slight_share = _SLIGHT_WITH_ITS_END if has_its_end else _SLIGHT_WITHOUT_ITS_END
    is_slight = lost <= max(known.size * slight_share, 1)
    may_be_half_written = not has_its_end and time.time() - path.stat().st_ctime < SETTLE_SECONDS
    if not is_slight or may_be_half_written:
        remedy = f"it is accepted after {SETTLE_SECONDS} s" if is_slight else "set may_shrink: true"
        raise SourceError(
            f"{path} looks cut short, with {len(issues)} of its {known.size} issues, so the stored ones "
            f"are kept; if it is whole, {remedy}"
        )


def _as_of(settings: FileSettings, path: Path, newest: datetime | None) -> datetime:
    """A copy of an old export is as new a file as any, so the time of saving counts only if the team says."""
    if newest and settings.as_of == "auto":
        return newest
    saved = datetime.fromtimestamp(time.time() if settings.as_of == "now" else path.stat().st_mtime, UTC)
    return max(saved, newest or saved)


SOURCE = Source(
    "file",
    FileSettings,
    fetch,
    "A tracker's export, watched for changes",
    poll_seconds=2,
    sees_deletions=True,
    stamp=lambda settings, host: _version(host.directory / settings.path),
)
