"""A verdict of ready never outlives its grounds, and does not flap while they hold."""

import random
import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from support.agent import Agent, eventually, write_config
from support.cli import bugcast
from support.exports import tracker_rows, write_tracker

DAYS = np.sort(np.random.default_rng(1).uniform(0, 200, 150))


class Team:
    """An export that is current, and a config that watches it."""

    def __init__(self, folder):
        self.folder, self.path, self.budget, self.issues = folder, "bugs.csv", 60, []
        for at, row in enumerate(tracker_rows(DAYS, 1, priorities=("Major", "Blocker"))):
            row[4] = row[6] = (datetime.now(UTC) - timedelta(days=DAYS[-1] - DAYS[at] + 1)).isoformat()
            self.issues.append(row)
        self.save()
        self.config = self.configure()

    def save(self):
        write_tracker(self.folder / "draft", self.issues).replace(self.folder / "bugs.csv")

    def add(self, priority, created=None):
        created = created or datetime.now(UTC).isoformat()
        self.issues.append([f"N-{len(self.issues)}", "Bug", "Open", priority, created, "1.0", ""])
        self.save()

    def close_all(self):
        self.issues = [[*row[:2], "Closed", *row[3:6], row[6] or row[4]] for row in self.issues]
        self.save()

    def configure(self):
        keys = (
            f"releases: [1.0], models: [GO], poll_interval: 0.05s, source: {{type: file, path: {self.path}}}"
        )
        policy = f"readiness: {{max_failures: {self.budget}, max_open_blockers: 0}}"
        return write_config(self.folder, f"projects: [{{name: p, {keys}, {policy}}}]")

    def has_stored_blocker(self):
        with closing(sqlite3.connect(self.folder / "bugcast.db", timeout=30)) as store:
            query = "SELECT count(*) FROM issues WHERE facts LIKE '%Blocker%' AND facts NOT LIKE '%is_open%'"
            return store.execute(query).fetchone()[0] > 0

    def gate(self):
        policy = ["--max-failures", self.budget, "--max-open-blockers", 0, "--model", "GO"]
        return bugcast(
            "gate", self.path, "--release", "1.0", "--as-of", "now", *policy, cwd=self.folder
        ).returncode


def served(agent):
    return agent.http.get("/api/v1/projects").json()["projects"][0]


def is_ready(agent):
    time.sleep(0.01)  # Or the asking would starve the fits, which run at a low priority.
    return any((one["readiness"] or {}).get("verdict") == "ready" for one in served(agent)["releases"])


def test_an_ordinary_bug_does_not_make_ready_flap_and_a_future_date_does_not_move_the_clock(tmp_path):
    team = Team(tmp_path)
    with Agent(team.config) as agent:
        agent.wait_for("ready", 1)
        for created in (None, "2099-01-01T00:00:00Z"):
            fits = agent.value("fits_total")
            team.add("Major", created)
            while agent.value("fits_total") == fits:
                assert is_ready(agent), served(agent)["releases"][0]["readiness"]["reasons"]
        agent.wait_for("doubts", 1)
        assert agent.value("source_as_of_timestamp_seconds") <= time.time()
        assert agent.value("doubts_decisive") == 0


@pytest.mark.parametrize("other", ["missing.csv", "empty.csv"])
def test_a_repointed_source_has_no_verdict_and_the_gate_says_why(tmp_path, other):
    team = Team(tmp_path)
    write_tracker(tmp_path / "empty.csv", [])
    with Agent(team.config) as agent:
        agent.wait_for("ready", 1)
        team.path = other
        team.configure()
        agent.http.post("/-/reload")
        assert not is_ready(agent)
        agent.wait_for("source_up", 0)
        result = bugcast("gate", agent.url)
        assert result.returncode == 1
        assert "source is down" in result.stdout
        assert "data is as of" in result.stdout


@pytest.mark.slow
def test_through_edits_reloads_repointing_and_kills_the_agent_agrees_with_the_gate(tmp_path):
    team, rng = Team(tmp_path), random.Random(1)
    for _ in range(2):
        with Agent(team.config) as agent:
            for step in rng.sample(["blocker", "bug", "tighten", "repoint"], 4):
                team.close_all()
                team.path, team.budget = "bugs.csv", 60
                team.configure()
                agent.http.post("/-/reload")
                settle(agent, team)
                assert is_ready(agent), served(agent)["releases"][0]["readiness"]["reasons"]
                if step in ("blocker", "bug"):
                    team.add("Blocker" if step == "blocker" else "Major")
                else:
                    team.path, team.budget = ("gone.csv", 60) if step == "repoint" else ("bugs.csv", 0)
                    team.configure()
                    agent.http.post("/-/reload")
                settle(agent, team)
            # The next agent starts on a stored verdict of ready, perhaps past a blocker or a new policy.
            team.close_all()
            team.path, team.budget = "bugs.csv", 60
            team.configure()
            agent.http.post("/-/reload")
            settle(agent, team)
            if rng.random() < 0.5:
                team.add("Blocker")
                eventually(team.has_stored_blocker)
            else:
                team.budget = 0
                team.configure()
            agent.process.kill()
        with Agent(team.config) as agent:
            settle(agent, team)


def settle(agent, team):
    """Watches closely until the agent has caught up, and then holds it against the gate."""
    is_hopeless = team.budget == 0 or team.path != "bugs.csv"
    expected = (len(team.issues), sum(row[2] == "Open" for row in team.issues))
    while True:
        was_blocked = team.has_stored_blocker()
        assert not (is_ready(agent) and (is_hopeless or (was_blocked and team.has_stored_blocker())))
        project = served(agent)
        counts = [(one["failures"], one["open"]) for one in project["releases"]]
        if project["source"]["up"] is not None and counts == [expected] and not agent.value("fits_pending"):
            break
    assert is_ready(agent) == (team.gate() == 0)
