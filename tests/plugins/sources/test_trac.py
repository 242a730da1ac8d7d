"""The Trac source against a real tracd, whose zone has summer time and is far from UTC."""

import base64
import hashlib
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from importlib.util import find_spec

import pytest

from bugcast.issues.rules import Rules
from bugcast.plugin import Host, ReleaseDates, SourceError
from bugcast_plugins.sources import trac
from support.agent import eventually
from support.needs import missing
from support.processes import run_to_end, running, share_between_tests
from support.prometheus import free_port, is_listening
from support.syncing import sync_once

pytestmark = pytest.mark.slow
PASSWORD = "notARealPassword"
START = datetime(2021, 4, 3, 13, 30, tzinfo=UTC)
"""Half an hour before the server's clocks go back, so that two tickets show the same local time."""
COUNT = 25
PRELUDE = """
import sys
from datetime import *
from trac.env import Environment
from trac.perm import PermissionSystem
from trac.ticket.api import TicketSystem
from trac.ticket.model import Milestone, Severity, Ticket

def add(when=None, **fields):
    ticket = Ticket(env)
    ticket.populate({"summary": "Crash", "type": "defect", "status": "new", "reporter": "ann", **fields})
    ticket.insert(when)

def edit(number, **fields):
    ticket = Ticket(env, number)
    ticket.populate(fields)
    ticket.save_changes("ann")
"""
SEED = f"""
options = [
    ("trac", "database", "sqlite:db/trac.db?synchronous=off"),
    ("components", "tracopt.perm.authz_policy.*", "enabled"),
    ("trac", "permission_policies", "AuthzPolicy, DefaultPermissionPolicy"),
    ("authz_policy", "authz_file", sys.argv[1] + ".authz"),
]
env = Environment(sys.argv[1], create=True, options=options)
PermissionSystem(env).revoke_permission("anonymous", "WIKI_VIEW")
with env.db_transaction:
    for number in range({COUNT}):
        add(datetime.fromisoformat("{START}") + timedelta(hours=number), description="\\x0b<item> &")
for name, due, completed in [
    ("2.4", "2021-05-01T20:00Z", "2021-05-04T20:00Z"),
    ("2.5, \\xfc/" + "x" * 70, "2021-06-01T01:00Z", None),
    ("3.0", "2099-01-01T01:00Z", None),
    ("1.0", None, "2020-01-01T01:00Z"),
]:
    milestone = Milestone(env)
    milestone.name = name
    milestone.due, milestone.completed = (time and datetime.fromisoformat(time) for time in (due, completed))
    milestone.insert()

# A second project has its own fields in place of two of Trac's, and one has the label of a third.
custom = {{"version": "text", "version.label": "Found in", "severity": "text", "severity.label": "Priority"}}
options = [options[0], *(("ticket-custom", key, value) for key, value in custom.items())]
env = Environment(sys.argv[1] + "-custom", create=True, options=options)
env.db_transaction("DELETE FROM version")
env.db_transaction("DELETE FROM component")
TicketSystem(env).reset_ticket_fields()
add(type="defect (bug)", version="2.4", severity="blocker", priority="minor", milestone="milestone1")
"""


