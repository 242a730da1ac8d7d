"""Text files whose cells are set apart by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice

from bugcast.errors import InputError
from bugcast.reading.columns import recognise
from bugcast.reading.table import HEADER_WITHIN, Row, Table

Lines = Callable[[], Iterator[str]]
_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_BLANKS = " \t\x1a\xa0"
_NUMBER = re.compile(r"\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?\s*|N/A")
_NUMBER_OR_DATE = re.compile(rf"{_NUMBER.pattern}|\s*\d[\d/.W-]+\s*")

csv.field_size_limit(2**31 - 1)  # The limit on a file's size bounds a cell's.


def text_lines(raw: bytes, encoding: str) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(raw), encoding, newline="")
    return chain([text.readline().lstrip("\ufeff")], text)


def delimited_table(name: str, lines: Lines, encoding: str, notes: tuple[str, ...]) -> Table:
    start = [line[:100_000] for line in islice(lines(), 2 * HEADER_WITHIN)]
    if any("\0" in line for line in start[:3]):
        raise InputError(f"{name}: it has NUL bytes, so it is not text, JSON or a workbook")
    delimiter = max(_NAMES, key=partial(_plausibility, start))
    rows = partial(_rows, name, lines, delimiter)
    return Table(name, rows, f"{encoding} text with {_NAMES[delimiter]}", delimiter=delimiter, notes=notes)


def _plausibility(start: list[str], delimiter: str) -> tuple[int, int]:
    """Known names in one row count first, and then rows that fall apart into numbers."""
    names = numbers = 0
    with suppress(InputError):  # The sample may end inside quotes.
        for _, cells in _rows("", lambda: iter(start), delimiter):
            known = sum(recognise(cell) is not None for cell in cells[:300])
            # Prose falls apart into words, of which some are bound to be known.
            if delimiter != " " or (known > len(cells) / 2 and not re.search("[,;|]", "".join(cells))):
                names = max(names, known)
            if len(cells) > 1 and all(map(_NUMBER_OR_DATE.fullmatch, filter(None, cells))):
                numbers += 1
    return names, numbers


def _rows(name: str, lines: Lines, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        split = enumerate(map(_spaced, lines()), start=1)
        yield from ((number, cells) for number, cells in split if cells)
        return
    ran_out = False

    def note_the_end() -> Iterator[str]:
        nonlocal ran_out
        ran_out = True
        yield from ()

    reader = csv.reader(chain(lines(), note_the_end()), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # The reader asks for a line too many only while it is inside quotes.
            if ran_out:
                raise csv.Error("a quote is opened and never closed; is the file cut short?")
            if cells and (cells[0].strip(_BLANKS) or "".join(cells).strip(_BLANKS)):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {number}: {error}") from None


def _spaced(line: str) -> list[str]:
    """A name may have single spaces in it, where tabs or wider gaps set the names apart."""
    line = line.replace('"', "").strip(" \t\r\n\x1a")
    words, phrases = line.split(), re.split(r"\s*\t\s*|\s{2,}", line)
    is_plain = all(_NUMBER.fullmatch(word) or recognise(word) for word in words)
    return words if is_plain or len(phrases) == 1 else phrases
