"""Small files in the shape of real ones that are hard to read, as they are and saved again."""

import csv
import io
import re
from datetime import UTC, datetime
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import bugcast
from bugcast.plugin import ReadOptions
from bugcast.reading.layout import read_file
from bugcast.reading.plain import PlainData
from support.needs import shared
from support.streams import census_of

CASES = Path(__file__).with_name("cases")
OPTIONS = {"monthly-no-header-newest-first.csv": {"columns": {"fc": "2"}}}
SPELLINGS = {
    r"\d{4}-\d\d-\d\d": "%Y-%m-%d",
    r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d": "%Y-%m-%d %H:%M:%S",
    r"\d\d? \w{3} \d{4}": "%d %b %Y",
    r"\d\d?/\d\d?/(?:2017|2018|2025)": "%d/%m/%Y",
    r"\d\d?/\d\d?/2017 \d\d:\d\d": "%d/%m/%Y %H:%M",
    r"\d\d/\w{3}/\d\d \d\d?:\d\d [AP]M": "%d/%b/%y %I:%M %p",
}
RESAVINGS = [("utf-16", "\t", "%d.%m.%Y"), ("utf-8-sig", ";", "%b %d, %Y"), ("legacy", ",", "%A %Y/%m/%d")]


def expected(path):
    with path.open(encoding="utf-8") as file:
        return {row.pop("file"): row for row in csv.DictReader(file)}


EXPECTED = expected(CASES / "expected.csv")


def found_in(path, **options):
    content = read_file(path, ReadOptions(**options))
    if isinstance(content, PlainData):
        return {"records": content.records, "failures": content.data.failures}
    census = census_of(content.issues)
    days = {"first": census.first.date(), "last": census.last.date()}
    return {"records": content.records, "open": census.open, "failures": census.failures, **days}


def assert_as_expected(path, row, **options):
    figures = {key: value for key, value in row.items() if value and key != "note"}
    if not figures:
        with pytest.raises(bugcast.InputError):
            found_in(path, **options)
        return
    found = found_in(path, **options)
    assert {key: str(found[key]) for key in figures} == figures, path.name


def resaved(path, folder, encoding, delimiter, spelling):
    def respelt(cell):
        for pattern, form in SPELLINGS.items():
            if re.fullmatch(pattern, cell):
                try:
                    return (
                        datetime.strptime(cell, form)
                        .replace(tzinfo=UTC)
                        .strftime(spelling + " %H:%M:%S" * (":" in cell))
                    )
                except ValueError:
                    break
        return cell

    if path.suffix == ".xlsx":
        book = CalamineWorkbook.from_path(path)
        sheet = book.get_sheet_by_index(-1 % len(book.sheet_names) if "cover" in path.name else 0)
        rows = [list(map(str, row)) for row in sheet.to_python()]
    else:
        text = path.read_text("utf-8-sig")
        mark = max(",;", key=text.partition("\n")[0].count)
        rows = list(csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True))
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows([list(map(respelt, row)) for row in rows])
    if encoding == "legacy":
        encoding = "cp1251" if re.search("[\u0410-\u044f]", "".join(rows[0])) else "cp1252"
    (folder / path.name).write_bytes(buffer.getvalue().encode(encoding, errors="replace"))
    return folder / path.name


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_holds_however_it_is_saved(tmp_path, name):
    path, options = CASES / name, OPTIONS.get(name, {})
    assert_as_expected(path, EXPECTED[name], **options)
    for encoding, delimiter, spelling in RESAVINGS:
        if path.suffix == ".dat":
            (other := tmp_path / name).write_text(
                path.read_text(), encoding.replace("legacy", "cp1252"), newline="\r\n"
            )
        else:
            other = resaved(path, tmp_path, encoding, delimiter, spelling)
        assert_as_expected(other, EXPECTED[name], **options)


@pytest.mark.parametrize("table", ["expected-issues.csv", "expected-failures.csv"])
@pytest.mark.parametrize("resaving", RESAVINGS)
def test_each_real_export_holds_however_it_is_saved(tmp_path, table, resaving):
    for name, row in expected(shared(f"data/exports/{table}")).items():
        if name.endswith((".csv", ".xlsx")) and "cp1251" not in name:
            assert_as_expected(resaved(shared(f"data/exports/{name}"), tmp_path, *resaving), row)


def test_what_the_cases_notes_ask_for():
    def read(name):
        return read_file(CASES / name, ReadOptions(**OPTIONS.get(name, {})))

    def releases(name):
        return census_of(read(name).issues).releases

    times = read("cumulative-count-with-times.csv").data
    assert (len(times.times), times.end) == (8, 40)
    assert (releases("release-column-missed.xlsx"), releases("placeholder-release.csv")) == (
        {"1.0": 2, "1.1": 4},
        {"": 5},
    )
    months = read("monthly-no-header-newest-first.csv").data
    assert (list(months.counts), months.origin.month) == ([30, 21, 14, 9, 5, 3], 1)
    assert read("mantis-portuguese.csv").columns["severity"] == "Gravidade"
    assert [(one.severity, one.priority) for one in read("resolution-column-missed.csv").issues[3:4]] == [
        ("Blocker", "P3")
    ]
    assert list(read("handbook-wrapped-header.dat").data.ends) == [1, 1.5, 2, 3, 4.5, 6]
