"""`bugcast init`. Most cases run in this process, since a process for each would take too long."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import typer

from bugcast.cli.main import build_app, main
from bugcast.config.load import load_config
from bugcast.issues.release_names import suggest_release
from bugcast.registry import installed
from bugcast.sources import http
from support.exports import rows, write_export
from support.server import Answer, Server
from support.trackers import TOKEN, Bugzilla, GitHub, GitLab, JiraCloud, JiraDataCenter

CONFIG = Path("bugcast.yml")


@pytest.fixture(scope="module")
def app():
    """Building the commands takes longer than running one does."""
    return typer.main.get_command(build_app())


@pytest.fixture
def run(app, tmp_path, monkeypatch, capsys):
    """Runs a command that must end with this code, and gives all that it printed, on one line."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("bugcast.cli.main.build_app", lambda: app)
    monkeypatch.setenv("TOKEN", TOKEN)
    monkeypatch.setattr(http, "FIRST_BACKOFF_SECONDS", 0.001)

    def run(*arguments, code=0):
        monkeypatch.setattr("sys.argv", ["bugcast", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        printed = " ".join("".join(capsys.readouterr()).split())
        assert ending.value.code == code, printed
        assert TOKEN not in printed
        return printed

    return run


def project(path=CONFIG):
    return load_config(Path(path), installed()).projects[0]


def write_releases(old="1.0", new="2.0", **facts):
    """The old release is the larger, and has had no failure for a year."""
    start = datetime.now(UTC) - timedelta(days=400)
    later = rows(range(385, 400), new, first=100, start=start, **facts)
    write_export(Path("bugs.csv"), rows(range(30), old, start=start, **facts) + later)


def test_an_export_becomes_a_config_that_passes_the_check(run):
    assert "bugcast init" in run("check", code=2)
    write_releases(status="Open")
    assert "in work seems to be '2.0'" in run("init", "bugs.csv", "--ship-on", "6w")
    written = project()
    days_ahead = (written.calendar["2.0"].ship_on - datetime.now(UTC).date()).days
    assert days_ahead in (41, 42)  # Midnight may have passed.
    assert (written.releases, written.readiness.max_open_blockers) == ("auto", 0)
    assert written.readiness.max_open < 15, "a limit must not be fitted to the bugs that are open today"
    run("check", "--connect")


def test_a_quiet_release_is_listed_and_its_calendar_line_can_be_filled_in(run):
    write_releases()
    run("init", "bugs.csv", "--release", "1.0")
    CONFIG.write_text(CONFIG.read_text().replace('# "1.0"', '"1.0"').replace("YYYY-MM-DD", "2030-01-02"))
    assert (project().releases, list(project().calendar)) == (("1.0", "2.0"), ["1.0"])


@pytest.mark.parametrize("name", ["3.10", "auto", "1 \"a\" 'b' #c: {d} \\e №"])
def test_a_name_stays_text_and_a_path_starts_at_the_config(run, name):
    issue = {"id": 1, "created": "2024-01-01", "status": "Open", "milestone": name}
    Path("a #b: c.json").write_text(json.dumps([issue]))
    Path("etc").mkdir()
    said = run("init", "a #b: c.json", "--ship-on=2030-01-02", "--config.file=etc/b.yml", "--json")
    assert list(project("etc/b.yml").calendar) == [name] == [json.loads(said)["release"]]
    run("check", "etc/b.yml", "--connect")


def test_a_name_in_a_comment_stays_there(run):
    with GitHub() as tracker:
        for _ in range(6):
            tracker.add()
        name, url = "1\nworkers: 9\u2028\x1b", f"{tracker.url}/acme/widget"
        run("init", url, "--token-env=TOKEN", "--max-pages=1", "--release", name)
    assert (project().releases, load_config(CONFIG, installed()).workers) == ((name,), 2)


def test_an_old_export_is_called_old_and_its_options_are_kept(run):
    Path("bugs.csv").write_text("Key,Seen,Type,Fix Version/s\nA-1,01/02/2020,Snag,3.10\n")
    said = run("init", "bugs.csv", "--column=created=Seen", "--date-order=dmy", "--type=Snag")
    assert "The data is old" in said
    assert said.endswith("forecast --config.file bugcast.yml --release 3.10 --as-of 2020-02-02T00:00:00Z")
    policy = project().readiness
    assert (policy.stale_after.days, policy.max_open, policy.max_open_blockers) == (3, None, None)
    assert project().failures.release_from == "milestone"
    assert "1 count as failures" in run("check", "--connect")


def test_data_without_failures_or_releases_is_explained(run):
    Path("bugs.csv").write_text("Key,Created,Type,Status\nA-1,2020-02-01,Story,Open\n")
    assert "failures.types" in run("init", "bugs.csv", "--ship-on=2030-01-02")
    assert (project().releases, list(project().calendar)) == (None, [""])
    assert project().readiness.max_open_blockers is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bugs.csv", "already exists"),
        ("bugs.csv --force --config.file=bugs.csv", "the export itself"),
        ("bugs.csv --config.file=no/b.yml", "there is no folder"),
        ("bugs.csv --force --release=6.0.0", "did you mean 'Release 6.0.0'?"),
        ("bugs.csv --force --ship-on=3m", "--ship-on is '3m'"),
        ("bugs.csv --force --token-env=TOKEN", "for a tracker's URL"),
        ("plain.csv --force", "bugcast forecast"),
        ("missing.csv --force", "missing.csv"),
    ],
)
def test_a_refusal_leaves_the_config_alone(run, arguments, message):
    write_releases(new="Release 6.0.0")
    Path("plain.csv").write_text("T,FC\n1,4\n2,3\n")
    CONFIG.write_text("mine")
    assert message in run("init", *arguments.split(), code=2)
    assert (CONFIG.read_text(), len(list(Path().iterdir()))) == ("mine", 3)


