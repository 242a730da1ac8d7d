"""Telling rows that repeat an issue from issues that only share an id."""

from array import array
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import compress, count
from typing import Any

from bugcast.issues.issue import Issue
from bugcast.issues.packed import Batch, PackedIssues
from bugcast.reading.closure import UnknownWords, notes_on
from bugcast.reading.columns import Columns
from bugcast.reading.guessing import Sample
from bugcast.reading.table import Column


class Issues:
    """The issues of the rows so far."""

    def __init__(self, sample: Sample, columns: Columns) -> None:
        self.found = PackedIssues()
        """In the order in which they first came."""
        self.repeats: list[int] = []
        self._namesakes: list[int] = []
        self._unnamed: Counter[str] = Counter()
        self._unknown_words: dict[str, UnknownWords] = {}
        self._has_titles, self._updated_at = "title" in columns, columns.get("updated", ())
        self._text_at = () if self._has_titles else _free_text(sample, columns)
        # These describe each issue, by its place in `found`, and are ahead of it until `add` is called.
        self._places: dict[str, int] = {}
        self._created: list[datetime] = []
        self._texts, self._updates = array("q"), array("q")
        """Hashes of each issue's text, and of when it was updated."""

    def keys_for(
        self,
        rows: Sequence[int],
        cells: Sequence[Column],
        written_ids: list[str],
        titles: str | None,
        created: Sequence[datetime],
        have_times: Sequence[bool],
    ) -> list[str]:
        """The id of each row's issue."""
        if titles is None:
            texts = cells[self._text_at[0]] if self._text_at else [""] * len(rows)
            titles = "\n".join(map(" ".join, map(str.split, texts)))
        marks = list(map(hash, titles.casefold().split("\n")))
        updates = [0] * len(rows)
        if self._updated_at:
            updates = list(map(hash, zip(*(cells[at] for at in self._updated_at), strict=True)))
        if not (all(written_ids) and "E+" not in " ".join(written_ids) and self._take_if_new(written_ids)):
            return list(map(self._key_for, rows, written_ids, created, have_times, marks, updates))
        self._created += created
        self._texts.extend(marks)
        self._updates.extend(updates)
        return written_ids

    def _take_if_new(self, keys: Sequence[str]) -> bool:
        """Gives each key the next place, unless any is taken."""
        known = len(self._places)
        deque(map(self._places.setdefault, keys, count(known)), maxlen=0)
        if len(self._places) == known + len(keys):
            return True
        while len(self._places) > known:
            self._places.popitem()
        return False

    def _key_for(self, row: int, key: str, created: datetime, has_time: bool, text: int, updated: int) -> str:
        at = self._places.get(key)
        # Numbers repeat between projects, and a spreadsheet rounds long ones to the same 1.3E+07.
        is_unnamed = not key or "E+" in key or (at is not None and self._created[at] != created)
        if at is not None and not is_unnamed:
            if not self._differs((self._texts[at], self._updates[at]), (text, updated), has_time):
                self.repeats.append(row)
                self._texts[at], self._updates[at] = text, updated
                return key
            is_unnamed = True
            self._namesakes.append(row)
        if is_unnamed:
            stem = f"{key}@{created:%Y%m%dT%H%M%S}"
            while key in self._places or not key.startswith(stem):
                self._unnamed[stem] += 1
                key = f"{stem}#{self._unnamed[stem]}"
        self._places[key] = len(self._places)
        self._created.append(created)
        self._texts.append(text)
        self._updates.append(updated)
        return key

    def add(self, batch: Batch, unknown: Sequence[UnknownWords]) -> None:
        """For the rows that `keys_for` was last given."""
        known = len(self.found)
        if known + len(batch) == len(self._places):
            self.found.extend(batch)
            self._unknown_words.update(compress(zip(batch.own["id"], unknown, strict=True), unknown))
            return
        new: list[Issue] = []
        for issue, words in zip(batch, unknown, strict=True):
            is_new = (at := self._places[issue.id]) == known + len(new)
            if is_new:
                new.append(issue)
            elif at >= known:
                new[at - known] = _merged(new[at - known], issue)
            else:
                self.found[at] = _merged(self.found[at], issue)
            if words or not is_new:
                self._unknown_words[issue.id] = words
        self.found.extend(new)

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
        if hash("") in (text, later_text) or text == later_text:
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
