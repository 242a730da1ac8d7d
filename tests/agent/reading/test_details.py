"""Keys, titles, links and target versions in exports."""

import json

import pytest

from bugcast.issues.rules import Rules
from bugcast.plugin import ReadOptions, read_issues
from bugcast.reading import facts
from bugcast.reading.layout import read_file

PAGE = "https://code.example/acme/api/issues/41"


@pytest.fixture
def read(tmp_path):
    def read(content, **columns):
        (tmp_path / "export").write_text(content if isinstance(content, str) else json.dumps(content))
        return read_file(tmp_path / "export", ReadOptions(columns=columns))

    return read


def test_fix_versions_add_up_over_columns_and_rows_and_are_not_where_a_failure_counts(read):
    [issue] = read(
        "Summary,Issue key,Created,Fix Version/s,Fix Version/s,Link\n"
        f'"\'=1+1 is\n wrong",X-1,2024-01-01,2.4,"2.5, 2.6",{PAGE}\n'
        ",X-1,2024-01-01,3.0,2.4,\n"
    ).issues
    assert (issue.id, issue.key, issue.title, issue.url) == ("X-1", "", "=1+1 is wrong", PAGE)
    assert (issue.target_versions, Rules().releases_of(issue)) == (("2.4", "2.5", "2.6", "3.0"), set())


@pytest.mark.parametrize(
    "names",
    [
        "Title,fixVersions",
        "Subject,Fix versions",
        "System.Title,Custom field (Target Version/s)",
        "Résumé,Version(s) corrigée(s)",
        "Zusammenfassung,Lösungsversion(en)",
        "Тема,Исправить в версиях",
        "要約,修正バージョン",
    ],
)
def test_names_of_the_title_and_the_targets(read, names):
    [issue] = read(f"Created,Affects Version/s,{names}\n2024-01-01,1.0,Crash,2.4\n").issues
    assert (issue.title, issue.target_versions, issue.affected_versions) == ("Crash", ("2.4",), ("1.0",))


def test_githubs_json_gives_the_number_and_the_page_however_many_fields_come_first(read):
    record = {f"field {letter}": "" for letter in "abcdefghijklmnopqrstuvwxyz"}
    record |= {"url": "https://api.code.example/repos/acme/api/issues/41", "html_url": PAGE}
    record |= {"id": 900, "number": 41, "title": "Crash", "created_at": "2024-01-01"}
    [issue] = read([record]).issues
    assert (issue.id, issue.key, issue.title, issue.url) == ("900", "#41", "Crash", PAGE)


def test_jiras_json_gives_fix_versions_and_no_link(read):
    fields = {"created": "2024-01-01", "summary": "Crash", "fixVersions": [{"name": "2.4"}, {"name": "Vega"}]}
    record = {"id": "10", "key": "X-1", "self": "https://jira.example/rest/api/2/issue/10", "fields": fields}
    [issue] = read({"issues": [record]}).issues
    assert (issue.id, issue.key, issue.url, issue.target_versions) == ("X-1", "", "", ("2.4", "Vega"))


@pytest.mark.parametrize(
    ("link", "is_kept"),
    [
        (PAGE, True),
        ("https://bugs.example/show_bug.cgi?id=41", True),
        ("https://api.code.example/repos/acme/widget/issues/41", False),
        ("https://code.example/api/v3/repos/acme/widget/issues/41", False),
        ("https://jira.example/rest/api/2/issue/10", False),
        ("https://me:secret@code.example/41", False),
        (f"{PAGE}?private_token=secret", False),
        ("javascript:alert(1)", False),
        ("X-2", False),
    ],
)
def test_only_a_page_without_a_secret_is_a_link(read, link, is_kept):
    assert read(f"ID,Created,URL\n41,2024-01-01,{link}\n").issues[0].url == link * is_kept


@pytest.mark.parametrize(
    "content",
    [
        {"bugs": [{"id": 1, "creation_time": "2024-01-01", "url": PAGE}]},
        f"Bug ID,Opened,URL\n1,2024-01-01,{PAGE}\n",
    ],
)
def test_bugzillas_url_is_no_link_unless_it_is_named(read, content):
    assert (read(content).issues[0].url, read(content, url="URL").issues[0].url) == ("", PAGE)


def test_an_issue_whose_number_repeats_is_still_called_by_it(read):
    first, second = read("ID,Created\n1,2024-01-01\n1,2024-01-05\n").issues
    assert (first.id, first.key, second.id, second.key) == ("1", "", "1@20240105T000000#1", "1")


def test_a_column_that_is_named_is_only_that(read):
    found = read(
        f"Created,Summary,What,Where,Version\n2024-01-01,no,Crash,{PAGE},2.4\n",
        title="What",
        url="4",
        targets="Version",
    )
    [issue] = found.issues
    assert (issue.title, issue.url, issue.target_versions) == ("Crash", PAGE, ("2.4",))
    assert (issue.affected_versions, found.unused) == ((), ("Summary",))


@pytest.mark.parametrize("name", ["Title", "URL", "Summary", "Fix Version/s"])
def test_plain_data_stays_plain_beside_such_a_column(read, name):
    assert read(f"T,FC,{name}\n1,5,a\n2,3,b\n").data.failures == 8
    assert read(f"Date,Count,{name}\n2024-01-01,5,a\n2024-01-08,3,b\n").data.failures == 8


def test_such_names_above_the_header_are_not_taken_for_it(read):
    assert len(read("Title,Summary,Link\nKey,Created,Text\nX-1,2024-01-01,a\n").issues) == 1


def test_titles_and_targets_leave_the_cache_of_facts_effective(read):
    rows = "".join(f"X-{number},2024-01-01,Open,Crash {number},1.{number}\n" for number in range(50))
    facts._facts.cache_clear()
    read(f"Key,Created,Status,Summary,Fix versions\n{rows}")
    assert facts._facts.cache_info().misses == 1


@pytest.mark.parametrize(
    ("cell", "releases"), [("2,4", ("2.4",)), ("7, 8", ("7", "8")), ("2.4,2.5", ("2.4", "2.5"))]
)
def test_a_release_that_a_spreadsheet_gave_a_decimal_comma_is_one_release(tmp_path, cell, releases):
    path = tmp_path / "bugs.csv"
    path.write_text(f"Key;Created;Affects Version/s;Fix Version/s\nX-1;2024-01-05;{cell};{cell}\n")
    [issue] = read_issues(path, ReadOptions())
    assert issue.affected_versions == issue.target_versions == releases
