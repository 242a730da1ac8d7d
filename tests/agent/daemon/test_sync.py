import sys
import threading
import traceback
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from itertools import repeat

import pytest

from bugcast.daemon.sync import sync_project
from bugcast.plugin import Host, Issue, Page, Source, SourceError, SourceSettings
from bugcast.sources.pages import MAX_ABANDONED
from bugcast.store.store import Store

MAY = datetime(2024, 5, 1, tzinfo=UTC)
ISSUE = Issue(id="a", created=MAY)
DOWN = SourceError("down")


class Place(SourceSettings):
    name: str


class Project:
    """Syncs from a source that follows a script: pages to yield, errors to raise, functions to call."""

    def __init__(self, store, host):
        self.store, self.host, self.stop = store, host, threading.Event()
        self.cursors = []

    def sync(self, *script, place="here", page_timeout=10, then=None, sees_deletions=False):
        """Later calls within the sync follow the scripts in `then`, or else the same script again."""
        scripts = repeat(script) if then is None else iter([script, *then])

        def fetch(settings, cursor, host):
            self.cursors.append(cursor)
            for step in next(scripts):
                if isinstance(step, Exception):
                    raise step
                if callable(step):
                    step()
                else:
                    yield step

        source, settings = Source("scripted", Place, fetch, sees_deletions=sees_deletions), Place(name=place)
        sync_project(self.store, "p", source, settings, self.host, stop=self.stop, page_timeout=page_timeout)

    def fail(self, *script, match="down", **options):
        with pytest.raises(SourceError, match=match) as caught:
            self.sync(*script, **options)
        return caught.value

    @property
    def ids(self):
        return "".join(issue.id for issue in self.store.issues("p"))

    @property
    def state(self):
        return self.store.source_state("p")


@pytest.fixture
def project(storage, tmp_path):
    with closing(Store.open(storage)) as store:
        yield Project(store, Host(directory=tmp_path))


def page(ids, **options):
    return Page([replace(ISSUE, id=key) for key in ids], f"after {ids}", **options)


def listing(ids):
    return page(ids, starts_listing=True)


def test_only_a_complete_sync_sets_as_of(project):
    project.fail(page("ab"), DOWN)
    assert (project.ids, project.state.as_of, project.state.last_success) == ("ab", None, None)
    before = datetime.now(UTC)
    project.sync(page("bcc"))
    complete = project.state
    assert before <= complete.as_of <= complete.last_success
    project.fail(page("d"), DOWN)
    assert (project.ids, project.state.as_of) == ("abcd", complete.as_of)
    assert project.cursors == [None, "after ab", "after bcc"]


def test_a_source_may_keep_its_own_time(project):
    for year in (2300, 2301):
        project.sync(page("", as_of=MAY.replace(year=year)))
        assert project.state.as_of == MAY.replace(year=year)
        assert project.state.last_success <= datetime.now(UTC)


def test_the_revision_moves_only_with_the_issues(project):
    def moves(*script, **options):
        before = project.state.revision
        project.sync(*script, **options)
        return project.state.revision > before

    project.sync(page("ab"))
    assert not moves()
    assert not moves(page("b"))
    assert not moves(listing("ba"))
    assert not moves(page("ab"), place="mirror")
    assert moves(page("abc"))
    assert moves(Page([replace(ISSUE, is_open=False)], "edited"))
    assert moves(Page([replace(ISSUE, is_open=False)], "deleted", starts_listing=True))


def test_a_resumed_listing_deletes_just_what_it_lacked(project):
    project.sync(page("abcd"))
    project.fail(listing("a"), DOWN)
    assert project.ids == "abcd"
    project.fail(page("c"), DOWN)
    project.sync(then=[[page("ac")]])
    assert project.ids == "ac"
    project.sync(page("e"))
    assert project.ids == "ace"


def test_an_issue_goes_only_if_a_second_listing_lacks_it_too(project):
    project.sync(page("abc"))
    project.sync(listing("a"), then=[[page("ab")]])
    assert (project.ids, project.cursors) == ("ab", [None, "after abc", None])
    project.sync(listing("ab"), then=[])
    project.sync(listing("a"), then=[[page("ab")]])
    assert project.ids == "ab"


def test_a_source_that_sees_deletions_is_believed_at_once(project):
    project.sync(page("ab"), sees_deletions=True)
    project.sync(listing("a"), then=[], sees_deletions=True)
    assert project.ids == "a"


@pytest.mark.parametrize(("broken", "rest"), [([DOWN], "ab"), ([page("a"), DOWN], "b")])
def test_the_second_listing_outlives_a_break(project, broken, rest):
    project.sync(page("abc"))
    before = project.state
    project.fail(listing("a"), then=[broken])
    assert (project.ids, project.state) == ("abc", before)
    project.sync(page(rest), then=[])
    assert project.ids == "ab"
    assert project.state.revision > before.revision


