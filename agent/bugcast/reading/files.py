"""From a path to a table, whatever the file's name says."""

import re
import stat
from functools import partial
from pathlib import Path

from bugcast.errors import InputError
from bugcast.reading.delimited import delimited_table, text_lines
from bugcast.reading.documents import is_json, json_table
from bugcast.reading.encoding import first_undecodable, likeliest_code_page, marked_encoding
from bugcast.reading.options import ReadOptions
from bugcast.reading.table import Table
from bugcast.reading.workbook import OLD_EXCEL, ZIP, workbook_table

MAX_BYTES = 512 * 2**20
_COMPRESSED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def open_table(path: Path, options: ReadOptions) -> Table:
    name, raw = str(path), _read_bytes(path)
    if raw.startswith((ZIP, OLD_EXCEL)):
        return workbook_table(name, raw, options.sheet)
    if options.sheet is not None:
        raise InputError(f"{name}: a sheet is named, but this is not a workbook")
    if raw.startswith(_COMPRESSED):
        raise InputError(f"{name}: the file is compressed; unpack it first")
    notes: tuple[str, ...] = ()
    encoding = options.encoding or marked_encoding(raw)
    if encoding is None:
        encoding = likeliest_code_page(raw)
        notes = (f"the file is not UTF-8, and is read as {encoding}; --encoding names another",)
    if line := first_undecodable(raw, encoding):
        raise InputError(f"{name}, line {line}: not {encoding} text; name the encoding with --encoding")
    start = raw[:4096].decode(encoding, errors="ignore")
    if is_json(start):
        return json_table(name, raw.decode(encoding), options.columns.values(), notes)
    if re.match(r"[\s\ufeff]*<[!?a-zA-Z]", start):
        raise InputError(f"{name}: this is HTML or XML, perhaps a login page; export as CSV, xlsx or JSON")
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
