"""A blocker that leaves a release unfixed is listed, with how and when."""

import csv
import json
from datetime import UTC, datetime, timedelta

import pytest

from support.agent import Agent, eventually, write_config
from support.cli import bugcast as run
from support.cli import bugcast_json
from support.messy import TODAY, issue, messy_issues, write_issues
from support.needs import shared

CLOSED = {"status": "Closed", "closed": TODAY}


def configure(folder, releases=("2.4",), source=(), **keys):
    project = {
        "name": "p",
        "source": {"type": "file", "path": "bugs.csv", **dict(source)},
        "poll_interval": "0.05s",
        "releases": releases,
        "models": ["GO"],
        "readiness": {"max_open_blockers": 0},
    }
    return write_config(folder, json.dumps({"projects": [project | keys]}))


def releases_of(agent):
    return {
        one["release"]: one for one in agent.http.get("/api/v1/projects").json()["projects"][0]["releases"]
    }


def waived(agent):
    return {one["id"]: one["how"] for one in releases_of(agent)["2.4"]["waived_blockers"]}


def write(folder, blockers):
    own = [
        issue(9, key=key, severity="Blocker", title=f"Secret {key}") | one for key, one in blockers.items()
    ]
    others = [one | {"key": f"A-{at}"} for at, one in enumerate(messy_issues(1, blockers=0))]
    return write_issues(folder / "bugs.csv", [*own, *others])


def test_each_way_out_is_listed_beside_a_verdict_of_ready_until_the_release_ships(tmp_path):
    write(tmp_path, {key: {} for key in "ABCDEF"})
    later = {
        "A": {"severity": "Major"},
        "B": {"found": "2.5"},
        "C": CLOSED | {"resolution": "Deferred"},
        "E": CLOSED | {"resolution": "Fixed"},
        "F": CLOSED | {"resolution": "Fixed", "severity": "Minor"},
    }
    expected = {"A": "downgraded", "B": "moved", "C": "declined", "D": "deleted"}
    with Agent(config := configure(tmp_path)) as agent:
        agent.wait_for("blockers_open", 6)
        assert agent.value("blockers_waived") == 0
        write(tmp_path, later)
        agent.wait_for("ready", 1)
        assert waived(agent) == expected
        assert agent.value("blockers_waived") == 4
        assert {one["at"] for one in releases_of(agent)["2.4"]["waived_blockers"]} == {TODAY.isoformat()}
        told = run("gate", agent.url).stdout
        assert told.startswith("READY")
        assert "  4 blockers were waived without a fix" in told
        assert "Only a running agent" not in told
        assert "Secret D" in agent.http.get("/release", params={"project": "p", "release": "2.4"}).text

        # One is a blocker again, one is fixed here after all, and one is fixed only in the next release.
        fixed = CLOSED | {"resolution": "Fixed"}
        write(tmp_path, later | {"A": later["A"] | fixed, "B": later["B"] | fixed, "C": {}})
        eventually(lambda: waived(agent) == {"B": "moved", "D": "deleted"})

    with Agent(configure(tmp_path, store_titles=False)) as agent:
        agent.wait_for("blockers_waived", 2)
        assert "Secret" not in json.dumps(releases_of(agent))
    assert not any(b"Secret" in path.read_bytes() for path in config.parent.glob("*.db*"))

    with Agent(configure(tmp_path, calendar={"2.4": {"shipped": str(TODAY.date())}})) as agent:
        agent.wait_for("shipped_timestamp_seconds")
        assert waived(agent) == {}


def test_a_change_of_the_policy_waives_nothing(tmp_path):
    write(tmp_path, {"A": {}})
    with Agent(configure(tmp_path)) as agent:
        agent.wait_for("blockers_open", 1)
    with Agent(configure(tmp_path, readiness={"max_open_blockers": 0, "blockers": ["Critical"]})) as agent:
        agent.wait_for("blockers_open", 0)
        assert waived(agent) == {}


