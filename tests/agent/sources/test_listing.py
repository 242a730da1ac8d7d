"""How the commands read a source that limits them or fails on the way."""

import sys
from datetime import UTC, datetime
from functools import partial
from unittest.mock import Mock

import pytest

from bugcast.cli import connect
from bugcast.cli.init_source import find_tracker
from bugcast.config.schema import Context, Project
from bugcast.plugin import Issue, Page, SourceError
from bugcast.registry import installed
from bugcast.sources import http
from bugcast.sources.listing import BACKOFF_SECONDS, read_listing
from support.server import Answer
from support.trackers import TOKEN, GitHub


def rate_limit():
    return Answer(429, {"message": f"Slow down, {TOKEN}"}, {"Retry-After": 3600})


@pytest.fixture
def sleep(monkeypatch):
    sleep = Mock()
    monkeypatch.setattr(connect, "read_listing", partial(read_listing, sleep=sleep))
    monkeypatch.setattr(http, "FIRST_BACKOFF_SECONDS", 0)
    return sleep


def waits(sleep):
    return [call.args[0] for call in sleep.call_args_list]


@pytest.fixture
def github(monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    with GitHub() as github:
        for _ in range(12):
            github.add()
        yield github


@pytest.fixture
def read(github, sleep, tmp_path):
    source = {**dict(github.keys), "url": github.url, "token_env": "TOKEN"}
    project = Project.model_validate({"name": "p", "source": source}, context=Context(tmp_path, installed()))
    return partial(connect.read_source, project, tmp_path)


def test_a_rate_limit_and_an_outage_are_waited_out_and_no_page_is_read_twice(github, read, sleep, capsys):
    github.script.extend([None, rate_limit(), None, *[Answer(502)] * http.ATTEMPTS])
    assert (len(read().issues), waits(sleep)) == (12, [3600, BACKOFF_SECONDS[0]])
    assert sum(not request.query.keys() & {"after", "since"} for request in github.issue_requests()) == 1
    out, err = capsys.readouterr()
    assert out == ""
    assert "Waiting 1:00:00" in err
    assert "the 5 issues read" in err
    assert TOKEN not in err


@pytest.mark.parametrize(
    ("script", "expected_waits"),
    [
        ([None, Answer(401)], []),
        ([Answer(502)] * 9, []),
        ([None, *[Answer(502)] * 99], list(BACKOFF_SECONDS)),
        ([rate_limit()] * 9, [3600] * len(BACKOFF_SECONDS)),
    ],
)
def test_a_fault_that_does_not_pass_is_given_up(github, read, sleep, script, expected_waits):
    github.script.extend(script)
    with pytest.raises(SourceError, match=f"answered {script[-1].status}"):
        read()
    assert waits(sleep) == expected_waits


def test_ctrl_c_ends_a_wait(github, read, sleep):
    github.script.append(rate_limit())
    sleep.side_effect = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        read()


def test_init_does_not_wait(github, sleep, tmp_path):
    github.script.append(rate_limit())
    with pytest.raises(SourceError, match="asked to wait 3600 s"):
        find_tracker(f"{github.url}/acme/widget", "github", {}, tmp_path, most_pages=5)
    assert waits(sleep) == []


def test_progress_is_a_line_now_and_then_or_a_bar_on_a_terminal(read, capsys, monkeypatch):
    read()
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(connect, "SECONDS_BETWEEN_LINES", 0)
    read()
    assert "p: 10 issues read in 0:00:" in capsys.readouterr().err
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    read()
    out, err = capsys.readouterr()
    assert out == ""
    assert "12 issues read" in err
    assert "issues read in" not in err


def test_a_listing_that_starts_again_drops_what_the_first_had():
    def fetch(cursor):
        issue = Issue(id="kept" if cursor else "deleted", created=datetime(2021, 1, 1, tzinfo=UTC))
        yield Page([issue], "expired", starts_listing=True)
        if cursor is None:
            raise SourceError("not now", retry_after=60)

    assert [issue.id for issue in read_listing(fetch, Mock(), name="p", sleep=Mock()).issues] == ["kept"]
