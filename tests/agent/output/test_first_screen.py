"""What a release manager sees first, and the limits that `init` takes from earlier releases."""

import json
import random
import re
from datetime import timedelta

import pytest
import yaml

from support.agent import Agent, eventually, write_config
from support.cli import bugcast as run
from support.cli import bugcast_json
from support.messy import TODAY, issue, write_issues
from support.tags import tagged

SHIPPED_AGO = {"2.0": 480, "2.1": 360, "2.2": 240, "2.3": 120}
CALENDAR = {name: {"shipped": str((TODAY - timedelta(ago)).date())} for name, ago in SHIPPED_AGO.items()}
SHIP_ON = str((TODAY + timedelta(weeks=3)).date())


def train(left_open=20):
    """Each earlier release shipped with 20 open failures, of which 4 were critical, and 12 escaped."""
    chance, issues = random.Random(1), []
    for name, ago in (SHIPPED_AGO | {"2.4": 1}).items():
        stay = left_open if name == "2.4" else 20
        issues += [issue(ago + chance.uniform(1, 80), 0.5, found=name) for _ in range(30)]
        for at in range(stay):
            issues.append(
                issue(ago + chance.uniform(0, 80), found=name, severity="Major" if at % 5 else "Critical")
            )
        if name != "2.4":
            issues += [issue(ago - 1 - 2 * at, 2, found=name) for at in range(12)]
            issues += [issue(ago - day, 2, found=name) for day in range(30, 120, 5)]
    return [*issues, issue(400, 1, found="2.0", severity="Blocker"), issue(0, 0, found="2.3")]


def configure(folder, issues, **keys):
    write_issues(folder / "bugs.csv", issues)
    project = {
        "name": "p",
        "source": {"type": "file", "path": "bugs.csv"},
        "releases": "auto",
        "models": ["GO"],
        "calendar": CALENDAR | {"2.4": {"ship_on": SHIP_ON}},
    }
    return write_config(folder, json.dumps({"projects": [project | keys]}))


@pytest.mark.parametrize(("left_open", "shape"), [(2, "better shape than"), (60, "worse shape than")])
def test_with_no_policy_and_no_release_named_it_compares_the_one_in_work(tmp_path, left_open, shape):
    config = configure(tmp_path, train(left_open))
    result = run("forecast", "--config.file", config)
    assert "the release in work is '2.4'" in result.stderr
    assert f"It is likely to ship in {shape} 2.3" in result.stdout
    assert re.search(r"Open +\d+ \(\d+ to \d+\) +20 +20 +20\n", result.stdout)
    assert re.search(r"Open and serious .* 4 +4 +4\n", result.stdout)
    assert re.search(r"Escaping in 28 days .* 12 +12 +12\n", result.stdout)


def test_the_ship_days_escapes_say_what_they_leave_out(tmp_path):
    def told(ship_on, **keys):
        config = configure(tmp_path, train(), readiness={"max_failures": 20}, **keys)
        day = (TODAY + timedelta(weeks=ship_on)).date()
        return run("forecast", "--config.file", config, "--release", "2.4", "--ship-on", day).stdout

    near, far, alone = told(3), told(26), told(3, calendar={})
    # This release's rate is steady. The walk-through's falls, and there the escapes "may be too high".
    assert "would do little to cut them" in far
    assert "may be too high" not in near + far
    assert "before they shipped" in near
    assert "before they shipped" not in far
    assert "the escapes may be far too low" in alone.partition("Limits")[0]
    assert "far too low" not in near


def test_a_budget_is_said_as_the_least_count_that_would_be_ready(tmp_path):
    config = configure(tmp_path, train())

    def gate(budget):
        return run("gate", "--config.file", config, "--max-failures", budget)

    [up_to] = re.findall(r"- Missed: Up to (\d+) failures may escape .*; the limit is 5\.", gate(5).stdout)
    assert gate(up_to).returncode == 0
    assert "(1 too many)" in gate(int(up_to) - 1).stdout


def test_a_date_out_of_reach_names_the_limit_and_a_value_that_would_be_met(tmp_path):
    asked = ("forecast", "--config.file", configure(tmp_path, train(60)), "--max-failures", 200, "--max-open")
    told = run(*asked, 3).stdout
    [value] = re.findall(r"the limit of 3 open failures puts it out of reach; a limit of (\d+) would", told)
    assert "What would change" not in told
    assert bugcast_json(*asked, value)["ship"]["chance"] >= 0.85
    assert bugcast_json(*asked, int(value) - 4)["ship"]["chance"] < 0.85


