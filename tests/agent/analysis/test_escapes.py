"""What escapes after shipping is learnt from the releases that shipped before."""

import json
import random
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

import bugcast
from bugcast.issues.tags import days_of, read_tags
from support.agent import Agent, write_config
from support.cli import bugcast as run
from support.cli import bugcast_json
from support.messy import TODAY, issue, write_issues
from support.tags import git

pytestmark = pytest.mark.filterwarnings("ignore::bugcast.InputWarning")
LEVELS, MODELS = [0.05, 0.5, 0.95], ["GO"]
SHIPPED_AGO = {"2.0": 480, "2.1": 360, "2.2": 240, "2.3": 120}
CALENDAR = {name: {"shipped": (TODAY - timedelta(ago)).date()} for name, ago in SHIPPED_AGO.items()}


def history(escapes=(60, 70, 55, 65), own=30, after="Major"):
    """Each release has 30 failures in the 80 days before it ships, and its escapes in the 28 days after."""
    chance, issues = random.Random(1), []
    for (name, ago), escaped in zip(SHIPPED_AGO.items(), escapes, strict=True):
        issues += [issue(ago + chance.uniform(0, 80), 2, found=name) for _ in range(30)]
        issues += [issue(ago - chance.uniform(0, 28), 2, found=name, severity=after) for _ in range(escaped)]
        issues += [issue(ago - day, 2, found=name) for day in range(30, 120, 3)]
    return [*issues, *(issue(80 - 77 * at / own, 2) for at in range(own)), issue(0, found="2.3")]


@pytest.fixture
def ahead(tmp_path):
    def ahead(issues, calendar=CALENDAR, ship_in=None, as_of=TODAY, release="2.4", **options):
        plan = {} if ship_in is None else {"ship_on": (TODAY + timedelta(ship_in)).date()}
        path = write_issues(tmp_path / "bugs.csv", issues)
        return bugcast.outlook(
            bugcast.read(path, release, as_of, calendar={"2.4": plan} | calendar, **options), MODELS
        )

    return ahead


def test_a_launch_that_always_brought_more_reports_is_expected_to_again(ahead):
    with_dates, without = ahead(history()), ahead(history(), {})
    low, _, high = with_dates.escapes("4w").quantile(LEVELS)
    assert 11 < low < 55 < 70 < high
    assert with_dates.readiness(max_failures=40).verdict == "not ready"
    assert without.readiness(max_failures=40).verdict == "ready"


def test_a_release_that_always_fell_quiet_can_earn_a_small_budget(ahead):
    assert ahead(history(escapes=(0, 1, 1, 0))).readiness(max_failures=9).verdict == "ready"
    assert ahead(history(escapes=(0, 1, 1, 0)), {}).readiness(max_failures=9).verdict == "not ready"


def test_with_no_earlier_release_shipping_changes_nothing_and_it_says_so(ahead):
    alone = ahead(history(), {}, ship_in=14)
    assert alone.escapes("4w").mean == pytest.approx(alone.reported("6w").mean - alone.reported("2w").mean)
    assert "This takes shipping to change nothing" in alone.readiness(max_failures=40).reasons[-1]


@pytest.mark.parametrize("ship_in", [91, 364])
def test_a_ship_date_further_off_than_any_earlier_testing_does_not_inflate_the_escapes(ahead, ship_in):
    """The release has been as busy as its predecessors, from each of which 55 to 70 failures escaped."""
    assert 35 < ahead(history(), ship_in=ship_in).escapes("4w").quantile(0.5) < 70


def test_few_or_scattered_predecessors_leave_it_less_sure(ahead):
    def width(outlook):
        low, _, high = outlook.escapes("4w").quantile(LEVELS)
        return high / low

    steady = width(ahead(history(escapes=(20, 22, 19, 21))))
    assert width(ahead(history(escapes=(20, 22, 19, 21)), {"2.3": CALENDAR["2.3"]})) > 1.5 * steady
    assert width(ahead(history(escapes=(5, 70, 6, 60)))) > 1.5 * steady


def test_reports_and_open_bugs_follow_the_launch_and_only_after_it(ahead):
    planned, unplanned = ahead(history(), ship_in=14), ahead(history())
    for ask in ("reported", "open"):
        assert getattr(planned, ask)("2w").mean == getattr(unplanned, ask)("2w").mean
    expected = planned.reported("2w").mean + planned.escapes("4w").mean
    assert planned.reported("6w").mean == pytest.approx(expected)
    assert planned.open("5w").mean > 2 * unplanned.open("5w").mean
    drawn = planned._outlook._open_bugs_after_launch._futures.totals_at(np.array([42.0]))
    assert drawn.mean() == pytest.approx(expected, rel=0.03)


def test_the_escapes_have_the_severities_of_earlier_escapes(ahead):
    outlook = ahead(history(after="Critical"))
    critical, major = (outlook.escapes("4w", [name]).mean for name in ("Critical", "Major"))
    assert critical > 2 * major
    assert critical + major == pytest.approx(outlook.escapes("4w").mean)
    assert outlook.readiness(max_by_severity={"Critical": 10}).verdict == "not ready"


