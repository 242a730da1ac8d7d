"""The Python API as a researcher uses it: DataFrames, tables, plots and careless calls."""

import io
import math
import runpy
import sys
from dataclasses import asdict
from datetime import date

import matplotlib
import numpy as np
import pandas as pd
import pytest
import typer
from matplotlib import pyplot

import bugcast
import bugcast_simulator
from bugcast.cli import plugins
from bugcast.plugin import DURATION, EXPONENT, RATE, SCALE, nhpp
from bugcast.registry import Registry
from bugcast.stats.showing import ShownData
from bugcast.testing import check_model
from support import cli
from support.exports import decaying_days, tracker_rows, write_tracker
from support.needs import ROOT, shared

matplotlib.use("Agg")
COUNTS = bugcast.FailureCounts([14, 12, 9, 7, 7, 5, 4, 2, 3, 1])


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    issues = tracker_rows(decaying_days(60), 9, "3.1")
    issues += tracker_rows(90 + decaying_days(80, 2, 30), 12, "3.10", 100, ("Major", "Blocker"), until=190)
    return write_tracker(tmp_path_factory.mktemp("export") / "bugs.csv", issues)


@pytest.fixture(scope="module")
def ahead(export):
    return bugcast.outlook(bugcast.read(export, "3.10"), "GO")


def figures(source, release):
    data = bugcast.read(source, release)
    assert data.stream.project.siblings is not None
    return data.times.tolist(), data.end, bugcast.outlook(data, "GO").to_frame().to_dict()


def test_a_frame_and_an_open_file_give_the_outlook_of_their_file(export):
    text = pd.read_csv(export, dtype=str)
    dated = text.assign(**{name: pd.to_datetime(text[name]) for name in ("Created", "Resolved")})
    sources = [
        text.convert_dtypes().astype({"Priority": "category"}).set_index("Issue key"),
        dated.assign(Created=dated["Created"].dt.tz_convert("Asia/Tokyo")).set_index("Created"),
        dated.assign(Created=dated["Created"].dt.tz_localize(None)).set_index("Created").rename_axis(None),
        text.assign(**{"Affects Version/s": [[one] for one in text["Affects Version/s"]]}),
        io.StringIO(export.read_text()),
        io.BytesIO(export.read_bytes()),
    ]
    expected = figures(export, "3.10")
    assert [figures(source, "3.10") == expected for source in sources] == [True] * len(sources)


def test_a_real_export_with_repeated_columns_gives_the_outlook_of_its_file():
    path = shared("data/apache/lang.csv")
    assert figures(pd.read_csv(path, dtype=str), "3.1") == figures(path, "3.1")


def test_releases_that_became_floats_are_not_misread_in_silence(export):
    with pytest.warns(bugcast.InputWarning, match="3.10 is 3.1") as caught:
        bugcast.read(pd.read_csv(export), "3.1")
    assert caught[0].filename == __file__


def test_float_ids_and_bare_days_are_read_as_the_file_has_them():
    frame = pd.DataFrame({"id": [1.0, 2.0], "created": pd.to_datetime(["2024-01-01", "2024-01-03"])})
    data = bugcast.read(frame)
    assert (data.stream.failures.ids, data.end) == (("1", "2"), 3)


def test_counts_by_date_come_from_a_series():
    series = pd.Series([5, 3, 2], pd.date_range("2024-01-01", periods=3, freq="7D"))
    assert bugcast.read(series).counts.tolist() == [5, 3, 2]


def test_dates_and_lengths_come_in_any_usual_form(export, ahead):
    days = ("2024-05-01", np.datetime64("2024-05-01"), pd.Timestamp("2024-05-01"), date(2024, 5, 1))
    assert len({bugcast.read(export, as_of=day).end for day in days}) == 1
    lengths = ("4w", pd.Timedelta(weeks=4), np.timedelta64(4, "W"), np.int64(28))
    assert {ahead.reported(length).horizon for length in lengths} == {28}
    state = ahead.readiness(max_failures=3, ship_on="2024-12-01")
    assert state.ship_chance == state.chance_by("2024-12-01") == state.chance_by(np.datetime64("2024-12-01"))
    assert len({state.chance_by(length) for length in lengths}) == 1


def test_a_backtest_has_the_scores_of_the_command(export):
    result = bugcast.backtest(bugcast.read(export, "3.10"), "3w", "GO")
    arguments = ["--release", "3.10", "--horizon", "3w", "--model", "GO", "--workers", "1"]
    printed = cli.bugcast_json("backtest", str(export), *arguments)["bugcast"]
    assert asdict(result.open["bugcast"]) == pytest.approx(printed["open"])
    assert result.to_frame().loc[("reported", "bugcast"), "score"] == pytest.approx(printed["score"])
    assert result.plot().patches