def test_a_command_lists_the_declined_ones_and_says_that_it_sees_no_others(tmp_path):
    outcomes = {"A": "Won't Fix", "B": "Fixed", "C": "Duplicate"}
    blockers = {key: CLOSED | {"resolution": outcome} for key, outcome in outcomes.items()}
    path = write(tmp_path, blockers | {"D": CLOSED | {"resolution": "Won't Fix", "found": "2.3"}})
    asked = (path, "--release", "2.4", "--max-open-blockers", 0, "--model", "GO")
    assert bugcast_json("gate", *asked)["waived_blockers"] == [
        {"id": key, "title": f"Secret {key}", "url": "", "how": "declined", "at": TODAY.isoformat()}
        for key in "AC"
    ]
    assert bugcast_json("forecast", *asked, "--as-of", TODAY.date() - timedelta(2))["waived_blockers"] == []
    run("report", *asked, "--output", tmp_path / "status.md")
    text = (tmp_path / "status.md").read_text()
    assert "**At least 2 blockers were waived without a fix: 2 declined.**" in text
    assert "declined as Won't Fix on" in text
    assert "Only a running agent remembers" in text


def as_it_was(issues, changes, moment):
    """Each issue's fields at a moment, by undoing the later changes of the log."""
    then = {one["id"]: one | {"state": "closed" if one["closed"] else "open"} for one in issues}
    for change in reversed(changes):
        if change["at"] > moment:
            then[change["id"]][change["field"]] = change["before"]
    return {key: one for key, one in then.items() if one["created"] <= moment}


def blocks(one):
    is_open_blocker = one["state"] == "open" and one["severity"] == "blocker"
    return {one["versions"], one["targets"]} - {""} if is_open_blocker else set()


def follow(log, before, now):
    """What the log shows of each blocker that has been open in a release, by the manual's rules."""
    for key, one in before.items():
        log |= {(release, key): None for release in blocks(one)}
    for (release, key), how in log.items():
        one = now[key]
        would_block = release in blocks(one | {"state": "open"})
        if release in blocks(one):
            log[release, key] = None
        elif one["state"] == "closed" and one["resolution"] == "fixed":
            log[release, key] = "moved" if how == "moved" and not would_block else "fixed"
        elif how not in ("moved", "downgraded", "fixed"):
            left = "moved" if one["severity"] == "blocker" else "downgraded"
            log[release, key] = "declined" if one["state"] == "closed" else left
    declined = {
        (release, key): "declined"
        for key, one in now.items()
        if one["state"] == "closed" and one["resolution"] not in ("fixed", "")
        for release in blocks(one | {"state": "open"})
    }
    return {pair: how for pair, how in log.items() if how not in (None, "fixed")} | declined


@pytest.mark.slow
def test_a_real_trackers_log_replayed_week_by_week_with_a_kill(tmp_path):
    def table(name):
        with shared(f"data/histories/indico.{name}.csv").open() as file:
            return list(csv.DictReader(file))

    issues, changes = table("issues"), sorted(table("changes"), key=lambda one: one["at"])
    named = [one[field] for one in issues for field in ("versions", "targets")]
    named += [one["before"] for one in changes if one["field"] in ("versions", "targets")]
    releases = sorted(set(named) - {""})
    config = configure(tmp_path, [*releases, "0"], readiness={}, failures={"types": ["*"]})
    log, before, week = {}, {}, datetime.fromisoformat(issues[0]["created"]).astimezone(UTC)

    clock = []

    def export(now, week):
        rows = [
            {
                "key": key,
                "type": "bug",
                "status": one["state"],
                "severity": one["severity"],
                "created": one["created"],
            }
            | {"resolution": one["resolution"], "found": one["versions"], "aimed": one["targets"]}
            for key, one in now.items()
        ]
        # Each week adds an issue to a release of its own, which shows when the agent has taken the export up.
        clock.append(issue(0, key=f"week-{len(clock)}", created=week, found="0"))
        write_issues(tmp_path / "bugs.csv", [*rows, *clock])

    def listed(agent):
        return {
            (name, one["id"]): one["how"]
            for name, view in releases_of(agent).items()
            for one in view["waived_blockers"]
        }

    for _ in range(2):
        with Agent(config) as agent:
            for _ in range(100):
                week += timedelta(weeks=1)
                now = as_it_was(issues, changes, f"{week:%FT%TZ}")
                expected, before = follow(log, before, now), now
                export(now, week)
                eventually(lambda: releases_of(agent).get("0", {}).get("failures") == len(clock))
                assert listed(agent) == expected
            agent.process.kill()
    assert set(expected.values()) == {"moved", "downgraded", "declined"}
