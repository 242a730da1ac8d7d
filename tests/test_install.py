"""The package as it is installed away from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from support.agent import Agent, write_config
from support.exports import decaying_days, rows, write_export
from support.needs import ROOT, program


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def wheel(folder):
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    git = [program("git"), "-C", folder, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests"))
    for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        run(*git, *step)
    return f"git+file://{folder}"


@pytest.mark.slow
@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_demo_and_the_agent_run(tmp_path, package):
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation"]
    run(*pip, "--target", site, package(tmp_path / "package"))
    outside = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    homes = "import bugcast as a, bugcast_plugins as b, bugcast_simulator as c; print(a, b, c)"
    assert run(sys.executable, "-c", homes, **outside).count(str(site)) == 3

    write_export(tmp_path / "bugs.csv", rows(decaying_days(40)))
    config = write_config(tmp_path, "projects: [{name: p, source: {type: file, path: bugs.csv}}]")
    with Agent(config, **outside) as agent:
        assert agent.wait_for("failure_intensity_per_second") > 0
    with Agent(config, command=[site / "bin/bugcast", "demo"], **outside) as demo:
        assert demo.wait_for("source_up", 1, project="demo")
        assert "demo" in demo.http.get("/").text
    assert demo.process.returncode == 0
