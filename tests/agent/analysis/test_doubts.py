"""Each way to be ready by accident, beside a healthy twin that is still ready."""

import csv
import json
import random
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import bugcast
from support.cli import bugcast as run
from support.cli import bugcast_json
from support.exports import decaying_days

# A stream's time starts at a midnight, so a fixed hour keeps the figures the same in every run.
NOW = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
COLUMNS = ("Issue key", "Issue Type", "Status", "Priority", "Created", "Resolved", "Affects Version/s")
COLUMNS += ("Fix Version/s", "Summary", "URL", "Labels", "Resolution")
JIRA = ("Blocker", "Critical", "Major", "Minor")
POLICY = {"max_failures": 8, "max_open_blockers": 0}
MODELS = ["GO", "weibull", "MO"]


def bug(ago, severity="Major", life=None, found="2.4", aimed="", kind="Bug", labels="", resolution="Fixed"):
    created = ago if isinstance(ago, datetime) else NOW - timedelta(days=float(ago))
    closed = "" if life is None else min(created + timedelta(days=float(life)), NOW).isoformat()
    facts = [kind, "Closed" if closed else "Open", severity, created.isoformat(), closed, found, aimed]
    return [*facts, "It\nbreaks", "https://example.com/1", labels, resolution * bool(closed)]


def healthy(scale=JIRA, days=150):
    """A release whose failures have faded, and are all closed."""
    ages = days - decaying_days(200, mean=25)
    return [bug(ago, scale[at % len(scale)], life=2) for at, ago in enumerate(ages[ages > 0])]


def steady(start, stop, found="2.4"):
    ages = np.random.default_rng(2).uniform(stop, start, int(start - stop))
    return [bug(ago, JIRA[at % 4], 0.5, found) for at, ago in enumerate(ages)]


@pytest.fixture
def export(tmp_path):
    def write(issues):
        with (path := tmp_path / "bugs.csv").open("w", newline="") as file:
            csv.writer(file).writerows([COLUMNS, *([f"A-{at}", *row] for at, row in enumerate(issues))])
        return path

    return write


@pytest.fixture
def judged(export):
    def judge(issues, as_of=NOW, **policy):
        ahead = bugcast.outlook(bugcast.read(export(issues), release="2.4", as_of=as_of), MODELS)
        state = ahead.readiness(**POLICY | policy)
        return state.verdict, *(one.kind for one in state.doubts if one.is_decisive)

    return judge


READY, NOT_READY = ("ready",), ("not ready",)


@pytest.mark.parametrize(
    ("issue", "policy", "verdict"),
    [
        (bug(9, "Blocker", found="", aimed="2.4"), {}, NOT_READY),
        (bug(9, "Blocker", found="2.3", aimed="2.4"), {}, NOT_READY),
        (bug(9, "Blocker", found="", aimed="2.4", kind="Task"), {}, NOT_READY),
        (bug(9, "Minor", labels="release-blocker"), {}, NOT_READY),
        (bug(datetime(2099, 1, 1, tzinfo=UTC), "Blocker"), {}, NOT_READY),
        (bug(9, "Blocker", aimed="2.5"), {}, NOT_READY),
        (bug(9, "Blocker", aimed="2.5"), {"defer_by_target": True}, READY),
        (bug(9, "Blocker"), {"defer_by_target": True}, NOT_READY),
        (bug(9, "Blocker", found="2.3", aimed="2.5"), {}, READY),
        (bug(9, "Critical"), {}, READY),
        (bug(9, "Blocker", found=""), {}, ("unknown", "unplaced-blocker")),
        (bug(9, "Blocker", found=""), {"max_open_blockers": 1}, READY),
        (bug(9, "Blocker", found=""), {"accept_doubts": ["unplaced-blocker"]}, READY),
        (bug(9, "Major", found=""), {}, READY),
        (bug(9, "Blocker", found="TBD"), {}, ("unknown", "unplaced-blocker")),
        *(
            (bug(9, "Blocker", found=name), {}, ("unknown", "similar-release"))
            for name in ("V2.4", "2.4.0", "2.4-rc1")
        ),
        (bug(9, "Minor", found="v2.4"), {"max_open": 0}, ("unknown", "similar-release")),
        (bug(9, "Blocker", found="2.4.1"), {}, READY),
        (bug(9, "Red"), {}, ("unknown", "severity")),
        (bug(9, "Red"), {"blockers": ["Blocker"]}, READY),
    ],
)
def test_a_blocker_stands_against_the_releases_that_it_touches(judged, issue, policy, verdict):
    assert judged([*healthy(), issue], **policy) == verdict