@pytest.mark.parametrize(
    ("kind", "page", "more"),
    [
        (GitHub, "acme/widget/issues", []),
        (GitLab, "acme/widget", []),
        (JiraCloud, "jira/software/c/projects/ABC/issues", ["--set=email=bot@example.com"]),
        (JiraDataCenter, "browse/ABC-1", []),
        (Bugzilla, "buglist.cgi?product=Widget&keywords=crash", []),
    ],
)
def test_a_trackers_page_becomes_a_config_that_passes_the_check(run, kind, page, more):
    with kind() as tracker:
        tracker.add()
        run("init", f"{tracker.url}/{page}", "--token-env=TOKEN", "--ship-on=6w", *more)
        run("check", "--connect")
    assert (project().source.plugin.type, list(project().calendar)) == (dict(kind.keys)["type"], ["2.4"])
    assert TOKEN not in CONFIG.read_text()


def test_a_long_listing_is_read_in_part(run):
    with GitHub() as tracker:
        for _ in range(30):
            tracker.add()
        arguments = [
            "init",
            f"{tracker.url}/acme/widget",
            "--token-env=TOKEN",
            "--max-pages=2",
            "--ship-on=6w",
        ]
        assert "name it with --release" in run(*arguments, code=2)
        assert len(tracker.requests) == 2
        assert "only in part" in run(*arguments, "--release=9.0")
    assert project().releases == ("9.0",)


def test_no_token_is_sent_unless_it_is_named(run, monkeypatch):
    monkeypatch.setenv("GITHUB_TOKEN", TOKEN)
    monkeypatch.setenv("GITLAB_TOKEN", TOKEN)
    with GitLab() as tracker:
        said = run("init", f"{tracker.url}/acme/widget", code=2)
    assert "As github" in said
    assert "As gitlab" in said
    assert not CONFIG.exists()
    assert not any(TOKEN in str(request.headers) for request in tracker.requests)


@pytest.mark.parametrize(
    "arguments",
    [
        "http://me:{token}@{host}/acme/widget",
        "me:{token}@{host}/acme/widget",
        "http://{host}/acme/widget?private_token={token}",
        "http://{host}/projects/widget/issues?set_filter=1&key={token}",
        "http://{host}/acme/widget --token-env={token}",
        "http://{host}/acme/widget --set={token}",
        "http://{host}/acme/widget --set=token={token}",
        "http://{host}/acme/widget --set=token_file={token}",
    ],
)
def test_a_pasted_token_is_neither_sent_nor_shown(run, arguments):
    with GitHub() as tracker:
        run("init", *arguments.format(host=tracker.url.removeprefix("http://"), token=TOKEN).split(), code=2)
    assert tracker.requests == []
    assert not CONFIG.exists()


def test_a_redmine_page_is_read(run):
    issue = {"id": 1, "created_on": "2024-01-01T00:00:00Z", "status": {"id": 1, "is_closed": False}}
    with Server() as server:
        server.script.extend(Answer(200, {"issues": one, "versions": []}) for one in ([issue], [], []))
        run("init", f"{server.url}/projects/widget/issues")
    assert (project().source.plugin.type, server.requests[0].path) == (
        "redmine",
        "/projects/widget/issues.json",
    )


def test_a_suggested_release_is_alike_before_it_is_close():
    known = ["6.0.1", "6.0.0-rc1", "Release 6.0.0", "Orion", ""]
    assert [suggest_release(name, known) for name in ("6.0.0", "ORIOM", "zzz")] == [
        "; did you mean 'Release 6.0.0'?",
        "; did you mean 'Orion'?",
        "",
    ]
