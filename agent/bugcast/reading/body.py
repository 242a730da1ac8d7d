"""Which rows of an export are issues, and which are hints, comments, footers or damage."""

import re
from collections.abc import Iterator, Sequence

from bugcast.reading.bare import is_numbers
from bugcast.reading.cells import value_in
from bugcast.reading.columns import EXPORT_KINDS, Columns
from bugcast.reading.dates import looks_like_a_date, serial_day
from bugcast.reading.table import Row, Table, in_brief, is_comment, notes_on_remarks, quoted

_EXAMPLE = r"(?:e\.?g\b|ex\b|example\b|sample\b|enter\b|[dmy]{2,4}[-/. ][dmy]{2}).*"
_HINT = re.compile(rf"(?is)\s*(?:<[^<>]+>.*|[<(\[{{].*[>)\]}}](?:\W*{_EXAMPLE})?|{_EXAMPLE})\s*")
"""As are [id], dd/mm/yyyy and "<Created date of defect> Ex: 21-Sep-2008", on one line or on several."""
_MOST_HINT_ROWS = 3
_FEWEST_HINTS = 3
_FEWEST_TEMPLATE_COLUMNS = 4
"""In a narrower table, a row with nothing but an id may well be an issue that lacks its date."""
_RARE = 20
"""If fewer than one row in so many are short, that is no habit of the program that wrote them."""
_SUMMARY = re.compile(r"(?i)\W*(?:grand )?(?:total|sum|count|generated|exported|printed|end of|page|rows)\b")


def issue_rows(table: Table, header: Row, columns: Columns, notes: list[str]) -> Iterator[Row]:
    """The rows of issues, at the header's width. Any other row is an error or is noted."""
    header_row, names = header
    width, created_at = len(names), columns["created"][0]
    needed = max(positions[0] for kind, positions in columns.items() if kind in EXPORT_KINDS)
    aside: list[Row] = []
    short: Row | None = None
    ragged, hints_allowed = False, _MOST_HINT_ROWS
    unfilled = row = 0
    lacking: list[int] = []
    comments: list[int] = []
    hints: list[str] = []
    may_be_a_template = table.is_typed_by_hand and width >= _FEWEST_TEMPLATE_COLUMNS
    is_in_step = False
    for row, cells in table.rows():
        # Nearly every row is a whole one with a date, after another such, and needs no closer look.
        if (
            is_in_step
            and len(cells) == width
            and cells[created_at][:1].isdigit()
            and cells[created_at] != names[created_at]
            and not _SUMMARY.match(cells[0])
        ):
            yield row, cells
            continue
        is_in_step = False
        if row <= header_row or cells[created_at : created_at + 1] == names[created_at : created_at + 1]:
            if row > header_row and [*filter(None, cells[1:])] != [*filter(None, names[1:])]:
                raise table.error(row, "a second header has other columns; read the two exports apart")
            continue
        if table.is_typed_by_hand and _is_hint(cells, columns, is_under_the_header=hints_allowed > 0):
            hints.append(f"{table.unit} {row} is taken for a template's hints, and left out")
            hints_allowed -= 1
            continue
        hints_allowed = 0
        is_undated = len(cells) == width and not cells[created_at]
        if is_undated and may_be_a_template and _has_only_an_id(cells, columns):
            unfilled += 1
            continue
        if table.is_typed_by_hand and _is_remark(cells, columns):
            aside.append((row, cells))
            continue
        if aside and not all(is_comment(remark) for _, remark in aside):
            raise table.error(aside[0][0], f"{quoted(' '.join(aside[0][1]).strip())} is not an issue's row")
        comments += (number for number, _ in aside)
        aside.clear()
        if short:  # The short row was not the last.
            ragged, short = True, None
        if len(cells) > width and any(cell.strip() for cell in cells[width:]):
            raise table.error(row, f"{len(cells)} cells under {width} column names; is a quote missing?")
        if len(cells) < width:
            short = row, cells
            if len(cells) <= needed:
                lacking.append(row)
            cells = [*cells, *[""] * (width - len(cells))]
        if not cells[created_at].strip():
            raise table.error(row, f"{names[created_at]} is empty")
        is_in_step = short is None
        yield row, cells
    # Some programs drop empty cells from the ends of rows, but not from the last row alone.
    if short and not ragged and len(short[1]) <= needed:
        raise table.error(
            short[0], f"{len(short[1])} cells under {width} column names; is the file cut short?"
        )
    if lacking and len(lacking) <= row // _RARE:
        notes.append(
            f"rows that lack cells, and may be damaged: {len(lacking)} (first at {table.unit} {lacking[0]})"
        )
    if unfilled:
        notes.append(f"rows with nothing but an id, as a template has, are left out: {unfilled}")
    notes += (*in_brief(hints), *notes_on_remarks(table, comments, aside))


def _is_hint(cells: Sequence[str], columns: Columns, is_under_the_header: bool) -> bool:
    """Whether a row says how to fill the columns in, or names them in another language."""
    created, key = _created_and_id(cells, columns)
    filled = [cell for cell in cells if value_in(cell)]
    if not filled:  # A row of units has a dash where there is none.
        return is_under_the_header
    marked = sum(map(bool, map(_HINT.fullmatch, filled)))
    if not is_under_the_header:
        # Among the issues, a row with a hint or two may be an issue that was typed over the template.
        return bool(_HINT.fullmatch(created)) and marked >= max(len(filled) / 2, _FEWEST_HINTS)
    if _HINT.fullmatch(key) and not re.search(r"\d", key):
        return True
    if looks_like_a_date(created) or re.fullmatch(r"[\d.,]+", created) or len(filled) < 2:
        return False
    has_words_for_an_id = "id" in columns and bool(key) and not re.search(r"\d", key)
    is_marked = marked > len(filled) / 2
    return is_marked or bool(created and (has_words_for_an_id or _HINT.fullmatch(created)))


def _has_only_an_id(cells: Sequence[str], columns: Columns) -> bool:
    created, key = _created_and_id(cells, columns)
    return not created and key[-1:].isdigit() and sum(bool(cell.strip()) for cell in cells) == 1


def _created_and_id(cells: Sequence[str], columns: Columns) -> tuple[str, str]:
    def cell_of(kind: str) -> str:
        if kind not in columns or columns[kind][0] >= len(cells):
            return ""
        return cells[columns[kind][0]].strip()

    return cell_of("created"), cell_of("id")


def _is_remark(cells: Sequence[str], columns: Columns) -> bool:
    """Whether a row is a footer or a comment, as opposed to an issue whose date is missing or wrong."""
    created, key = _created_and_id(cells, columns)
    if created[:1].isdigit() and not _SUMMARY.match(cells[0]):
        return False
    filled = [cell for cell in cells if cell.strip()]
    if _SUMMARY.match(filled[0]) and len(filled) <= max(2, len(cells) // 2):
        return True
    if _SUMMARY.fullmatch(filled[0].strip(": ")) and not serial_day(created) and is_numbers(filled[1:]):
        return True
    names_an_issue = re.fullmatch(r"[\w#-]*\d", key)
    return len(filled) == 1 and not names_an_issue and not re.search(r"^\w+\.? \d\d?,? \d{4}", created)
