import runpy
from datetime import date, timedelta

import numpy as np
import pytest

import bugcast
from bugcast.issues.stream import Subset
from support.cli import bugcast as run
from support.cli import bugcast_json
from support.exports import START, decaying_days, rows, tracker_rows, write_export, write_tracker
from support.needs import shared

DAYS, LIVES = decaying_days(400, mean=45), np.random.default_rng(5).exponential(15, 400)
PRIORITIES = ("Major", "Minor", "Major", "Critical", "Major", "Minor", "Blocker")
AS_OF, MONTH, LEVELS = START + timedelta(days=70), timedelta(weeks=4), [0.05, 0.5, 0.95]
MODELS = ["GO", "weibull", "MO"]


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    issues = tracker_rows(DAYS, LIVES, priorities=PRIORITIES)
    return write_tracker(tmp_path_factory.mktemp("export") / "bugs.csv", issues)


@pytest.fixture(scope="module")
def ahead(export):
    return bugcast.outlook(bugcast.read(export, release="1.0", as_of=AS_OF), MODELS)


def open_on(day):
    return int(np.sum((day >= DAYS) & (day < DAYS + LIVES)))


def test_the_open_bugs_start_as_they_are_and_follow_the_truth(ahead):
    assert list(ahead.open(0).quantile(LEVELS)) == [open_on(70)] * 3
    for days in (7, 28, 84):
        low, _, high = ahead.open(timedelta(days=days)).quantile(LEVELS)
        assert low <= open_on(70 + days) <= high < open_on(70) + 15


def test_no_two_figures_contradict_each_other(ahead, export):
    data = bugcast.read(export, release="1.0", as_of=AS_OF)
    assert bugcast.forecast(data, MONTH, MODELS).mean == ahead.reported(MONTH).mean
    # Each count of open bugs is drawn by itself, so their means agree only as far as 1,000 futures can.
    for ask, tolerance in ((ahead.open, 0.02), (ahead.reported, 1e-6)):
        parts = [ask(MONTH, [severity]).mean for severity in set(PRIORITIES)]
        assert sum(parts) == pytest.approx(ask(MONTH).mean, rel=tolerance)
    state = ahead.readiness(max_open=10)
    for days in range(0, 200, 9):
        assert state.chance_by(AS_OF + timedelta(days=days)) >= ahead.open(days).at_most(10) - 1e-9
    assert [state.chance_by(wait) for wait in state.days_to_ready([0.2, 0.85])] == pytest.approx([0.2, 0.85])
    stricter = ahead.readiness(max_open=10, max_open_blockers=0, max_failures=15)
    assert (stricter.days_to_ready(LEVELS) >= state.days_to_ready(LEVELS)).all()


def test_the_futures_match_the_exact_distribution(ahead):
    futures = ahead._outlook.futures
    counts = np.random.default_rng(1).poisson(futures.totals_at(np.array([28.0])), (1000, 50))
    for limit in ahead.reported(MONTH).quantile(LEVELS):
        assert np.mean(counts <= limit) == pytest.approx(ahead.reported(MONTH).at_most(limit), abs=0.015)


def test_the_chance_of_several_budgets_is_that_of_a_simulation(ahead):
    outlook, random = ahead._outlook, np.random.default_rng(1)
    expected = outlook.futures.totals_at(np.array([28.0]))
    shares = [
        outlook.mix.shares(Subset.of(names))[:, None]
        for names in (["major"], ["critical"], ["minor", "blocker"])
    ]
    major, critical, others = (random.poisson(expected * share, (1000, 200)) for share in shares)
    held = (major <= 18) & (critical <= 6) & (major + critical + others <= 40)
    state = ahead.readiness(max_failures=40, max_by_severity={"Major": 18, "Critical": 6})
    assert 0.05 < state.probability == pytest.approx(held.mean(), abs=0.005)


def test_the_gate_prints_pythons_chance_and_what_would_change_it(ahead, export):
    options = [
        export,
        "--release",
        "1.0",
        "--as-of",
        AS_OF.isoformat(),
        *(f"--model={one}" for one in MODELS),
    ]
    options += ["--max-failures", 60, "--max-open", 15, "--ship-on", "2024-04-20"]
    document, printed = bugcast_json("forecast", *options), run("gate", *options).stdout
    state, readiness = ahead.readiness(max_failures=60, max_open=15), document["readiness"]
    assert readiness["probability"] == pytest.approx(ahead.reported(MONTH).at_most(60), rel=1e-12)
    assert f"Up to {ahead.reported(MONTH).quantile(0.97)} failures may come" in printed
    assert document["ship"] == {"on": "2024-04-20", "chance": state.chance_by(date(2024, 4, 20))}
    assert [one["in"] for one in readiness["ready_by"]] == list(state.days_to_ready([0.5, 0.85, 0.95]))
    assert readiness["held_back_by"] == "open failures"
    assert "untested" in printed
    chances = [one["chance"] for one in readiness["what_ifs"]["changes"]]
    assert len(chances) == 5
    assert min(chances) > document["ship"]["chance"]
    [closings] = readiness["what_ifs"]["closings"]
    coming = ahead.reported(41).quantile(0.5)
    assert closings["needed"] == pytest.approx((open_on(70) - 15 + coming) / 41 * 7)
    assert closings["lately"] == np.sum((DAYS + LIVES > 42) & (DAYS + LIVES <= 70)) / 4


