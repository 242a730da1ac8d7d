"""What every tracker's source must do, against a stand-in that sets the traps real pollers fell into."""

import random
from contextlib import suppress
from datetime import timedelta
from itertools import product

import pytest

from bugcast.issues.rules import Rules
from bugcast.plugin import SourceError
from bugcast.registry import installed
from bugcast.testing import check_source
from bugcast_plugins.sources import trac
from support.azure import Azure
from support.gitea import Gitea
from support.linear import Linear
from support.server import Answer, Server
from support.syncing import sync_once
from support.trac import Trac
from support.trackers import TOKEN, TRACKERS, Bugzilla, GitHub, GitLab, JiraCloud, JiraDataCenter, JiraGateway
from support.youtrack import YouTrack

MORE_TRACKERS = (Azure, Gitea, YouTrack, Linear, Trac)
REQUESTS_IN_A_POLL = {Azure: 6, Gitea: 3, YouTrack: 9, Trac: 5}
"""Where it is not two. Azure and Trac look up ids first, and Gitea its milestones. YouTrack lists its fields,
and looks back for a day or more."""


@pytest.fixture(params=[*TRACKERS, *MORE_TRACKERS])
def tracker(request, monkeypatch):
    monkeypatch.setattr(trac, "PAGE_SIZE", 8)  # Trac has no cap of its own.
    monkeypatch.setenv("TOKEN", TOKEN)
    with request.param() as tracker:
        for _ in range(32):  # More than any page, and than the window of offsets.
            tracker.add()
        yield tracker


@pytest.fixture
def keys(tracker):
    return {**dict(tracker.keys), "url": tracker.url, "token_env": "TOKEN"}


@pytest.fixture
def sync(keys, store, tmp_path):
    def sync(in_full=False):
        issues, rules = sync_once(store, tmp_path, keys, in_full).values(), Rules()
        return {
            int(one.id.rpartition("-")[2]): (
                one.created,
                one.is_open,
                not rules.why_not(one),
                rules.releases_of(one),
            )
            for one in issues
        }

    return sync


def id_of(tracker, key):
    return f"{getattr(tracker, 'id_prefix', '')}{key}"


def requests_for_changes(tracker):
    """YouTrack's search for unresolved issues is left out, since its cost has a test of its own."""
    return [one for one in tracker.issue_requests() if "#Unresolved" not in one.query.get("query", "")]


def truth(tracker):
    return {
        key: (one.created, one.is_open, one.is_bug and (one.is_open or not one.is_duplicate), {one.release})
        for key, one in tracker.tickets.items()
    }


def test_conformance(tracker, keys):
    check_source(installed().source(keys.pop("type")), keys, [id_of(tracker, key) for key in tracker.tickets])


@pytest.mark.parametrize(
    ("tracker", "key", "url", "targets"),
    [
        (GitHub, "#7", "https://code.example/acme/widget/issues/7", {"2.4"}),
        (GitLab, "#7", "https://code.example/acme/widget/-/issues/7", {"2.4"}),
        (JiraCloud, "ABC-107", "{}/browse/ABC-107", {"2.5", "3.0"}),
        (JiraDataCenter, "ABC-107", "{}/browse/ABC-107", {"2.5", "3.0"}),
        (Bugzilla, "", "{}/show_bug.cgi?id=107", set()),
        (Azure, "", "{}/My%20Widget/_workitems/edit/107", {"2.5"}),
        (Gitea, "#7", "https://code.example/acme/widget/issues/7", {"2.4"}),
        (YouTrack, "ABC-7", "{}/issue/ABC-7", {"2.5", "3.0"}),
        (Linear, "ABC-7", "https://linear.example/acme/issue/ABC-7", {"2.4"}),
        (Trac, "#107", "{}/ticket/107", {"2.5"}),
    ],
    indirect=["tracker"],
)
def test_an_issue_has_its_key_title_link_and_targets(tracker, keys, store, tmp_path, key, url, targets):
    issue = sync_once(store, tmp_path, keys)[id_of(tracker, 107)]
    assert (issue.key, issue.title, issue.url) == (key, "Crash in <parser> № 107", url.format(tracker.url))
    assert (Rules().targets_of(issue), Rules().releases_of(issue)) == (targets, {"2.4"})


@pytest.mark.parametrize("tracker", [JiraCloud, JiraDataCenter], indirect=True)
def test_a_jira_issue_does_not_count_in_its_fix_version(tracker, sync):
    tracker.edit(101, release="")
    assert sync()[101][3] == set()


@pytest.mark.parametrize("tracker", [JiraGateway], indirect=True)
def test_links_lead_to_the_site_behind_jiras_gateway_or_nowhere(tracker, keys, store, tmp_path):
    keys["url"] += tracker.PATH
    assert sync_once(store, tmp_path, keys)["107"].url == "https://acme.example/browse/ABC-107"
    assert sum(request.path.endswith("serverInfo") for request in tracker.requests) == 1
    tracker.site = None
    assert sync_once(store, tmp_path, keys, in_full=True)["107"].url == ""


def test_every_issue_arrives_past_short_pages_silent_caps_and_missing_totals(tracker, sync):
    tracker.add(is_bug=False)
    tracker.add(is_open=False, is_duplicate=True)
    for _ in range(12):  # A bulk import, within one minute.
        tracker.add(seconds_later=1, is_open=False, release="3.10")
    assert sync() == truth(tracker)


def test_an_old_issue_that_changes_arrives_by_the_servers_clock_without_a_full_listing(tracker, sync):
    sync()
    tracker.edit(101, is_bug=False)
    tracker.tickets[102].is_open, tracker.tickets[102].updated = False, tracker.now - timedelta(minutes=64)
    tracker.requests.clear()
    assert sync() == truth(tracker)
    assert len(requests_for_changes(tracker)) <= REQUESTS_IN_A_POLL.get(type(tracker), 2)
    assert len(tracker.calendar_requests()) <= (3 if isinstance(tracker, Trac) else 2)


