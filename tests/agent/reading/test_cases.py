"""Small files in the shape of real ones that are hard to read, as they are and saved again."""

import csv
import io
import re
from datetime import UTC, datetime
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import bugcast
from bugcast.issues.census import take_census
from bugcast.issues.rules import Rules
from bugcast.issues.tracker import tracker_of
from bugcast.plugin import ReadOptions
from bugcast.reading.layout import read_file
from bugcast.reading.plain import PlainData
from support.needs import shared
from support.streams import census_of

CASES = Path(__file__).with_name("cases")
OPTIONS = {
    "monthly-no-header-newest-first.csv": {"columns": {"fc": "2"}},
    "more/data-row-taken-for-header.csv": {"columns": {"created": "4"}},
}
RULES = {"more/jira-french-valide.csv": Rules(closed_statuses=["Validé"])}
SPELLINGS = {
    r"\d{4}-\d\d-\d\d": "%Y-%m-%d",
    r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d": "%Y-%m-%d %H:%M:%S",
    r"\d{4}-\d\d-\d\d \d\d:\d\d": "%Y-%m-%d %H:%M",
    r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ": "%Y-%m-%dT%H:%M:%SZ",
    r"\d{4}/\d\d?/\d\d?": "%Y/%m/%d",
    r"3/\d\d?/2025 \d\d:\d\d": "%m/%d/%Y %H:%M",
    r"3/\d\d?/2025 [\d:]+ AM": "%m/%d/%Y %I:%M:%S %p",
    r"\d\d? \w{3} \d{4}": "%d %b %Y",
    r"\d\d?/\d\d?/(?:2017|2018|2025)": "%d/%m/%Y",
    r"\d\d?/\d\d?/2017 \d\d:\d\d": "%d/%m/%Y %H:%M",
    r"\d\d/\w{3}/\d\d \d\d?:\d\d [AP]M": "%d/%b/%y %I:%M %p",
}
RESAVINGS = [("utf-16", "\t", "%d.%m.%Y"), ("utf-8-sig", ";", "%b %d, %Y"), ("legacy", ",", "%A %Y/%m/%d")]


def expected(path):
    with path.open(encoding="utf-8") as file:
        return {row.pop("file"): row for row in csv.DictReader(file)}


EXPECTED = expected(CASES / "expected.csv") | {
    f"more/{name}": row for name, row in expected(CASES / "more" / "expected.csv").items()
}


def found_in(path, rules=None, **options):
    content = read_file(path, ReadOptions(**options))
    if isinstance(content, PlainData):
        return {"records": content.records, "failures": content.data.failures}
    census = take_census(tracker_of(content.issues, rules or Rules(), datetime.now(UTC)))
    days = {"first": census.first.date(), "last": census.last.date()}
    return {"records": content.records, "open": census.open, "failures": census.failures, **days}


def assert_as_expected(path, row, **options):
    figures = {key: value for key, value in row.items() if value and key not in ("note", None)}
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

    if path.suffix in (".json", ".xml"):
        text = re.sub(r'(?<=")[^"]+(?=")', lambda found: respelt(found[0]), path.read_text("utf-8"))
        (folder / path.name).write_text(text, encoding.replace("legacy", "cp1252"), newline="\r\n")
        return folder / path.name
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
        encoding = "gb18030" if re.search("[\u4e00-\u9fff]", "".join(rows[0])) else encoding
    (folder / path.name).write_bytes(buffer.getvalue().encode(encoding, errors="replace"))
    return folder / path.name


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_holds_however_it_is_saved(tmp_path, name):
    path, options = CASES / name, {"rules": RULES.get(name), **OPTIONS.get(name, {})}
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


def read_more(name, **options):
    return read_file(CASES / "more" / name, ReadOptions(**options))


def verdict_on(name, **limits):
    data = bugcast.read(CASES / "more" / name, as_of="2025-03-24")
    return bugcast.outlook(data, ["GO"]).readiness(**limits).verdict


@pytest.mark.filterwarnings("ignore::bugcast.InputWarning")
def test_the_chinese_status_is_used_and_keeps_the_release_from_ready():
    columns = read_more("chinese-status-column-missed.csv").columns
    assert columns["status"] == "关闭情况"
    assert columns["severity"] == "严重等级"
    assert verdict_on("chinese-status-column-missed.csv", max_open=0) == "not ready"


@pytest.mark.filterwarnings("ignore::bugcast.InputWarning")
def test_the_old_row_of_a_moved_issue_blocks_nothing():
    assert verdict_on("moved-issue-new-key.csv", max_open_blockers=0) == "ready"


def test_a_refusal_quotes_the_true_header_and_offers_its_date():
    with pytest.raises(bugcast.InputError, match=r"line 1: .*'System', .*If it is 'Prob Started'.*created=4"):
        read_more("data-row-taken-for-header.csv")


def test_numbered_periods_are_read_with_their_counts_named_too():
    assert read_more("period-number-named-date.csv", columns={"cfc": "2"}).data.failures == 19


def test_hours_are_not_offered_as_the_release():
    assert read_more("hours-suggested-as-release.csv").notes == ()


def test_a_word_of_the_team_is_noted_until_it_is_named():
    export = read_more("jira-french-valide.csv")
    assert "--closed-status (closed_statuses) says otherwise: 'Validé' (2)" in export.notes[1]
    assert "Validé" not in " ".join(export.notes_under(RULES["more/jira-french-valide.csv"]))
