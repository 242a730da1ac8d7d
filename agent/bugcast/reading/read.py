"""From a file to one stream's failure data."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from bugcast.errors import InputError, did_you_mean
from bugcast.issues.counted import stream_of_counts
from bugcast.issues.issue import Issue
from bugcast.issues.release_names import suggest_release
from bugcast.issues.rules import Rules
from bugcast.issues.selection import Calendar, as_they_were, select_as_they_were, select_streams
from bugcast.issues.sorting import CLOCK_SKEW
from bugcast.issues.stream import WHOLE_PROJECT, Replayer, Stream, stream_of
from bugcast.reading.export import Export, newest_of
from bugcast.reading.layout import read_file
from bugcast.reading.options import ReadOptions
from bugcast.reading.plain import PlainData
from bugcast.stats.data import FailureCounts

Keys = TypeVar("Keys", bound=BaseModel)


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
        if fault["type"] == "extra_forbidden":
            key = str(fault["loc"][0])
            hint = did_you_mean(key, kind.model_fields) or f"; the keys are {', '.join(kind.model_fields)}"
            raise InputError(f"unknown key {key!r}{hint}") from None
        raise InputError(f"{fault['loc'][0]}: {fault['msg'].removeprefix('Value error, ')}") from None


def select_stream(
    export: Export,
    name: str,
    rules: Rules,
    release: str | None,
    as_of: datetime | None,
    calendar: Calendar | None = None,
) -> Stream:
    """With a calendar, the stream comes with its past."""
    if release is not None:
        _require_release(export, name, rules, release)
    now = datetime.now(UTC)
    newest, issues = newest_of(export.issues, now), iter(export.issues)
    if as_of:
        # A question about the present leaves nothing out. One about the past keeps only what is misdated.
        present = as_of if now - timedelta(hours=1) <= as_of else now + CLOCK_SKEW
        issues = as_they_were(issues, as_of, None if newest and newest > now + CLOCK_SKEW else present)
    end = as_of or export.as_of or newest or datetime.fromtimestamp(0, UTC)
    streams = select_streams(issues, rules, [release] if release else None, end, calendar, with_past=True)
    stream = streams[release or WHOLE_PROJECT]
    return replace(stream, is_replay=bool(newest and newest - end > timedelta(weeks=1)))


def plain_stream(content: PlainData, name: str, release: str | None, as_of: datetime | None) -> Stream:
    data = content.data
    if release is not None:
        raise InputError(f"{name} holds plain failure data, which has no releases")
    if as_of is not None:
        if data.origin is None:
            raise InputError(f"{name} has no dates, so it cannot be read as of one")
        data = data.until(max((as_of - data.origin) / timedelta(days=1), 0))
    if not content.closings or not isinstance(data, FailureCounts):
        return stream_of(data)
    return stream_of_counts(data, content.closings.counts[: len(data.counts)], content.closings.open_at_start)


def _require_release(export: Export, name: str, rules: Rules, release: object) -> None:
    if not isinstance(release, str):
        raise InputError(f"release must be text, as in '3.10', not {type(release).__name__}")
    if export.issues and not any(release in rules.releases_of(issue) for issue in export.issues):
        if aimed := sum(release in rules.targets_of(issue) for issue in export.issues):
            raise InputError(
                f"{name} has {aimed:,} issues that are aimed at release {release!r}, but none that was found "
                "in it; to count them there, give --release-from milestone (release_from under `failures`)"
            )
        sizes = Counter(other for issue in export.issues for other in rules.releases_of(issue))
        largest = ", ".join(repr(other) for other, _ in sizes.most_common(8))
        known = f"the largest are {largest}" if sizes else "it names no affected version or milestone"
        suggestion = suggest_release(release, sizes)
        hint = f"{suggestion} The largest are {largest}" if suggestion else f"; {known}"
        raise InputError(f"{name} has no issue in release {release!r}{hint}")


def replayer(content: Export | PlainData, name: str, rules: Rules, release: str) -> Replayer | None:
    """It is None where the data need only be cut short."""
    if isinstance(content, PlainData):
        return partial(plain_stream, content, name, None) if content.closings else None
    return partial(_as_it_was, content.issues, rules, release)


def _as_it_was(issues: Sequence[Issue], rules: Rules, release: str, then: datetime) -> Stream:
    return select_as_they_were(issues, rules, [release] if release else None, None, then)[release]