def test_a_deletion_or_a_new_issue_in_mid_listing_hides_no_other(tracker, sync):
    tracker.script.extend(
        [None, None, lambda: tracker.tickets.pop(101) and None, lambda: tracker.add() and None]
    )
    listed, (*older, newest) = sync().keys(), truth(tracker)
    assert listed >= set(older)
    # These list the newest first, or all their ids at once, so a new issue waits for the next poll.
    assert newest in (sync() if isinstance(tracker, Gitea | Linear | Trac) else listed)


def test_deleted_and_moved_issues_go_at_the_next_full_sweep_and_count_once(tracker, sync):
    sync()
    del tracker.tickets[101]
    tracker.add()  # The same issue, transferred away and back, under a new id.
    assert len(sync()) == 33
    assert sync(in_full=True) == truth(tracker)


def test_a_sweep_that_dies_on_a_rate_limit_loses_nothing_and_resumes(tracker, sync, store):
    tracker.now += timedelta(days=3)  # This leaves nothing to catch up on, even for YouTrack.
    sync()
    listing = len(tracker.issue_requests())
    tracker.script.extend([None] * 5 + [Answer(429, b"Retry later", {"Retry-After": 900})])
    with pytest.raises(SourceError) as caught:
        sync(in_full=True)
    assert (caught.value.retry_after, len(list(store.issues("p")))) == (900, 32)
    tracker.requests.clear()
    assert sync() == truth(tracker)
    # Starting again would take a whole listing and a catching-up.
    assert len(requests_for_changes(tracker)) <= (7 if type(tracker) in TRACKERS else listing)


@pytest.mark.parametrize("in_full", [False, True])
def test_an_expired_token_is_an_error_that_shows_no_secret_and_deletes_nothing(tracker, sync, store, in_full):
    sync()
    tracker.token = "another"
    with pytest.raises(SourceError, match=r"40[01]") as caught:
        sync(in_full)
    assert "0123456789" not in str(caught.value)
    assert len(list(store.issues("p"))) == 32


def test_no_credential_follows_a_redirect_to_another_server(tracker, sync):
    with Server() as other:
        tracker.script.append(Answer(302, headers={"Location": f"{other.url}/login"}))
        with pytest.raises(SourceError, match="another server"):
            sync()
    assert not other.requests


@pytest.mark.parametrize(
    ("tracker", "seed"), [*product(TRACKERS, range(3)), *product(MORE_TRACKERS, [1])], indirect=["tracker"]
)
def test_the_store_ends_equal_to_a_busy_and_failing_tracker(tracker, sync, seed):
    rng = random.Random(seed)

    def edit():
        facts = {name: rng.random() < 0.6 for name in ("is_open", "is_bug", "is_duplicate")}
        tracker.edit(rng.choice(list(tracker.tickets)), release=rng.choice("ab"), **facts)

    def delete():
        del tracker.tickets[rng.choice(list(tracker.tickets))]

    faults = [Answer(500), Answer(200, [{}] * 9, cut=True), Answer(429, headers={"Retry-After": 60})]
    tracker.script.extend(
        rng.choices([None, edit, edit, delete, lambda: tracker.add() and None, *faults], k=70)
    )
    while tracker.script:
        with suppress(SourceError):
            sync(in_full=rng.random() < 0.3)
    assert sync().items() >= truth(tracker).items()  # Only deletions wait for a full sweep.
    assert sync(in_full=True) == truth(tracker)


@pytest.mark.parametrize("tracker", [JiraCloud, JiraDataCenter], indirect=True)
def test_jira_reads_a_sites_own_field_and_notices_a_token_that_expires_in_mid_sweep(
    tracker, keys, store, tmp_path
):
    keys |= {"severity_field": "customfield_1"}
    assert sync_once(store, tmp_path, keys)["101"].severity == "S1"
    tracker.script.extend([None, None, lambda: setattr(tracker, "token", "another")])
    with pytest.raises(SourceError, match="has it expired"):
        sync_once(store, tmp_path, keys, in_full=True)
    assert len(list(store.issues("p"))) == 32


@pytest.mark.parametrize("tracker", [GitLab], indirect=True)
def test_an_issue_that_was_moved_out_of_gitlab_is_no_failure(tracker, sync):
    moved = {
        "id": 1,
        "state": "closed",
        "created_at": "2021-01-01T00:00:00.120Z",
        "labels": ["bug"],
        "moved_to_id": 9,
    }
    tracker.script.append(Answer(200, [moved]))
    assert sync()[1][2] is False


@pytest.mark.parametrize("tracker", [JiraDataCenter], indirect=True)
def test_without_a_status_category_a_jira_issue_is_closed_only_on_evidence(tracker, sync):
    cases = [
        ("Parked", "Unresolved", True),
        ("Parked", "Needs thought", True),
        ("Reopened", "Fixed", True),
        ("Parked", "Fixed", False),
        ("Closed", "Needs thought", False),
    ]
    dates = dict.fromkeys(("created", "resolutiondate"), "2021-01-01T00:00:00.000+0000")
    issues = [
        {"id": key, "fields": {**dates, "status": {"name": status}, "resolution": {"name": resolution}}}
        for key, (status, resolution, _) in enumerate(cases)
    ]
    tracker.script.extend([None, Answer(200, {"total": len(issues), "issues": issues})])
    assert [facts[1] for facts in sync().values()] == [is_open for *_, is_open in cases]