def test_a_second_listing_without_pages_confirms_nothing(project):
    project.sync(page("ab"))
    project.fail(listing("a"), then=[[]], match="lists no issues")
    assert project.ids == "ab"


def test_listings_that_each_lack_another_issue_delete_none_and_come_to_an_end(project):
    project.sync(page("abc"))
    before = project.state
    project.sync(listing("ab"), then=[[page("bc")], [page("ac")]])
    assert project.ids == "abc"
    assert project.state.as_of > before.as_of
    project.sync(listing("ac"), then=[[page("abc")]])
    assert project.ids == "abc"


def test_a_moved_source_is_listed_twice_before_it_drops_an_issue(project):
    project.sync(page("abc"))
    project.sync(page("a"), place="mirror", then=[[page("ab")]])
    assert project.ids == "ab"


def test_a_listing_begun_again_forgets_the_broken_one(project):
    project.fail(listing("ab"), DOWN)
    project.sync(listing("bc"))
    assert project.ids == "bc"


def test_an_empty_project_is_no_error(project):
    project.sync()
    assert project.state.as_of is not None


@pytest.mark.parametrize("place", ["here", "elsewhere"])
def test_an_empty_listing_never_empties_the_store(project, place):
    project.sync(page("ab"))
    before = project.state
    project.fail(listing(""), match="lists no issues", place=place)
    project.fail(match="lists no issues", place=place)
    assert (project.ids, project.state, project.cursors[-1]) == ("ab", before, None)


def test_a_moved_source_replaces_the_issues_only_once_it_is_listed(project):
    project.sync(page("ab"))
    before = project.state
    project.fail(page("x"), DOWN, place="there")
    assert (project.ids, project.state) == ("ab", before)
    project.sync(page("y"), place="there", then=[[page("xy")]])
    assert project.ids == "xy"
    assert project.state.revision > before.revision
    project.sync(page("b"))
    assert project.ids == "b"
    assert project.cursors == [None, None, "after x", None, None, None]


def test_a_move_that_is_undone_costs_nothing(project):
    project.sync(page("ab"))
    project.fail(page("x"), DOWN, place="typo")
    project.sync(page("c"))
    assert (project.ids, project.cursors[-1]) == ("abc", "after ab")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (None, "a NoneType where a Page belongs"),
        (Page([{"id": "a"}], "c"), "a dict where an Issue belongs"),
        (Page(iter([ISSUE]), "c"), "issues should be a list"),
        (Page([], 7), "cursor should be a string"),
        (Page([], "c", as_of=MAY.replace(tzinfo=None)), "as_of should be .* time zone"),
        *(
            (Page([ISSUE, replace(ISSUE, **{name: value})], "c"), f"whose {name} should be")
            for name, value in [
                ("id", 7),
                ("id", ""),
                ("id", "\ud800"),
                ("created", MAY.replace(tzinfo=None)),
                ("closed", "2024-05-01"),
                ("closed", MAY.replace(year=1)),
                ("is_open", "false"),
                ("labels", "bug"),
                ("affected_versions", (3.1,)),
                ("milestone", None),
            ]
        ),
    ],
)
def test_a_page_that_breaks_the_contract_is_named_and_not_stored(project, given, message):
    project.fail(given, match=message)
    assert project.state is None


def test_any_fault_becomes_a_source_error_without_secrets(project, monkeypatch):
    token = "s3cret/key"
    monkeypatch.setenv("TOKEN", token)
    fault = OSError(f"sent {token}")
    error = project.fail(lambda: project.host.secret(env="TOKEN"), fault, match=r"^OSError: sent \*\*\*$")
    assert token not in "".join(traceback.format_exception(error))
    project.fail(sys.exit, match="tried to exit")
    assert project.fail(SourceError("down", retry_after=90)).retry_after == 90
    assert project.fail(SourceError("down", retry_after=float("nan"))).retry_after is None


def test_hung_calls_are_given_up_and_do_not_pile_up(project):
    release, others = threading.Event(), set(threading.enumerate())
    for _ in range(MAX_ABANDONED):
        project.fail(release.wait, page("z"), match="no answer within 0.01 s", page_timeout=0.01)
    project.fail(page("a"), match="still not returned")
    hung = set(threading.enumerate()) - others
    assert len(hung) == MAX_ABANDONED
    release.set()
    for thread in hung:
        thread.join()
    project.sync(page("a"))
    assert project.ids == "a"


def test_a_stop_does_not_wait_for_the_source_or_end_a_listing(project):
    release = threading.Event()
    project.sync(page("abc"))
    before = project.state
    project.sync(listing("a"), project.stop.set, release.wait)
    release.set()
    assert (project.ids, project.state) == ("abc", before)
