"""A filter on Jira's issues, whose truth may change with or without an edit."""

from datetime import timedelta

import pytest
from pydantic import ValidationError

from bugcast.plugin import SourceError
from bugcast.registry import installed
from bugcast.testing import check_source
from bugcast_plugins.sources.jira import JiraSettings
from support.server import Answer
from support.syncing import sync_once
from support.trackers import TOKEN, JiraCloud, JiraDataCenter

FILTER = "affectedVersion = 2.4 OR labels = urgent"


@pytest.fixture(params=[JiraCloud, JiraDataCenter])
def tracker(request, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    with request.param() as tracker:
        for release in ["2.4"] * 12 + ["2.3"] * 2:
            tracker.add(release=release)
        tracker.now += timedelta(days=1)
        tracker.filters[FILTER] = lambda one: one.release == "2.4"
        yield tracker


@pytest.fixture
def keys(tracker):
    return {**dict(tracker.keys), "url": tracker.url, "token_env": "TOKEN", "jql": FILTER}


@pytest.fixture
def sync(keys, store, tmp_path):
    return lambda **more: set(map(int, sync_once(store, tmp_path, keys | more)))


def test_a_filtered_source_conforms(keys):
    check_source(installed().source(keys.pop("type")), keys, list(map(str, range(101, 113))))


def test_an_edit_takes_an_issue_out_or_brings_it_in_at_the_next_sync(tracker, sync):
    before = sync()
    tracker.edit(101, release="2.3")
    tracker.edit(113, release="2.4")
    assert sync() == before - {101} | {113}


def test_issues_come_and_go_though_none_was_edited(tracker, sync):
    sprint = {101, 102}
    tracker.filters["sprint in openSprints()"] = lambda one: one.id in sprint
    assert sync(jql="sprint in openSprints()") == {101, 102}
    sprint = {102, 114}
    assert sync(jql="sprint in openSprints()") == {102, 114}


def test_a_listing_that_was_broken_off_is_resumed_and_not_begun_again(tracker, sync):
    everything = sync()
    tracker.script.extend([None, None, None, Answer(429, headers={"Retry-After": 900})])
    with pytest.raises(SourceError):
        sync()
    tracker.requests.clear()
    assert sync() == everything
    first_search = tracker.requests[1].query
    assert "nextPageToken" in first_search or "created >=" in first_search["jql"]


def test_a_filter_that_jira_refuses_or_that_matches_nothing_deletes_nothing(tracker, sync, store):
    sync()
    with pytest.raises(SourceError, match="Error in the JQL Query"):
        sync(jql="colour = = red")
    tracker.filters[FILTER] = lambda one: False
    with pytest.raises(SourceError, match="no issues at all"):
        sync()
    assert len(list(store.issues("p"))) == 12


@pytest.mark.parametrize(
    ("jql", "message"),
    [
        ("type = Bug ORDER BY rank", "leave out ORDER BY"),
        ("(type = Bug)order\n by rank", "leave out ORDER BY"),
        ("type = Bug) OR (project = XYZ", "bracket at character 11 was never opened"),
        ("type in (Bug, Task", "bracket at character 9 is never closed"),
        ('summary ~ "(" )', "bracket at character 15 was never opened"),
        ("summary ~ 'crash", "quotation mark at character 11 is never closed"),
        ('summary ~ "crash\\"', "quotation mark at character 11 is never closed"),
        ("labels = a\\", "backslash at character 11"),
        ("labels = a\\) OR \\(b", "backslash at character 11"),
        ("  ", "give a condition"),
    ],
)
def test_a_filter_that_could_reach_out_of_its_brackets_is_refused(jql, message):
    with pytest.raises(ValidationError, match=message):
        JiraSettings(url="https://jira.example", project="ABC", jql=jql)


@pytest.mark.parametrize(
    "jql",
    ['summary ~ "order by :)"', "summary ~ 'a \"b' AND (x = y)", 'summary ~ "\\"(\\\\"', "labels = it\\'s"],
)
def test_quoted_text_is_only_text(jql):
    assert JiraSettings(url="https://jira.example", project="ABC", jql=jql).jql == jql
