"""Gitea's milestones, labels and links."""

from datetime import timedelta

import pytest

from bugcast.plugin import SourceError
from support.gitea import Gitea
from support.server import Server
from support.stand_ins import add, number, on
from support.trackers import Version


@on(Gitea)
@pytest.mark.parametrize("new_title", [None, "2.4"])
def test_a_milestone_that_is_deleted_or_renamed_leaves_its_issues_at_the_next_poll(
    tracker, pages, read, new_title
):
    key, tracker.versions = tracker.add(release="2.5"), {"2.5": Version()}
    tracker.now += timedelta(days=1)
    *_, last = pages()
    assert read(cursor=last.cursor) == []
    tracker.versions = {new_title: Version()} if new_title else {}
    tracker.overrides[key] = {"milestone": new_title and {"title": new_title}}
    first, *_, last = pages(cursor=last.cursor)
    assert [issue.milestone for issue in first.issues] == [new_title or ""]
    assert read(cursor=last.cursor) == []


@on(Gitea)
def test_a_milestone_that_goes_while_a_listing_is_broken_off_is_not_forgotten(tracker, pages, read):
    tracker.versions = {"2.4": Version()}
    keys = {tracker.add() for _ in range(7)}
    tracker.now += timedelta(days=1)
    broken_off = next(pages())
    tracker.versions = {}
    *_, last = pages(cursor=broken_off.cursor)
    assert set(map(number, read(cursor=last.cursor))) == keys


@on(Gitea)
def test_giteas_scoped_labels_give_the_severity_to_a_token_that_may_only_read_issues(tracker, read):
    tracker.may_read_user = False
    add(tracker, {"labels": [{"name": "Priority/Critical"}]})
    add(tracker, {"labels": [{"name": "Priority/Low"}, {"name": "severity/major"}]})
    issues = read(url=f"{tracker.url}/api/v1/")
    assert [(issue.severity, issue.priority) for issue in issues] == [("major", "Low"), ("Critical", "")]


@on(Gitea)
def test_an_issue_that_gitea_failed_to_load_is_an_error(tracker, read):
    add(tracker, {"id": 0})
    with pytest.raises(SourceError, match="cannot read issue 1"):
        read()


@on(Gitea)
def test_giteas_link_to_its_public_address_is_not_followed(tracker, read):
    keys = {tracker.add() for _ in range(7)}
    with Server() as public:
        tracker.public_url = public.url
        assert set(map(number, read())) == keys
    assert not public.requests
