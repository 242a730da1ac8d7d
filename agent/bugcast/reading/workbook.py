"""Excel workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import IO, Any

from bugcast.errors import InputError, did_you_mean
from bugcast.reading.table import Row, Table

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_CELLS = 20_000_000
"""From A1 to the furthest cell, since a sheet is held as one block however few of its cells are filled."""
_CELL = re.compile(rb"""r\s*=\s*["']([A-Za-z]{1,4})(\d{1,10})["']""")
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*(?:/>|>\s*</(?:\w+:)?c>)")
"""A cell that only has a format takes no room, wherever it is."""
_LONGEST_TAGS = 512


def workbook_tables(name: str, raw: bytes, chosen: str | int | None) -> Iterator[Table]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if raw.startswith(ZIP):
            _require_modest(name, zipfile.ZipFile(io.BytesIO(raw)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        titles = book.sheet_names
        for title in titles if chosen is None and titles else [_title(name, titles, chosen)]:
            others = ", ".join(repr(other) for other in titles if other != title and chosen is None)
            place = f"{name}, sheet {title!r}"
            notes: tuple[str, ...] = ()
            if others:
                place += f" (--sheet also has {others})"
                notes = (f"sheet {title!r} is read, and not {others}; --sheet chooses",)
            yield Table(place, partial(_rows, book.get_sheet_by_name(title)), "workbook", "row", notes=notes)
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"{name}: the workbook is damaged, locked or cut short: {error}") from None


def _title(name: str, titles: list[str], chosen: str | int | None) -> str:
    """By name, or else by number from 1."""
    wanted = str(1 if chosen is None else chosen)
    by_name = {title.casefold(): title for title in titles} if isinstance(chosen, str) else {}
    if title := by_name.get(wanted.casefold()):
        return title
    if wanted.isdecimal() and 0 < int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    listed = ", ".join(f"{number} {title!r}" for number, title in enumerate(titles, start=1))
    raise InputError(f"{name} has no sheet {wanted!r}{did_you_mean(wanted, titles) or f'; it has {listed}'}")


def _require_modest(name: str, archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{name}: unpacked, a workbook may have at most {MAX_UNPACKED_BYTES // 2**20} MiB")
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(
            f"{name}: a zip file, but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV"
        )
    # Reading each member through also proves its declared size, since zipfile stops there and checks the sum.
    for member in archive.infolist():
        last_row, last_column = 0, 0
        with archive.open(member) as file:
            for cells in filter(None, _filled_cells(file)):
                letters, numbers = map(set, zip(*cells, strict=True))
                last_row = max(last_row, *map(int, numbers))
                last_column = max(last_column, *map(_column_number, letters))
                if last_row * last_column > MAX_CELLS:
                    raise InputError(
                        f"{name}: a sheet may span at most {MAX_CELLS:,} cells, but one has values as far as "
                        f"row {last_row:,} and column {last_column:,}; clear stray cells, or save it as CSV"
                    )


def _filled_cells(file: IO[bytes]) -> Iterator[list[tuple[bytes, bytes]]]:
    """Their columns and rows, a chunk at a time."""
    tail = b""
    while chunk := file.read(2**20):
        text = _EMPTY_CELL.sub(b"", tail + chunk)
        # A cell at the chunk's end may yet turn out to be empty, so it is judged with the next chunk.
        end = len(text) - _LONGEST_TAGS
        yield [(cell[1], cell[2]) for cell in _CELL.finditer(text) if cell.start() < end]
        tail = text[max(end, 0) :]
    yield _CELL.findall(tail)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _rows(sheet: Any) -> Iterator[Row]:
    for number, values in enumerate(sheet.iter_rows() if sheet.start else (), start=1):
        cells = [value if isinstance(value, str) else _text(value) for value in values]
        if any(cell.strip() for cell in cells):
            yield number, cells


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value.isoformat() if isinstance(value, date) else str(value)
