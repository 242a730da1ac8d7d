"""The daemon as an operator meets it."""

import shutil
import signal

import pytest

import bugcast
from support.agent import Agent, eventually, write_config
from support.exports import decaying_days, rows, write_export
from support.github import REPOSITORY, TOKEN, FakeGitHub
from support.needs import shared
from support.prometheus import prometheus, promtool
from support.server import Answer

ONE_FILE = "projects:\n  - {name: p, source: {type: file, path: bugs.csv}, releases: [1.0], models: [GO]}\n"


def test_hadoop_is_counted_fitted_and_followed(tmp_path):
    export = shutil.copyfile(shared("data/exports/jira-server-hadoop.csv"), tmp_path / "hadoop.csv")
    project = '{name: hadoop, source: {type: file, path: hadoop.csv}, releases: ["3.3.1"]}'
    stream = {"project": "hadoop", "release": "3.3.1"}
    with Agent(write_config(tmp_path, f"projects: [{project}]")) as agent:
        before = agent.wait_for("failure_intensity_per_second", lambda value: value > 0, **stream)
        assert (agent.value("failures_observed", **stream), agent.value("failures_open", **stream)) == (
            181,
            46,
        )
        assert "151 (closed as Duplicate)" in agent.http.get("/").text
        with export.open("a") as file:
            file.writelines(f"x,{key},Open,Major,,0{key}/Jan/25 10:00,,3.3.1,\n" for key in range(1, 6))
        agent.wait_for("failure_intensity_per_second", lambda value: value > before, **stream)
        assert (agent.value("failures_observed", **stream), agent.value("failures_open", **stream)) == (
            186,
            51,
        )


@pytest.mark.slow
def test_prometheus_scrapes_the_values_of_the_fit(tmp_path):
    export = write_export(tmp_path / "bugs.csv", rows(decaying_days(80)))
    fit = bugcast.fit(bugcast.read(export), "goel-okumoto")
    costs = "costs: {testing: 1, field_failure: 9000}, reliability_target: 0.9999, models"
    with (
        Agent(write_config(tmp_path, ONE_FILE.replace("models", costs))) as agent,
        prometheus(tmp_path, agent) as query,
    ):
        [series] = eventually(lambda: query('bugcast_failure_intensity_per_second{release="1.0"} * 86400'))
        assert float(series["value"][1]) == pytest.approx(fit.intensity(fit.data.end))
        assert agent.value("mtbf_seconds") == pytest.approx(86_400 / fit.intensity(fit.data.end))
        assert agent.value("reliability_ratio") == pytest.approx(fit.reliability(1))
        for name, day in (
            ("optimal_release", bugcast.optimal_release(fit, 0, 1, 0, 9000, 1, earliest=fit.data.end).time),
            ("reliability_target", bugcast.time_to_reliability(fit, 0.9999, 1)),
        ):
            expected = fit.data.origin.timestamp() + 86_400 * day
            assert agent.value(f"{name}_timestamp_seconds") == pytest.approx(expected, abs=60)
        assert promtool("check", "metrics", input=agent.http.get("/metrics").text) == ""
        series = [(sample.name, *sorted(sample.labels.items())) for sample in agent.samples()]
        assert len(series) == len(set(series))


def test_reload_stop_and_restart(tmp_path):
    export = write_export(tmp_path / "bugs.csv", rows(decaying_days(50)) + rows([1, 2, 3], "1.10", first=51))
    config = write_config(tmp_path, ONE_FILE)
    with Agent(config) as agent:
        intensity = agent.wait_for("failure_intensity_per_second")
        assert agent.http.get("/-/healthy").is_success
        assert agent.http.get("/-/ready").is_success

        config.write_text(ONE_FILE.replace("releases", "relases"))
        agent.process.send_signal(signal.SIGHUP)
        agent.wait_for("config_last_reload_successful", 0)
        assert "line 2: unknown key 'relases'; did you mean 'releases'?" in agent.log
        assert agent.value("failures_observed") == 50

        config.write_text(ONE_FILE.replace("[1.0]", "[1.0, 1.10, empty]"))
        agent.process.send_signal(signal.SIGHUP)
        for release, count in (("1.10", 3), ("empty", 0)):
            agent.wait_for("fit_status_info", release=release, status="too-little-data")
            assert agent.value("failures_observed", release=release) == count
            assert agent.value("failure_intensity_per_second", release=release) is None
    assert agent.process.returncode == 0

    export.unlink()
    with Agent(config) as agent:
        assert agent.value("failure_intensity_per_second", release="1.0") == intensity
        agent.wait_for("source_up", 0)
        assert agent.value("failures_observed", release="1.0") == 50
        assert agent.value("fits_total") == 0


def test_a_reload_refuses_another_store_but_not_another_spelling_of_the_same(tmp_path):
    write_export(tmp_path / "bugs.csv", rows([1, 2, 3]))
    config = write_config(tmp_path, ONE_FILE)
    with Agent(config) as agent:
        config.write_text(f"storage: sqlite:///{tmp_path}/bugcast.db\n{ONE_FILE}")
        assert agent.http.post("/-/reload").text == "Reloaded.\n"
        config.write_text(f"storage: sqlite:///other.db\n{ONE_FILE}")
        assert "a change of `storage` needs a restart" in agent.http.post("/-/reload").text


def test_a_kill_in_mid_sync_loses_and_repeats_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    with FakeGitHub(largest_page=10) as github:
        for _ in range(75):
            github.add()
        source = f"{{type: github, repository: {REPOSITORY}, url: '{github.url}', token_env: TOKEN}}"
        config = write_config(tmp_path, f"projects: [{{name: p, poll_interval: 0.2s, source: {source}}}]")
        github.script.extend([None, None, None, github.hang])
        with Agent(config) as agent:
            eventually(lambda: len(github.requests) == 4)
            assert agent.value("failures_observed") is None
            agent.process.kill()
        github.close(1)
        with Agent(config) as agent:
            assert agent.wait_for("failures_observed") == 75
            assert agent.value("failures_open") == 74
            assert github.requests[4].query["after"] == "30"
            github.script.extend([Answer(401, {"message": f"Bad credentials {TOKEN}"})] * 50)
            agent.wait_for("source_up", 0)
            assert agent.value("failures_observed") == 75
            assert TOKEN not in agent.log + agent.http.get("/").text
    assert all(TOKEN.encode() not in path.read_bytes() for path in tmp_path.glob("bugcast.db*"))