def test_a_placeholder_for_a_ship_date_is_just_far_off(ahead):
    state = ahead.readiness("4w", max_open=5, ship_on=date(9999, 12, 31))
    assert state.ship_chance > 0.9
    assert state.what_ifs is None


def test_nothing_after_as_of_changes_an_outlook(tmp_path):
    def figures(name, issues):
        path = write_tracker(tmp_path / name, issues, ["Resolution"])
        ahead = bugcast.outlook(bugcast.read(path, release="1.0", as_of=AS_OF), MODELS)
        counts = [ask(MONTH, names) for ask in (ahead.reported, ahead.open) for names in (None, ["Blocker"])]
        state = ahead.readiness(max_failures=9, max_open=9, max_open_blockers=0, ship_on=date(2024, 6, 1))
        return [one.mean for one in counts], state

    def tracker(until, resolution):
        issues = tracker_rows(DAYS, LIVES, priorities=PRIORITIES, until=until)
        issues += tracker_rows(DAYS + 30, LIVES, "2.0", 500, until=until)
        issues += tracker_rows(np.linspace(70.01, 71, 300), 1, "1.0", 1000, ["Trivial"], until)
        return [[*row, resolution * (row[-1] > f"{AS_OF:%Y-%m-%d}")] for row in issues]

    assert figures("then.csv", tracker(70, "")) == figures("now.csv", tracker(np.inf, "Duplicate"))


def test_without_dates_of_closing_only_arrivals_are_known(tmp_path):
    issues = rows(DAYS[:300]) + rows(DAYS[300:], first=301, status="Open")
    export = write_export(tmp_path / "bugs.csv", issues)
    ahead = bugcast.outlook(bugcast.read(export), MODELS)
    assert ahead.reported(MONTH).quantile(0.95) < 10
    with pytest.raises(bugcast.InputError, match="does not say when bugs were closed"):
        ahead.open(MONTH)
    state = ahead.readiness(max_open=5)
    assert (state.verdict, state.days_to_ready(0.05)) == ("not ready", np.inf)
    assert "does not say when bugs were closed" in state.reasons[-1]
    assert "the open failures' future cannot be known" in run("forecast", export, "--model", "GO").stdout


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda ahead: ahead.open(MONTH, ["Blokcer"]), "No issue has the severity 'Blokcer'"),
        (lambda ahead: ahead.reported(MONTH, []), "a list of names"),
        (lambda ahead: ahead.open(-MONTH), "must be positive"),
        (lambda ahead: ahead.readiness(), "give a limit"),
        (lambda ahead: ahead.readiness(max_opne=1), "did you mean 'max_open'"),
        (lambda ahead: ahead.readiness(max_open=-1), "max_open: .* greater than or equal to 0"),
        (lambda ahead: ahead.readiness(max_open=1).chance_by("soon"), "give a date"),
        (lambda ahead: ahead.readiness(max_open=1).days_to_ready(85), "between 0 and 1"),
    ],
)
def test_a_wrong_argument_is_named(ahead, ask, message):
    with pytest.raises(bugcast.InputError, match=message):
        ask(ahead)


def test_a_backtest_scores_open_bugs_and_ready_dates(export):
    scores = bugcast_json(
        "backtest", export, "--horizon", "2w", "--max-open", 10, "--model", "GO", "--workers", 1
    )
    assert scores["bugcast"]["open"]["score"] < scores["naive"]["open"]["score"]
    dates = scores["bugcast"]["ready_dates"]
    assert dates["scored"] >= 6
    assert dates["inside"] >= 0.7 * dates["scored"]


@pytest.mark.slow
def test_a_sample_of_real_trackers_beats_no_change():
    scorer = runpy.run_path(str(shared("tools/score_outlooks.py")))
    cases = [case for stream in scorer["streams"](shared("data/trackers"), 12) for case in stream]
    small = [case for case in cases if case.path.stat().st_size < 200_000][::6]
    ours, theirs = (
        np.array([mark[1:3] for case in small for mark in scorer["marks"](case, scorer[method](case))])
        for method in ("product", "no_change")
    )
    assert ours[:, 0].mean() < 0.92 * theirs[:, 0].mean()
    assert ours[:, 1].mean() >= 0.85
