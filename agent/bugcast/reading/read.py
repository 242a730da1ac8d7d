"""From a file to one stream's failure data."""

from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from bugcast.errors import InputError, did_you_mean
from bugcast.issues.history import History, PlainHistory
from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.issues.moments import CLOCK_SKEW
from bugcast.issues.release_names import suggest_release
from bugcast.issues.rules import Rules
from bugcast.issues.selection import Selection
from bugcast.issues.standing import WHOLE_PROJECT
from bugcast.issues.tags import Tags, with_tags
from bugcast.issues.tracker import Calendar, Tracker, tracker_of
from bugcast.reading.export import Export, newest_of
from bugcast.reading.layout import read_file
from bugcast.reading.options import ReadOptions
from bugcast.reading.plain import PlainData

Keys = TypeVar("Keys", bound=BaseModel)
_THE_PRESENT = timedelta(hours=1)


def read_issues(path: Path, options: ReadOptions) -> list[Issue]:
    """Every issue in a tracker's export, in the file's order."""
    return list(read_export_file(path, options).issues)


def read_export_file(path: Path, options: ReadOptions) -> Export:
    """It may have no issues yet, since a source goes on watching its file."""
    content = read_file(path, options, may_be_empty=True)
    if isinstance(content, PlainData):
        raise InputError(f"{path} holds plain failure data, not a tracker's issues with their dates")
    return content


def read_options(**given: Any) -> ReadOptions:
    return validated_keys(ReadOptions, given)


def validated_keys(kind: type[Keys], given: Mapping[str, Any]) -> Keys:
    try:
        return kind(**given)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        if fault["type"] == "extra_forbidden" and len(fault["loc"]) == 1:
            hint = did_you_mean(place, kind.model_fields) or f"; the keys are {', '.join(kind.model_fields)}"
            raise InputError(f"unknown key {place!r}{hint}") from None
        message = fault["msg"].removeprefix("Value error, ")
        raise InputError(f"{place}: {message}" if place else message) from None


def history_of(
    content: Export | PlainData,
    name: str,
    rules: Rules,
    release: str | None,
    as_of: datetime | None,
    calendar: Calendar | None = None,
    tags: Tags | None = None,
) -> History:
    """What was known at `as_of`, or else at the data's end. The release is only checked to be there."""
    if isinstance(content, PlainData):
        history = _plain_history(content, name, release, as_of)
        ship_on = (calendar or {}).get(WHOLE_PROJECT, ReleaseDates()).ship_on
        return history.planned(WHOLE_PROJECT, ship_on) if ship_on else history
    now = datetime.now(UTC)
    end = content.as_of or newest_of(content.issues, now) or datetime.fromtimestamp(0, UTC)
    # A question about the present leaves nothing out, not even an issue that is dated some hours ahead.
    if as_of and as_of >= now - _THE_PRESENT and end <= now + CLOCK_SKEW:
        end, as_of = as_of, None
    tracker = tracker_of(content.issues, rules, max(end, as_of or end), calendar, shown_at=as_of)
    if release is not None:
        _require_release(tracker, name, release)
    tracker = with_tags(tracker, tags or {})
    return Selection(tracker.at(as_of) if as_of else tracker)


def _plain_history(content: PlainData, name: str, release: str | None, as_of: datetime | None) -> History:
    if release is not None:
        raise InputError(f"{name} holds plain failure data, which has no releases")
    if as_of and content.data.origin is None:
        raise InputError(f"{name} has no dates, so it cannot be read as of one")
    history = PlainHistory(content.data)
    if content.closings:
        history = PlainHistory(content.data, content.closings.counts, content.closings.open_at_start)
    return history.at(as_of) if as_of else history


def _require_release(tracker: Tracker, name: str, release: object) -> None:
    if not isinstance(release, str):
        raise InputError(f"release must be text, as in '3.10', not {type(release).__name__}")
    found, aimed = Counter[str](), Counter[str]()
    for kind, count in tracker.columns.count_kinds(tracker.exists).items():
        found.update(dict.fromkeys(kind.versions.counts_in, count))
        aimed.update(dict.fromkeys(kind.versions.aimed_at, count))
    if release in found or release in tracker.calendar or not tracker.exists.any():
        return
    if aimed[release]:
        raise InputError(
            f"{name} has {aimed[release]:,} issues that are aimed at release {release!r}, but none that was "
            "found in it; to count them there, give --release-from milestone (release_from under `failures`)"
        )
    largest = ", ".join(repr(other) for other, _ in found.most_common(8))
    known = f"the largest are {largest}" if found else "it names no affected version or milestone"
    suggestion = suggest_release(release, found)
    hint = f"{suggestion} The largest are {largest}" if suggestion else f"; {known}"
    raise InputError(f"{name} has no issue in release {release!r}{hint}")
