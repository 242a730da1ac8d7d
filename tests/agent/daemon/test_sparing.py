"""The work that the agent spares itself must not change what it says."""

import random
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from threading import Event
from unittest import mock

import pytest

from bugcast.config.load import load_config
from bugcast.daemon import selector
from bugcast.daemon.cache import fingerprint
from bugcast.daemon.poller import Poller
from bugcast.issues.selection import select_streams
from bugcast.plugin import Issue
from bugcast.registry import installed
from bugcast.store.store import Missing, Store
from support.agent import write_config

NOW = datetime(2025, 6, 1, 12, tzinfo=UTC)
RELEASES = ["1.0", "1.1", "1.2", "1.3", "v1.3", "2.0"]
CONFIG = """
projects:
  - name: p
    source: {type: file, path: bugs.csv}
    releases: auto
    calendar: {"1.2": {ship_on: 2025-07-01}}
"""


def some_issue(key, chance, releases=RELEASES):
    created, is_open = NOW - timedelta(days=chance.uniform(0, 100)), chance.random() < 0.3
    return Issue(
        id=f"{key:04}",
        created=created,
        is_open=is_open,
        closed=None if is_open else created + (NOW - created) * chance.random(),
        type=chance.choice(["Bug", "Bug", "Bug", "Task"]),
        resolution="" if is_open else chance.choice(["Fixed", "Fixed", "Duplicate"]),
        severity=chance.choice(["Critical", "Major", "Minor"]),
        affected_versions=tuple(filter(None, chance.sample(releases, chance.choice([1, 1, 2])))),
    )


class Tracker:
    def __init__(self, folder):
        self.chance = random.Random(1)
        self.project = load_config(write_config(folder, CONFIG), installed()).projects[0]
        self.store = Store.open(f"sqlite:///{folder}/bugcast.db")
        self.selector = selector.Selector(self.project, self.store, Event())
        self.issues = [some_issue(key, self.chance) for key in range(400)]
        self.streams = self.sync(self.issues)

    def sync(self, page, **options):
        if changed := self.store.save_page("p", "here", page, "cursor", **options):
            self.selector.note(changed)
        self.store.finish_sync("p", "here", as_of=NOW, now=NOW, missing=Missing.DROP)
        return self.selector.select(self.store.source_state("p"), 0)

    def assert_as_if_selected_afresh(self, streams):
        project, left_out = self.project, Counter()
        whole = select_streams(
            self.store.issues("p"),
            project.failures,
            project.chosen_releases,
            NOW,
            project.calendar_over({}),
            left_out,
            with_past=True,
        )
        assert self.selector.left_out == left_out
        assert {name: fingerprint(one, "", 0) for name, one in streams.items()} == {
            name: fingerprint(one, "", 0) for name, one in whole.items()
        }
        then, expected = (one["1.2"].past.week_ago for one in (streams, whole))
        assert fingerprint(then, "", 0) == fingerprint(expected, "", 0)


@pytest.fixture
def tracker(tmp_path, monkeypatch):
    monkeypatch.setattr(selector, "_ISSUES_FOR_A_CHANGE", 40)
    made = Tracker(tmp_path)
    yield made
    made.store.close()


def test_streams_that_are_updated_are_those_of_a_whole_selection(tracker):
    streams, spared = tracker.streams, 0
    for _ in range(60):
        releases = [*RELEASES, "", "TBD", "3.0"] if tracker.chance.random() < 0.2 else RELEASES
        change = some_issue(tracker.chance.randrange(450), tracker.chance, releases)
        before, streams = streams, tracker.sync([change])
        tracker.assert_as_if_selected_afresh(streams)
        spared += any(streams.get(name) is one for name, one in before.items())
    assert spared > 25


def test_a_grade_that_comes_or_goes_is_news_to_every_release(tracker):
    closed = next(issue for issue in tracker.issues if not issue.is_open)
    blocker = replace(closed, severity="Blocker")
    for change, is_top in ((blocker, False), (replace(blocker, is_open=True, closed=None), True)):
        assert {one.scale.is_top("Critical") for one in tracker.sync([change]).values()} == {is_top}


def test_a_deletion_beside_a_change_is_seen(tracker):
    listing = [replace(tracker.issues[0], title="Edited"), *tracker.issues[20:]]
    tracker.assert_as_if_selected_afresh(tracker.sync(listing, starts_listing=True))


def test_an_unchanged_file_costs_no_query_and_a_changed_one_is_read_at_once(tmp_path):
    project = load_config(write_config(tmp_path, CONFIG), installed()).projects[0]
    path, store = tmp_path / "bugs.csv", Store.open(f"sqlite:///{tmp_path}/bugcast.db")
    path.write_text("Key,Status,Created,Version\nX-1,Open,2025-01-01T10:00:00Z,1.0\n")
    watched, fitter = mock.Mock(wraps=store), mock.Mock(set_aside=frozenset)
    poller = Poller(project, tmp_path, timedelta(hours=1), watched, fitter)
    poller.poll()
    watched.reset_mock()
    poller.poll()
    assert (watched.mock_calls, poller.status().source.attempts) == ([], 2)
    path.write_text(path.read_text() + "X-2,Open,2025-01-02T10:00:00Z,1.0\n")
    poller.poll()
    assert poller.status().fits.views["1.0"].failures == 2
    path.unlink()
    poller.poll()
    assert poller.status().source.up is False
    store.close()