@pytest.mark.parametrize(
    "scale",
    [
        ("Critical", "High", "Medium", "Low"),
        ("P1", "P2", "P3", "P4"),
        ("P0", "P1", "P2"),
        ("High", "Medium", "Low"),
        ("Highest", "High", "Low"),
        ("Sev 1", "Sev 2", "Sev 3"),
        ("1 - Critical", "2 - High", "3 - Medium"),
        ("5 - Blocker", "3 - Major", "1 - Trivial"),
        ("P-high", "P-medium", "P-low"),
        ("Kritisch", "Hoch", "Niedrig"),
    ],
)
def test_the_top_of_the_trackers_own_scale_blocks(judged, scale):
    assert judged([*healthy(scale), *[bug(20, scale[0])] * 3], max_failures=None) == NOT_READY
    assert judged([*healthy(scale), bug(20, scale[1]), bug(20, scale[2])], max_failures=None) == READY


def test_a_priority_beside_the_severity_marks_a_blocker_too(tmp_path):
    for priority, verdict in (("Blocker", "not ready"), ("P0", "not ready"), ("P2", "ready")):
        issues = [[*row, "P3"] for row in healthy()] + [[*bug(9, "Minor"), priority]]
        with (path := tmp_path / "bugs.csv").open("w", newline="") as file:
            csv.writer(file).writerows([(*COLUMNS[1:3], "Severity", *COLUMNS[4:], "Priority"), *issues])
        assert bugcast.outlook(bugcast.read(path), MODELS).readiness(max_open_blockers=0).verdict == verdict


def test_small_doubts_add_up(judged):
    issues = [*healthy(), bug(9, "Red"), bug(9, "Blocker", found="")]
    assert judged(issues, max_open_blockers=1) == ("unknown", "unplaced-blocker", "severity")


def test_a_budget_for_a_severity_that_no_issue_has_is_unknown(judged):
    for scale, verdict in ((("Critical", "Major", "Minor"), ("unknown",)), (JIRA, READY)):
        assert judged(healthy(scale), max_by_severity={"Blocker": 3}) == verdict


@pytest.mark.parametrize(
    ("year", "kind"), [(2099, "future-date"), (1970, "early-date"), (NOW.year - 4, "early-date")]
)
def test_a_stray_date_is_named_and_leaves_the_forecast_alone(export, year, kind):
    def gate(issues):
        result = run("gate", export(issues), "--max-failures", 8, "--model", "GO", "--json")
        return result.returncode, json.loads(result.stdout)

    stray = bug(datetime(year, 1, 1, tzinfo=UTC), life=0)
    (_, twin), (code, found) = gate(steady(200, 0)), gate([stray, *steady(200, 0)])
    assert (code, twin["doubts"], [(one["kind"], one["issues"]) for one in found["doubts"]]) == (
        1,
        [],
        [(kind, ["A-0"])],
    )
    assert found["as_of"] == twin["as_of"]
    assert found["forecast"]["median"] == pytest.approx(twin["forecast"]["median"], rel=0.25)


def test_a_blocker_from_a_clock_that_runs_ahead_has_just_come(judged):
    now = datetime.now(UTC)
    assert judged([*healthy(), bug(now + timedelta(hours=7), "Blocker")], as_of=now) == NOT_READY


def test_a_stray_date_that_changes_nothing_is_a_note(judged):
    for year in (1970, 2099):
        assert judged([*healthy(), bug(datetime(year, 1, 1, tzinfo=UTC), life=0)]) == READY


@pytest.mark.parametrize(
    ("issues", "budget"),
    [
        (steady(3900, 3650), 8),
        (steady(400, 200), 8),
        ([*steady(400, 200), bug(1, life=0.1)], 8),
        (steady(200, 21), 36),
        ([*steady(200, 40), *steady(200, 0, "2.3")], 25),
        ([*healthy(days=400), *steady(400, 100, "2.5")], 8),
    ],
    ids=["ten years", "abandoned", "a trickle", "a holiday", "one release", "the rest of the tracker"],
)
def test_a_silence_that_nothing_explains_is_never_ready(judged, issues, budget):
    assert judged(issues, max_failures=budget) == ("unknown", "silence")
    assert judged(issues, max_failures=budget, accept_doubts=["silence"]) == READY