def run_in_trac(folder, code):
    done = run_to_end([sys.executable, "-c", PRELUDE + code, str(folder)])
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its address and its environment's folder. A stranger sees only the tickets from 12 on."""
    if not find_spec("trac"):
        missing("Trac")
    folder, port = tmp_path_factory.mktemp("trac") / "widget", free_port()
    hidden = "".join(f"[ticket:{number}]\nbot = TICKET_VIEW\n* = !TICKET_VIEW\n" for number in range(1, 12))
    folder.with_suffix(".authz").write_text(hidden)
    digest = base64.b64encode(hashlib.sha1(PASSWORD.encode()).digest()).decode()
    folder.with_suffix(".users").write_text(f"bot:{{SHA}}{digest}\n")
    run_in_trac(folder, SEED)
    command = [sys.executable, "-m", "trac.web.standalone", "-b", "127.0.0.1", "-p", str(port), str(folder)]
    command += [f"{folder}-custom", f"--basic-auth=*,{folder.with_suffix('.users')},trac"]
    environment = os.environ | {"TZ": "NZST-12NZDT,M9.5.0,M4.1.0/3"}
    with running(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        share_between_tests(process)
        eventually(lambda: is_listening(port))
        yield f"http://127.0.0.1:{port}", folder


@pytest.fixture(autouse=True)
def _small_pages(monkeypatch):
    monkeypatch.setattr(trac, "PAGE_SIZE", 10)


@pytest.fixture
def keys(server, monkeypatch):
    monkeypatch.setenv("PASSWORD", PASSWORD)
    return {"url": f"{server[0]}/widget", "user": "bot", "token_env": "PASSWORD"}


def pages(keys, folder, cursor=None):
    return list(trac.fetch(trac.TracSettings(**keys), cursor, Host(folder)))


def test_tickets_are_followed_through_creation_edits_closing_reopening_and_deletion(
    server, keys, store, tmp_path
):
    def sync(after="", in_full=False):
        if after:
            run_in_trac(server[1], f"env = Environment(sys.argv[1])\n{after}")
        return sync_once(store, tmp_path, {"type": "trac", **keys}, in_full)

    created = {key: issue.created for key, issue in sync().items()}
    assert created == {str(number + 1): START + timedelta(hours=number) for number in range(COUNT)}

    issues = sync("""
edit(1, status="closed", resolution="duplicate")
edit(2, summary='"A", <b>\\xe9', priority="blocker", version="1.0", milestone="2.4", keywords="ui, io")
add(component="component1")
""")
    closed, edited, new = issues["1"], issues["2"], issues[str(COUNT + 1)]
    assert closed.is_open is False
    assert closed.resolution == "duplicate"
    assert new.components == ("component1",)
    assert (edited.title, edited.severity, edited.labels) == ('"A", <b>é', "blocker", ("ui", "io"))
    assert (edited.affected_versions, edited.milestone, edited.type) == (("1.0",), "2.4", "defect")
    assert edited.url == f"{keys['url']}/ticket/2"

    issues = sync("""
severity = Severity(env)
severity.name = "S1"
severity.insert()
edit(1, status="reopened")
edit(2, severity="S1")
Ticket(env, 3).delete()
""")
    assert issues["1"].is_open is True
    assert issues["1"].resolution == ""
    assert (issues["2"].severity, issues["2"].priority) == ("S1", "blocker")
    assert issues.keys() - sync(in_full=True).keys() == {"3"}


def test_a_stranger_reads_on_past_hidden_tickets_and_gets_the_milestones_dates(server, tmp_path):
    keys = {"url": server[0], "project": "widget"}
    listing, *_, dates = pages(keys, tmp_path)
    assert [issue.id for issue in listing.issues][:2] == ["12", "13"]
    assert dates.calendar == {
        "1.0": ReleaseDates(shipped=date(2020, 1, 1)),
        "2.4": ReleaseDates(ship_on=date(2021, 5, 2), shipped=date(2021, 5, 5)),
        "2.5, ü/" + "x" * 70: ReleaseDates(ship_on=date(2021, 6, 1)),
        "3.0": ReleaseDates(ship_on=date(2099, 1, 1)),
    }


def test_a_poll_begins_at_the_right_moment_whatever_the_users_language_and_zone(server, keys, tmp_path):
    with closing(sqlite3.connect(server[1] / "db/trac.db")) as database, database:
        database.execute("INSERT OR IGNORE INTO session VALUES ('bot', 1, 0)")
        for preference in (("language", "de"), ("tz", "GMT -11:00")):
            database.execute("INSERT INTO session_attribute VALUES ('bot', 1, ?, ?)", preference)
    since = START + timedelta(hours=COUNT - 1)
    polled = pages(keys, tmp_path, f'{{"since": "{since.isoformat()}"}}')
    created = {issue.id: issue.created for issue in polled[0].issues}
    assert created[str(COUNT)] == since
    assert str(COUNT - 1) not in created
    assert polled[-1].calendar["2.4"] == ReleaseDates(ship_on=date(2021, 5, 1), shipped=date(2021, 5, 4))


def test_fields_are_read_whatever_the_site_has_labelled_them(server, tmp_path):
    [issue] = pages({"url": server[0], "project": "widget-custom"}, tmp_path)[0].issues
    assert (issue.affected_versions, issue.milestone, issue.components) == (("2.4",), "milestone1", ())
    assert (issue.severity, issue.priority) == ("blocker", "minor")


def test_a_type_with_a_gloss_in_brackets_is_a_bug(server, tmp_path):
    [issue] = pages({"url": server[0], "project": "widget-custom"}, tmp_path)[0].issues
    assert issue.type == "defect (bug)"
    assert Rules().is_bug(issue)


def test_a_wrong_password_or_project_is_an_error(server, keys, tmp_path, monkeypatch):
    for wrong in (keys | {"url": f"{server[0]}/wigdet"}, {"url": server[0], "project": "wigdet"}):
        with pytest.raises(SourceError, match="no Trac project"):
            pages(wrong, tmp_path)
    monkeypatch.setenv("PASSWORD", "another")
    with pytest.raises(SourceError, match=r"did not log bot in \(it answered 401"):
        pages(keys, tmp_path)
