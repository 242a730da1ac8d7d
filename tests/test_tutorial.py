"""docs/plugins.md, followed from an empty folder."""

import os
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from bugcast import hookspecs
from bugcast.plugin import Issue, Page, Source, SourceSettings
from bugcast.registry import installed
from bugcast.testing import check_model, check_source
from support.agent import Agent, write_config
from support.cli import bugcast
from support.exports import START, decaying_days, rows
from support.manual import write_files
from support.needs import ROOT

PAGE = (ROOT / "docs/plugins.md").read_text()


@pytest.mark.slow
def test_the_example_installs_and_is_seen_everywhere(tmp_path):
    write_files(PAGE, tmp_path)
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-index",
        "--no-build-isolation",
        "--target",
        "site",
        ".",
    ]
    there = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(tmp_path / "site")}}
    subprocess.run(pip, check=True, **there)
    (tmp_path / "bugcast_acme.py").unlink()
    subprocess.run([sys.executable, "-m", "pytest", "test_acme.py"], check=True, **there)
    for command in re.findall(r"^bugcast (.*)", PAGE, re.MULTILINE):
        result = bugcast(*command.split(), **there)
        assert result.returncode == 0
        assert "hyperbolic" in result.stdout or "simulate" in command
    (tmp_path / "crashes.log").write_text("".join(f"{row[0]} {row[4]}\n" for row in rows(decaying_days(50))))
    config = write_config(tmp_path, "projects: [{name: p, source: {type: crash-log, path: crashes.log}}]")
    with Agent(config, **there) as agent:
        agent.wait_for("failure_intensity_per_second")
        assert (
            agent.value("failures_observed"),
            agent.value("model_failures_total", model="hyperbolic"),
        ) == (50, 0)


def test_every_hook_is_documented():
    hooks = [name for name in vars(hookspecs) if name.startswith("bugcast_")]
    assert hooks == re.findall(r"\| `(bugcast_\w+)\(register\)`", PAGE)


def test_the_checks_catch_broken_plugins():
    with pytest.raises(AssertionError, match="not the derivative"):
        check_model(replace(installed().model("GO"), log_intensity=lambda t, a, b: np.log(2 * a * b) - b * t))

    def forgets_its_place(settings, cursor, host):
        for key in "" if cursor else "AB":
            yield Page([Issue(id=key, created=START)], key)

    with pytest.raises(AssertionError, match="resuming after page 1 loses"):
        check_source(Source("x", SourceSettings, forgets_its_place), {}, "AB")
