import csv
import json
import re

import pytest

from bugcast import InputError, read
from bugcast_simulator.run import run_scenario
from bugcast_simulator.scenario import load_scenario, shipped_names
from support.agent import Agent, write_config
from support.cli import bugcast, bugcast_json
from support.plugins import environment_with

GO = ["--param", "a=500", "--param", "b=0.05", "--days", 60]
PLUGIN = """
import numpy as np
from bugcast import hookimpl
from bugcast.plugin import RATE, SCALE, nhpp

@hookimpl
def bugcast_models(register):
    declare = lambda name: nhpp(name, {"a": SCALE, "b": RATE}, citation="none")
    register(declare("right")(lambda t, a, b: a * (1 - np.exp(-b * t))))
    register(declare("wrong")(lambda t, a, b: a * b * t / (1 + b * t)))
"""


def test_a_seed_repeats_an_export_that_fit_reads(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        options = ["--start", "2024-01-01", "--seed", seed, "--output", tmp_path / f"{name}.csv"]
        bugcast("simulate", "--model", "goel-okumoto", *GO, *options)
    a, b, c = ((tmp_path / f"{name}.csv").read_text() for name in "abc")
    assert a == b != c
    params = bugcast_json("fit", tmp_path / "a.csv", "--model", "GO")["fits"][0]["params"]
    assert params == pytest.approx({"a": 500, "b": 0.05}, rel=0.2)
    *_, truth = csv.DictReader((tmp_path / "a.truth.csv").read_text().splitlines())
    assert int(truth["failures"]) == read(tmp_path / "a.csv").failures
    assert float(truth["intensity_per_day"]) == pytest.approx(25 * 0.049787, rel=1e-4)


@pytest.mark.parametrize("name", shipped_names())
def test_shipped_scenarios_run(name):
    assert all(len(run.history.failures) > 100 for run in run_scenario(load_scenario(name)))


@pytest.mark.parametrize(
    ("release", "message"),
    [
        ("world: {faults: 9, rate: 1, cascde: 1}", "line 3: unknown key 'cascde'; did you mean 'cascade'?"),
        (
            "world: {faults: 9, rate: 1, debugging: {p: 2}}",
            "releases.world.debugging.p: should be less than or",
        ),
        ("world: {faults: 9}", "releases.world: give `rate`"),
        ("nhpp: {model: GO, params: {a: 1}}", "releases.nhpp: goel-okumoto takes the parameters a, b"),
        ("nhpp: {model: GO, params: {a: 1, b: -1}}", "the curve falls, or is not a number"),
        ("nhpp: {model: HPP, params: {rate: 1e9}}", "limit of 250,000 events"),
        ("name: x", "give either `nhpp` or `world`"),
    ],
)
def test_a_bad_scenario_names_its_key(tmp_path, release, message):
    (tmp_path / "s.yml").write_text(f"days: 9\nreleases:\n  - {release}\n")
    with pytest.raises(InputError, match=re.escape(message)):
        run_scenario(load_scenario("s.yml", tmp_path))


@pytest.mark.slow
def test_a_wrong_plugin_fails_validation_and_the_true_one_passes(tmp_path):
    env = environment_with(tmp_path, mine=PLUGIN)
    command = [
        "validate",
        "--truth",
        "right",
        *GO,
        "--replications",
        40,
        "--max-bias",
        0.03,
        "--min-coverage",
        0.85,
    ]
    right = bugcast(*command, "--model", "right", "--html", tmp_path / "report.html", "--workers", 2, env=env)
    assert right.returncode == 0
    assert "right*" in right.stdout
    page = (tmp_path / "report.html").read_text()
    assert page.count("<svg") == 4
    assert not re.search(r'(src|href)="(?!#|data:)', page)

    both = bugcast(*command, "--model", "right", "--model", "wrong", "--workers", 1, "--json", env=env)
    outcome = json.loads(both.stdout)
    assert (both.returncode, [breach.split()[0] for breach in outcome["missed"]]) == (1, ["wrong", "wrong"])
    late = outcome["results"][2]
    assert late["chosen"]["value"] - 3 * late["chosen"]["error"] > 0.5
    assert abs(late["parameters"]["a"]["bias"]["value"]) < 4 * late["parameters"]["a"]["bias"]["error"]


def test_the_daemons_metrics_follow_the_simulators_truth(tmp_path):
    (tmp_path / "s.yml").write_text(
        "days: 50\nreleases: [{world: {faults: 3000, rate: 0.04, repair_days: 2}}]"
    )
    history = run_scenario(load_scenario("s.yml", tmp_path))[0].history
    source = "{type: simulator, scenario: s.yml, head_start_days: 20, days_per_second: 10}"
    with Agent(write_config(tmp_path, f"projects: [{{name: p, models: [GO], source: {source}}}]")) as agent:
        assert agent.wait_for("failures_observed") < len(history.failures)
        agent.wait_for("failures_observed", len(history.failures))
        # Fixes go on landing between the last failure and the scenario's end.
        agent.wait_for("failures_open", still_open := (history.fixes > 50).sum())
        agent.wait_for("fits_pending", 0)
        assert agent.value("failures_open") == still_open
        assert agent.value("failure_intensity_per_second") * 86_400 == pytest.approx(
            history.intensity[-1], rel=0.15
        )
        assert agent.value("remaining_faults") == pytest.approx(history.faults_remaining[-1], rel=0.25)


@pytest.mark.slow
def test_the_outlooks_chances_come_true_where_fixers_have_a_known_pace():
    found = bugcast_json("validate", "backlog", "--model", "GO", "--replications", 50)["chances"]
    assert len(found) == 12
    for one in found:
        margin = 3 * (one["chance"] * (1 - one["chance"]) / one["runs"]) ** 0.5
        assert one["came_true"]["value"] == pytest.approx(one["chance"], abs=margin), one
