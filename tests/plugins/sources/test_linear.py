"""Linear's fields, teams, dates and errors."""

import pytest

from bugcast.plugin import ReleaseDates, SourceError
from support.linear import TEAM, Linear, labelled
from support.server import Answer
from support.stand_ins import DUE, SHIPPED, add, number, on
from support.trackers import Version


@on(Linear)
def test_linears_fields(tracker, read):
    add(tracker, {"trashed": True})
    add(tracker, {"priority": 1, "priorityLabel": "Urgent", "state": {"name": "Done", "type": "unheard of"}})
    add(tracker, {"state": {"name": "Not a bug", "type": "canceled"}})
    facts = [
        (one.is_open, one.severity, one.resolution, one.milestone) for one in read(release_field="milestone")
    ]
    assert facts == [(False, "", "Not a bug", "2.4 beta"), (True, "Urgent", "", "2.4 beta")]
    add(tracker, {"labels": labelled(*map(str, range(51)))})
    with pytest.raises(SourceError, match="more labels"):
        read()


@on(Linear)
def test_linears_namesakes_have_no_dates_and_its_milestones_never_ship(tracker, pages):
    tracker.versions = {"2.4": Version(DUE, SHIPPED), "2.4 ": Version(DUE)}
    assert [*pages()][-1].calendar == {}
    assert [*pages(release_field="milestone")][-1].calendar["2.4 beta"] == ReleaseDates(ship_on=DUE)


@on(Linear)
def test_linear_reads_sub_teams_at_any_depth_and_no_other_team(tracker, pages, read):
    own, child, grandchild, sibling = (tracker.add() for _ in range(4))
    tracker.versions = {"2.4": Version(DUE), "2.5": Version(DUE)}
    tracker.lineages = {
        child: ["a", TEAM],
        grandchild: ["b", "a", TEAM],
        sibling: ["c"],
        "2.4": ["a", TEAM],
        "2.5": ["c"],
    }
    assert set(map(number, read())) == {own, child, grandchild}
    assert [*pages()][-1].calendar.keys() == {"2.4"}


@on(Linear)
def test_a_cancelled_project_has_no_dates_and_a_quarter_is_no_day(tracker, pages):
    tracker.versions = dict.fromkeys(["2.4", "2.4 ", "2.5", "2.6"], Version(DUE)) | {
        "2.3": Version(DUE, SHIPPED)
    }
    cancelled, quarter = {"canceledAt": "2021-02-01T10:00:00.000Z"}, {"targetDateResolution": "quarter"}
    tracker.project_overrides = {"2.4 ": cancelled, "2.5": cancelled, "2.6": quarter, "2.3": quarter}
    assert [*pages()][-1].calendar == {"2.4": ReleaseDates(ship_on=DUE), "2.3": ReleaseDates(shipped=SHIPPED)}
    assert "2.5 beta" not in [*pages(release_field="milestone")][-1].calendar


@on(Linear)
def test_linears_milestones_are_read_past_the_first_page(tracker, pages):
    tracker.versions = {"App": Version(DUE)}
    tracker.milestones["App"] = [f"1.{minor}" for minor in range(120)]
    assert [*pages(release_field="milestone")][-1].calendar.keys() == set(tracker.milestones["App"])


@on(Linear)
@pytest.mark.parametrize(("points_left", "wait"), [(0, 900), (2_500, 900), (200_000, 60)])
def test_linears_rate_limit_is_a_400_that_is_waited_for(tracker, read, points_left, wait):
    headers = {
        "Date": "Thu, 01 Jan 1970 00:00:00 GMT",
        "X-RateLimit-Requests-Remaining": 9,
        "X-RateLimit-Requests-Reset": 3_000_000,
        "X-RateLimit-Complexity-Remaining": points_left,
        "X-RateLimit-Complexity-Reset": 900_000,
    }
    tracker.script.append(Answer(400, {"errors": [{"extensions": {"code": "RATELIMITED"}}]}, headers))
    with pytest.raises(SourceError) as caught:
        read()
    assert caught.value.retry_after == wait


@on(Linear)
def test_part_of_linears_data_is_not_used_and_a_lost_cursor_starts_again(tracker, pages, read):
    keys = {tracker.add() for _ in range(7)}
    empty = {"issues": {"nodes": [], "pageInfo": {"hasNextPage": False}}}
    tracker.script.extend([None, Answer(200, {"data": empty, "errors": [{"message": "Timed out"}]})])
    with pytest.raises(SourceError, match="Timed out"):
        read()
    cursor = next(pages()).cursor
    tracker.script.extend([None, Answer(400, {"errors": [{"extensions": {"code": "INVALID_INPUT"}}]})])
    assert set(map(number, read(cursor=cursor))) == keys
