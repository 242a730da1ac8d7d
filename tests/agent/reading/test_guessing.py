"""Columns and rows that are not what they seem, or that have names nobody listed."""

from datetime import UTC, date, datetime

import pytest
from babel.dates import format_date

import bugcast
from bugcast.plugin import ReadOptions
from bugcast.reading.layout import read_file
from support.streams import census_of


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "x.csv").write_text("\n".join(lines) + "\n", "utf-8")
        return read_file(tmp_path / "x.csv", ReadOptions(**options))

    return read


def counts(export):
    census = census_of(export.issues)
    return census.failures, census.open


def test_unknown_names_are_told_by_their_values_and_each_guess_is_said(read):
    export = read(
        "Key,Created,Status,Loppu,Ratkaisu,Vakavuus",
        "A-1,2024-01-01,Closed,2024-01-05,Fixed,Major",
        "A-2,2024-01-02,Closed,2024-01-03,Duplicate,Minor",
        "A-3,2024-01-03,Open,,,Blocker",
    )
    assert [export.columns[kind] for kind in ("closed", "resolution", "severity")] == [
        "Loppu",
        "Ratkaisu",
        "Vakavuus",
    ]
    assert (counts(export), export.issues[0].closed.day, len(export.notes)) == ((2, 1), 5, 3)


@pytest.mark.parametrize(
    ("name", "cells", "advice"),
    [
        ("Loppu", ("2024-01-05", ""), "--column closed=3"),
        ("Julkaisu", ("1.2", "1.2"), "--column versions=3"),
        ("Wersja aplikacji", ("Orion", "Vega"), "--column versions=3"),
        ("Vakavuus", ("High", "Low"), "--column severity=3"),
        ("Due", ("2024-01-05", ""), None),
        ("OS Version", ("10.2", "10.2"), None),
        ("Hours", ("0.00", "1.50"), None),
    ],
)
def test_a_column_that_only_may_matter_is_named_and_not_used(read, name, cells, advice):
    export = read(f"Key,Created,{name}", *(f"A-{at},2024-01-01,{cell}" for at, cell in enumerate(cells)))
    assert (export.unused, [note.endswith(advice) for note in export.notes]) == (
        (name,),
        [True] * bool(advice),
    )


def test_an_issue_that_was_closed_without_being_resolved_has_its_date(read):
    export = read(
        "ID,Created Date,Resolved Date,Closed Date",
        "1,2024-01-01,2024-01-02,2024-01-09",
        "2,2024-01-01,,2024-01-04",
    )
    assert [issue.closed.day for issue in export.issues] == [2, 4]


@pytest.mark.parametrize(
    ("lines", "failures", "still_open", "releases"),
    [
        (
            [
                "Defect ID,Summary,Status,Severity,Detected on Date,Detected in Version,Closing Date,Type",
                "1,a,Closed,2-Medium,1/15/2024,1.0,1/16/2024,Functional",
                "2,b,Rejected,5-Urgent,1/17/2024,1.0,,Visual",
                "3,c,Reopen,4-Very High,1/18/2024,1.1,1/19/2024,Functional",
            ],
            *(2, 1, {"1.0": 1, "1.1": 1}),
        ),
        (
            [
                "ID,Priorität,Auswirkung,Produktversion,Meldungsdatum,Status,Lösung,Tags",
                "1,normal,Absturz,1.0,2024-01-01,anerkannt,offen,ui",
                "2,normal,Blocker,1.0,2024-01-02,geschlossen,doppelt,",
                "3,normal,Feature-Wunsch,1.0,2024-01-03,neu,offen,",
            ],
            *(1, 1, {"1.0": 1}),
        ),
        (
            [
                "ISSUE_ID,TYPE,STATUS,CREATED_TIME (UTC),FOUND_IN",
                "1,BUG,Won't Fix (Intended Behavior),2024-01-01,",
                "2,BUG,Fixed (Verified),2024-01-01,Production",
                "3,BUG,ACCEPTED,2024-01-01,2.1",
            ],
            *(2, 1, {"": 1, "2.1": 1}),
        ),
        (
            ["Key,Created,Found in,Release", "A,2024-01-01,Staging,2.0", "B,2024-01-01,UAT,Unbekannt"],
            2,
            None,
            {"2.0": 1, "": 1},
        ),
        (
            ["Key,Created,Pull Request", "A,2024-01-01,https://code.example/pull/1", "B,2024-01-01,"],
            2,
            None,
            {"": 2},
        ),
        (["Key,Created,is_pr", "A,2024-01-01,True", "B,2024-01-01,False"], 1, None, {"": 1}),
        (["id,status,time,kind", "1,new,2024-01-01 10:00,bug", "2,new,2024-01-02 10:00,task"], 1, 1, {"": 1}),
    ],
    ids=["HP ALM", "Mantis", "Google", "environments", "links to fixes", "a flag", "Trac"],
)
def test_cousins(read, lines, failures, still_open, releases):
    export = read(*lines)
    assert (*counts(export), census_of(export.issues).releases) == (failures, still_open, releases)


