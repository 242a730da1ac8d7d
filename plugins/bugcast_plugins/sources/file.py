"""A tracker's export, watched for changes."""

import time
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from bugcast.plugin import Host, Issue, Page, ReadOptions, Source, SourceError, SourceSettings, read_page

ARCHIVE_AFTER = timedelta(days=90)
"""A file saved this long after its newest issue is a copy of an old export, not news of a quiet spell."""
SETTLE_SECONDS = 30
_PAGE = 5000
_READER_EDITION = 4
"""Raised when the reader takes more from a file, so that an unchanged file is read once again."""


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
    unfinished = known.model_copy(update={"version": ""}).model_dump_json()
    for start in range(0, max(len(issues), 1), _PAGE):
        yield Page(issues[start : start + _PAGE], unfinished, starts_listing=start == 0)
    done = _Cursor(version=version, size=len(issues), last_id=issues[-1].id if issues else "", newest=newest)
    yield Page([], done.model_dump_json(), as_of=_as_of(settings, path, newest))


def _version(path: Path) -> str:
    try:
        status = path.stat()
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}") from None
    return f"{_READER_EDITION} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _require_whole(path: Path, issues: Sequence[Issue], known: _Cursor) -> None:
    """A file that stops between two rows is well-formed. It shows only by having lost its end."""
    lost = known.size - len(issues)
    if lost <= 0 or any(issue.id == known.last_id for issue in reversed(issues)):
        return
    is_slight = lost <= max(known.size // 20, 1)
    if not is_slight or time.time() - path.stat().st_ctime < SETTLE_SECONDS:
        remedy = f"it is accepted after {SETTLE_SECONDS} s" if is_slight else "set may_shrink: true"
        raise SourceError(
            f"{path} looks cut short, with {len(issues)} of its {known.size} issues, so the stored ones "
            f"are kept; if it is whole, {remedy}"
        )


def _as_of(settings: FileSettings, path: Path, newest: datetime | None) -> datetime:
    saved = datetime.fromtimestamp(time.time() if settings.as_of == "now" else path.stat().st_mtime, UTC)
    if newest and settings.as_of == "auto" and saved - newest > ARCHIVE_AFTER:
        return newest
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
