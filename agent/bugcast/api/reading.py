"""Reading failure data from Python."""

import warnings
from collections.abc import Mapping
from datetime import UTC, datetime
from os import PathLike, fsdecode
from pathlib import Path
from typing import Any

from bugcast.api.arguments import Moment, explained, moment_of
from bugcast.config.calendar import CalendarKeys, calendar_over
from bugcast.config.mistakes import Keys
from bugcast.errors import InputError
from bugcast.issues.history import carrying
from bugcast.issues.later_that_day import filed_later_that_day
from bugcast.issues.moments import midnight
from bugcast.issues.rules import Rules
from bugcast.issues.standing import WHOLE_PROJECT
from bugcast.reading import frames
from bugcast.reading.export import Export
from bugcast.reading.files import tables_of_open_file
from bugcast.reading.layout import read_file, read_tables
from bugcast.reading.options import ReadOptions
from bugcast.reading.plain import PlainData
from bugcast.reading.read import history_of, read_options, validated_keys
from bugcast.stats.data import FailureData


class InputWarning(UserWarning):
    """The reader guessed at something in the data, or left something out."""


class _CalendarKey(Keys):
    calendar: dict[str, CalendarKeys]


@explained
def read(
    path: Any,
    release: str | None = None,
    as_of: Moment | None = None,
    sheet: str | int | None = None,
    *,
    failures: Mapping[str, Any] | None = None,
    calendar: Mapping[str, Any] | None = None,
    **options: Any,
) -> FailureData:
    """The failures in a tracker's export or in plain failure data: a path, an open file or a DataFrame.

    Observation ends at `as_of`, or else when the export's newest issue was created. `failures` has the keys
    of a config's `failures`, and `calendar` the form of its `calendar`. The other options are `timezone`,
    `date_order`, `decimal`, `encoding` and `columns`. What is read from an export also has `stream`, with all
    else that is known of the release.
    Whatever the reader had to guess is an `InputWarning`.
    """
    end = None if as_of is None else _end_of(as_of)
    if failures is not None and not (
        isinstance(failures, Mapping) and all(isinstance(key, str) for key in failures)
    ):
        raise InputError('failures must be a dict of rules, as in {"types": ["Bug"]}')
    rules = validated_keys(Rules, failures or {})
    name, content = _content(path, read_options(sheet=sheet, **options))
    dates = validated_keys(_CalendarKey, {"calendar": calendar or {}}).calendar
    notes = list(content.notes_under(rules))
    if any("readiness" in keys.model_fields_set for keys in dates.values()):
        notes.append("the calendar's `readiness` is not used; give its limits to readiness()")
    if failures and isinstance(content, PlainData):
        notes.append("plain failure data has no issues, so `failures` is not used")
    _warn(name, notes)  # The notes come first, since they may explain why a release is not found.
    history = history_of(content, name, rules, release, end, calendar_over({}, dates))
    is_a_day = as_of is not None and not isinstance(moment_of(as_of, "as_of"), datetime)
    if is_a_day and (note := filed_later_that_day(history)):
        _warn(name, [f"as_of {note}"])
    stream = history.stream(release or WHOLE_PROJECT)
    if stream.has_issues and not stream.data.failures and release not in dates:
        _warn(name, ["no issue counts as a failure; `failures` and `as_of` say which do"])
    return carrying(stream, history)


def _content(source: Any, options: ReadOptions) -> tuple[str, Export | PlainData]:
    if isinstance(source, str | PathLike):
        name = fsdecode(source)
        if "\n" in name or "\0" in name:
            raise InputError("this is a file's content and not its path; wrap it in io.StringIO(...)")
        return name, read_file(Path(name), options)
    if frames.is_frame(source):
        if options.sheet is not None:
            raise InputError("a sheet is named, but a DataFrame has none")
        return frames.NAME, frames.read_frame(source, options)
    if not hasattr(source, "read") and callable(getattr(source, "open", None)):
        # A simulation opens its export afresh each time, as a member of a zip file does.
        with source.open() as file:
            return _content(file, options)
    if callable(getattr(source, "read", None)):
        given = getattr(source, "name", None)
        name = given if isinstance(given, str) else "the open file"
        return name, read_tables(tables_of_open_file(name, source, options), options)
    advice = "numbers go into bugcast.FailureCounts(counts) or bugcast.FailureTimes(times)"
    if isinstance(source, FailureData):
        advice = "this is failure data already"
    elif isinstance(source, bytes):
        advice = "wrap a file's content in io.BytesIO(...)"
    raise InputError(
        f"read takes a path, an open file or a pandas DataFrame, not {type(source).__name__}; {advice}"
    )


def _end_of(as_of: object) -> datetime:
    moment = moment_of(as_of, "as_of")
    return moment.astimezone(UTC) if isinstance(moment, datetime) else midnight(moment)


def _warn(name: str, notes: list[str]) -> None:
    for note in notes:
        # The caller's line is above this function, `read` and its wrapper.
        warnings.warn(f"{name}: {note}", InputWarning, stacklevel=4)
