"""YouTrack's fields, hidden ones too, and its silent updates."""

from datetime import timedelta

import pytest

from bugcast.plugin import SourceError
from support.stand_ins import add, number, on
from support.youtrack import YouTrack, field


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