@pytest.mark.parametrize(
    ("header", "rows", "issues"),
    [
        ("Title", ["2024-01-01,It breaks", "2024-01-01,It hangs"], 2),
        ("Kuvaus", ["2024-01-01,It breaks", "2024-01-01,It hangs"], 2),
        ("Title", ["2024-01-01 10:00,It breaks", "2024-01-01 10:00,It hangs"], 2),
        ("Title,Label", ["2024-01-01,It breaks,bug", "2024-01-01,it  breaks,ui"], 1),
        ("Title,Updated", ["2024-01-01 10:00,Oops,2024-01-02", "2024-01-01 10:00,It hangs,2024-01-03"], 1),
        ("Comment", ["2024-01-01 10:00,Me too", "2024-01-01 10:00,Any news"], 1),
    ],
)
def test_rows_with_one_id_are_one_issue_only_if_they_tell_of_the_same(read, header, rows, issues):
    assert len(read(f"ID,Created,{header}", *(f"7,{row}" for row in rows)).issues) == issues


def test_hints_and_unfilled_rows_are_left_out_but_a_bad_first_issue_is_not(read):
    head, issue = "ID,Title,Status,Created", "B-1,x,Open,2024-01-01"
    for hints in ("[id],[what],[state],dd/mm/yyyy", "Numéro,Titre,État,Date de saisie"):
        export = read(head, hints, issue, "B-2,,,", "B-3,,,")
        assert (export.records, len(export.notes)) == (1, 2)
    with pytest.raises(bugcast.InputError, match="line 2: Created is 'last week'"):
        read(head, "B-0,x,Open,last week", issue)


def test_an_export_with_no_header_loses_no_row(read):
    lines = ("A-1,It breaks,2024-01-01", "A-2,It hangs,2024-01-02")
    with pytest.raises(bugcast.InputError, match=r"no names.*created=3"):
        read(*lines)
    assert read(*lines, columns={"created": "3"}).records == 2


@pytest.mark.parametrize("text", ["Key,Created", "T,FC", "[]", "Key,Created,is_pr\nA,2024-01-01,true"])
def test_a_result_with_no_rows_is_a_refusal(read, text):
    with pytest.raises(bugcast.InputError, match="there are no rows"):
        read(text)


@pytest.mark.parametrize(
    ("locale", "pattern"),
    [
        *((one, "EEE, d MMM yyyy") for one in ("de", "fr", "es", "it", "pl", "ru", "sv", "tr")),
        *((one, "full") for one in ("de", "fr", "es", "pt", "nl", "cs", "ja", "zh", "ko")),
        *((one, "EEEE dd.MM.yyyy") for one in ("el", "fi", "vi", "hr", "lt", "et", "is", "th")),
        ("ja", "yyyy/MM/dd(EEE)"),
    ],
)
def test_weekdays_in_any_language(read, locale, pattern):
    days = [date(2024, 3, day) for day in range(11, 18)]
    export = read("Key\tCreated", *(f"A-{day.day}\t{format_date(day, pattern, locale)}" for day in days))
    assert [issue.created.date() for issue in export.issues] == days


