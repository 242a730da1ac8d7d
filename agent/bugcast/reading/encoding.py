"""Finding out how a text file is encoded."""

import codecs
import re

from bugcast.issues.vocabulary import BUG_TYPES, CLOSED, OPEN, fold
from bugcast.reading.columns import recognise

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252",
    "cp1251",
    "cp1250",
    "iso8859_2",
    "koi8_r",
    "cp932",
    "gb18030",
    "cp949",
    "big5",
    "mac_roman",
    "cp850",
    "cp866",
)
_CHUNK = 2**20


def marked_encoding(raw: bytes) -> str | None:
    """The encoding, where the bytes leave no doubt."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:400]
    for encoding, high, low in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        # In UTF-16 text that is partly ASCII, many of the high bytes are zero, and hardly any of the low.
        if high.count(0) > len(start) / 8 > 4 * low.count(0):
            return encoding
    return "utf-8" if first_undecodable(raw, "utf-8") is None else None


def is_damaged_utf8(raw: bytes) -> bool:
    """Whether nearly all that is not ASCII is UTF-8, which no legacy code page is by chance."""
    text = raw[: 4 * _CHUNK].decode(errors="replace")
    strange = len(text) - len(text.encode("ascii", errors="ignore"))
    return 0 < 5 * text.count("\ufffd") <= strange


def likeliest_code_page(raw: bytes) -> str:
    """The legacy encoding under which most words are ones that trackers use."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line[:2000] for line in raw[: 4 * _CHUNK].splitlines() if not line.isascii()][:200])
    possible = [page for page in _CODE_PAGES if first_undecodable(sample, page) is None]
    known = {page: _known_words(sample.decode(page, errors="replace")) for page in possible}
    best = [page for page in possible if known[page] == max(known.values())]
    # Statistics tell scripts apart well, but not one Latin code page from another.
    if "cp1252" in best and not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    guess = from_bytes(sample, cp_isolation=best).best()
    return guess.encoding if guess else best[0]


def first_undecodable(raw: bytes, encoding: str) -> int | None:
    """The line of the first byte that is not text. It goes by chunks, since a file may be large."""
    if encoding == "utf-8" and raw.isascii():
        return None
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(raw), _CHUNK):
        try:
            decoder.decode(raw[start : start + _CHUNK], final=start + _CHUNK >= len(raw))
        except UnicodeError as error:
            return raw.count(b"\n", 0, start + getattr(error, "start", 0)) + 1
    return None


def _known_words(text: str) -> int:
    cells = {cell for cell in re.split(r'[,;\t"\n]', text) if not cell.isascii() and len(cell) < 50}
    vocabulary = BUG_TYPES | CLOSED | OPEN
    return sum(fold(cell) in vocabulary or recognise(cell) is not None for cell in cells)
