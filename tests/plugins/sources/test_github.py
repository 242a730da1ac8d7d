from datetime import UTC, datetime, timedelta

import pytest
from pydantic import ValidationError

from bugcast.plugin import Issue, SourceError
from bugcast_plugins.sources.github import SOURCE
from support.github import REPOSITORY, TOKEN, FakeGitHub, stamp
from support.server import Answer
from support.syncing import sync_once


@pytest.fixture
def github():
    with FakeGitHub(largest_page=5) as server:
        yield server


@pytest.fixture
def sync(github, store, tmp_path, monkeypatch):
    """Syncs once, and returns whether each stored issue is open."""
    monkeypatch.setenv("GITHUB_TOKEN", TOKEN)

    def sync(**changes):
        keys = {"type": "github", "url": github.url, "repository": REPOSITORY, "token_env": "GITHUB_TOKEN"}
        return {key: issue.is_open for key, issue in sync_once(store, tmp_path, keys | changes).items()}

    return sync


def fill(github, count):
    for _ in range(count):
        github.add()


def interrupt(github, sync, pages):
    github.quota = pages
    with pytest.raises(SourceError, match="rate limit") as caught:
        sync()
    github.quota = 5000
    github.requests.clear()
    return caught.value


def test_fields_are_read_and_pull_requests_dropped(github, store, sync):
    labels = [{"name": "sev:high"}, "ui"]
    shown = {
        "title": "Crash\non \ud83d save",
        "html_url": "https://code.example/acme/widget/issues/1?token=x",
    }
    github.close(
        github.add(type={"name": "Bug"}, labels=labels, milestone={"title": "2.4"}, **shown), "duplicate"
    )
    github.add(pull_request={})
    github.add(state_reason="reopened", closed_at=stamp(github.now), labels=[])
    del github.items[github.add()]["type"]
    sync()
    closed, reopened, untyped = store.issues("p")
    hour = datetime(2021, 3, 1, 1, tzinfo=UTC)
    assert closed == Issue(
        id="900001",
        created=hour,
        is_open=False,
        closed=hour,
        type="Bug",
        labels=("sev:high", "ui"),
        status="closed",
        resolution="duplicate",
        milestone="2.4",
        key="#1",
        title="Crash on ? save",
        url="https://code.example/acme/widget/issues/1",
    )
    assert reopened == Issue(
        id="900003",
        created=hour.replace(hour=4),
        type="",
        labels=(),
        status="open",
        key="#3",
        url=f"{github.url}/acme/widget/issues/3",
    )
    assert untyped.type is None


def test_later_syncs_ask_only_for_changes_by_the_servers_clock(github, sync):
    fill(github, 12)
    began = github.now
    github.script.extend([None, lambda: github.close(1)])
    assert sync() != github.states()
    github.edit(2, state="closed", updated_at=stamp(began - timedelta(minutes=4)))  # From a slow replica.
    github.requests.clear()
    assert sync() == github.states()
    assert [request.query["since"] for request in github.issue_requests()] == [
        stamp(began - timedelta(minutes=5))
    ]


def test_quiet_polls_cost_no_quota_and_miss_nothing(github, store, sync):
    fill(github, 3)
    github.now += timedelta(hours=1)
    sync()
    sync()
    quota, state = github.quota, store.source_state("p")
    github.now += timedelta(minutes=59)
    sync()
    sync()
    assert (github.quota, store.source_state("p").revision) == (quota, state.revision)
    assert store.source_state("p").as_of > state.as_of
    github.now += timedelta(minutes=1)
    sync()
    sync()
    assert github.quota == quota - 2  # The milestones and the releases, once an hour.
    github.add()
    assert sync() == github.states()


def test_a_rate_limited_first_sync_resumes_and_catches_up(github, store, sync):
    fill(github, 23)
    assert interrupt(github, sync, pages=2).retry_after == 1800
    assert store.source_state("p").as_of is None
    github.close(1)
    assert sync() == github.states()
    assert [request.query.get("after") for request in github.issue_requests()] == ["10", "15", "20", None]


def test_a_stored_link_that_has_expired_starts_the_listing_again(github, sync):
    fill(github, 12)
    interrupt(github, sync, pages=1)
    del github.items[1]
    github.script.append(Answer(422, {"message": "Invalid cursor"}))
    assert sync() == github.states()


def test_a_renamed_repository_is_followed(github, sync):
    fill(github, 7)
    assert sync(repository="acme/old-name") == github.states()


def test_access_faults_are_explained_and_lose_nothing(github, store, sync, tmp_path):
    fill(github, 2)
    sync()
    (tmp_path / "token").write_text("ghp_expired")
    with pytest.raises(SourceError, match="401 Unauthorized: 'Bad credentials'"):
        sync(token_env=None, token_file="token")
    with pytest.raises(SourceError, match="no repository acme/widget, or it is private"):
        sync(token_env=None)
    assert len(list(store.issues("p"))) == 2


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (Answer(200, {"current_user_url": ""}), "not a list of issues"),
        (Answer(304), "not a list of issues"),
        (Answer(200, [{"id": 1, "number": 41, "state": "open", "created_at": "soon"}]), "41: created_at"),
        (Answer(200, [], {"Link": '</again>; rel="next"'}), "in a circle"),
    ],
)
def test_a_reply_that_makes_no_sense_is_an_error(github, sync, answer, message):
    github.script.extend([answer] * 2)
    with pytest.raises(SourceError, match=message):
        sync()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"repository": "widget"}, "owner/name"),
        ({"repository": "acme/.."}, "owner/name"),
        ({"repository": "acme/widget?x"}, "owner/name"),
        ({"url": "127.0.0.1/api/v3"}, "the API's address"),
        ({"url": "http://me:token@127.0.0.1"}, "the address alone"),
        ({"token_env": "A", "token_file": "b"}, "not both"),
    ],
)
def test_bad_settings_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        SOURCE.settings(**{"repository": REPOSITORY, "url": "http://127.0.0.1", **keys})
