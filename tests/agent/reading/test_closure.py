import pytest

from bugcast.issues.rules import Rules
from bugcast.issues.vocabulary import CLOSED, CLOSING_RESOLUTIONS, OPEN, POSTPONED, UNRESOLVED
from bugcast.plugin import ReadOptions
from bugcast.reading.layout import read_file
from support.needs import shared


def export(tmp_path, header, *rows):
    lines = [f"ID,Created,{header}", *(f"{key},2024-01-01,{row}" for key, row in enumerate(rows, 1))]
    (tmp_path / "bugs.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return read_file(tmp_path / "bugs.csv", ReadOptions())


def test_mantis():
    found = read_file(shared("data/cases/mantis-open-resolution.csv"), ReadOptions())
    assert [issue.is_open for issue in found.issues] == [True] * 4 + [False] * 2
    assert not found.notes


@pytest.mark.parametrize(
    ("header", "row", "is_open"),
    [
        ("Status,Resolution", "acknowledged,open", True),
        ("Status,Resolution", "Ready for QA,Fixed", True),
        ("Status,Resolution", "Limbo,reopened", True),
        ("Status,Resolution", "Limbo,offen", True),
        ("Status,Resolution", "Limbo,suspended", True),
        ("Status,Resolution", "Limbo,Whatever", True),
        ("Status,Resolution", "Limbo,not fixable", False),
        ("Status,Resolution", "closed,open", False),
        ("Resolution", "pending", True),
        ("Resolution", "no change required", False),
        ("Resolution,Resolved", "Unresolved,2024-01-02", True),
        ("Status,Resolution,Resolved", "Limbo,,2024-01-02", True),
        ("Status,Resolution,Resolved", "Limbo,Whatever,2024-01-02", False),
        ("Status,Resolved", "Limbo,0001-01-01T00:00:00Z", True),
        ("Resolution,Closed", "Fixed,false", True),
        ("Status,Closed", "Limbo,yes", False),
        ("is_open", "maybe", True),
        ("is_open", "1.0", True),
        ("is_open", "FALSE", False),
        ("is_open,Status", "maybe,Closed", False),
    ],
)
def test_an_issue_is_closed_only_on_evidence(tmp_path, header, row, is_open):
    assert export(tmp_path, header, row).issues[0].is_open is is_open


def test_a_note_counts_the_unknown_words_and_names_the_setting(tmp_path):
    rows = ["Limbo,open", "Limbo,Whatever", "Attic,", "Cellar,Fixed", "Closed,Odd", "New,Odd"]
    unless_closed = "count as open unless --closed-status (closed_statuses) says otherwise"
    assert export(tmp_path, "Status,Resolution", *rows).notes == (
        f"statuses that are not understood, whose issues {unless_closed}: 'Limbo' (2), 'Attic' (1)",
        f"resolutions that are not understood, whose issues {unless_closed}: 'Whatever' (1)",
        "statuses that are not understood, whose issues count as closed by their date, resolution or first "
        "word unless --closed-status or --open-status (closed_statuses, open_statuses) "
        "settles it: 'Cellar' (1)",
        "resolutions that are not understood, whose bugs count as failures "
        "unless excluded_resolutions names them: 'Odd' (1)",
    )


@pytest.mark.parametrize(
    ("header", "row", "settings", "is_open"),
    [
        ("Status", "Limbo", {"closed_statuses": ["limbo"]}, False),
        ("Status", "Limbo", {"open_statuses": ["Limbo"]}, True),
        ("Status,Resolution", "Limbo,Whatever", {"closed_statuses": ["Limbo"]}, False),
        ("Status,Resolved", "Limbo,2024-01-02", {"open_statuses": ["Limbo"]}, True),
        ("Status,Resolved", "Resolved,", {"closed_statuses": ["Resolved"]}, False),
        ("Status Category", "Limbo", {"closed_statuses": ["Limbo"]}, False),
        ("Resolution", "Whatever", {"closed_statuses": ["Whatever"]}, False),
        ("is_open", "nope", {"closed_statuses": ["nope"]}, False),
        ("Status,Resolution", "Closed,Odd", {"excluded_resolutions": ["Odd"]}, False),
    ],
)
def test_the_setting_that_a_note_names_settles_the_word(tmp_path, header, row, settings, is_open):
    found, rules = export(tmp_path, header, row), Rules(**settings)
    assert found.notes
    assert found.notes_under(rules) == ()
    assert rules.restated(found.issues[0]).is_open is is_open


def test_no_word_means_both_open_and_closed():
    assert CLOSED <= CLOSING_RESOLUTIONS
    assert not CLOSING_RESOLUTIONS & (OPEN | UNRESOLVED | POSTPONED | {""})
