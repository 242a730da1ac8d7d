"""Azure Boards' states, fields and throttling."""

from threading import Event

import httpx
import pytest

from bugcast.issues.rules import Rules
from bugcast.plugin import SourceError
from bugcast.sources import host
from support.azure import Azure
from support.stand_ins import add, number, on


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
