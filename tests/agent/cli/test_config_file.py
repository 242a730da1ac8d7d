"""The one-shot commands on a config's project."""

import os
import re
import sys

import pytest
import typer

from bugcast.cli.main import build_app
from support.agent import write_config
from support.cli import bugcast, bugcast_json
from support.exports import decaying_days, tracker_rows, write_tracker
from support.processes import run_to_end

CONFIG = """
projects:
  - name: widget
    source: {type: simulator, scenario: backlog, head_start_days: 40, days_per_second: 0.00001}
    models: [GO]
    readiness: {horizon: 1w, max_open: 0}
    costs: {testing: 1, field_failure: 900}
  - name: gadget
    source: {type: file, path: bugs.csv}
    releases: ["1.0", "2.0"]
    models: [GO]
    failures: {severities: [Major, Critical]}
    readiness: {max_open: 50, max_open_by_severity: {Major: 40}, stale_after: 99y}
    calendar:
      "2.0": {readiness: {max_open: null, max_open_by_severity: {Critical: 30}}}
"""
GADGET = ("--config.file", "etc/bugcast.yml", "--project", "gadget")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "etc").mkdir()
    write_config(tmp_path / "etc", CONFIG)
    grades = ("Major", "Critical", "Minor")
    issues = tracker_rows(decaying_days(60), 5, "1.0", 1, grades) + tracker_rows(
        decaying_days(30), 5, "2.0", 100, grades
    )
    write_tracker(tmp_path / "etc/bugs.csv", issues)
    return tmp_path


@pytest.mark.parametrize(
    ("command", "key"),
    [
        ("inspect", "failures"),
        ("fit", "fits"),
        ("forecast", "readiness"),
        ("report --output status.md", "readiness"),
        ("backtest --workers 1", "bugcast"),
        ("release-time", "cost"),
    ],
)
def test_each_command_reads_a_source_plugin(folder, command, key):
    document = bugcast_json(
        *command.split(), "--config.file", "etc/bugcast.yml", "--project", "widget", cwd=folder
    )
    assert document[key]


def test_options_override_a_releases_policy_which_overrides_the_projects(folder):
    def bounds(*options):
        document = bugcast_json("forecast", *GADGET, *options, cwd=folder)
        return document["failures"], {one["name"]: one["bound"] for one in document["readiness"]["limits"]}

    assert bounds("--release", "2.0") == (20, {"open Major failures": 40, "open Critical failures": 30})
    assert bounds("--release", "1.0", "--max-open", 7, "--max-open-by-severity", "Critical=1") == (
        40,
        {"open failures": 7, "open Major failures": 40, "open Critical failures": 1},
    )
    write_tracker(folder / "other.csv", tracker_rows(decaying_days(30), 5, priorities=("Major", "Minor")))
    assert bounds("other.csv", "--release", "1.0") == (15, {"open failures": 50, "open Major failures": 40})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gate"], "give a FILE or --config.file; `bugcast init` writes a config"),
        (["gate", *GADGET[:2]], "give --project for etc/bugcast.yml; its projects are 'widget', 'gadget'"),
        (["gate", *GADGET[:3], "gadgt"], "did you mean 'gadget'?"),
        (["fit", *GADGET, "--timezone", "UTC"], "set `timezone` under the project's `source`"),
        (["gate", "etc/bugs.csv", "--project", "gadget"], "--project needs --config.file"),
        (["report", *GADGET, "--release", "1.0", "--output", "etc/bugs.csv"], "would be lost"),
        (["report", *GADGET, "--release", "1.0", "--output", "etc/bugcast.yml"], "would be lost"),
    ],
)
def test_a_mistake_is_named(folder, arguments, message):
    result = bugcast(*arguments, cwd=folder)
    assert result.returncode == 2, result.stderr
    assert message in result.stderr, result.stderr


def test_no_option_shows_a_python_type(capsys):
    """Typer itself shows one for arguments and for --help."""
    app = typer.main.get_command(build_app())
    for words in ([], *([name] for name in app.commands)):
        app([*words, "--help"], prog_name="bugcast", standalone_mode=False)
        text = capsys.readouterr().out
        assert "--help" in text
        assert re.findall(r"(?m)^\W+(--(?!help)[\w.-]+) +<(?:bool|list|str|int|float|path)", text) == [], (
            words
        )


def test_a_policy_that_was_meant_for_the_release_never_goes_unnoticed(tmp_path):
    write_tracker(tmp_path / "bugs.csv", tracker_rows(decaying_days(40), 5, "2.0"))

    def gate(readiness, calendar="", *options):
        source = "source: {type: file, path: bugs.csv}, models: [GO], releases: auto"
        write_config(
            tmp_path,
            f"projects: [{{name: p, {source}, readiness: {{{readiness}}}, calendar: {{{calendar}}}}}]",
        )
        result = bugcast("gate", "--release", "2.0", "--as-of", "2024-03-01", *options, cwd=tmp_path)
        return result.returncode, result.stdout + result.stderr

    code, printed = gate("max_open: 99, max_failures: null", "", "--severity", "Major")
    assert code == 0
    assert "p 2.0 (only Major)" in printed
    code, printed = gate("max_open: 99, max_failures: ")
    assert code == 2
    assert "line 1: max_failures has no value" in printed
    code, printed = gate("max_open: 99", "v2.0: {readiness: {max_failures: 0}}")
    assert code == 1
    assert printed.split()[0] == "UNKNOWN"
    assert "has no release 'v2.0'; did you mean '2.0'?" in printed
    assert gate("max_open: 99", "v2.0: {readiness: {max_failures: 0}}, 2.0: {}")[0] == 0


def test_a_name_that_the_output_cannot_spell_is_escaped(tmp_path):
    (tmp_path / "bugcast.yml").write_text(
        "projects: [{name: Ядро, source: {type: file, path: x.csv}}]", "utf-8"
    )
    variables = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    result = run_to_end([sys.executable, "-m", "bugcast", "check"], cwd=tmp_path, env=variables)
    assert (result.returncode, result.stdout.split()[-1]) == (0, r"\u042f\u0434\u0440\u043e")
