"""The manual's examples, run as they are typed."""

import re
from datetime import UTC, datetime, timedelta

import matplotlib
import pytest

from support.agent import Agent
from support.manual import blocks, run_line, with_real_output
from support.needs import ROOT

PAGES = {path.stem: path.read_text() for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}


def commands(page):
    return [line for block in blocks(page, "bash") for line in block.replace("\\\n", "").splitlines()]


@pytest.mark.slow
def test_the_readme_turns_an_export_into_an_agent_with_a_ship_date(tmp_path):
    sample = re.search(r"`(bugcast simulate .*?)`", PAGES["README"])[1]
    init, run, *others = [line for line in commands(PAGES["README"]) if line.startswith("bugcast")]
    assert [run_line(line, tmp_path).returncode for line in (sample, init)] == [0, 0]
    assert run.split("#")[0].split() == ["bugcast", "run"]
    with Agent(tmp_path / "bugcast.yml") as agent:
        assert 0 < agent.wait_for("ship_chance_ratio", release="2.0") < 1
        planned = datetime.fromtimestamp(agent.value("ship_timestamp_seconds", release="2.0"), UTC)
        assert abs(planned - datetime.now(UTC) - timedelta(weeks=26)) < timedelta(days=2)
    assert [run_line(line, tmp_path).returncode for line in others] == [0, 0, 1]


@pytest.mark.slow
def test_the_walkthroughs_output_is_real_and_the_examples_on_its_export_run(tmp_path, monkeypatch):
    assert with_real_output(PAGES["walkthrough"], tmp_path) == PAGES["walkthrough"]
    for line in commands(PAGES["fitting"]) + commands(PAGES["effort"]):
        assert run_line(line, tmp_path).returncode == 0, line
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    for name in ("python", "fitting", "readiness", "effort"):
        exec("".join(blocks(PAGES[name], "python")), {})


def test_every_link_between_pages_leads_to_a_heading():
    def anchors(page):
        return {
            "",
            *(
                re.sub(r"[^\w -]", "", one).lower().replace(" ", "-")
                for one in re.findall(r"(?m)^#+ (.*)", page)
            ),
        }

    links = [
        (name, target or name, anchor)
        for name, page in PAGES.items()
        for target, anchor in re.findall(r"\]\((?:(?:docs/)?([\w-]+)\.md)?(?:#([\w-]+))?\)", page)
    ]
    assert len(links) > 40
    assert [link for link in links if link[2] not in anchors(PAGES[link[1]])] == []
