"""The calendar that each tracker gives, and what it costs."""

from datetime import date, timedelta

import pytest

from bugcast.plugin import Host, ReleaseDates, SourceError
from bugcast.registry import installed
from bugcast.sources import http
from bugcast.sources.validate import checked
from bugcast_plugins.sources.release_dates import MOST_PAGES, Publication, with_publications
from support.github import REPOSITORY, FakeGitHub
from support.server import Answer
from support.trackers import PAGE, TOKEN, Bugzilla, GitHub, GitLab, JiraCloud, JiraDataCenter, Version

PLANNED, SHIPPED, NEXT = date(2021, 1, 15), date(2021, 1, 20), date(2021, 6, 1)
LISTS = ("milestones", "releases", "versions")


@pytest.fixture(params=[GitHub, GitLab, JiraCloud, JiraDataCenter])
def tracker(request, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    monkeypatch.setattr(http, "FIRST_BACKOFF_SECONDS", 0.001)
    with request.param() as tracker:
        for _ in range(7):
            tracker.add()
        tracker.now += timedelta(hours=1)
        tracker.versions = {"2.3": Version(PLANNED, SHIPPED), "2.4": Version(NEXT), "Backlog": Version()}
        yield tracker


class Poller:
    """Keeps a cursor from one poll to the next, as the agent does."""

    def __init__(self, folder, **keys):
        self.source, self.host = installed().source(keys.pop("type")), Host(folder)
        self.settings, self.cursor = self.source.settings(**keys), None

    def __call__(self):
        """The calendar of one poll, if it gave any."""
        calendars = []
        for page in map(checked, self.source.fetch(self.settings, self.cursor, self.host)):
            self.cursor = page.cursor
            calendars += [page.calendar] * (page.calendar is not None)
        assert len(calendars) <= 1
        return calendars[0] if calendars else None


@pytest.fixture
def poll(tracker, tmp_path):
    return Poller(tmp_path, **dict(tracker.keys), url=tracker.url, token_env="TOKEN")


def test_planned_and_actual_dates(tracker, poll):
    planned = SHIPPED if isinstance(tracker, JiraDataCenter) else PLANNED
    assert poll() == {
        "2.3": ReleaseDates(ship_on=planned, shipped=SHIPPED),
        "2.4": ReleaseDates(ship_on=NEXT),
    }


@pytest.mark.parametrize("tracker", [Bugzilla], indirect=True)
def test_bugzilla_has_no_dates(tracker, poll):
    assert (poll(), tracker.calendar_requests()) == (None, [])


def test_dates_are_read_again_after_an_hour_or_a_change_and_not_otherwise(tracker, poll):
    poll()
    tracker.versions["2.4"].due = date(2021, 7, 1)
    tracker.now += timedelta(minutes=59)
    tracker.requests.clear()
    assert (poll(), tracker.calendar_requests()) == (None, [])
    tracker.now += timedelta(minutes=1)
    assert poll()["2.4"].ship_on == date(2021, 7, 1)
    assert poll() is None
    tracker.versions.clear()
    tracker.add(seconds_later=1)
    assert poll() == {}


def test_a_cursor_from_before_there_were_calendars_goes_on_and_brings_one(tracker, poll):
    poll.cursor = f'{{"since":"{tracker.now:%Y-%m-%dT%H:%M:%SZ}"}}'
    assert poll().keys() == {"2.3", "2.4"}
    assert len(tracker.issue_requests()) <= 2


@pytest.mark.parametrize("status", [200, 401, 403, 404, 500])
def test_lists_that_are_refused_or_broken_keep_the_stored_dates_and_are_left_alone(tracker, poll, status):
    tracker.refusals = dict.fromkeys(LISTS, Answer(status, {"message": "No"}))
    assert poll() is None
    tracker.requests.clear()
    assert (poll(), tracker.calendar_requests()) == (None, [])


def test_a_wait_that_is_asked_for_is_passed_on_and_the_dates_follow_it(tracker, poll):
    tracker.refusals = dict.fromkeys(LISTS, Answer(429, headers={"Retry-After": 900}))
    with pytest.raises(SourceError) as caught:
        poll()
    tracker.refusals = {}
    assert (caught.value.retry_after, poll().keys()) == (900, {"2.3", "2.4"})


@pytest.mark.parametrize(
    ("tracker", "shipped"), [(GitHub, SHIPPED + timedelta(days=9)), (GitLab, None)], indirect=["tracker"]
)
def test_milestones_are_enough_for_a_token_that_may_not_read_releases(tracker, poll, shipped):
    tracker.refusals["releases"] = Answer(403, {"message": "Resource not accessible"})
    assert poll()["2.3"] == ReleaseDates(ship_on=PLANNED, shipped=shipped)


@pytest.mark.parametrize("tracker", [GitHub], indirect=True)
def test_a_rate_limit_is_not_taken_for_a_lack_of_rights(tracker, poll):
    tracker.refusals["releases"] = Answer(403, {"message": "No"}, {"X-RateLimit-Remaining": 0})
    assert poll() is None


@pytest.mark.parametrize("tracker", [GitHub, GitLab], indirect=True)
@pytest.mark.parametrize(("size", "read"), [(12, 12), (80, MOST_PAGES * PAGE)])
def test_long_lists_are_paged_up_to_a_bound(tracker, poll, size, read):
    tracker.versions = {f"1.{minor}": Version(PLANNED, SHIPPED) for minor in range(size)}
    dates = ReleaseDates(ship_on=PLANNED, shipped=SHIPPED)
    assert poll() == {f"1.{minor}": dates for minor in range(read)}
    assert len(tracker.calendar_requests()) <= 2 * MOST_PAGES


@pytest.mark.parametrize("tracker", [GitLab], indirect=True)
@pytest.mark.parametrize(
    "tag", ["v2.4.0-M1", "2.4.0.CR2", "v2.4-ea", "v2.4.0-next.3", "2.4-nightly.20210201", "v3-m2", "nightly"]
)
def test_a_build_on_the_way_to_a_release_does_not_ship_its_milestone(tracker, poll, tag):
    release = {"tag_name": tag, "released_at": "2021-02-01T09:00:00Z", "milestones": [{"title": "2.4"}]}
    tracker.refusals["releases"] = Answer(200, [release])
    assert poll() == {"2.3": ReleaseDates(ship_on=PLANNED), "2.4": ReleaseDates(ship_on=NEXT)}


@pytest.mark.parametrize("tracker", [GitLab], indirect=True)
@pytest.mark.parametrize("tag", ["summer", "2.4.0.Final", "v2.4.0-ee", "v2.4.0+build.7", "log4j-2.4"])
def test_a_gitlab_release_ships_the_milestones_that_it_names(tracker, poll, tag):
    release = {"tag_name": tag, "released_at": "2021-02-01T09:00:00Z", "milestones": [{"title": "2.4"}]}
    tracker.refusals["releases"] = Answer(200, [release])
    assert poll()["2.4"] == ReleaseDates(ship_on=NEXT, shipped=date(2021, 2, 1))


def test_github_without_a_token_is_asked_only_hourly_and_drafts_have_not_shipped(tmp_path):
    with FakeGitHub() as github:
        github.is_public = True
        github.lists["milestones"] = [{"title": "2.4", "state": "open", "due_on": "2021-06-01T07:00:00Z"}]
        github.lists["releases"] = [
            {"tag_name": "2.4", "draft": True, "published_at": "2021-02-01T07:00:00Z"}
        ]
        poll = Poller(tmp_path, type="github", url=github.url, repository=REPOSITORY)
        assert poll() == {"2.4": ReleaseDates(ship_on=NEXT)}
        github.add()
        github.now -= timedelta(minutes=30)
        github.requests.clear()
        assert (poll(), len(github.requests)) == (None, 1)


@pytest.mark.parametrize(
    ("milestone", "tag", "shipped"),
    [
        ("2.4", "v2.4", "2.4"),
        ("v2.4", "2.4.0", "v2.4"),
        ("Release 2.4", "release/V2.4.0", "Release 2.4"),
        ("Vega", "vega", "Vega"),
        ("2.4", "v2.4.1", "2.4.1"),
        ("2.1", "v2.10", "2.10"),
        ("2.4", "v2.4.0-rc.1", None),
        ("2.4", "2.4b2", None),
        ("2.4", "v2.4.0-ea.3", None),
        ("1.1.1w", "v1.1.1w", "1.1.1w"),
    ],
)
def test_tags_are_matched_to_milestones(milestone, tag, shipped):
    calendar = with_publications({milestone: ReleaseDates(ship_on=PLANNED)}, [Publication(tag, SHIPPED)])
    assert [name for name, dates in calendar.items() if dates.shipped] == ([shipped] if shipped else [])
    assert calendar[milestone].ship_on == PLANNED


def test_the_first_of_several_publications_is_the_date_of_shipping():
    published = [Publication("v2.4.0", SHIPPED), Publication("v2.4.1", NEXT, ("2.4",))]
    assert with_publications({"2.4": ReleaseDates()}, published) == {"2.4": ReleaseDates(shipped=SHIPPED)}
