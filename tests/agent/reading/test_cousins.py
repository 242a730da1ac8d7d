"""Files with the same kind of fault as one of the cases, in other words and shapes."""

import io
import json
from datetime import date

import pytest
import xlsxwriter

import bugcast
from bugcast.plugin import ReadOptions
from bugcast.reading.layout import read_file
from support.streams import census_of

ISSUES = [
    {"id": 1, "created": "2025-03-03", "status": "Open", "comments": [{"id": 9, "created": "2025-03-04"}]},
    {"id": 2, "created": "2025-03-04", "status": "Closed", "comments": []},
]
JSON = json.dumps(ISSUES, indent=1)
XML = "<rss>\n<item><key>A-1</key><created>2025-03-03</created></item>\n</rss>"


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        content = lines[0] if isinstance(lines[0], bytes) else "\n".join([*lines, ""]).encode()
        (tmp_path / "x").write_bytes(content)
        return read_file(tmp_path / "x", ReadOptions(**options))

    return read


@pytest.fixture
def export(read):
    def export(names, *rows):
        return read(f"ID,Created,{names}", *(f"{at},2025-03-{at + 10},{row}" for at, row in enumerate(rows)))

    return export


def open_flags(export):
    return [issue.is_open for issue in export.issues]


@pytest.mark.parametrize(
    ("closed", "other"),
    [("关闭", "挂起"), ("Suljettu", "Työn alla"), ("完了", "保留中"), ("Close", "Parked")],
)
def test_a_status_is_used_by_its_values(export, closed, other):
    found = export("Xyz", closed, other, closed, closed)
    assert found.columns["status"] == "Xyz"
    assert open_flags(found) == [False, True, False, False]


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        ("Hali,Closed", ["Imefungwa,2025-04-01", "Wazi,", "Imefungwa,2025-04-01", "Wazi,"]),
        ("Hali,Mwisho", ["Imefungwa,2025-04-01", "Wazi,", "Imefungwa,2025-04-01", "Wazi,"]),
        ("Analysis,Closed", ["Complete,2025-04-01", "Complete,", "Complete,", "Busy,"]),
        ("Hali", ["Closed", "Wazi", "Mpya", "Wazi"]),
        ("Current workflow state", ["Imefungwa", "Wazi", "Mpya", "Wazi"]),
    ],
)
def test_a_status_in_unknown_words_is_named(export, names, rows):
    assert export(names, *rows).notes[0].endswith("--column status=3")


def test_a_date_of_closing_is_found_among_placeholders_and_serial_numbers(read, export):
    assert export("Status,Loppu", "Closed,2025-03-09", "Open,1900-01-01").columns["closed"] == "Loppu"
    found = read("ID,Created,Status,Loppu", "1,45700,Closed,45702", "2,45701,Open,")
    assert found.columns["closed"] == "Loppu"


@pytest.mark.parametrize(
    "never",
    [
        *("1900/1/1", "30.12.1899", "1-Jan-1900", "1900年1月1日", "12/31/9999", "1753-01-01 00:00:00.000"),
        *("1969-12-31T19:00:00-05:00", "2099-12-31", "00/00/0000", "00:00:00", "1", "01/Jan/70 12:00 AM"),
        *("1999/1/1", "2025-01-01", "0001-01-01T00:00:00", "Mon Jan 1 00:00:00 UTC 1900"),
    ],
)
def test_a_placeholder_is_no_date_of_closing(export, never):
    assert open_flags(export("Closed", "2025-03-20", never)) == [False, True]
    assert export("Status,Closed", "Closed,2025-03-20", f"Closed,{never}").issues[1].closed is None


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("timeSpent", ["1.0", "1.0", "2.0", "2.0"]),
        ("Hours to release", ["1.0", "1.0", "2.0", "2.0"]),
        ("预计工时", ["1.0", "1.0", "2.0", "2.0"]),
        ("Tunnit", ["2.0", "0.5", "4.0", "2.0", "0.5", "2.0"]),
    ],
)
def test_hours_are_no_release(export, name, cells):
    assert export(name, *cells).notes == ()


def test_hours_are_no_target_even_if_they_equal_the_releases(export):
    assert "targets" not in export("Version,Estimated hours", "1.0,2.0", "2.0,1.0").columns


