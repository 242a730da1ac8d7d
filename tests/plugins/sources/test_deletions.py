"""A deletion between two pages hides no other issue, even where the pages go by number or offset."""

from functools import partial

import pytest

from bugcast.plugin import SourceError
from support.server import Answer
from support.syncing import sync_once
from support.trackers import TOKEN, TRACKERS, GitLab, JiraDataCenter, NumberedGitHub

NUMBERED = (NumberedGitHub, GitLab, JiraDataCenter)


@pytest.fixture(params=[*TRACKERS, NumberedGitHub])
def tracker(request, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    with request.param() as tracker:
        yield tracker


@pytest.fixture
def sync(tracker, store, tmp_path):
    keys = {**dict(tracker.keys), "url": tracker.url, "token_env": "TOKEN"}
    return lambda in_full=False: set(map(int, sync_once(store, tmp_path, keys, in_full)))


def import_in_bulk(tracker, seconds_apart=1):
    return [tracker.add(seconds_later=seconds_apart) for _ in range(14)]


def before_later_page(tracker, action, nth=1):
    """Acts once, at the nth request for issues that begins past the top of a list."""
    remaining = [nth]
    respond = tracker.respond

    def watch(request):
        query = request.query
        is_later = query.get("page", "1") != "1" or any(
            query.get(name, "0") != "0" for name in ("startAt", "after", "nextPageToken", "v1")
        )
        remaining[0] -= is_later
        return (action() if is_later and remaining[0] == 0 else None) or respond(request)

    tracker.respond = watch


def delete(tracker, keys):
    for key in keys:
        del tracker.tickets[key]


@pytest.mark.parametrize("sweep", ["first", "incremental", "again"])
def test_a_deletion_between_two_pages_hides_nothing(tracker, sync, sweep):
    if sweep == "incremental":
        tracker.add()
        sync()
    keys = import_in_bulk(tracker)
    if sweep == "again":
        sync()
    before_later_page(tracker, partial(delete, tracker, keys[:2]))
    assert sync(in_full=sweep == "again") == {*tracker.tickets, *keys[:2]}
    assert keys[0] not in tracker.tickets
    assert sync(in_full=True) == set(tracker.tickets)


@pytest.mark.parametrize("tracker", NUMBERED, indirect=True)
@pytest.mark.parametrize("seconds_apart", [0, 1])
@pytest.mark.parametrize("deleted", [slice(0, 1), slice(8, 10), slice(0, 9)])
def test_the_last_issue_read_or_more_than_a_page_may_go(tracker, sync, seconds_apart, deleted):
    keys = import_in_bulk(tracker, seconds_apart)
    before_later_page(tracker, partial(delete, tracker, keys[deleted]), nth=2)
    assert sync() >= set(tracker.tickets) != set(keys)


@pytest.mark.parametrize("tracker", NUMBERED, indirect=True)
def test_a_deletion_while_a_listing_is_broken_off_hides_nothing(tracker, sync):
    keys = import_in_bulk(tracker)
    before_later_page(tracker, lambda: Answer(429, headers={"Retry-After": 900}))
    tracker.now = tracker.now.replace(year=2022)  # The sweep that catches up must not find them by chance.
    with pytest.raises(SourceError):
        sync()
    delete(tracker, keys[:3])
    assert sync() >= set(tracker.tickets)


@pytest.mark.parametrize(
    ("tracker", "requests"), [(NumberedGitHub, 5), (GitLab, 6), (JiraDataCenter, 6)], indirect=["tracker"]
)
def test_checking_the_boundaries_takes_few_requests(tracker, sync, requests):
    assert set(import_in_bulk(tracker)) == sync()
    assert len(tracker.issue_requests()) == requests
