"""Whatever is not recognised counts against ready, and a setting settles it."""

import json
import random
import shutil
from datetime import timedelta
from itertools import product

import pytest

import bugcast
from support.cli import bugcast as run
from support.cli import bugcast_json
from support.messy import COLUMNS, MARKS, TODAY, issue, messy_issues, write_issues
from support.plugins import environment_with

pytestmark = pytest.mark.filterwarnings("ignore::bugcast.InputWarning")
MODELS = ["GO", "weibull"]
READY, NOT_READY = ("ready",), ("not ready",)
HEALTHY = messy_issues(1)


@pytest.fixture
def state(tmp_path):
    def state(issues, failures=None, **policy):
        data = bugcast.read(write_issues(tmp_path / "bugs.csv", issues), "2.4", failures=failures)
        return bugcast.outlook(data, MODELS).readiness(**policy)

    return state


@pytest.fixture
def judged(state):
    def judged(more, **options):
        found = state([*HEALTHY, *more], **{"max_open_blockers": 0, "max_open": 10} | options)
        return found.verdict, *(one.kind for one in found.doubts if one.is_decisive)

    return judged


def blocker(**facts):
    return issue(40, **{"severity": "Blocker"} | facts)


@pytest.mark.parametrize(
    "name", ["trunk", "master", "Sprint 10", "20261201.1", "1234", "2.4.0.517", "2.x", "2.3+"]
)
@pytest.mark.parametrize("field", ["found", "aimed"])
def test_a_branch_a_sprint_or_a_build_is_not_another_release(judged, field, name):
    assert judged([blocker(**{"found": "", field: name})]) == ("unknown", "unplaced-blocker")


@pytest.mark.parametrize("name", ["2.3", "v3.0", "2.4.1", "2.10", "2.5-rc1"])
def test_a_name_that_is_spelt_like_the_release_is_another_one(judged, name):
    assert judged([blocker(found=name)]) == READY


def test_only_the_name_that_is_no_release_is_blamed(state):
    found = state([*HEALTHY, blocker(found="2.3", aimed="trunk")], max_open_blockers=0)
    assert "No known release is named ('trunk') on 1 issue" in found.doubts[0].message


def test_a_blocker_is_not_deferred_by_aiming_it_at_a_sprint(judged):
    assert judged([blocker(aimed="Sprint 10")], defer_by_target=True) == NOT_READY
    assert judged([blocker(aimed="2.5")], defer_by_target=True) == READY


def test_a_strange_severity_with_no_release_is_both_doubts(judged):
    assert judged([blocker(severity="Red", found="")]) == ("unknown", "unplaced-blocker", "severity")


@pytest.mark.parametrize(
    ("facts", "verdict"),
    [
        ({"labels": "severity::1"}, NOT_READY),
        ({"labels": "P0"}, NOT_READY),
        ({"labels": "critical"}, NOT_READY),
        ({"labels": "priority: urgent"}, NOT_READY),
        ({"priority": "1"}, NOT_READY),
        ({"labels": "beta-blocker"}, ("unknown", "severity")),
        ({"labels": "priority/must-fix"}, ("unknown", "severity")),
        ({"labels": "must-fix"}, ("unknown", "severity")),
        ({"priority": "Red"}, ("unknown", "severity")),
        *(
            ({"labels": label}, READY)
            for label in ("non-blocking", "S-waiting", "1.x", "crash", "priority: low")
        ),
        ({"priority": "High"}, READY),
        ({"severity": ""}, READY),
    ],
)
def test_the_gravest_mark_decides(judged, facts, verdict):
    assert judged([issue(40, **facts)]) == verdict