@pytest.mark.parametrize(
    "document",
    [
        {"Data": ISSUES},
        {"status": "ok", "payload": {"page": 1, "rows": ISSUES}},
        {"created": "2025-04-01", "Fehler": ISSUES},
        {"id": 7, "created": "2025-04-01", "status": "active", "type": "project", "issues": ISSUES},
        {"users": [{"id": 5, "created": "2020-01-01"}] * 3, "work": ISSUES},
        {"data": {"meta": 1}, "open": ISSUES[:1], "closed": ISSUES[1:]},
        {"A-1": ISSUES[0], "A-2": ISSUES[1]},
        [{"issue": one} for one in ISSUES],
        [{"id": 7, "tickets": ISSUES[:1]}, {"id": 8, "tickets": ISSUES[1:]}],
    ],
)
def test_the_table_is_found_under_any_key(read, document):
    assert open_flags(read(json.dumps(document))) == [True, False]


def test_another_dated_list_is_named(read):
    found = read(json.dumps({"work": ISSUES, "builds": [{"created": "2025-01-01", "host": "a"}]}))
    assert found.notes == ("what is under 'builds' has dates too, but is left out",)


def test_a_table_with_an_unknown_date_is_found_too(read):
    document = json.dumps({"Rows": [{"title": "a", "when": "2025-03-03", "project": {"name": "x"}}] * 2})
    with pytest.raises(bugcast.InputError, match="If it is 'when'"):
        read(document)
    assert read(document, columns={"created": "when"}).records == 2


def test_the_dates_of_comments_are_not_those_of_issues(read):
    with pytest.raises(bugcast.InputError, match="no column holds a creation date"):
        read(json.dumps([{"id": 1, "title": "a", "replies": [{"id": 2, "created": "2025-03-03"}]}]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"// Created, status\n{JSON}", "line 1: a comment stands above the JSON"),
        (f"/* saved */ {JSON}", "line 1: a comment stands above the JSON"),
        (f"# saved\n{JSON}", "line 1: a comment stands above the JSON"),
        (JSON.replace("[", "[ // saved", 1), "line 1: not valid JSON: it has a comment"),
        (JSON.replace('"Open",', '"Open", // why'), "line 5: not valid JSON: it has a comment"),
        (f"```json\n{JSON}\n```", "line 1: the data is in a Markdown fence"),
        (f"Here it is, as asked:\n\n```\n{JSON}\n```", "line 3: the data is in a Markdown fence"),
        (f"```xml\n{XML}\n```", "line 1: the data is in a Markdown fence"),
        (f"HTTP/1.1 200 OK\n\n{JSON}", "line 1: text stands above the JSON"),
        (f"A sentence.\n{XML.replace('</key>', '')}", "line 3: not valid XML"),
        ('{"issues": [' + "{}, " * 1000 + "{}]}", "1,000 objects or lists in a row are empty"),
        ('{"issues": []}\n' * 1000 + "?", "1,000 objects or lists in a row are empty"),
        ("[" + '{"created": ""},' * 2000 + "?", "entry 1: created is empty"),
        ("[" + '{"a": "b"},' * 2000 + "?", "no column holds a creation date"),
        ("<rss>" + "<item/>" * 20_000 + "<", "entry 1: created is empty"),
        ("<rss>" + "<a/>" * 200_001 + "<", "over 200,000 elements in a row"),
    ],
    ids=range(16),
)
def test_a_refusal_names_the_true_cause(read, text, message):
    with pytest.raises(bugcast.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "above", ["Ce fichier XML, tel quel.\n\n", 'Saved:\n<?xml version="1.0"?>\n', "Shown below. "]
)
def test_xml_is_found_below_a_sentence(read, above):
    found = read(above + XML)
    assert found.records == 1
    assert found.notes[0].startswith("the text above the XML is left out")


def test_a_document_within_a_cell_is_only_text(export):
    cell = '"See\n```\n{""a"": 1}\n<?xml version=""1.0""?>\n<rss>\n```"'
    assert export("Description", cell, "None").records == 2


def test_formatted_cells_far_from_the_table_are_no_part_of_it(read):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["ID", "Created"])
        sheet.write_row(1, 0, [1, "2025-03-03"])
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    assert read(buffer.getvalue()).records == 1


@pytest.mark.parametrize("spelling", ["2025-03-1{}", "4570{}"])
def test_a_row_of_data_is_not_taken_for_the_header(read, spelling):
    rows = [f"Bug,Resolved,No,{spelling.format(day)}" for day in range(3)]
    for above in (["Laji,Tila,Toistuu,Alku"], ["Our bugs"], []):
        assert read(*above, *rows, columns={"created": "4"}).records == 3