def test_results_show_themselves(ahead):
    fits = bugcast.compare(COUNTS, ["GO", "weibull"], "lse", criterion="pmse", train=0.8)
    assert isinstance(fits, list)
    assert fits.to_frame()["pmse"].is_monotonic_increasing
    assert "weibull" in bugcast.models().to_frame().index
    run = bugcast_simulator.simulate("goel-okumoto")
    assert bugcast.read(run).failures == bugcast.read(run.to_frame()).failures > 0
    checked = bugcast_simulator.validate(models="GO", replications=2)
    state = ahead.readiness(max_open=0)
    for result in (fits, fits[0], ahead, ahead.open("2w", "Blocker"), state, run, checked):
        ax = pyplot.subplots()[1]
        assert result.plot(ax) is ax
        assert len(result.to_frame())
        assert " at 0x" not in repr(result)
    assert ShownData.to_frame(COUNTS)["cumulative"].iloc[-1] == 64
    assert "64 failures in 10 intervals" in ShownData.__repr__(COUNTS)


def test_only_a_poisson_process_has_a_band():
    times = bugcast.FailureTimes(decaying_days(40))
    assert [len(bugcast.fit(times, one).plot().collections) for one in ("GO", "jelinski-moranda")] == [1, 0]


def test_without_pandas_a_frame_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(bugcast.InputError, match="pip install pandas"):
        bugcast.compare(COUNTS, "GO").to_frame()


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: bugcast.fit(COUNTS, ["GO"]), "bugcast.compare"),
        (lambda: bugcast.fit(pd.DataFrame(), "GO"), "bugcast.read"),
        (lambda: bugcast.fit("bugs.csv", "GO"), "bugcast.read"),
        (lambda: bugcast.fit([1, 2, 3], "GO"), "bugcast.FailureCounts"),
        (lambda: bugcast.fit(COUNTS), "it takes data, model"),
        (lambda: bugcast.fit(COUNTS, None), "bugcast.models"),
        (lambda: bugcast.fit(COUNTS, "GO", metod="lse"), "did you mean 'method'"),
        (lambda: bugcast.fit(COUNTS, "GO", start={"a": 1}), "an earlier fit"),
        (lambda: bugcast.fit(COUNTS, "GO", given=[1]), "a dict"),
        (lambda: bugcast.fit(COUNTS, "GO", train="80%"), "such as 0.8"),
        (lambda: bugcast.fit(COUNTS, "GO").uncertainty("95%"), "such as 0.95"),
        (lambda: bugcast.fit(COUNTS, "GO").mean(np.timedelta64(1, "W")), "a number"),
        (lambda: bugcast.fit(COUNTS, "GO").plot(colour="red"), "the style"),
        (lambda: bugcast.compare(COUNTS, criterion="pmse"), "give train"),
        (lambda: bugcast.forecast(COUNTS, 2, "GO").quantile("median"), "a list of numbers"),
        (lambda: bugcast.backtest(COUNTS), "has no dates"),
        (lambda: bugcast.time_to_reliability(COUNTS, 0.9, 1), "bugcast.fit"),
        (lambda: bugcast.read([1, 2]), "bugcast.FailureCounts"),
        (lambda: bugcast.read(io.StringIO()), "rewinds"),
        (lambda: bugcast.read(pd.DataFrame()), "empty"),
        (lambda: bugcast.read("bugs.csv", as_of=pd.NaT), "2024-03-31"),
        (lambda: bugcast_simulator.simulate(model="GO", param={}), "did you mean 'params'"),
        (lambda: bugcast_simulator.validate(replications="9"), "a whole number"),
    ],
)
def test_a_careless_call_is_told_what_to_pass(call, advice):
    with pytest.raises(bugcast.InputError, match=advice):
        call()


def exponential(t, a, b):
    return -a * np.expm1(-b * t)


@pytest.mark.parametrize(
    ("curve", "kinds", "cause"),
    [
        (exponential, (SCALE, DURATION), "b is per unit of time, so declare it RATE"),
        (exponential, (SCALE, EXPONENT), "b is per unit of time, so declare it RATE"),
        (exponential, (SCALE, SCALE), "b is per unit of time, so declare it RATE"),
        (lambda t, a, b: -a * np.expm1(-t / b), (SCALE, RATE), "declare it DURATION"),
        (lambda t, a, b: np.log1p(a * b * t), (SCALE, RATE), "no SCALE"),
        (lambda t, a, b: a * (1 - math.exp(-b * t)), (SCALE, RATE), "in place of math.exp"),
    ],
)
def test_the_check_of_a_model_names_the_likely_cause(curve, kinds, cause):
    with pytest.raises(AssertionError, match=f"likely cause: .*{cause}"):
        check_model(nhpp("mine", dict(zip("ab", kinds, strict=True)), citation="")(curve))


def test_only_strict_fails_on_a_broken_plugin(monkeypatch):
    monkeypatch.setattr(plugins, "installed", lambda: Registry([]))
    plugins.plugins(strict=True)
    monkeypatch.setattr(plugins, "installed", lambda: Registry([("broken", lambda: 1 / 0)]))
    plugins.plugins()
    with pytest.raises(typer.Exit) as caught:
        plugins.plugins(as_json=True, strict=True)
    assert caught.value.exit_code == 1


@pytest.mark.filterwarnings("ignore:.*non-interactive")
def test_the_example_runs(capsys):
    runpy.run_path(str(ROOT / "examples" / "notebook.py"))
    assert "best first by aic" in capsys.readouterr().out
