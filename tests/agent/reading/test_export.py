from datetime import UTC, date, datetime

import pytest

import bugcast
from bugcast.plugin import ReadOptions, read_issues
from support.needs import shared


def issues(tmp_path, text, **options):
    (tmp_path / "bugs.csv").write_bytes(text.encode())
    return read_issues(tmp_path / "bugs.csv", ReadOptions(**options))


def test_hadoop():
    path = shared("data/exports/jira-server-hadoop.csv")
    assert bugcast.read(path, release="3.3.1").failures == 181
    early = bugcast.read(path, release="3.3.1", as_of=date(2020, 2, 4))
    assert (early.origin, early.end) == (datetime(2020, 1, 25, tzinfo=UTC), 10)
    with pytest.raises(bugcast.InputError, match=r"no issue in release '9'; the largest are '3\.4\.0'"):
        bugcast.read(path, release="9")


def test_an_open_issue_is_open_whatever_its_resolved_date_says(tmp_path):
    text = "Status,Created,Resolved\nReopened,2024-01-01,2024-01-02\n"
    text += "Shipped,2024-01-01,2024-01-02\nDone,2024-01-01,"
    found = [(issue.is_open, issue.closed is not None) for issue in issues(tmp_path, text)]
    assert found == [(True, False), (False, True), (False, False)]


def test_a_repeated_issue_counts_once_and_a_repeated_number_twice(tmp_path):
    text = "ID,Created,Status\n1,2024-01-01,Open\n1,2024-01-05,Open\nID,Created,Status\n1,2024-01-01,Closed\n"
    assert [issue.is_open for issue in issues(tmp_path, text)] == [False, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Key,Updated\nX-1,2024-01-01\n", "line 1: no column holds a creation date"),
        ("Key,Created\nX-1,2024-01-01\nX-2,soon\n", "line 3: Created is 'soon': not a date"),
        ("Key,Created\nX-1,2024-01-01\nX-2,\n", "line 3: Created is empty"),
        ("Key,Created\nX-1,2024-02-30\n", "line 2: Created is '2024-02-30': not a date"),
        ("Key,Created\nX-1,2024-01-01,more\n", "line 2: 3 cells under 2 column names"),
        ('Key,Created,Text\nX-1,2024-01-01,"half\n', "line 2: a quote is opened and never closed"),
        ("Key,Created,Status\nX-1,2024-01-01,Open\nX-2,2024-01-02", "line 3: .* is the file cut short"),
        (
            "Key,Created\nX-1,2024-01-01\nstray words,\nX-2,2024-01-02",
            "line 3: 'stray words' is not an issue",
        ),
    ],
)
def test_a_row_that_cannot_be_read_is_named(tmp_path, text, message):
    with pytest.raises(bugcast.InputError, match=f"bugs.csv, {message}"):
        issues(tmp_path, text)


@pytest.mark.parametrize(
    ("cell", "versions"),
    [
        ("1.0, 2.0-beta 1;trunk", ("1.0", "2.0-beta 1", "trunk")),
        ("['1.0', 'edge']", ("1.0", "edge")),
        ('<b>"Big, bold"</b>\nname "1"', ('<b>"Big, bold"</b>\nname "1"',)),
        ("[beta] 2 [x]", ("[beta] 2 [x]",)),
        ("'=1+1", ("=1+1",)),
    ],
)
def test_a_list_of_versions_is_split_and_an_odd_name_is_not(tmp_path, cell, versions):
    quoted = cell.replace('"', '""')
    assert issues(tmp_path, f'Created,Version\n2024-01-01,"{quoted}"\n')[0].affected_versions == versions


@pytest.mark.parametrize("text", ["15/一月/24 9:05 下午", "15/01/2024 21:05 h", "15/Jan./24 9:05 nachm."])
def test_local_spellings(tmp_path, text):
    assert issues(tmp_path, f"Key,Created\nX-1,{text}\n")[0].created == datetime(
        2024, 1, 15, 21, 5, tzinfo=UTC
    )


def test_a_flag_named_closed_and_azures_reason(tmp_path):
    text = "ID,Created,closed,Reason\n1,2024-01-01,false,\n2,2024-01-01,true,As Designed\n"
    assert [issue.is_open for issue in issues(tmp_path, text)] == [True, False]
    assert bugcast.read(tmp_path / "bugs.csv").failures == 1
    assert bugcast.read(tmp_path / "bugs.csv", failures={"excluded_resolutions": []}).failures == 2
