import pytest

from support.agent import Agent, write_config
from support.cli import bugcast, bugcast_json
from support.exports import decaying_days, rows, write_export


@pytest.fixture
def export(tmp_path):
    busy = rows(range(100, 200), "2.0", first=500)
    return write_export(tmp_path / "bugs.csv", rows(decaying_days(200)) + busy)


def test_the_gate_on_a_file_opens_only_for_fresh_data_that_meets_the_policy(export):
    def gate(release, *options):
        result = bugcast("gate", export, "--release", release, "--max-failures", 3, "--model", "GO", *options)
        return result.returncode, result.stdout

    assert gate("1.0", "--as-of", "2024-07-18")[0] == 0
    code, printed = gate("2.0", "--as-of", "2024-07-18")
    assert code == 1
    assert "NOT READY" in printed
    assert "No ready date is in sight." in printed
    code, printed = gate("1.0")
    assert code == 1
    assert "The data is stale: it ends on 2024-07-18" in printed


def test_forecast_and_backtest(export):
    forecast = bugcast_json("forecast", export, "--release", "2.0", "--horizon", "10d")["forecast"]
    assert forecast["low"] <= 10 <= forecast["high"] < 30
    scores = bugcast_json("backtest", export, "--each-release", "--horizon", "2w", "--workers", 1)
    assert scores["bugcast"]["forecasts"] > 10
    assert scores["bugcast"]["score"] < scores["naive"]["score"]


def test_the_gate_asks_a_running_agent_whose_verdict_goes_stale_by_itself(export, tmp_path):
    project = "{name: %s, releases: [1.0, 2.0], source: {type: file, path: bugs.csv}, readiness: {%s}}"
    projects = [project % ("p", "max_failures: 5, stale_after: 99y"), project % ("old", "max_failures: 3")]
    with Agent(write_config(tmp_path, f"projects: [{', '.join(projects)}]")) as agent:
        agent.wait_for("ready", 1, project="p", release="1.0")
        agent.wait_for("readiness_info", project="p", release="2.0", verdict="not ready")
        agent.wait_for("readiness_info", project="old", release="1.0", verdict="unknown")
        assert agent.value("readiness_probability_ratio", project="p", release="1.0") >= 0.9
        for name, release, code in (("p", "1.0", 0), ("old", "1.0", 1), ("p", "3.0", 2)):
            assert bugcast("gate", agent.url, "--project", name, "--release", release).returncode == code


def test_slips_that_would_open_the_gate_or_lose_the_export_are_refused(export):
    for slip in (
        ["gate", "--as-of", "2999-01-01"],
        ["gate", "--horizon", "3m"],
        ["report", "--output", export],
    ):
        assert bugcast(slip[0], export, "--max-failures", 3, *slip[1:]).returncode == 2


def test_a_release_that_issues_are_only_aimed_at_says_how_to_count_them(tmp_path):
    (export := tmp_path / "bugs.csv").write_text("Key,Created,Fix Version/s\nA-1,2024-01-01,2.4\n")
    assert "give --release-from milestone" in bugcast("inspect", export, "--release", "2.4").stderr
    assert bugcast_json("inspect", export, "--release", "2.4", "--release-from", "milestone")["failures"] == 1
