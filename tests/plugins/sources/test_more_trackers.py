"""What Azure Boards, Gitea, YouTrack and Linear do beyond the contract, and Trac's faults."""

import hmac
from datetime import date, timedelta
from threading import Event

import httpx
import pytest

from bugcast.issues.rules import Rules
from bugcast.plugin import Host, ReleaseDates, SourceError
from bugcast.registry import installed
from bugcast.sources import host
from support.azure import Azure
from support.gitea import Gitea
from support.linear import TEAM, Linear, labelled
from support.server import Answer, Server
from support.trac import Trac
from support.trackers import TOKEN, Version
from support.youtrack import YouTrack, field

DUE, SHIPPED = date(2021, 5, 1), date(2021, 5, 4)


def on(*trackers):
    return pytest.mark.parametrize("tracker", trackers, indirect=True)


@pytest.fixture
def tracker(request, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    with request.param() as tracker:
        yield tracker


@pytest.fixture
def pages(tracker, tmp_path):
    def pages(cursor=None, **more):
        keys = {**dict(tracker.keys), "url": tracker.url, "token_env": "TOKEN", **more}
        source = installed().source(keys.pop("type"))
        return source.fetch(source.settings(**keys), cursor, Host(tmp_path))

    return pages


@pytest.fixture
def read(pages):
    return lambda **keys: [issue for page in pages(**keys) for issue in page.issues]


def add(tracker, fields):
    tracker.overrides[tracker.add()] = fields


def number(issue):
    return int(issue.id.rpartition("-")[2])


@on(Azure, Gitea, YouTrack, Linear)
@pytest.mark.parametrize("count", [1, 9])
def test_deleting_issues_that_were_read_hides_none_that_were_not(tracker, pages, count):
    everything = {tracker.add(seconds_later=0) for _ in range(19)}
    listing = pages()
    seen = [number(issue) for _ in range(2) for issue in next(listing).issues]
    for key in seen[-count:]:
        del tracker.tickets[key]
    assert {*seen, *(number(issue) for page in listing for issue in page.issues)} == everything


@on(Azure, Gitea, YouTrack, Linear, Trac)
@pytest.mark.parametrize("hour", [1, 22])
def test_an_edit_arrives_at_any_time_of_day_and_brings_no_other_issue(tracker, pages, read, hour):
    key, _ = tracker.add(seconds_later=0), tracker.add(seconds_later=0, is_open=False)
    tracker.now = tracker.now.replace(hour=hour)
    *_, last = pages()
    tracker.edit(key, is_open=False)
    [issue] = read(cursor=last.cursor)
    assert issue.is_open is False
    assert issue.closed == (None if isinstance(tracker, Trac) else tracker.now)


@pytest.mark.parametrize(
    ("tracker", "keys", "message"),
    [
        (Azure, {"project": "Wigdet"}, "no project Wigdet"),
        (Azure, {"severity_field": "Imapct"}, "no field Imapct"),
        (Azure, {"token_env": None}, "needs a token"),
        (Gitea, {"repository": "acme/wigdet"}, "no repository acme/wigdet"),
        (YouTrack, {"project": "ACB"}, "no project ACB"),
        (YouTrack, {"release_field": "Found"}, "no field Found; it has Impact"),
        (Linear, {"team": "ACB"}, "no team ACB"),
        (Linear, {"token_env": None}, "needs an API key"),
        (Trac, {"project": "wigdet"}, "no Trac project"),
    ],
    indirect=["tracker"],
)
def test_a_mistake_in_the_keys_is_named(read, keys, message):
    with pytest.raises(SourceError, match=message):
        read(**keys)


@on(Azure, YouTrack)
def test_being_served_as_a_stranger_is_an_error(tracker, read):
    tracker.token, tracker.is_public, tracker.has_guest = "another", True, True
    with pytest.raises(SourceError, match="did not accept the token"):
        read()


@on(Azure, Gitea, YouTrack, Linear, Trac)
@pytest.mark.parametrize("body", [b"<html>Sign in</html>", b"", {"data": {}, "value": 7}])
def test_a_strange_reply_is_never_taken_for_no_issues(tracker, read, body):
    tracker.add()
    read()
    for position in range(len(tracker.issue_requests())):
        tracker.script.clear()
        tracker.script.extend([*[None] * position, Answer(200, body)])
        with pytest.raises(SourceError):
            read()


@pytest.mark.parametrize(
    ("tracker", "shipped"),
    [
        (Azure, ReleaseDates(ship_on=DUE)),
        (Gitea, ReleaseDates(ship_on=DUE, shipped=SHIPPED)),
        (YouTrack, ReleaseDates(ship_on=SHIPPED, shipped=SHIPPED)),
        (Linear, ReleaseDates(ship_on=DUE, shipped=SHIPPED)),
    ],
    indirect=["tracker"],
)
def test_release_dates(tracker, pages, shipped):
    planned = ["2.4\\Sprint 1", *(f"3.{minor}" for minor in range(6))]
    tracker.versions = {"2.4": Version(DUE, SHIPPED), "later": Version()} | dict.fromkeys(
        planned, Version(DUE)
    )
    *_, last = pages()
    assert last.calendar == {"2.4": shipped} | dict.fromkeys(planned, ReleaseDates(ship_on=DUE))


@pytest.mark.parametrize(("kind", "header"), [("gitea", "x-gitea-signature"), ("linear", "linear-signature")])
def test_a_signed_hook(kind, header):
    verify = installed().source(kind).verify_hook
    headers = {header: hmac.digest(b"secret", b"{}", "sha256").hex()}
    assert verify(headers, b"{}", "secret")
    assert not any(
        [verify(headers, b"{ }", "secret"), verify(headers, b"{}", "other"), verify({}, b"", "secret")]
    )


@on(Azure)
def test_only_the_category_of_its_state_closes_a_work_item(tracker, read):
    for state in ("Done?", "Closed", "Resolved", "Shut", "Cut"):
        add(tracker, {"System.State": state})
    add(tracker, {"System.State": "Shut", "System.WorkItemType": "Retired"})
    assert [issue.is_open for issue in read()] == [True, True, True, False, False, True]
    assert [issue.is_open for issue in read(resolved_is_closed=True)][:3] == [True, True, False]
    assert Rules().why_not(read()[4]) == "closed as Removed"


@on(Azure)
def test_a_work_items_fields(tracker, read):
    fields = {
        "System.IterationPath": "My Widget\\2.5\\Sprint 3",
        "System.AreaPath": "My Widget\\Core\\Parser",
        "System.Tags": "ui; needs info",
        "Microsoft.VSTS.Build.FoundIn": None,
        "Microsoft.VSTS.Common.Severity": "1 - Critical",
        "Custom.Impact": "S2",
    }
    add(tracker, fields)
    [issue] = read()
    assert (Rules().releases_of(issue), Rules().targets_of(issue)) == ({"2.5"}, {"2.5", "2.5\\Sprint 3"})
    assert (issue.components, issue.labels) == (("Core", "Core\\Parser"), ("ui", "needs info"))
    assert (issue.severity, issue.priority) == ("1 - Critical", "Priority 2")
    assert [read(severity_field=field)[0].severity for field in ("Impact", "Priority")] == [
        "S2",
        "Priority 2",
    ]


@on(Azure)
def test_a_work_item_may_be_deleted_between_the_query_and_the_batch(tracker, read):
    gone, kept = tracker.add(), tracker.add()
    tracker.script.extend([None, None, lambda: tracker.tickets.pop(gone) and None])
    assert list(map(number, read())) == [kept]


@on(Azure)
def test_a_server_that_stops_at_version_7_0_is_read_in_the_largest_batches(tracker, read):
    tracker.latest_version, key = 7.0, tracker.add()
    assert list(map(number, read(severity_field="Impact"))) == [key]
    assert {request.query["$top"] for request in tracker.requests if "$top" in request.query} == {"200"}


@on(Azure)
@pytest.mark.parametrize("seconds", [8, 45])
def test_azures_request_to_slow_down_is_obeyed_though_it_comes_with_a_success(
    tracker, read, monkeypatch, seconds
):
    waits = []

    class Unhurried(Event):
        def wait(self, timeout=None):
            waits.append(timeout)

    monkeypatch.setattr(host, "Event", Unhurried)
    tracker.retry_after, key = seconds, tracker.add()
    assert list(map(number, read())) == [key]
    assert waits == [seconds] * (len(tracker.requests) - 1)


@on(Azure)
def test_a_long_wait_that_comes_with_a_success_ends_the_sync(tracker, read):
    tracker.retry_after = 300
    with pytest.raises(SourceError, match="asked to wait 300 s") as caught:
        read()
    assert caught.value.retry_after == 300
    assert len(tracker.requests) == 1


@on(Azure)
def test_a_request_outlasts_azures_longest_delay(tracker, read, monkeypatch):
    send, longest_delay = httpx.Client.send, 30

    def send_late(client, request, **options):
        if request.extensions["timeout"]["read"] <= longest_delay:
            raise httpx.ReadTimeout("timed out")
        return send(client, request, **options)

    monkeypatch.setattr(httpx.Client, "send", send_late)
    key = tracker.add()
    assert list(map(number, read())) == [key]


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


@on(YouTrack)
def test_youtracks_fields(tracker, read):
    tracker.add()
    [usual], [named] = read(), read(severity_field="impact")
    assert (usual.status, usual.severity, usual.priority, usual.components) == (
        "Fixed?",
        "Show-stopper",
        "",
        (),
    )
    assert (named.severity, named.priority) == ("S2", "Show-stopper")


@on(YouTrack)
@pytest.mark.parametrize(
    ("hidden", "may_list_fields", "keys", "message"),
    [
        ("Fix versions", True, {}, "no field Fix versions; check `target_field`.*Private Fields"),
        ("Fix versions", True, {"target_field": "fix versions"}, "no field fix versions.*Private Fields"),
        ("Fix versions", False, {}, "no field Fix versions.*Private Fields.*`target_field`"),
        ("Affected versions", True, {}, "no field Affected versions; check `release_field`"),
        ("Priority", True, {}, "no field Priority; check `severity_field`"),
        ("Impact", False, {"severity_field": "Impact"}, "no field Impact; check `severity_field`"),
        (None, False, {"target_field": "Fix verions"}, "no field Fix verions; check `target_field`"),
    ],
)
def test_a_hidden_or_misspelt_field_is_not_read_as_empty(
    tracker, read, hidden, may_list_fields, keys, message
):
    tracker.add()
    tracker.private = tracker.hidden = [hidden]
    tracker.may_list_fields = may_list_fields
    with pytest.raises(SourceError, match=message):
        read(**keys)


@on(YouTrack)
@pytest.mark.parametrize("may_list_fields", [True, False])
def test_private_fields_that_the_token_sees_or_that_are_done_without_are_no_fault(
    tracker, read, may_list_fields
):
    tracker.private, tracker.may_list_fields = ["Fix versions", "Subsystem"], may_list_fields
    assert read(target_field="Fix versions") == []
    tracker.add()
    assert read()[0].target_versions == ("2.5", "3.0")
    tracker.hidden = tracker.private
    assert read(target_field="")[0].target_versions == ()


@on(YouTrack)
def test_what_a_scheduled_rule_does_without_an_update_arrives_at_the_next_poll(tracker, pages, read):
    reopened, *_ = (tracker.add(is_open=False) for _ in range(20))
    *unresolved, escalated = (tracker.add() for _ in range(7))
    tracker.overrides[escalated] = {"customFields": [field("Priority", "Minor")]}
    tracker.now += timedelta(days=3)
    *_, last = pages()
    del tracker.overrides[escalated]
    tracker.tickets[reopened].is_open = True
    tracker.requests.clear()
    severities = {number(issue): issue.severity for issue in read(cursor=last.cursor)}
    assert severities == dict.fromkeys([reopened, *unresolved, escalated], "Show-stopper")
    assert sum("#Unresolved" in request.query.get("query", "") for request in tracker.requests) == 3


@on(YouTrack)
def test_youtracks_issues_must_be_in_order(tracker, read):
    add(tracker, {"numberInProject": 9})
    tracker.add()
    with pytest.raises(SourceError, match="out of order"):
        read()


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
