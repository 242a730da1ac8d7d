"""What the recipes in deploy/ci must keep to, as far as it can be read from them."""

from support.deploy import read_yaml


def test_github_gets_a_summary_before_the_gate_and_no_expression_in_a_script():
    workflow = read_yaml("ci/github-actions.yml")
    scripts = [step["run"] for step in workflow["jobs"]["gate"]["steps"] if "run" in step]
    assert [script for script in scripts if "${{" in script] == []
    assert "GITHUB_STEP_SUMMARY" in scripts[-2]
    assert scripts[-1].startswith("bugcast gate ")
    assert set(workflow["permissions"].values()) == {"read"}


def test_gitlab_keeps_the_reports_when_the_gate_fails():
    job = read_yaml("ci/gitlab-ci.yml")["release-gate"]
    *reports, gate = job["script"]
    assert [line for line in job["before_script"] + job["script"] if "$[[" in line] == []
    assert gate.startswith("bugcast gate ")
    assert [line.split()[-1] for line in reports] == job["artifacts"]["paths"]
    assert job["artifacts"]["when"] == "always"
