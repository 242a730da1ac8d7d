"""Nothing is lost, and service resumes by itself."""

import os
import random
import resource
import shutil
import signal
import sqlite3
import sys
import time
from contextlib import ExitStack, closing

import psutil
import pytest

from bugcast.store.store import Store, StoreInUseError
from support.agent import Agent, eventually, write_config
from support.cli import bugcast
from support.exports import decaying_days, rows, write_export
from support.processes import STOP_SECONDS, running
from support.prometheus import free_port, is_listening
from support.trackers import TOKEN, GitHub

KILLS = int(os.environ.get("BUGCAST_TEST_KILLS", 8))
FROM_FILE = "projects: [{name: p, models: [GO], poll_interval: 0.2s, source: {type: file, path: bugs.csv}}]\n"


def watched(folder, more=""):
    """A config, and a function that adds failures to its export and gives their number."""
    days, export = list(decaying_days(300)), write_export(folder / "bugs.csv", [])

    def grow(count=30):
        done = 300 - len(days)
        write_export(export, rows([days.pop(0) for _ in range(count)], first=done + 1), append=True)
        return done + count

    grow()
    return write_config(folder, FROM_FILE + more), grow


def caught_up(agent, failures):
    agent.wait_for("failures_observed", failures)
    agent.wait_for("fits_pending", 0)
    agent.wait_for("source_up", 1)
    return agent.wait_for("failure_intensity_per_second")