def test_a_release_with_no_failures_is_judged_by_its_predecessors(ahead):
    outlook = ahead(history(own=0), ship_in=0)
    budget = int(outlook.escapes("4w").quantile(0.97))
    assert outlook.escapes("4w").quantile(0.5) > 15
    assert outlook.readiness(max_failures=budget).verdict == "ready"
    assert outlook.readiness(max_failures=budget - 1).verdict == "not ready"


def test_limits_on_counts_need_no_forecast_but_a_release_that_exists(ahead):
    assert ahead(history(own=6), {}).readiness(max_open=10).verdict == "ready"
    assert ahead(history(own=6), {}).readiness(max_open=10, max_failures=99).verdict == "unknown"
    assert "No issue names" in ahead(history(own=0), {}).readiness(max_open=10).reasons[0]


def test_releases_whose_bugs_count_where_they_are_aimed_teach_nothing(ahead):
    aimed = [one | {"found": "", "aimed": one["found"]} for one in history(escapes=(0, 0, 0, 0))]
    state = ahead(aimed, failures={"release_from": "milestone"}).readiness(max_failures=9)
    assert state.verdict == "not ready"
    assert "do not show what escaped" in state.reasons[-1]


def decided_by(state):
    return state.verdict, [one.kind for one in state.doubts if one.is_decisive]


def test_two_spellings_that_shipped_on_one_day_are_one_release(ahead):
    split = [
        one | {"found": f"{one['found']}.0"} if one["severity"] == "Minor" else one
        for one in history(after="Minor")
    ]
    calendar = CALENDAR | {f"{name}.0": dates for name, dates in CALENDAR.items()}
    assert ahead(split, calendar).escapes("4w").mean == ahead(history()).escapes("4w").mean


@pytest.mark.parametrize(("found", "kind"), [("", "Bug"), ("{}.1", "Bug"), ("{}", "Incident")])
def test_escapes_that_were_filed_in_another_way_are_not_taken_for_none(ahead, found, kind):
    field = [
        issue(ago - day, 2, found=found.format(name), type=kind)
        for name, ago in SHIPPED_AGO.items()
        for day in range(1, 20)
    ]
    state = ahead(history(escapes=(0, 1, 1, 0)) + field).readiness(max_failures=15)
    assert decided_by(state) == ("unknown", ["unplaced-escape"])
    always = [issue(day, 2, found="") for day in range(1, 600)]
    assert ahead(history(escapes=(8, 9, 8, 9)) + always).readiness(max_failures=60).verdict == "ready"


@pytest.mark.parametrize(("name", "own"), [("2.4.0", 0), ("2.4-rc1", 3)])
def test_closed_failures_under_another_spelling_may_be_this_releases(ahead, name, own):
    quiet = history(escapes=(8, 9, 8, 9), own=own)
    budget = int(ahead(quiet).escapes("4w").quantile(0.98))
    assert ahead(quiet).readiness(max_failures=budget).verdict == "ready"
    state = ahead(quiet + [issue(1 + at / 3, 0.5, found=name) for at in range(90)])
    budget = int(state.escapes("4w").quantile(0.98))
    assert decided_by(state.readiness(max_failures=budget)) == ("unknown", ["similar-release"])


def test_an_export_of_one_release_says_nothing_of_the_others_escapes(ahead):
    own = [issue(80 - 2.6 * at, 2, aimed="2.4") for at in range(30)]
    carried = [issue(ago + 5, ago, found=name, aimed="2.4") for name, ago in SHIPPED_AGO.items()]
    assert ahead(own + carried).escapes("4w").mean == ahead(own + carried, {}).escapes("4w").mean


def test_nothing_after_as_of_changes_the_forecast(ahead):
    then = TODAY - timedelta(130)
    known = [one for one in history() if one["created"] <= then]
    known = [
        one if one["closed"] <= then else one | {"status": "Open", "resolution": "", "closed": ""}
        for one in known
    ]
    later = [*history(), *(issue(ago, 1, found="2.2") for ago in range(100, 129))]
    calendar = {name: dates for name, dates in CALENDAR.items() if name != "2.3"}
    plan = {"2.3": {"ship_on": CALENDAR["2.3"]["shipped"]}}
    outcome = {"2.3": {**plan["2.3"], "shipped": TODAY.date()}, "2.4": {"shipped": TODAY.date()}}
    before = ahead(known, calendar | plan, as_of=then, release="2.3")
    after = ahead(later, calendar | outcome, as_of=then, release="2.3")
    for ask in ("escapes", "reported", "open"):
        assert getattr(after, ask)("4w").mean == getattr(before, ask)("4w").mean
    assert after.readiness(max_failures=60).reasons == before.readiness(max_failures=60).reasons


