import csv

import pytest

import bugcast
from bugcast.plugin import ReadOptions
from bugcast.reading.layout import read_file
from support.cli import bugcast_json
from support.needs import shared


def expected(name):
    with shared(f"data/exports/{name}.csv").open() as file:
        return [(shared(f"data/exports/{row['file']}"), row) for row in csv.DictReader(file)]


def test_every_export():
    for path, row in expected("expected-issues"):
        if not row["records"]:
            with pytest.raises(bugcast.InputError, match="no column holds a creation date"):
                bugcast.read(path)
            continue
        export = read_file(path, ReadOptions())
        days = sorted(f"{issue.created:%Y-%m-%d}" for issue in export.issues)
        assert (export.records, days[0], days[-1]) == (int(row["records"]), row["first"], row["last"]), row


def test_every_file_of_failure_data():
    for path, row in expected("expected-failures"):
        assert bugcast.read(path).failures == int(row["failures"]), row


def test_inspect_accounts_for_every_record():
    found = bugcast_json("inspect", shared("data/exports/jira-server-hadoop.csv"))
    assert (found["records"], found["first"][:11], found["releases"]["3.3.1"]) == (2503, "2020-01-01T", 181)
    assert found["failures"] + sum(found["left_out"].values()) == 2503
    assert (found["left_out"]["closed as Duplicate"], found["columns"]["created"]) == (151, "Created")


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("jira-cloud-french.csv", {"title": "Résumé"}),
        ("jira-cloud-spanish.csv", {"title": "Resumen"}),
        ("jira-cloud-resaved.csv", {"title": "Summary", "targets": "Fix versions"}),
        ("jira-server-all-fields.csv", {"title": "Summary", "targets": "Fix Version/s"}),
        ("jira-rest.json", {"title": "summary", "targets": "fixVersions"}),
        ("github-rest.json", {"key": "number", "title": "title", "url": "html_url"}),
        ("gh-issue-list.json", {"title": "title"}),
        ("gitlab.csv", {"title": "Title", "url": "URL"}),
        ("gitlab-rest.json", {"key": "iid", "title": "title", "url": "web_url"}),
        ("bugzilla-rest.json", {"title": "summary"}),
        ("redmine-rest.json", {"title": "subject"}),
    ],
)
def test_the_columns_of_keys_titles_links_and_targets(name, found):
    columns = read_file(shared(f"data/exports/{name}"), ReadOptions()).columns
    assert {kind: columns[kind] for kind in columns.keys() & {"key", "title", "url", "targets"}} == found