@pytest.mark.parametrize(
    ("column", "facts", "verdict"),
    [
        ("Blocker?", {"more": "Yes"}, "not ready"),
        ("Blocker?", {"more": "No"}, "ready"),
        ("Custom field (Release Blocker)", {"more": "Proposed"}, "unknown"),
        ("Outward issue link (Blocker)", {"more": "A-1"}, "ready"),
        ("Keywords", {"more": "crash, blocker"}, "not ready"),
        ("Whiteboard", {"more": "[AcceptedBlocker]"}, "unknown"),
        ("Fix In", {"more": "2.4", "found": "2.3", "severity": "Blocker"}, "not ready"),
        ("Wann", {"more": "2.4", "found": "2.3", "severity": "Blocker"}, "not ready"),
        ("Retest", {"more": "Reopened", "severity": "Blocker", "life": 1}, "unknown"),
        ("Iteration Path", {"more": "W\\2.4\\Sprint 1", "found": "2.3", "severity": "Blocker"}, "not ready"),
        ("Iteration Path", {"more": "W\\2.5\\Sprint 1", "found": "2.3", "severity": "Blocker"}, "ready"),
        ("Tags", {"more": "ui, release-blocker"}, "unknown"),
        ("Customer Impact", {"more": "Showstopper"}, "unknown"),
        ("Decision", {"more": "No-Go"}, "unknown"),
        ("Notes", {"more": "Fails with a popup blocker"}, "ready"),
        ("Notes", {"type": "Release Blocker"}, "not ready"),
        ("Notes", {"status": "Blocked"}, "ready"),
        ("Notes", {"severity": "Blocker", "status": "", "closed": TODAY + timedelta(days=9)}, "unknown"),
        ("Notes", {"severity": "Blocker", "status": "Done?"}, "unknown"),
        ("Retest result", {"more": "Fail", "severity": "Blocker", "life": 1}, "unknown"),
        ("Reopened", {"more": "Yes", "severity": "Blocker", "life": 1}, "unknown"),
        ("Date Reopened", {"more": TODAY, "severity": "Blocker", "life": 1, "status": ""}, "unknown"),
        ("Notes", {"status": "Resolved", "severity": "Blocker"}, "unknown"),
    ],
)
def test_a_column_of_the_teams_own_hides_no_blocker(tmp_path, column, facts, verdict):
    columns = {name: title for name, title in COLUMNS.items() if name != "aimed"} | {"more": column}
    path = write_issues(tmp_path / "bugs.csv", [issue(40, **facts), *HEALTHY], columns)
    assert (
        bugcast.outlook(bugcast.read(path, "2.4"), MODELS).readiness(max_open_blockers=0).verdict == verdict
    )


def test_naming_a_lower_grade_does_not_let_a_blocker_through(judged):
    assert judged([blocker()], blockers=["Critical"]) == ("unknown", "severity")


@pytest.mark.parametrize(
    ("facts", "kind", "setting", "settled"),
    [
        ({"found": "", "aimed": "2.4"}, "aimed-here", {"failures": {"release_from": "milestone"}}, None),
        ({"found": ""}, "unplaced-failure", {"accept_doubts": ["unplaced-failure"]}, READY),
        ({"type": "Panne"}, "type", {"failures": {"types": ["Bug"]}}, READY),
        ({"type": ""}, "type", {"failures": {"types": ["Bug"]}}, READY),
        ({"type": "Panne"}, "type", {"failures": {"types": ["Bug", "Panne"]}}, NOT_READY),
    ],
)
def test_bugs_that_may_be_open_here_count_against_the_limit(state, judged, facts, kind, setting, settled):
    thirty = [issue(40 + at, **facts) for at in range(30)]
    assert judged(thirty) == ("unknown", kind)
    assert judged(thirty[:3]) == READY
    assert judged(thirty, **setting) == (settled or NOT_READY)
    assert state([*HEALTHY, *thirty], max_open=10).limits[0] == state(HEALTHY, max_open=10).limits[0]


def test_a_status_that_is_not_understood_may_be_open_until_the_team_says(judged):
    parked = [blocker(life=1, status="Parked")]
    assert judged(parked) == ("unknown", "status")
    assert judged(parked, failures={"closed_statuses": ["parked"]}) == READY
    assert judged(parked, failures={"open_statuses": ["Parked"]}) == NOT_READY


@pytest.mark.parametrize(("mark", "kind"), list(product(MARKS, ["Bug", "Task"])))
def test_a_mass_closing_hides_no_blocker(judged, mark, kind):
    swept = [issue(ago, ago - 3, found="2.3", resolution="Won't Fix") for ago in range(100, 160)]
    assert judged(swept) == READY
    hidden = issue(90, 87, type=kind, resolution="Won't Fix", **{mark: MARKS[mark]})
    assert judged([*swept, hidden]) == ("unknown", "mass-closing")


def test_one_line_accounts_for_every_open_issue(tmp_path):
    closed = [one for one in HEALTHY if "closed" in one]
    groups = [{}, {"found": "", "aimed": "2.4"}, {"found": "2.3"}, {"found": "trunk"}, {"type": "Task"}]
    still_open = [issue(30, **facts) for count, facts in enumerate(groups, 1) for _ in range(count)]
    options = [write_issues(tmp_path / "bugs.csv", closed + still_open), "--release", "2.4", "--model", "GO"]
    options += ["--max-open", 10, "--as-of", TODAY.date()]
    line = (
        "The project has 15 open issues: 1 here, 2 aimed here, 3 in other releases, 4 unplaced, 5 not bugs."
    )
    assert line in run("gate", *options).stdout
    account = bugcast_json("forecast", *options)["readiness"]["open_issues"]
    assert list(account.values()) == [1, 2, 3, 4, 5, 0]


