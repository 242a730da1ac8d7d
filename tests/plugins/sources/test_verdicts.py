"""Open bugs that each tracker marks in a way of its own, and the verdict that its stand-in then gets."""

import json
from datetime import date

import pytest

from support.agent import write_config
from support.azure import Azure
from support.cli import bugcast
from support.gitea import Gitea
from support.linear import TEAM, Linear, labelled
from support.trac import Trac
from support.trackers import TOKEN, Bugzilla, GitLab, Version

ITERATION, FOUND_IN = "System.IterationPath", "Microsoft.VSTS.Build.FoundIn"
SEVERITY, PRIORITY = "Microsoft.VSTS.Common.Severity", "Microsoft.VSTS.Common.Priority"
NO_BLOCKER = ("--max-open-blockers", 0)
IN_2_4 = {ITERATION: "My Widget\\2.4", SEVERITY: "3 - Medium"}


@pytest.fixture
def gate(tmp_path, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)

    def gate(kind, open_bugs, options=NO_BLOCKER, usual=None, **project):
        """The verdict and its decisive doubts, for twelve closed bugs and these open ones."""
        with kind() as tracker:
            tracker.versions = {"2.4": Version(date(2099, 1, 1)), "Sprint 10": Version(date(2099, 1, 1))}
            for _ in range(12):
                tracker.overrides[tracker.add(is_open=False, release="2.4")] = usual or {}
            for fields in open_bugs:
                tracker.overrides[tracker.add(release="2.4")] = (usual or {}) | fields
            source = {**dict(tracker.keys), "url": tracker.url, "token_env": "TOKEN"}
            write_config(
                tmp_path,
                json.dumps({"projects": [{"name": "p", "source": source, "models": ["GO"], **project}]}),
            )
            options = ["--release", "2.4", "--accept-doubt", "silence", "--json", *options]
            document = json.loads(bugcast("gate", *options, cwd=tmp_path).stdout)
        return document["readiness"]["verdict"], *(
            one["kind"] for one in document["doubts"] if one["is_decisive"]
        )

    return gate


def labels(*names):
    return {"labels": [{"name": name} for name in ("bug", *names)]}


@pytest.mark.parametrize(
    ("kind", "fields", "verdict"),
    [
        (Azure, IN_2_4, ("ready",)),
        (Azure, IN_2_4 | {PRIORITY: 1}, ("not ready",)),
        (
            Azure,
            {SEVERITY: "1 - Critical", FOUND_IN: None, ITERATION: "My Widget\\Sprint 10"},
            ("unknown", "unplaced-blocker"),
        ),
        (
            Azure,
            {SEVERITY: "1 - Critical", FOUND_IN: "20261201.1", ITERATION: "My Widget"},
            ("unknown", "unplaced-blocker"),
        ),
        (
            Azure,
            {SEVERITY: "1 - Critical", FOUND_IN: None, ITERATION: "My Widget\\2.5\\Sprint 3"},
            ("ready",),
        ),
        (Bugzilla, {"severity": "blocker", "version": "Trunk"}, ("unknown", "unplaced-blocker")),
        (Trac, {"priority": "blocker", "version": "dev", "milestone": ""}, ("unknown", "unplaced-blocker")),
        (Bugzilla, {"keywords": ["blocker"]}, ("not ready",)),
        (Bugzilla, {"flags": [{"name": "blocker", "status": "+"}]}, ("not ready",)),
        (Bugzilla, {"flags": [{"name": "blocker", "status": "-"}]}, ("ready",)),
        (GitLab, {"labels": ["bug", "severity::1", "priority::1"], "severity": "LOW"}, ("not ready",)),
        (Gitea, labels("Priority/Critical", "Severity/Major"), ("not ready",)),
        (Gitea, labels("Priority/High", "Priority/Urgent"), ("not ready",)),
        (Gitea, labels("Priority/Low", "Severity/Major"), ("ready",)),
        (Linear, {"labels": labelled("Bug", "S1")}, ("not ready",)),
        (Linear, {"labels": labelled("Bug", "Critical")}, ("not ready",)),
        (Linear, {"labels": labelled("Bug", "1", group="Severity")}, ("not ready",)),
    ],
)
def test_no_trackers_way_of_marking_hides_a_blocker(gate, kind, fields, verdict):
    assert gate(kind, [fields]) == verdict


class LinearWithSubTeam(Linear):
    def add(self, **facts):
        key = super().add(**facts)
        if self.tickets[key].is_open:
            self.lineages[key] = ["sub", TEAM]
        return key


def test_a_sub_teams_urgent_bug_blocks(gate):
    assert gate(LinearWithSubTeam, [{"priority": 1, "priorityLabel": "Urgent"}]) == ("not ready",)


@pytest.mark.parametrize(
    ("state", "failures", "verdict"),
    [
        ("Resolved", {}, "not ready"),
        ("Resolved", {"closed_statuses": ["resolved"]}, "ready"),
        ("Cut", {}, "ready"),
        ("Cut", {"open_statuses": ["Cut"]}, "not ready"),
    ],
)
def test_a_teams_own_statuses_overrule_the_tracker(gate, state, failures, verdict):
    blocker = {SEVERITY: "1 - Critical", "System.State": state}
    assert gate(Azure, [blocker], usual=IN_2_4, failures=failures) == (verdict,)


@pytest.mark.parametrize(("priority", "verdict"), [(1, "not ready"), (2, "ready")])
def test_azures_priority_can_be_named_as_a_blocker(gate, priority, verdict):
    options = (*NO_BLOCKER, "--blocker", "1 - Critical", "--blocker", "Priority 1")
    assert gate(Azure, [{PRIORITY: priority}], options, usual=IN_2_4) == (verdict,)


def test_azures_bugs_that_were_found_in_builds_count_against_their_iteration(gate):
    builds = [{FOUND_IN: f"202612{day:02}.1"} for day in range(1, 13)]
    assert gate(Azure, builds, ("--max-open", 3), usual=IN_2_4) == ("unknown", "aimed-here")
    by_iteration = ("--max-open", 3, "--release-from", "milestone")
    assert gate(Azure, builds, by_iteration, usual=IN_2_4) == ("not ready",)