def test_a_silence_that_the_models_expected_is_fine(judged):
    assert judged(healthy(days=300)) == READY


def test_closings_before_creations_put_every_date_in_doubt(judged):
    for count, verdict in ((30, ("unknown", "date-order")), (2, READY)):
        issues = healthy()
        for row in issues[:count]:
            row[4] = (NOW - timedelta(days=300)).isoformat()
        assert judged(issues) == verdict


def imported(ago):
    return [bug(ago - second / 432_000, life=at / 100) for at, second in enumerate(range(300))]


def test_a_recent_import_is_never_ready_and_an_old_one_changes_no_forecast(judged, export):
    assert judged([*healthy(), *imported(5)]) == ("unknown", "import")
    alone, with_import = (
        bugcast.forecast(bugcast.read(export(issues)), 28, MODELS).mean
        for issues in (steady(200, 0), steady(200, 0) + imported(100))
    )
    assert with_import == pytest.approx(alone, rel=0.01)


@pytest.mark.parametrize("resolution", ["Won't Fix", "Invalid"])
def test_a_mass_closing_does_not_make_a_release_ready(judged, resolution):
    for closed, verdict in ((lambda ago: 3, ("unknown", "mass-closing")), (lambda ago: ago / 2, READY)):
        backlog = [
            bug(ago, life=ago - closed(ago), resolution=resolution) for ago in 150 - decaying_days(90, 2, 20)
        ]
        assert judged(healthy() + backlog, max_open=10, max_failures=None) == verdict


def test_bugs_closed_on_unknown_dates_may_have_been_open_in_the_past(judged):
    undated = [[*row[:4], "", *row[5:]] for row in steady(200, 0)]
    assert judged(undated, NOW - timedelta(days=60), max_failures=None) == ("unknown", "undated-closing")
    assert judged(undated, max_failures=None) == READY


def test_blockers_and_doubts_are_shown_everywhere(export, tmp_path):
    path = export([bug(9, "Blocker", found="", aimed="2.4"), bug(9, "Blocker", found=""), *healthy()])
    options = [path, "--release", "2.4", "--as-of", "now"]
    policy = [*options, "--max-open-blockers", 0, "--model", "GO"]
    document, printed = bugcast_json("forecast", *policy), run("gate", *policy).stdout
    blocker = {"id": "A-0", "title": "It breaks", "url": "https://example.com/1", "severity": "Blocker"}
    assert document["blockers"] == [blocker]
    assert "  - A-0: It breaks (Blocker) https://example.com/1\n" in printed
    assert "This counts the issues marked Blocker." in printed
    run("report", *policy, cwd=tmp_path)
    page, [doubt] = (tmp_path / "report.html").read_text(), document["doubts"]
    assert '<a href="https://example.com/1"' in page
    assert all(doubt["message"] in text for text in (printed, page, run("inspect", *options).stdout))


@pytest.mark.parametrize("seed", range(12))
def test_no_blocker_stricter_policy_or_stray_date_ever_makes_a_release_ready(judged, seed):
    rng = random.Random(seed)
    scale = rng.choice([JIRA, JIRA[1:], ("P1", "P2", "P3"), ("High", "Low")])
    issues = healthy(scale, days=rng.randrange(70, 150)) + [bug(9, scale[0])] * rng.choice([0, 0, 2])
    # The budget is just missed, so that the least help would show.
    policy = {"max_failures": 40, "max_open_blockers": 1}
    while judged(issues, **policy) == READY and policy["max_failures"]:
        policy["max_failures"] -= 1 + policy["max_failures"] // 8
    assert judged(issues, **policy) != READY
    for year in (1970, NOW.year - rng.randrange(2, 9), 2099):
        assert judged([*issues, bug(datetime(year, 1, 1, tzinfo=UTC), scale[-1], life=0)], **policy) != READY
    for found, aimed in (("2.4", ""), ("", "2.4"), ("", "")):
        assert judged([*issues, bug(rng.uniform(0, 9), "Blocker", None, found, aimed)], **policy) != READY
    for stricter in (
        {"confidence": 0.95},
        {"horizon": "6w"},
        {"max_open": 1},
        {"max_by_severity": {scale[0]: 9}},
    ):
        assert judged(issues, **policy | stricter) != READY