def test_init_takes_its_limits_from_earlier_releases_and_never_from_the_one_in_work(tmp_path):
    def limits(left_open):
        path = write_issues(tmp_path / "export.csv", train(left_open))
        config = tmp_path / "bugcast.yml"
        options = ("--release", "2.4", "--ship-on", SHIP_ON, "--tags", checkout, "--config.file", config)
        said = " ".join(run("init", path, *options, "--force").stdout.split())
        assert '"2.3" shipped on' in said
        assert "with 20 open (4 serious), and 12 escaped" in config.read_text()
        return yaml.safe_load(config.read_text())["projects"][0], run("gate", "--config.file", config), said

    checkout = tagged(
        tmp_path / "git", {f"v{name}": TODAY - timedelta(ago) for name, ago in SHIPPED_AGO.items()}
    )
    (usual, passed, _), (other, held_back, warned) = limits(20), limits(90)
    assert usual["readiness"] == other["readiness"]
    assert usual["readiness"]["max_open"] == 24
    assert usual["name"] == "A"
    assert passed.returncode == 0
    assert held_back.returncode == 1
    assert "24 open failures put it out of reach" in warned


def test_the_overview_folds_tiny_and_quiet_releases_away(tmp_path):
    old = [issue(900 + at, found="1.0") for at in range(40)] + [issue(5, found="1.0"), issue(3, found="9.9")]
    with Agent(configure(tmp_path, train() + old, readiness={"max_open": 10})) as agent:
        agent.wait_for("ready", release="9.9")
        agent.wait_for("fits_pending", 0)
        shown, folded = agent.http.get("/").text.split("<details>")
    assert re.findall(r'release=([\d.]+)"', shown) == ["2.4", "2.3"]
    assert sorted(re.findall(r'release=([\d.]+)"', folded)) == ["1.0", "2.2", "9.9"]


def test_the_overview_shows_the_last_release_that_shipped_however_quiet_it_is(tmp_path):
    issues = [one for one in train() if one["found"] != "2.3" or one["created"] < TODAY - timedelta(100)]
    with Agent(configure(tmp_path, issues, releases=["2.2", "2.3", "2.4"])) as agent:
        agent.wait_for("shipped_timestamp_seconds", release="2.3")
        agent.wait_for("fits_pending", 0)
        shown, _ = agent.http.get("/").text.split("<details>")
    assert re.findall(r'release=([\d.]+)"', shown) == ["2.4", "2.3"]


def test_slips_show_at_the_top_of_the_page_and_in_the_log(tmp_path):
    config = configure(tmp_path, [], releases=["2.4", "2.40"], poll_interval="0.05s")
    (tmp_path / "bugs.csv").unlink()
    with Agent(config) as agent:

        def top():
            page = agent.http.get("/release", params={"project": "p", "release": "2.4"}).text
            return page.partition("<body>")[2].partition("<header")[0]

        eventually(lambda: "The first sync failed: cannot read" in top())
        assert "cannot read" in run("gate", agent.url).stderr
        write_issues(tmp_path / "bugs.csv", train())
        eventually(
            lambda: "the tracker has no release &#39;2.40&#39;" in top() and "sync failed" not in top()
        )
        config.write_text("projects: 3")
        agent.http.post("/-/reload")
        assert "The last reload was refused" in top()
        for words in ("cannot read", "has no release '2.40'", "reload is refused"):
            assert words in agent.log


def test_overrides_and_escapes_in_names_are_inert_on_pages_and_in_labels(tmp_path):
    name = "2.4\N{RIGHT-TO-LEFT OVERRIDE}\x1b[2J"
    issues = [one | {"found": name} if one["found"] == "2.4" else one for one in train()]
    config = configure(
        tmp_path, [*issues, issue(1, found=name, severity="Blocker", title=name)], calendar=CALENDAR
    )
    with Agent(config) as agent:
        agent.wait_for("blockers_open", 1, release="2.4\\u202e\\x1b[2J")
        for route in ("/", "/metrics", "/release"):
            text = agent.http.get(route, params={"project": "p", "release": name}).text
            assert "2.4\\" in text
            assert not re.search("[\N{RIGHT-TO-LEFT OVERRIDE}\x1b]", text)
