"""From a path to a table, whatever the file's name says."""

import re
import stat
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from bugcast.errors import InputError
from bugcast.reading.columns import recognise
from bugcast.reading.dates import looks_like_a_date
from bugcast.reading.delimited import delimited_table, text_lines
from bugcast.reading.documents import is_json, json_table
from bugcast.reading.encoding import first_undecodable, is_damaged_utf8, likeliest_code_page, marked_encoding
from bugcast.reading.markup import declared_encoding, is_xml, xml_table
from bugcast.reading.options import ReadOptions
from bugcast.reading.table import Table, quoted
from bugcast.reading.workbook import OLD_EXCEL, ZIP, workbook_tables

MAX_BYTES = 512 * 2**20
_COMPRESSED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_DOCUMENT = re.compile(
    r"(?m)(?:^|\r|[.:] ?|\*/)[ \t]*(?P<document><\?xml\s|<(?:rss|bugzilla|issues|mantis)[\s>]"
    r'|(?:\[\s*)?\{\s*"[^"\n]*"\s*:)'
)


def open_tables(path: Path, options: ReadOptions) -> Iterator[Table]:
    """The file's one table, or a workbook's sheets in turn unless one is named."""
    return _tables(str(path), _read_bytes(path), options)


def tables_of_open_file(name: str, file: IO[Any], options: ReadOptions) -> Iterator[Table]:
    """It is read from where it stands, and is left open."""
    parts, size = [], 0
    try:
        # A pipe may give less than is asked for, so only an empty answer is the end.
        while size <= MAX_BYTES and (part := file.read(2**22)):
            parts.append(part)
            size += len(part)
    except UnicodeError:
        raise InputError(
            f"{name} is not text in the encoding it was opened with; open it with 'rb'"
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}, which must be open for reading: {error}") from None
    if size > MAX_BYTES:
        raise InputError(f"{name}: a file may have at most {MAX_BYTES // 2**20} MiB; export fewer columns")
    if not parts:
        raise InputError(f"{name} is empty, or has been read to its end; seek(0) rewinds it")
    if isinstance(parts[0], bytes):
        return _tables(name, b"".join(parts), options)
    # Text has been decoded already, whatever encoding it declares.
    raw = "".join(parts).lstrip("\ufeff").encode(errors="replace")
    return _tables(name, raw, options.model_copy(update={"encoding": "utf-8"}))


def _tables(name: str, raw: bytes, options: ReadOptions) -> Iterator[Table]:
    if raw.startswith((ZIP, OLD_EXCEL)):
        return workbook_tables(name, raw, options.sheet)
    return iter([_text_table(name, raw, options)])


def _text_table(name: str, raw: bytes, options: ReadOptions) -> Table:
    if options.sheet is not None:
        raise InputError(f"{name}: a sheet is named, but this is not a workbook")
    if raw.startswith(_COMPRESSED):
        raise InputError(f"{name}: the file is compressed; unpack it first")
    notes: tuple[str, ...] = ()
    encoding = options.encoding or marked_encoding(raw) or declared_encoding(raw)
    if encoding is None and is_damaged_utf8(raw):
        notes = (
            f"line {first_undecodable(raw, 'utf-8')} has a byte that is not UTF-8; such bytes are replaced",
        )
        raw, encoding = raw.decode(errors="replace").encode(), "utf-8"
    if encoding is None:
        encoding = likeliest_code_page(raw)
        notes = (f"the file is not UTF-8, and is read as {encoding}; --encoding names another",)
    if line := first_undecodable(raw, encoding):
        raise InputError(f"{name}, line {line}: not {encoding} text; name the encoding with --encoding")
    start = raw[:4096].decode(encoding, errors="ignore")
    if is_json(start):
        return json_table(name, raw.decode(encoding), options.columns.values(), notes)
    if re.match(r"[\s\ufeff]*<[!?a-zA-Z]", start):
        whole = raw.decode(encoding)
        if is_xml(whole[:100_000]):
            return xml_table(name, whole, options.columns.values(), notes)
        raise InputError(f"{name}: this is HTML or XML, but no tracker's export; is it a login page?")
    if above := _text_above_a_document(start):
        lines = above.count("\n")
        if start[len(above)] != "<" or "```" in above:
            raise InputError(f"{name}, {_what_stands_above(above)}")
        # A browser puts a sentence above the XML that it shows. Empty lines keep the numbers of the others.
        notes += (f"the text above the XML is left out: {quoted(above.strip())}",)
        whole = "\n" * lines + raw.decode(encoding)[len(above) :]
        return xml_table(name, whole, options.columns.values(), notes)
    return delimited_table(name, partial(text_lines, raw, encoding), encoding, notes)


def _text_above_a_document(start: str) -> str:
    """Nothing unless JSON or XML follows it. A table's cell may hold either, and is no document."""
    found = _DOCUMENT.search(start)
    if not found:
        return ""
    above = start[: found.start("document")]
    is_within_quotes = above.count('"') % 2 == 1
    rows = (re.split(r"[,;\t|]", line) for line in above.splitlines())
    has_a_table = any(len(cells) > 1 and any(map(_is_of_a_table, cells)) for cells in rows)
    is_a_comment = above.lstrip("\ufeff \t\r\n").startswith(("//", "/*"))
    return above if is_a_comment or not (is_within_quotes or has_a_table) else ""


def _is_of_a_table(cell: str) -> bool:
    return recognise(cell) is not None or looks_like_a_date(cell.strip())


def _what_stands_above(above: str) -> str:
    lines = [(number, line.strip("\ufeff \t")) for number, line in enumerate(above.splitlines(), start=1)]
    for number, line in lines:
        if line.startswith(("```", "~~~")):
            return f"line {number}: the data is in a Markdown fence; save only what is inside the fence"
    number, line = next(((number, line) for number, line in lines if line), lines[0])
    what = "a comment" if line.startswith(("//", "/*", "#")) else "text"
    return f"line {number}: {what} stands above the JSON, which allows none; remove {quoted(line)}"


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
