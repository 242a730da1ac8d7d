import pytest

from support.agent import write_config
from support.cli import bugcast
from support.exports import decaying_days, rows, write_export
from support.trackers import TOKEN, Bugzilla


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ("releases: [1.0], readiness: {blockers: [Blocker], max_by_severity: {Major: 1}}", None),
        ("readiness: {blockers: [Blokcer]}", "readiness.blockers: No issue has the severity 'Blokcer'"),
        ("readiness: {max_by_severity: {Critcal: 1}}", "readiness.max_by_severity: No issue has"),
        ("readiness: {max_open_by_severity: {Critcal: 1}}", "readiness.max_open_by_severity: No issue has"),
        ("releases: [1.00]", "releases: the tracker has no release '1.00'; did you mean '1.0'?"),
        ("calendar: {9.9: {ship_on: 2025-01-01}}", "calendar: the tracker has no release '9.9'"),
        ("failures: {components: [ui]}", "failures.components: the tracker has no component or label 'ui'"),
        ("failures: {severity_map: {mayor: Blocker}}", "failures.severity_map: the tracker has no"),
    ],
)
def test_a_setting_that_does_nothing_fails_the_check(tmp_path, keys, fault):
    write_export(tmp_path / "bugs.csv", rows(decaying_days(20)))
    config = write_config(
        tmp_path, f"projects: [{{name: p, source: {{type: file, path: bugs.csv}}, {keys}}}]"
    )
    result = bugcast("check", config, "--connect")
    assert (result.returncode, f"FAILED: {fault or ''}" in result.stdout) == (
        (2, True) if fault else (0, False)
    )


def test_a_wrong_severity_field_fails_the_check(tmp_path, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    with Bugzilla() as tracker:
        tracker.add()
        for field, code in (("severity", 0), ("cf_severty", 2)):
            source = dict(tracker.keys, url=tracker.url, token_env="TOKEN", severity_field=field)
            result = bugcast(
                "check", write_config(tmp_path, f"projects: [{{name: p, source: {source}}}]"), "--connect"
            )
            assert (result.returncode, "source.severity_field" in result.stdout) == (code, bool(code)), result