@pytest.mark.slow
def test_kills_at_random_moments(tmp_path, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    rng = random.Random(1)
    with GitHub() as github:
        source = f"{{type: github, repository: a/b, url: '{github.url}', token_env: TOKEN}}"
        keys = "models: [GO], poll_interval: 0.05s, full_sync_interval: 1s"
        config = write_config(tmp_path, f"projects: [{{name: p, {keys}, source: {source}}}]")
        for _ in range(KILLS):
            for _ in range(40):
                github.add()
            github.edit(rng.choice(list(github.tickets)), is_open=False)
            del github.tickets[rng.choice(list(github.tickets))]
            asked, agent = len(github.requests), Agent(config)
            if rng.random() < 0.8:  # The others die while they start.
                eventually(lambda asked=asked: len(github.requests) > asked)
            time.sleep(rng.uniform(0, 1.5) ** 2)
            children = psutil.Process(agent.process.pid).children()
            agent.process.kill()
            assert agent.process.wait(STOP_SECONDS) == -signal.SIGKILL, agent.log
        with Agent(config) as agent:
            caught_up(agent, len(github.tickets))
        with closing(Store.open(f"sqlite:///{tmp_path}/bugcast.db")) as store:
            stored = {int(issue.id): issue.is_open for issue in store.issues("p")}
        assert stored == {key: ticket.is_open for key, ticket in github.tickets.items()}
    eventually(lambda: not any(child.is_running() and child.status() != "zombie" for child in children))


def test_a_full_disk_and_a_killed_worker(tmp_path):
    config, grow = watched(tmp_path)
    with Agent(config) as agent:
        caught_up(agent, 30)
        # From here on, any write past the start of a file fails. The log is short enough to go on.
        resource.prlimit(agent.process.pid, resource.RLIMIT_FSIZE, (4000, resource.RLIM_INFINITY))
        failures = grow()
        agent.wait_for("source_up", 0)
        assert agent.value("failures_observed") == 30
        resource.prlimit(agent.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        before = caught_up(agent, failures)

        for child in psutil.Process(agent.process.pid).children():
            if "spawn_main" in " ".join(child.cmdline()):
                child.kill()
        assert caught_up(agent, grow()) != before
        assert agent.value("model_set_aside") == 0


@pytest.mark.slow
def test_a_postgresql_restart_and_its_backup(tmp_path, postgres):
    url = postgres.new_database()
    config, grow = watched(tmp_path, f"storage: {url}")
    with Agent(config) as agent:
        caught_up(agent, 30)
        postgres.stop()
        try:
            failures = grow()
            agent.wait_for("source_up", 0)
            assert agent.value("failures_observed") == 30
        finally:
            postgres.start()
        intensity = caught_up(agent, failures)
        assert (
            "another agent is using it"
            in bugcast("run", "--config.file", config, "--web.listen-address", "127.0.0.1:0").stderr
        )
        assert postgres.password not in agent.log + agent.http.get("/").text
        postgres.run("pg_dump", "--format=custom", f"--file={tmp_path}/backup", url.rpartition("/")[2])
    empty = postgres.new_database()
    postgres.run("pg_restore", f"--dbname={empty.rpartition('/')[2]}", tmp_path / "backup")
    (tmp_path / "bugs.csv").unlink()
    with Agent(write_config(tmp_path, f"{FROM_FILE}storage: {empty}")) as restored:
        assert restored.value("failure_intensity_per_second") == intensity


@pytest.mark.slow
def test_after_a_postgresql_restart_only_the_agent_that_has_the_store_writes(postgres):
    def restart():
        postgres.stop()
        postgres.start()

    url = postgres.new_database()
    with closing(Store.open(url, exclusive=True)) as first:
        restart()
        first.save_stream("p", "1.0", {"by": "first"})
        with pytest.raises(StoreInUseError):
            Store.open(url, exclusive=True)
        restart()
        with closing(Store.open(url, exclusive=True)) as second:
            with pytest.raises(StoreInUseError):
                first.save_stream("p", "1.0", {"by": "first, too late"})
            assert second.streams("p") == {"1.0": {"by": "first"}}


def test_a_standby_takes_over_and_a_backup_restores(tmp_path):
    config, grow = watched(tmp_path)
    with Agent(config) as leader:
        caught_up(leader, 30)
        with closing(sqlite3.connect(tmp_path / "bugcast.db")) as live:
            live.execute(f"VACUUM INTO '{tmp_path}/backup.db'")
        standby = Agent(config, "--standby", "--web.listen-address", leader.url.removeprefix("http://"))
        eventually(lambda: "standing by" in standby.log)
        leader.process.kill()
    with standby:
        caught_up(standby, grow())
    for path in tmp_path.glob("bugcast.db-*"):
        path.unlink()
    shutil.copy(tmp_path / "backup.db", tmp_path / "bugcast.db")
    with closing(Store.open(f"sqlite:///{tmp_path}/bugcast.db")) as store:
        assert (len(list(store.issues("p"))), len(store.forecasts("p", "", 9))) == (30, 1)
    with Agent(config) as restored:
        caught_up(restored, 60)


@pytest.fixture
def start_dask(tmp_path):
    """A function that starts a Dask scheduler or worker, which is killed after the test."""

    def start(role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1", *arguments]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return cluster.enter_context(running(command, signal.SIGKILL, cwd=tmp_path))

    with ExitStack() as cluster:
        yield start


@pytest.mark.slow
def test_fits_validation_and_backtests_run_on_dask_and_outlive_a_worker(tmp_path, start_dask):
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    start_dask("scheduler", "--port", str(port))
    first_worker = start_dask("worker", address, "--nthreads", "1", "--no-nanny")
    # The agent waits only 5 s for a scheduler, and a busy machine takes longer to start one.
    eventually(lambda: is_listening(port))
    config, grow = watched(tmp_path, f"dask_scheduler: {address}")
    with Agent(config) as agent:
        before = caught_up(agent, 30)
        assert not any(
            "spawn_main" in " ".join(child.cmdline())
            for child in psutil.Process(agent.process.pid).children()
        )
        first_worker.kill()
        failures = grow(250)
        agent.wait_for("fits_pending", 1)
        start_dask("worker", address, "--nthreads", "1")
        assert caught_up(agent, failures) != before
    for command in (
        ["backtest", tmp_path / "bugs.csv", "--horizon", "1w"],
        ["validate", "--replications", 6],
    ):
        command += ["--model", "GO", "--json"]
        assert (
            bugcast(*command, "--dask-scheduler", address).stdout
            == bugcast(*command, "--workers", 1).stdout
            != ""
        )
