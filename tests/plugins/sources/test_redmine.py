"""Against Debian's own Redmine."""

import os
import secrets
import shutil
import subprocess
from contextlib import suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import pytest

from bugcast.issues.rules import Rules
from bugcast.plugin import Host, ReleaseDates, SourceError
from bugcast_plugins.sources.redmine import SOURCE
from support.agent import eventually
from support.needs import missing
from support.prometheus import free_port
from support.syncing import sync_once

BLANK = Path("/var/lib/dbconfig-common/sqlite3/redmine/instances/default/redmine_default")
KEY, REPORTERS_KEY = secrets.token_hex(20), secrets.token_hex(20)
SEED = """
Setting.rest_api_enabled, Setting.login_required, Setting.notified_events = "1", "0", []
user = User.where(admin: true).first
user.update_columns(must_change_passwd: false)
Token.create!(action: "api", user: user).update_columns(value: ENV.fetch("KEY"))
widget = Project.create!(identifier: "widget", name: "Widget", is_public: true)
release = widget.versions.create!(name: "2.4", effective_date: "2023-06-01")
widget.versions.create!(name: "2.3", effective_date: "2022-12-05", status: "closed")
widget.versions.create!(name: "Some day")
other = Project.create!(identifier: "other", name: "Other", is_public: true)
other.versions.create!(name: "2.4", effective_date: "2030-01-01", sharing: "system")
Issue.transaction do
  (1..105).each do |day|
    bug = widget.issues.create!(tracker_id: 1, author: user, subject: "Crash #{day}", fixed_version: release)
    bug.update_columns(created_on: Time.utc(2023) + day.days, updated_on: Time.utc(2023) + day.days)
  end
end

# The reporter is no administrator, and French exports are separated by semicolons.
Setting.issues_export_limit = "2"
reporter = User.create!(login: "rep", firstname: "R", lastname: "P", mail: "r@example.com", language: "fr")
Token.create!(action: "api", user: reporter).update_columns(value: ENV.fetch("REPORTERS_KEY"))
secret = Project.create!(identifier: "secret", name: "Secret", is_public: false)
Member.create!(project: secret, user: reporter, roles: [Role.givable.last])
versions = ["1.0", "1.1 \\u03b2"].map { |name| secret.versions.create!(name: name) }
field = ->(name, format, **more) do
  IssueCustomField.create!(name: name, field_format: format, projects: [secret], tracker_ids: [1], **more)
end
field.("Found in", "version", multiple: true)
field.("Build", "string")
{"Resolution" => ["Fixed", "Invalid"], "Severity" => ["Grave, or worse"]}.each do |name, choices|
  list = field.(name, "enumeration")
  choices.each { |choice| list.enumerations.create!(name: choice) }
end
"""


@pytest.fixture
def redmine():
    if not os.access(BLANK, os.R_OK) or os.geteuid():
        missing("Debian's redmine and redmine-sqlite, and root to run them as www-data")
    with TemporaryDirectory() as folder:
        for path in (folder, shutil.copy(BLANK, folder)):
            shutil.chown(path, "www-data")
        env = {
            "PATH": "/usr/bin:/bin",
            "HOME": folder,
            "KEY": KEY,
            "REPORTERS_KEY": REPORTERS_KEY,
            "RAILS_ENV": "production",
            "RAILS_LOG_TO_STDOUT": "1",
        }
        env["DATABASE_URL"] = f"sqlite3:{folder}/{BLANK.name}"
        as_web = {
            "user": "www-data",
            "group": "www-data",
            "cwd": "/usr/share/redmine",
            "env": env,
            "stdout": subprocess.DEVNULL,
        }
        subprocess.run(["bin/rails", "runner", SEED], check=True, **as_web)
        webrick, port = (
            Path(subprocess.check_output(["gem", "which", "webrick"], text=True)).parent,
            free_port(),
        )
        command = ["rackup", "-I", webrick, "-E", "production", "-o", "127.0.0.1", "-p", str(port)]
        client = httpx.Client(
            base_url=f"http://127.0.0.1:{port}",
            headers={"X-Redmine-API-Key": KEY},
            trust_env=False,
            timeout=60,
        )

        def is_up():
            with suppress(httpx.TransportError):
                return client.get("/my/account.json").is_success

        with subprocess.Popen(command, stderr=subprocess.DEVNULL, **as_web) as server:
            try:
                eventually(is_up)
                yield client
            finally:
                server.kill()


