"""Telling rows that repeat an issue from issues that only share an id."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from bugcast.issues.issue import Issue
from bugcast.reading.closure import UnknownWords, notes_on
from bugcast.reading.columns import Columns
from bugcast.reading.guessing import Sample


class Issues:
    """The issues of the rows so far."""

    def __init__(self, sample: Sample, columns: Columns) -> None:
        self.by_key: dict[str, Issue] = {}
        self.repeats: list[int] = []
        self._namesakes: list[int] = []
        self._unnamed: Counter[str] = Counter()
        self._unknown_words: dict[str, UnknownWords] = {}
        self._has_titles, self._updated_at = "title" in columns, columns.get("updated", ())
        self._text_at = columns["title"][:1] if self._has_titles else _free_text(sample, columns)
        self._marks: dict[str, tuple[int, int]] = {}
        """Hashes of each issue's text, and of when it was updated."""

    def key_for(
        self, row: int, cells: Sequence[str], written_id: str, created: datetime, has_time: bool
    ) -> str:
        text = " ".join("".join(cells[at] for at in self._text_at).casefold().split())
        marks = hash(text) if text else 0, hash(tuple(cells[at] for at in self._updated_at))
        earlier = self.by_key.get(written_id)
        # Numbers repeat between projects, and a spreadsheet rounds long ones to the same 1.3E+07.
        is_unnamed = (
            not written_id or "E+" in written_id or (earlier is not None and earlier.created != created)
        )
        if not is_unnamed and earlier and self._differs(self._marks[written_id], marks, has_time):
            is_unnamed = True
            self._namesakes.append(row)
        if is_unnamed:
            key = f"{written_id}@{created:%Y%m%dT%H%M%S}"
            self._unnamed[key] += 1
            return f"{key}#{self._unnamed[key]}"
        if earlier:
            self.repeats.append(row)
        self._marks[written_id] = marks
        return written_id

    def add(self, issue: Issue, unknown: UnknownWords) -> None:
        earlier = self.by_key.get(issue.id)
        self.by_key[issue.id] = _merged(earlier, issue) if earlier else issue
        if unknown or earlier:
            self._unknown_words[issue.id] = unknown

    def notes(self, unit: str) -> Iterator[str]:
        yield from notes_on(self._unknown_words.values())
        for rows, what in (
            (self.repeats, "rows that repeat an issue, which counts once"),
            (
                self._namesakes,
                "rows with the id of another but a different text, which count as issues of their own",
            ),
        ):
            if rows:
                yield f"{what}: {len(rows)} (first at {unit} {rows[0]})"

    def _differs(self, earlier: tuple[int, int], later: tuple[int, int], has_time: bool) -> bool:
        """With the same second of creation, a new text is an edit if it was updated, or else a comment."""
        (text, updated), (later_text, later_updated) = earlier, later
        if not text or not later_text or text == later_text:
            return False
        return not has_time or (self._has_titles and updated == later_updated)


def _free_text(sample: Sample, columns: Columns) -> tuple[int, ...]:
    """The first unused column that reads like titles, under a name that is not known."""
    used = {at for positions in columns.values() for at in positions}.union(sample.date_columns)
    for at in (at for at in range(len(sample.names)) if at not in used):
        cells = sample.filled(at)
        phrases = {cell for cell in cells if " " in cell or not cell.isascii()}
        if cells and len(phrases) >= 0.8 * len(cells):
            return (at,)
    return ()


def _merged(earlier: Issue, later: Issue) -> Issue:
    """The later row's facts. Some exports repeat a row for each label or version, so those add up."""
    adding_up = ("labels", "affected_versions", "target_versions")
    lists = {name: (getattr(earlier, name), getattr(later, name)) for name in adding_up}
    changes: dict[str, Any] = {
        name: tuple(dict.fromkeys(old + new)) for name, (old, new) in lists.items() if old
    }
    kept = {name: getattr(earlier, name) for name in ("key", "title", "url") if not getattr(later, name)}
    return replace(later, **changes, **kept)
