"""What Azure Boards, Gitea, YouTrack, Linear and Trac all do beyond the contract."""

import hmac

import pytest

from bugcast.plugin import ReleaseDates, SourceError
from bugcast.registry import installed
from support.azure import Azure
from support.gitea import Gitea
from support.linear import Linear
from support.server import Answer
from support.stand_ins import DUE, SHIPPED, number, on
from support.trac import Trac
from support.trackers import Version
from support.youtrack import YouTrack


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
