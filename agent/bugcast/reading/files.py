"""From a path to a table, whatever the file's name says."""

import stat
from functools import partial
from pathlib import Path

from bugcast.errors import InputError
from bugcast.reading.delimited import delimited_table, text_lines
from bugcast.reading.encoding import first_undecodable, likeliest_code_page, marked_encoding
from bugcast.reading.options import ReadOptions
from bugcast.reading.table import Table

MAX_BYTES = 512 * 2**20


def open_table(path: Path, options: ReadOptions) -> Table:
    name, raw = str(path), _read_bytes(path)
    if options.sheet is not None:
        raise InputError(f"{name}: a sheet is named, but this is not a workbook")
    notes: tuple[str, ...] = ()
    encoding = options.encoding or marked_encoding(raw)
    if encoding is None:
        encoding = likeliest_code_page(raw)
        notes = (f"the file is not UTF-8, and is read as {encoding}; --encoding names another",)
    if line := first_undecodable(raw, encoding):
        raise InputError(f"{name}, line {line}: not {encoding} text; name the encoding with --encoding")
    return delimited_table(name, partial(text_lines, raw, encoding), encoding, notes)


def _read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if status.st_size <= MAX_BYTES:
            with path.open("rb") as file:
                raw = file.read(status.st_size if stat.S_ISREG(status.st_mode) else MAX_BYTES + 1)
            if len(raw) <= MAX_BYTES:
                return raw
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    raise InputError(f"{path}: a file may have at most {MAX_BYTES // 2**20} MiB; export fewer columns")
