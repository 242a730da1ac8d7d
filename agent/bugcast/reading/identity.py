"""Telling rows that repeat an issue from issues that only share an id."""

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain, compress
from typing import Any

from bugcast.issues.issue import Issue
from bugcast.issues.packed import Batch, PackedIssues
from bugcast.issues.vocabulary import fold
from bugcast.reading.cells import value_in
from bugcast.reading.closure import UnknownWord, UnknownWords
from bugcast.reading.columns import Columns, positions_in, recognise
from bugcast.reading.dates import Dates, Recency
from bugcast.reading.sample import MOST_CELLS, Sample
from bugcast.reading.table import Column


class Issues:
    """The issues of the rows so far."""

    def __init__(self, sample: Sample, columns: Columns, dates: Dates) -> None:
        self._dates = dates
        self.found = PackedIssues()
        """In the order in which they first came."""
        self.repeats: list[int] = []
        self.closed_too_early: list[int] = []
        self._namesakes: list[int] = []
        self._closing: list[int] = []
        self._not_closing: list[int] = []
        self._unnamed: Counter[str] = Counter()
        self._unknown_words: dict[str, UnknownWords] = {}
        self._has_titles, self._updated_at = "title" in columns, columns.get("updated", ())
        self._text_at = () if self._has_titles else _free_text(sample, columns)
        self._lasting_id_at = _lasting_id(sample, columns)
        self._first_keys: dict[tuple[str, datetime], str] = {}
        # These describe each issue, by its place in `found`, and are ahead of it until `add` is called.
        self._places: dict[str, int] = {}
        self._created: list[datetime] = []
        self._updates: list[str] = []
        self._texts = array("q")
        """The hash of each issue's text."""

    def keys_for(
        self,
        rows: Sequence[int],
        cells: Sequence[Column],
        written_ids: list[str],
        titles: str | None,
        created: Sequence[datetime],
        have_times: Sequence[bool],
    ) -> tuple[list[str], Sequence[Recency]]:
        """The id of each row's issue, and whether the row is newer than the earlier rows of that issue."""
        if self._lasting_id_at is not None:
            lasting_ids = map(value_in, cells[self._lasting_id_at])
            written_ids = list(map(self._first_key, written_ids, lasting_ids, created))
        if titles is None:
            texts = cells[self._text_at[0]] if self._text_at else [""] * len(rows)
            titles = "\n".join(map(" ".join, map(str.split, texts)))
        hashes = list(map(hash, titles.casefold().split("\n")))
        updates = cells[self._updated_at[0]] if self._updated_at else [""] * len(rows)
        are_usable = all(written_ids) and "E+" not in " ".join(written_ids)
        if not (are_usable and self._take_if_new(written_ids)):
            pairs = map(self._key_for, rows, written_ids, created, have_times, hashes, updates)
            keys, recencies = zip(*pairs, strict=True)
            return list(keys), recencies
        self._created += created
        self._texts.extend(hashes)
        self._updates.extend(updates)
        return written_ids, [Recency.UNKNOWN] * len(rows)

    def _first_key(self, key: str, lasting_id: str, created: datetime) -> str:
        """An issue that moves to another project gets a new key, and keeps its id and its creation."""
        if not key or not lasting_id or "E+" in lasting_id:
            return key
        return self._first_keys.setdefault((lasting_id, created), key)

    def _take_if_new(self, keys: Sequence[str]) -> bool:
        """Gives each key the next place, unless any is taken."""
        known = len(self._places)
        for place, key in enumerate(keys, start=known):
            self._places.setdefault(key, place)
        if len(self._places) == known + len(keys):
            return True
        while len(self._places) > known:
            self._places.popitem()
        return False

    def _key_for(
        self, row: int, key: str, created: datetime, has_time: bool, text: int, updated: str
    ) -> tuple[str, Recency]:
        at = self._places.get(key)
        # Numbers repeat between projects, and a spreadsheet rounds long ones to the same 1.3E+07.
        is_unnamed = not key or "E+" in key or (at is not None and self._created[at] != created)
        if at is not None and not is_unnamed:
            if not self._differs((self._texts[at], self._updates[at]), (text, updated), has_time):
                self.repeats.append(row)
                recency = self._dates.recency(updated, self._updates[at])
                if recency is not Recency.OLDER:
                    self._texts[at], self._updates[at] = text, updated
                return key, recency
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
        return key, Recency.UNKNOWN

    def add(
        self, rows: Sequence[int], batch: Batch, unknown: Sequence[UnknownWords], recencies: Sequence[Recency]
    ) -> None:
        """Keeps the issues of the rows to which `keys_for` has just given keys."""
        known = len(self.found)
        if known + len(batch) == len(self._places):
            self.found.extend(batch)
            self._unknown_words.update(compress(zip(batch.own["id"], unknown, strict=True), unknown))
            return
        new: list[Issue] = []
        for row, issue, words, recency in zip(rows, batch, unknown, recencies, strict=True):
            if (at := self._places[issue.id]) == known + len(new):
                new.append(issue)
                if words:
                    self._unknown_words[issue.id] = words
            elif at >= known:
                new[at - known] = self._repeated(new[at - known], issue, row, words, recency)
            else:
                self.found[at] = self._repeated(self.found[at], issue, row, words, recency)
        self.found.extend(new)

    def _repeated(self, known: Issue, again: Issue, row: int, words: UnknownWords, recency: Recency) -> Issue:
        """The row that was updated last decides. Else the last does, if it cannot be hiding a reopening."""
        if recency is Recency.OLDER:
            return _merged(again, known)
        if recency is Recency.UNKNOWN and known.is_open and not again.is_open:
            if self._updated_at or "reopen" in fold(known.status):
                self._not_closing.append(row)
                return _merged(again, known)
            self._closing.append(row)
            again = replace(again, is_state_guessed=True)
        self._unknown_words[again.id] = words
        return _merged(known, again)

    def unknown_words(self) -> Counter[UnknownWord]:
        return Counter(chain.from_iterable(self._unknown_words.values()))

    def notes(self, unit: str) -> Iterator[str]:
        for rows, what in (
            (self.closed_too_early, "dates of closing long before the creation, which count as empty"),
            (self.repeats, "rows that repeat an issue, which counts once"),
            (self._closing, "repeated rows that close an open issue, and count as newer by their place"),
            (self._not_closing, "repeated rows that may be outdated, and so do not close their issue"),
            (
                self._namesakes,
                "rows with the id of another but a different text, which count as issues of their own",
            ),
        ):
            if rows:
                yield f"{what}: {len(rows)} (first at {unit} {rows[0]})"

    def _differs(self, earlier: tuple[int, str], later: tuple[int, str], has_time: bool) -> bool:
        """With the same second of creation, a new text is an edit if it was updated, or else a comment."""
        (text, updated), (later_text, later_updated) = earlier, later
        if hash("") in (text, later_text) or text == later_text:
            return False
        return not has_time or (self._has_titles and updated == later_updated)


