"""A team's own words, and what the commands make of an export that says too little."""

import json
import shutil
from pathlib import Path

import pytest
import yaml

import bugcast
from bugcast.reading.layout import read_file
from bugcast.reading.options import ReadOptions
from support.cli import bugcast as run
from support.cli import bugcast_json
from support.messy import COLUMNS, issue, messy_issues, write_issues

CASES = Path(__file__).parents[1] / "reading/cases/more"
QUICK = ("--model", "GO")
WITHOUT_STATE = {key: name for key, name in COLUMNS.items() if key not in ("status", "resolution", "closed")}


def init(folder, export, *options):
    result = run("init", export, *options, cwd=folder)
    assert result.returncode == 0, result.stderr
    text = (folder / "bugcast.yml").read_text()
    return result, text, yaml.safe_load(text)["projects"][0]


def test_as_of_a_date_names_what_was_filed_later_that_day():
    export, limits = CASES / "as-of-last-day.csv", ("--max-open-blockers", 0, "--max-open", 1000, *QUICK)
    at_midnight = run("gate", export, *limits, "--as-of", "2025-03-23")
    assert at_midnight.returncode == 0
    assert "filed later that day: APP-15 (Highest)" in at_midnight.stderr
    at_noon = run("gate", export, *limits, "--as-of", "2025-03-23T12:00")
    assert at_noon.returncode == 1
    assert "later that day" not in at_noon.stderr
    with pytest.warns(bugcast.InputWarning, match="APP-15"):
        assert bugcast.read(export, as_of="2025-03-23").failures == 14


@pytest.mark.parametrize(
    ("name", "verdict"),
    [("s2-critical-under-s1-blocker.csv", "ready"), ("azure-priority-1.csv", "not ready")],
)
def test_a_numbered_grade_is_read_on_its_own_scale(name, verdict):
    outlook = bugcast.outlook(bugcast.read(CASES / name, as_of="2025-03-24"), ["GO"])
    assert outlook.readiness(max_open_blockers=0).verdict == verdict


@pytest.mark.parametrize(
    ("closed", "still_open", "blockers"),
    [
        ("5 - Blocker", "4 - Critical", 0),
        ("S3 - Major", "S2 - Critical", 1),
        ("S0 - Blocker", "S1 - Critical", 1),
        ("S2 - Critical", "S1 - Blocker", 1),
    ],
)
def test_only_a_closed_blocker_outranks_a_numbered_critical(tmp_path, closed, still_open, blockers):
    export = write_issues(tmp_path / "a.csv", [issue(9, 1, severity=closed), issue(5, severity=still_open)])
    assert len(bugcast.read(export, "2.4").stream.standings.blockers) == blockers


@pytest.mark.parametrize("column", ["Fix Version/s", "Affects Version/s"])
def test_one_stray_version_does_not_make_init_watch_a_release(tmp_path, column):
    text = (CASES / "init-one-stray-target.csv").read_text()
    (tmp_path / "a.csv").write_text(text.replace("Fix Version/s", column))
    result, _, project = init(tmp_path, "a.csv")
    assert "watched as a whole" in " ".join(result.stdout.split())
    assert project.keys().isdisjoint({"releases", "failures"})


def test_init_lists_the_words_that_it_cannot_place_and_takes_those_that_it_is_told(tmp_path):
    shutil.copy(CASES / "jira-french-valide.csv", tmp_path / "a.csv")
    result, text, _ = init(tmp_path, "a.csv")
    assert '"Validé" (3), "Bloqué" (1)' in text
    assert "Only you can place" in result.stdout
    _, text, project = init(
        tmp_path, "a.csv", "--force", "--closed-status", "Validé", "--open-status", "Bloqué"
    )
    assert project["failures"] == {"closed_statuses": ["Validé"], "open_statuses": ["Bloqué"]}
    assert "Sort these" not in text
    assert bugcast_json("inspect", cwd=tmp_path)["open"] == 2


