"""One agent and the commands on its config, held against each other and looked at in a browser."""

import json
import math
from datetime import date, datetime

import pytest

from support import processes
from support.agent import Agent, value_in
from support.browser import browser
from support.cli import bugcast, bugcast_json
from support.train import write_train

pytestmark = pytest.mark.slow
CHOICE = ("--release", "2.0")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_train(tmp_path_factory.mktemp("train")).parent


@pytest.fixture(scope="module")
def agent(folder):
    with Agent(folder / "bugcast.yml") as running:
        processes.share_between_tests(running.process)
        running.wait_for("source_up", 1)
        for release in ("1.2", "2.0"):
            running.wait_for("ship_chance_ratio", release=release)
        running.wait_for("fits_pending", 0)
        yield running


def in_words(day):
    day = date.fromisoformat(day[:10])
    return f"{day.day} {day:%B %Y}"


def test_terminal_markdown_page_json_and_metrics_give_the_same_figures(agent, folder):
    document = bugcast_json("forecast", *CHOICE, cwd=folder)
    served = json.loads(bugcast("gate", agent.url, *CHOICE, "--json").stdout)
    # An agent gives what it said itself a week ago, and this one has only just started.
    document["last_week"] |= {"verdict_before": None, "ship_chance_before": None}
    for key in document.keys() - {"track_record"}:
        assert served[key] == document[key], key

    new, still_open, ship = document["forecast"], document["open_forecast"], document["ship"]
    likeliest = document["readiness"]["ready_on"]["median"]
    metrics = {
        "failures_observed": document["failures"],
        "failures_open": document["open"],
        "blockers_open": len(document["blockers"]),
        "ready": 0,
        "ship_chance_ratio": ship["chance"],
        "ship_timestamp_seconds": datetime.fromisoformat(f"{ship['on']}T00:00Z").timestamp(),
        "ready_timestamp_seconds": datetime.fromisoformat(likeliest).timestamp(),
    }
    for name, interval in (("failures", new), ("open", still_open)):
        ends = {"_lower": "low", "": "median", "_upper": "high"}
        metrics |= {f"forecast_{name}{end}": interval[point] for end, point in ends.items()}
    samples = agent.samples()
    assert {name: value_in(samples, name, release="2.0") for name in metrics} == metrics

    week = document["last_week"]
    phrases = [
        f"{math.floor(100 * ship['chance'])}% likely to be ready by {in_words(ship['on'])}",
        f"By {in_words(likeliest)}",
        f"Open failures: {document['open']}, over the limit of 12.",
        f"{document['open'] - 12} too many",
        f"Open blockers: {len(document['blockers'])}",
        f"{document['failures']} failures, with {document['open']} open",
        f"{week['found']} failures came in and {week['closed']} closed",
        *(f"{one['median']} (likely {one['low']} to {one['high']})" for one in (new, still_open)),
        *(one[key] for one in document["blockers"] for key in ("id", "title")),
    ]
    assert document["blockers"]
    for source, name in (((), "own.md"), ((agent.url,), "served.md"), ((), "own.html")):
        assert bugcast("report", *source, *CHOICE, "--output", name, cwd=folder).returncode == 0
    texts = {
        "terminal": bugcast("forecast", *CHOICE, cwd=folder).stdout,
        "terminal, from the agent": bugcast("forecast", agent.url, *CHOICE).stdout,
        "the agent's page": agent.http.get("/release?project=train&release=2.0").text,
        **{name: (folder / name).read_text() for name in ("own.md", "served.md", "own.html")},
    }
    own_lines = [one for one in texts["terminal"].splitlines() if "The chance for the ship date" not in one]
    assert own_lines == texts["terminal, from the agent"].splitlines()
    assert [(name, one) for name, text in texts.items() for one in phrases if one not in text] == []
    assert "forecasts were replayed" in texts["own.md"]


def test_a_release_has_its_own_policy_and_a_shipped_one_no_verdict(agent):
    [project] = agent.http.get("/api/v1/projects").json()["projects"]
    releases = {one["release"]: one for one in project["releases"]}
    bounds = {
        name: {limit["name"]: limit["bound"] for limit in releases[name]["readiness"]["limits"]}
        for name in ("1.2", "2.0")
    }
    assert (bounds["1.2"]["open failures"], bounds["2.0"]["open failures"]) == (3, 12)
    assert bounds["1.2"].keys() == bounds["2.0"].keys()
    assert (releases["1.1"]["readiness"], agent.value("ready", release="1.1")) == (None, None)
    assert (
        agent.value("failures_escaped", release="1.1") == releases["1.1"]["shipped"]["escapes"]["in_all"] > 0
    )
    gate = bugcast("gate", agent.url, "--release", "1.1")
    assert (gate.returncode, gate.stdout.split()[:6]) == (
        1,
        ["SHIPPED", "Shipped", "on", "17", "October", "2024."],
    )


def test_pages_fit_a_phone_and_a_desk_in_the_light_and_the_dark(agent):
    with browser() as page:
        assert page.open(agent.url).each(".releases a", "one.textContent") == ["2.0", "1.2", "1.1", "1.0"]
        for path in ("", "release?project=train&release=1.1", "release?project=train&release=2.0"):
            page.open(f"{agent.url}/{path}")
            assert not any("//" in link for link in page.links)
            assert page.each("details", "one.open") == [False]
            page.each("details", "one.open = true")
            for width, height in ((390, 664), (1280, 720)):
                backgrounds = set()
                for scheme in ("light", "dark"):
                    page.look(width, height, scheme)
                    assert page.misfits() == [], (path, width, scheme)
                    bottoms = page.each(".badge, .headline, .obstacle", "one.getBoundingClientRect().bottom")
                    assert min(bottoms) > 0
                    assert not path or max(bottoms) < height
                    backgrounds |= set(page.each("body", "getComputedStyle(one).backgroundColor"))
                    [ink] = page.each("body", "getComputedStyle(one).color")
                    assert not path or ink in page.each("svg text", "getComputedStyle(one).fill")
                assert len(backgrounds) == 2
        page.look(390)
        page.each("#component td:first-child", "one.textContent = 'w'.repeat(80)")
        assert {one.partition(":")[0] for one in page.misfits()} == {"breaks"}
        page.open(f"{agent.url}/{path}").look(720, 1000, "dark", media="print")
        assert page.each("body", "getComputedStyle(one).backgroundColor") == ["rgb(255, 255, 255)"]
        assert page.misfits() == []
        marks = page.each("#limits .state", "one.textContent + getComputedStyle(one, '::before').content")
        assert marks[0] == 'Missed"\N{BALLOT X}\N{NO-BREAK SPACE}"'