def test_a_release_that_has_just_shipped_is_forecast_by_its_launch_so_far(ahead):
    then = TODAY - timedelta(SHIPPED_AGO["2.3"] - 7)
    calm, stormy = (
        ahead(history(escapes=(60, 70, 55, count)), as_of=then, release="2.3") for count in (8, 200)
    )
    assert calm.reported("2w").mean < 20 < 60 < stormy.reported("2w").mean


@pytest.fixture
def checkout(tmp_path):
    (folder := tmp_path / "widget").mkdir()
    git(folder, "init")
    for name, ago in SHIPPED_AGO.items():
        git(folder, "commit", "--allow-empty", "-m", name, day=TODAY - timedelta(ago + 9))
        git(folder, "tag", f"v{name}.0-rc1")
        git(folder, "tag", "-a", f"v{name}.0", "-m", name, day=TODAY - timedelta(ago))
    git(folder, "tag", "v2.4.0-rc1")
    return folder


@pytest.mark.parametrize(
    ("tag", "release", "is_it"),
    [
        *(
            (tag, "2.4", True)
            for tag in ("v2.4.0", "2.4", "widget-2.4.0", "rel/release-2.4", "R2_4", "2.4.0.Final")
        ),
        *((tag, "2.4", False) for tag in ("v2.4.0-rc1", "2.4.0.M1", "2.4b2", "2.4.1", "beta/2.4", "2.4.0-1")),
        ("v2.4.0", "Release 2.4.0", True),
        ("log4j-2.4", "2.4", True),
        ("v2.4.0", "2.4-rc1", False),
        ("v2.4.0-rc1", "1", False),
        ("orion-2.4", "Vega 2.4", False),
    ],
)
def test_which_tag_is_a_release(tag, release, is_it):
    assert (release in days_of([release], {tag: date(2024, 1, 1)})) is is_it


def test_another_packages_tag_is_not_the_release():
    tags = dict.fromkeys(("v2.2.0", "v2.3.0", "docs-2.4.0"), date(2024, 1, 1))
    assert list(days_of(["2.3", "2.4"], tags)) == ["2.3"]


def test_tags_give_the_same_answer_in_init_the_commands_the_agent_and_python(tmp_path, checkout, ahead):
    assert days_of(["2.3", "2.4"], read_tags(checkout)) == {"2.3": CALENDAR["2.3"]["shipped"]}
    points = dict(
        zip(("low", "median", "high"), ahead(history()).escapes("4w").quantile(LEVELS).tolist(), strict=True)
    )
    options = ["--release", "2.4", "--model", "GO"]
    direct = bugcast_json("forecast", "bugs.csv", "--tags", "widget", *options, cwd=tmp_path)
    assert direct["escapes_forecast"] == points | {"earlier_releases": 4}
    assert direct["track_record"]["escapes_scored"] == 3
    assert (
        "known for 4 releases"
        in run("init", "bugs.csv", "--release", "2.4", "--tags", "widget", cwd=tmp_path).stdout
    )
    assert bugcast_json("forecast", *options, cwd=tmp_path)["escapes_forecast"] == direct["escapes_forecast"]
    with Agent(tmp_path / "bugcast.yml") as agent:
        agent.wait_for("forecast_escapes_upper", points["high"], release="2.4")


def test_a_shipped_release_and_a_backtest_score_the_forecast_of_the_ship_day(tmp_path, checkout, ahead):
    day = datetime.combine(CALENDAR["2.3"]["shipped"], datetime.min.time(), UTC)
    calendar = CALENDAR | {"2.3": {"ship_on": day.date()}}
    said = ahead(history(), calendar, as_of=day, release="2.3").escapes("4w").quantile(LEVELS).tolist()
    options = ["bugs.csv", "--tags", "widget", "--release", "2.3", "--model", "GO"]
    escapes = bugcast_json("forecast", *options, cwd=tmp_path)["shipped"]["escapes"]
    assert (list(escapes["forecast"].values()), escapes["in_horizon"]) == (said, 65)
    scores = bugcast_json("backtest", *options, "--workers", 1, cwd=tmp_path)["bugcast"]["escapes"]
    assert scores["bugcast"]["forecasts"] == 3
    assert scores["bugcast"]["score"] < scores["naive"]["score"]


def test_a_folder_that_is_no_checkout_is_named(tmp_path):
    write_issues(tmp_path / "bugs.csv", history())
    write_config(
        tmp_path,
        json.dumps(
            {"projects": [{"name": "p", "source": {"type": "file", "path": "bugs.csv"}, "tags": "."}]}
        ),
    )
    for command in (["forecast"], ["check", "--connect"]):
        result = run(*command, cwd=tmp_path)
        assert result.returncode == 2
        assert "is not a git checkout" in result.stdout + result.stderr


def test_a_clone_without_tags_is_refused(tmp_path):
    git(tmp_path, "init")
    with pytest.raises(bugcast.InputError, match="has no tags; a shallow clone needs"):
        read_tags(tmp_path)