def test_a_date_with_no_time_lasts_its_whole_day(read, tmp_path):
    read("Key,Created", "A,2024-01-01", "B,2024-01-03")
    assert bugcast.read(tmp_path / "x.csv").end == 3
    export = read("Key,Created,Resolved", "A,2024-01-01 00:00,", "B,2024-01-03 12:00,2024-01-03")
    assert (bugcast.read(tmp_path / "x.csv").end, export.issues[1].closed) == (
        2.5,
        datetime(2024, 1, 3, 23, 59, 59, tzinfo=UTC),
    )


@pytest.mark.parametrize(
    "lines",
    [
        ("Week,Defects", "3,1", "2,4", "1,9"),
        ("Mois,Bugs", "mars 2024,1", "février 2024,4", "janvier 2024,9"),
        ("Week,New bugs", "2024-W01,9", "2024-W02,4", "2024-W03,1"),
        ("Date,Created", "2024-01-03,1", "2024-01-02,4", "2024-01-01,9"),
        ("Date,Opened,Closed", "45292,9,0", "45293,4,0", "45294,1,0"),
        ("Cumulative Failures,Cumulative Time", "9,1.5", "13,4", "14,9"),
    ],
)
def test_counts_are_read_in_order_of_time(read, lines):
    assert list(read(*lines).data.counts) == [9, 4, 1]


def test_only_the_last_gap_may_be_negative(read):
    data = read("IF", "3", "4", "-10").data
    assert (list(data.times), data.end) == ([3, 7], 17)
    with pytest.raises(bugcast.InputError, match="line 3: IF is '-4'"):
        read("IF", "3", "-4", "10")


def test_a_stray_byte_does_not_change_the_encoding_of_the_rest(tmp_path):
    (tmp_path / "x.csv").write_bytes("Key,Created,Type,Title\nA,2024-01-01,Ошибка,caf".encode() + b"\xe9\n")
    export = read_file(tmp_path / "x.csv", ReadOptions())
    assert export.issues[0].type == "Ошибка"
    assert "line 2 has a byte" in export.notes[0]


@pytest.mark.parametrize(
    ("status", "is_open", "is_noted"),
    [("Not Fixed", True, False), ("Fixed - retest failed", True, False), ("Shipped", False, True)],
)
def test_a_date_left_over_closes_no_issue_in_silence(read, status, is_open, is_noted):
    export = read(
        "Key,Created,Status,Resolved", f"A,2024-01-01,{status},2024-01-02", "B,2024-01-01,Open,1899-12-30"
    )
    assert (export.issues[0].is_open, bool(export.notes)) == (is_open, is_noted)


@pytest.mark.parametrize(
    "never", ["1970-01-01", "9999-12-31", "1900-01-00", "1/0/1900", "0000-00-00 00:00:00"]
)
def test_a_placeholder_for_a_date_closes_nothing(read, never):
    assert read("Key,Created,Closed", f"A,2024-01-01,{never}").issues[0].is_open


def test_a_second_status_that_disagrees_is_named_and_a_flag_named_fixed_is_used(read):
    export = read("Key,Created,Status,QA Status", "A,2024-01-01,Fixed,Reopened")
    assert export.notes[0].endswith("--column status=4")
    assert export.issues[0].is_state_guessed
    assert counts(read("Key,Created,Fixed?", "A,2024-01-01,Y", "B,2024-01-01,N")) == (2, 1)


def test_a_week_ending_is_the_last_day_of_its_interval(read):
    data = read("Week ending,Bugs", "2024-01-07,9", "2024-01-14,4").data
    assert (data.origin.date(), list(data.ends)) == (date(2024, 1, 1), [7, 14])


@pytest.mark.parametrize(
    ("created", "cause"),
    [
        ("1925-03-04", "since its year is that of a placeholder$"),
        ("4 Mar 2024 10:00 XYZ", "the zone XYZ is not known or not unique; name it with --timezone$"),
        ("31 Feb 2024", "not a date that can be read$"),
    ],
)
def test_a_date_that_is_refused_gets_its_cause(read, created, cause):
    with pytest.raises(bugcast.InputError, match=f"line 3: .*{cause}"):
        read("Key,Created,Status", "A,2024-01-01,Open", f"B,{created},Open", "C,2024-01-02,Open")