def test_where_nothing_says_which_issues_are_open_it_cannot_be_told(tmp_path):
    issues = [*messy_issues(1), issue(3, severity="Rouge")]
    export = write_issues(tmp_path / "a.csv", issues, WITHOUT_STATE)
    assert bugcast_json("inspect", export)["open"] is None
    outlook = bugcast.outlook(bugcast.read(export, "2.4"), ["GO"])
    for policy in ({"max_open": 10}, {"max_open_blockers": 0}, {"max_open_by_severity": {"Major": 1}}):
        readiness = outlook.readiness(**policy)
        assert readiness.verdict == "unknown"
        assert "does not say which issues are open" in readiness.reasons[0]
    assert outlook.readiness(max_open=len(issues)).verdict == "ready"
    document = bugcast_json("forecast", export, "--release", "2.4", *QUICK)
    assert document["open"] is None
    assert document["blockers"] == []
    _, text, project = init(tmp_path, "a.csv")
    assert "max_open" not in project["readiness"]
    assert '"Rouge" (1)' in text


def test_issues_that_are_all_open_by_their_status_are_open(tmp_path):
    export = write_issues(tmp_path / "a.csv", [issue(ago) for ago in range(5)])
    assert bugcast.outlook(bugcast.read(export, "2.4"), ["GO"]).readiness(max_open=3).verdict == "not ready"


@pytest.mark.parametrize(
    ("status", "is_open", "is_guessed"),
    [
        ("Open - deferred to 2.5", True, False),
        ("Closed - retested on 3 May", False, True),
        ("Fixed (pending a test)", False, True),
        ("Closed - retest failed", True, False),
        ("Parked - closed for now", True, True),
    ],
)
def test_a_status_with_a_remark_is_read_by_its_first_part(tmp_path, status, is_open, is_guessed):
    (tmp_path / "a.csv").write_text(f"Key,Created,Status\nA-1,2025-01-02,{status}\nA-2,2025-01-03,Open\n")
    found = read_file(tmp_path / "a.csv", ReadOptions()).issues[0]
    assert (found.is_open, found.is_state_guessed) == (is_open, is_guessed)


def test_a_column_of_labels_that_is_empty_leaves_every_issue_a_bug(tmp_path):
    rows = "".join(f"A-{day},2025-01-0{day},Major,Open,\n" for day in range(1, 4))
    (tmp_path / "a.csv").write_text(f"Key,Created,Severity,Status,Labels\n{rows}")
    assert bugcast_json("inspect", tmp_path / "a.csv")["failures"] == 3


def reopened_with_their_dates(tmp_path):
    rows = [f"A-{at},{'Retest KO' if at % 3 else 'Closed'},2024-03-01,2024-03-02" for at in range(60)]
    (tmp_path / "bugs.csv").write_text("\n".join(["Key,Status,Created,Closed", *rows]))
    assert run("init", "bugs.csv", cwd=tmp_path).returncode == 0
    return tmp_path / "bugcast.yml"


def test_init_closes_no_status_by_itself_however_common_it_is(tmp_path):
    config = reopened_with_their_dates(tmp_path).read_text()
    assert "Sort these statuses" in config
    assert "\n      closed_statuses" not in config


@pytest.mark.parametrize("command", [("inspect",), ("check", "--connect")])
def test_a_status_that_the_config_has_sorted_gets_no_note(tmp_path, command):
    config = reopened_with_their_dates(tmp_path)

    def output():
        result = run(*command, cwd=tmp_path)
        return result.stdout + result.stderr

    assert "open_statuses, under `failures`: 'Retest KO' (40)" in output()
    config.write_text(config.read_text().replace("# open_statuses: []", "open_statuses: [Retest KO]"))
    assert "Retest KO" not in output()
    assert "40 of those are open" in output()


def test_serial_dates_are_not_the_open_bugs_even_if_both_grow_by_one_a_day(tmp_path):
    rows = [f"{45000 + day},{3 + day % 4},{2 + day % 4}" for day in range(70)]
    (tmp_path / "counts.csv").write_text("\n".join(["Date,Opened,Closed", *rows]))
    assert "At the end, 70 are open." in run("inspect", tmp_path / "counts.csv").stdout


def test_a_table_of_columns_and_rows_is_found_under_any_key(tmp_path):
    rows = [["A-1", "2024-03-01", "Open"], ["A-2", "2024-03-02", "Closed"]]
    table = {"columns": ["id", "created", "status"], "rows": rows}
    (tmp_path / "bugs.json").write_text(json.dumps({"answer": table}))
    found = bugcast_json("inspect", tmp_path / "bugs.json")
    assert (found["failures"], found["open"]) == (2, 1)