def _lasting_id(sample: Sample, columns: Columns) -> int | None:
    """The column of the tracker's own ids, where the issues go by their keys."""
    if "id" not in columns:
        return None
    keys = set(sample.filled(columns["id"][0]))
    for at, name in enumerate(sample.names):
        is_named_so = fold(name) == "uuid" or (recognise(name) == ("id", 1) and name.strip() != "#")
        # A column with far fewer values than the keys identifies something else, such as a project.
        if is_named_so and at not in columns["id"] and 2 * len(set(sample.filled(at))) >= len(keys):
            return at
    return None


def _free_text(sample: Sample, columns: Columns) -> tuple[int, ...]:
    """The first unused column that reads like titles, under a name that is not known."""
    used = positions_in(columns).union(sample.date_columns)
    for at in (at for at in range(len(sample.names)) if at not in used):
        cells = sample.filled(at)
        phrases = {cell for cell in cells if " " in cell or not cell.isascii()}
        if cells and len(phrases) >= MOST_CELLS * len(cells):
            return (at,)
    return ()


def _merged(earlier: Issue, later: Issue) -> Issue:
    """The later row's facts. Some exports repeat a row for each label or version, so those add up."""
    adding_up = ("labels", "flags", "affected_versions", "target_versions")
    lists = {name: (getattr(earlier, name), getattr(later, name)) for name in adding_up}
    changes: dict[str, Any] = {
        name: tuple(dict.fromkeys(old + new)) for name, (old, new) in lists.items() if old
    }
    kept = {name: getattr(earlier, name) for name in ("title", "url") if not getattr(later, name)}
    return replace(later, **changes, **kept)
