"""The script lines of the CI recipes, in a real shell."""

import os
import shlex

import pytest
import yaml

from support import forks
from support.needs import ROOT
from support.processes import run_to_end
from support.train import write_train

RECIPES = {path.stem: yaml.safe_load(path.read_text()) for path in (ROOT / "deploy/ci").glob("*.yml")}
SCRIPTS = {
    "summary.md": [step.get("run", "") for step in RECIPES["github-actions"]["jobs"]["gate"]["steps"]],
    "status.md": RECIPES["gitlab-ci"]["release-gate"]["script"],
}


@pytest.mark.slow
@pytest.mark.parametrize("summary", SCRIPTS)
def test_the_summary_is_written_although_the_gate_fails(tmp_path, summary):
    write_train(tmp_path)
    lines = [line for line in SCRIPTS[summary] if "pip install" not in line]
    script = "\n".join([f'bugcast() {{ {shlex.join(map(str, forks.BUGCAST))} "$@"; }}', *lines])
    variables = {**os.environ, "RELEASE": "2.0", "GITHUB_STEP_SUMMARY": "summary.md"}
    result = run_to_end(["sh", "-ec", script], cwd=tmp_path, env=variables)
    assert result.returncode == 1
    assert "NOT READY\n" in result.stdout
    assert "train 2.0: not ready, at risk\n" in (tmp_path / summary).read_text()