def check_custom_fields(redmine, folder, monkeypatch):
    """This is no test of its own, since a second server would take many seconds to start."""
    monkeypatch.setenv("REPORTERS_KEY", REPORTERS_KEY)
    found_in, build, resolution, severity = 1, 2, 3, 4
    older, newer = "5", "6"
    fixed, invalid, grave = "1", "2", "3"

    def send(method, path, **body):
        return redmine.request(method, path, json=body).raise_for_status()

    def create(fields):
        issue = {"project_id": "secret", "tracker_id": 1, "subject": "x", "custom_field_values": fields}
        return send("POST", "/issues.json", issue=issue | {"fixed_version_id": older}).json()["issue"]["id"]

    def read(**keys):
        keys = {
            "release_field": "Found in",
            "severity_field": "Severity",
            "token_env": "REPORTERS_KEY",
        } | keys
        settings = SOURCE.settings(url=str(redmine.base_url), project="secret", **keys)
        return [issue for page in SOURCE.fetch(settings, None, Host(folder)) for issue in page.issues]

    first = create({found_in: [older], build: older, severity: grave, resolution: invalid})
    second = create({found_in: [older, newer], resolution: fixed})
    create({found_in: [newer]}), create({})
    issues = read()
    assert list(map(Rules().releases_of, issues)) == [{"1.0"}, {"1.0", "1.1 β"}, {"1.1 β"}, {"1.0"}]
    assert (issues[0].severity, issues[0].priority, issues[0].resolution) == ("Grave, or worse", "Normal", "")

    for issue in (first, second):
        send("PUT", f"/issues/{issue}.json", issue={"status_id": 5})
    typed, *_ = issues = read(release_field="Build")
    assert typed.affected_versions == (older,)  # A typed number is not the version that has it as its id.
    assert list(map(Rules().why_not, issues)) == ["closed as Invalid", "", "", ""]

    send("DELETE", f"/issues/{first}.json")
    send("PUT", f"/versions/{newer}.json", version={"name": "1.2"})
    assert list(map(Rules().releases_of, read())) == [{"1.0", "1.2"}, {"1.2"}, {"1.0"}]


@pytest.mark.slow
def test_create_close_reopen_and_delete(redmine, store, tmp_path, monkeypatch):
    monkeypatch.setenv("KEY", KEY)
    keys = {"type": "redmine", "url": str(redmine.base_url), "project": "widget", "token_env": "KEY"}

    def after(method, path, in_full=False, **body):
        redmine.request(method, path, json=body).raise_for_status()
        return sync_once(store, tmp_path, keys, in_full)

    first = sync_once(store, tmp_path, keys)
    assert (len(first), first["1"].created.isoformat(), first["1"].milestone) == (
        105,
        "2023-01-02T00:00:00+00:00",
        "2.4",
    )
    seventh = first["7"]
    assert (seventh.key, seventh.title, Rules().targets_of(seventh)) == ("", "Crash 7", {"2.4"})
    assert seventh.url == f"http://127.0.0.1:{redmine.base_url.port}/issues/7"
    assert "<h3>Crash 7</h3>" in httpx.get(seventh.url, trust_env=False, timeout=60).text

    def calendar():
        settings = SOURCE.settings(url=keys["url"], project="widget", token_env="KEY")
        return list(SOURCE.fetch(settings, None, Host(tmp_path)))[-1].calendar

    assert calendar() == {
        "2.3": ReleaseDates(ship_on=date(2022, 12, 5), shipped=date(2022, 12, 5)),
        "2.4": ReleaseDates(ship_on=date(2023, 6, 1)),
    }
    redmine.put("/versions/1.json", json={"version": {"due_date": "2023-07-03"}}).raise_for_status()
    assert calendar()["2.4"] == ReleaseDates(ship_on=date(2023, 7, 3))

    created = after("POST", "/issues.json", issue={"project_id": "widget", "tracker_id": 2, "subject": "x"})
    assert Rules().why_not(created["106"]) == "type is Feature"
    closed = after("PUT", "/issues/1.json", issue={"status_id": 5})["1"]
    assert closed.is_open is False
    assert closed.closed is not None
    assert Rules().why_not(closed) == ""
    reopened = after("PUT", "/issues/1.json", issue={"status_id": 2})["1"]
    assert reopened.is_open is True
    assert reopened.closed is None
    after("POST", "/issues/2/relations.json", relation={"issue_to_id": 3, "relation_type": "duplicates"})
    assert (
        Rules().why_not(after("PUT", "/issues/2.json", issue={"status_id": 5})["2"]) == "closed as duplicate"
    )
    assert after("DELETE", "/issues/4.json", in_full=True).keys() == created.keys() - {"4"}

    check_custom_fields(redmine, tmp_path, monkeypatch)

    monkeypatch.setenv("KEY", "0" * 40)  # The project is public, so its issues would still be listed.
    with pytest.raises(SourceError, match="did not accept the key"):
        sync_once(store, tmp_path, keys)