def test_dates_above_the_header_are_no_data(read):
    assert read("From,2025-01-01", "To,2025-02-01", "ID,Created", "1,2025-01-03").records == 1


def test_hints_of_several_lines_are_left_out_wherever_they_stand(read):
    head, issue = "Defect ID,Module,Type,Severity,Status,Created Date", "2,Cart,Coding,Low,Open,10-Dec-2025"
    hints = '1,Title,"<Kind>\nEx:\nLayout","<How bad>\nEx:\nLow",Open,"<Day found>\nEx:\n21-Sep-2008"'
    for rows in ([hints, issue], [issue, hints]):
        assert [one.id for one in read(head, *rows).issues] == ["2"]
    with pytest.raises(bugcast.InputError, match="line 3: Created Date is '<Day found>'"):
        read(head, issue, "3,Cart,Coding,Fatal,Open,<Day found>")


def test_an_issue_that_moved_is_one_issue_under_its_newer_key(read):
    old, new = "A-1,70,Open,2025-03-03 10:00,2025-03-03", "B-9,70,Done,2025-03-03 10:00,2025-03-08"
    for rows in ([old, new], [new, old]):
        (issue,) = read("Issue key,Issue id,Status,Created,Updated", *rows).issues
        assert not issue.is_open
        assert (issue.key or issue.id) == "B-9"
    item = '<item><key id="70">{}</key><created>2025-03-03 10:00</created></item>'
    assert len(read(f"<rss>{item.format('A-1')}{item.format('B-9')}</rss>").issues) == 1


def test_two_trackers_may_share_an_id(read):
    found = read("Issue key,Issue id,Created", "A-1,70,2025-03-03 10:00", "B-9,70,2025-03-04 10:00")
    assert [issue.id for issue in found.issues] == ["A-1", "B-9"]


@pytest.mark.parametrize("head", ["Week,Bugs", "Date,Failures", "T,FC", "Viikko,Defects", "Day,Opened"])
def test_serial_numbers_beside_counts_are_dates(read, head):
    data = read(head, "45292,9", "45299,4", "45306,1").data
    assert data.origin.date() == date(2024, 1, 1)
    assert list(data.ends) == [7, 14, 21]


def test_long_times_beside_counts_are_no_dates(read):
    assert list(read("T,FC", "30000,9", "40000,4", "50000,1").data.ends) == [30_000, 40_000, 50_000]


def test_years_under_the_name_date_are_refused_with_the_way_out(read):
    with pytest.raises(bugcast.InputError, match=r"not dates.*--column t=1"):
        read("Date,Viat", "2021,9", "2022,4")


@pytest.mark.parametrize("name", ["Affects Version", "Milestone"])
def test_full_width_digits_do_not_split_a_release(export, name):
    assert census_of(export(name, "2.4", "\uff12.\uff14", "\uff12\uff0e\uff14").issues).releases == {"2.4": 3}


def test_hundreds_of_notes_of_one_kind_are_one(read):
    issues = read("ID,Created", *(line for at in range(300) for line in ("# hm", f"{at},2025-03-03")))
    counts = read("T,FC", *(line for at in range(300) for line in ("# hm", f"{at + 1},3")))
    assert (
        issues.notes == counts.notes == ("line 2 is a comment, and is left out (and 299 more of this kind)",)
    )


@pytest.mark.parametrize(
    ("status", "failures"),
    [("RESO FIXE", 1), ("RESOLVED FIXED", 1), ("VERIFIED DUPLICATE", 0), ("RESO DUPL", 0)],
)
def test_a_status_may_have_its_resolution_behind_it(export, status, failures):
    census = census_of(export("Status", status).issues)
    assert census.open == 0
    assert census.failures == failures


def test_kinds_of_defect_do_not_say_what_is_a_bug(export):
    assert census_of(export("Type", "codeerror", "security", "others").issues).failures == 3
    assert census_of(export("Type", "Bug", "config", "Task").issues).failures == 1


def test_a_row_of_dashes_and_a_row_of_sums_are_no_issues(read):
    assert read("ID,Hours,Created,Days", ",-,,-", "T1,2,2025-03-03,4", "Total,2,,4").records == 1


def test_counts_are_read_within_a_fence_and_in_full_width(read):
    data = read("```csv", "Date,Failures", "1.0,\uff19", "2.0,\uff14\uff0e\uff10", "```").data
    assert list(data.counts) == [9, 4]