def test_a_copy_of_an_old_export_is_stale_under_the_config_that_init_writes(tmp_path):
    old = [one for one in HEALTHY if one.get("closed", one["created"]) < TODAY - timedelta(weeks=3)]
    shutil.copy(write_issues(tmp_path / "old.csv", old), tmp_path / "bugs.csv")
    run("init", "bugs.csv", "--release", "2.4", cwd=tmp_path)
    result = run("gate", "--release", "2.4", "--max-failures", 99, "--model", "GO", cwd=tmp_path)
    assert result.stdout.startswith("UNKNOWN")
    assert "The data is stale" in result.stdout


def test_init_settles_what_is_a_habit_and_leaves_the_rest_to_the_team(tmp_path):
    usual = [one | {"status": "Deployed"} if "closed" in one else one for one in HEALTHY]
    loose = [issue(20 + 2 * at, None if at < 30 else 1, found="") for at in range(90)]
    named = [issue(30 + at, None if at < 1 else 1, found="Juno", severity="Blocker") for at in range(15)]
    write_issues(tmp_path / "bugs.csv", [*usual, *loose, *named, issue(9, found="2.3", severity="Red")])

    def verdict(*options):
        options = [*options, "--release", "2.4", "--max-failures", 99, "--model", "GO", "--json"]
        return json.loads(run("gate", *options, cwd=tmp_path).stdout)["readiness"]["verdict"]

    assert verdict("bugs.csv", "--max-open", 10, "--max-open-blockers", 0) == "unknown"
    run("init", "bugs.csv", "--release", "2.4", cwd=tmp_path)
    assert verdict() == "unknown"
    run("init", "bugs.csv", "--release", "2.4", "--closed-status", "Deployed", "--force", cwd=tmp_path)
    assert verdict() == "ready"
    assert '"Red" (1)' in (tmp_path / "bugcast.yml").read_text()


COUNTING_PLUGIN = """
import sys
from bugcast import hookimpl
from bugcast.plugin import RATE, SCALE, Nhpp
import numpy as np

class Counted(Nhpp):
    def estimate(self, data, method, start):
        print("a fit", file=sys.stderr)
        return super().estimate(data, method, start)

@hookimpl
def bugcast_models(register):
    register(Counted(
        id="counted", citation="none", parameters={"a": SCALE, "b": RATE},
        log_mean=lambda t, a, b: np.log(-a * np.expm1(-b * t)),
        log_intensity=lambda t, a, b: np.log(a * b) - b * t,
    ))
"""


def test_a_verdict_with_doubts_and_a_ship_date_fits_each_model_once(tmp_path):
    issues = [
        *messy_issues(1, days=45, blockers=0),
        issue(9, found="v2.4"),
        issue(3000, 1),
        issue(-9000, found="2.4"),
    ]
    options = ["--max-failures", 199, "--max-open", 30, "--ship-on", "6w", "--model", "counted"]
    path, env = (
        write_issues(tmp_path / "bugs.csv", issues),
        environment_with(tmp_path, counted=COUNTING_PLUGIN),
    )
    result = run("gate", path, "--release", "2.4", *options, env=env)
    assert result.returncode == 0, result.stdout
    assert result.stderr.count("a fit") == 1


@pytest.mark.parametrize("seed", range(4))
def test_a_severity_a_priority_and_a_label_mark_a_blocker_alike(state, seed):
    policy = {
        "max_open_blockers": 0,
        "max_open": 25,
        "max_failures": 60,
        "ship_on": TODAY + timedelta(weeks=3),
    }
    by_severity, *others = (
        state(messy_issues(seed, mark, days=60, life=12, blockers=0.2), **policy) for mark in MARKS
    )
    assert 0 < by_severity.ship_chance < 0.9
    for other in others:
        assert other.verdict == by_severity.verdict
        assert other.ship_chance == pytest.approx(by_severity.ship_chance, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_no_strange_word_on_an_open_blocker_ever_makes_a_release_ready(state, seed):
    chance, policy = random.Random(seed), {"max_open_blockers": 0}
    issues = [one for one in messy_issues(seed) if "closed" in one or one["severity"] != "Blocker"]
    assert state(issues, **policy).verdict == "ready"
    statuses = [{}, {"status": "Parked"}, {"status": "Parked", "closed": TODAY, "resolution": "Fixed"}]
    severities = [{}, {"severity": chance.choice(["Red", "A", "Must", "Catégorie 1", "7"])}]
    versions = [{}, {"found": ""}, {"found": chance.choice(["trunk", "Sprint 3", "b1042", "Juno", "2.4 M1"])}]
    for status, severity, version in product(statuses, severities, versions):
        hidden = blocker(type=chance.choice(["Bug", "Task", "Panne"]), **status, **severity, **version)
        assert state([*issues, hidden], **policy).verdict != "ready", hidden
