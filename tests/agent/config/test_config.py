from datetime import date, timedelta

import pytest

from bugcast import InputError
from bugcast.config.calendar import calendar_over
from bugcast.config.load import load_config
from bugcast.config.storage import anchored_url
from bugcast.plugin import ReleaseDates
from bugcast.registry import installed
from support.agent import write_config
from support.cli import bugcast
from support.needs import ROOT

GOOD = "projects:\n  - name: p\n    source: {type: file, path: bugs.csv}\n"


def test_values_are_read_as_written_and_paths_start_at_the_file(tmp_path):
    path = write_config(tmp_path, GOOD + "    releases: [3.10, NO, 010]\n    mission_time: 1h30m\n")
    config = load_config(path, installed())
    assert config.projects[0].releases == ("3.10", "NO", "010")
    assert config.projects[0].mission_time == timedelta(minutes=90)
    assert anchored_url(config.storage, tmp_path) == f"sqlite:///{tmp_path}/bugcast.db"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs the key `projects`"),
        (GOOD + "storge: x", "line 4: unknown key 'storge'; did you mean 'storage'?"),
        (GOOD.replace("path", "paht"), "line 3: unknown key 'paht'; did you mean 'path'?"),
        (GOOD.replace("file", "fiel"), "line 3: source: unknown source type 'fiel'; did you mean 'file'?"),
        (GOOD + "    failures: {typs: [Bug]}", "line 4: unknown key 'typs'; did you mean 'types'?"),
        (GOOD + "    models: [wiebull]", "line 4: models: unknown model 'wiebull'; did you mean 'weibull'?"),
        (GOOD + "    poll_interval: 5", "line 4: poll_interval: write a duration"),
        (GOOD + "    readiness: {horizon: 3m}", "line 4: readiness.horizon: it must be an hour or more"),
        (GOOD + "    given: {pp: 1}", "line 4: given: 'pp' is given, but none of the chosen models takes it"),
        (
            GOOD + "web: {tls_cert_file: a, tls_key_file: b}",
            "line 4: web.tls_cert_file: there is no such file",
        ),
        (GOOD + "    calendar: {2.4: {ship_on: 20}}", "ship_on: write a real date"),
        (GOOD + "    calendar: {2.4: 2025-03-01}", "say which date it is"),
        (GOOD + "    release_from: milestone", "it belongs under 'failures'"),
        (GOOD + "    calendar: {2.4: {shiped: 2025-01-01}}", "did you mean 'shipped'?"),
        (GOOD + "    name: q", "line 4: the key 'name' is given twice, first on line 2"),
        (GOOD + GOOD[10:], "line 4: this project is named twice, first on line 2"),
        (GOOD + "\tworkers: 2", "line 4: not valid YAML"),
        (GOOD + "x: " + "[" * 50, "nested more than 20 levels deep"),
        ("#" * 1_000_001, "at most 1,000,000 bytes"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError) as caught:
        load_config(write_config(tmp_path, text), installed())
    assert message in str(caught.value)


def test_check_touches_nothing_and_shows_no_secret(tmp_path):
    assert bugcast("check", write_config(tmp_path, GOOD)).returncode == 0
    result = bugcast("check", write_config(tmp_path, GOOD + "storage: ghp_Secret0123456789"))
    assert result.returncode == 2
    assert "ghp_" not in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["bugcast.yml"]


def test_the_example_config_is_valid():
    assert load_config(ROOT / "deploy/bugcast.yml", installed()).projects


def test_the_calendar_overrides_the_trackers_dates_one_by_one(tmp_path):
    path = write_config(tmp_path, GOOD + "    calendar: {2.10: {ship_on: 2025-03-01}}")
    theirs = ReleaseDates(ship_on=date(2025, 1, 1), shipped=date(2025, 2, 2))
    given = load_config(path, installed()).projects[0].calendar
    assert calendar_over({"2.10": theirs, "2.1": theirs}, given) == {
        "2.10": ReleaseDates(ship_on=date(2025, 3, 1), shipped=date(2025, 2, 2)),
        "2.1": theirs,
    }
