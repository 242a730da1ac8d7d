import gzip
import logging
import threading
import time

import pytest

from bugcast.plugin import Host, SourceError
from bugcast.sources import http
from support.server import Answer, Server

SECRET = "s3cret+key/1"
DATE = {"Date": "Mon, 01 Mar 2021 00:00:00 GMT"}


@pytest.fixture
def host(tmp_path, monkeypatch):
    monkeypatch.setattr(http, "FIRST_BACKOFF_SECONDS", 0.001)
    monkeypatch.setenv("TOKEN", SECRET)
    return Host(directory=tmp_path)


def get(host, server):
    secret = host.secret(env="TOKEN")
    with host.api(f"{server.url}/api", headers={"X-Key": secret}) as api:
        return api.get("bugs", params={"key": secret})


def refusal(host, server, message):
    with pytest.raises(SourceError, match=message) as caught:
        get(host, server)
    assert "s3cret" not in str(caught.value)
    return caught.value


def test_a_secret_file_is_read_afresh_and_every_secret_is_scrubbed(host):
    assert host.secret() is None
    for secret in (SECRET, "rotated"):
        (host.directory / "token").write_text(f"\ufeff{secret}\r\n", encoding="utf-8")
        assert host.secret(file="token") == secret
    text = f"{SECRET} ?key=s3cret%2Bkey%2F1 rotated https://me:p@ss@tracker/x"
    assert host.scrub(text) == "*** ?key=*** *** https://***@tracker/x"


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ({"env": "BUGCAST_UNSET"}, "BUGCAST_UNSET should hold a secret, but is empty or not set"),
        ({"env": "ghp_s3cret"}, "not set"),
        ({"file": "absent"}, "absent: No such file"),
        ({"file": "two-lines"}, "one line"),
    ],
)
def test_a_missing_or_malformed_secret_is_explained(host, place, message):
    (host.directory / "two-lines").write_text("s3cret\nmore")
    with pytest.raises(SourceError, match=message) as caught:
        host.secret(**place)
    assert "s3cret" not in str(caught.value)


def test_passing_faults_are_retried_and_nothing_secret_is_logged(host, caplog):
    caplog.set_level(logging.DEBUG)
    script = Answer(502, b"<html>"), Answer(200, [1, 2, 3], cut=True), Answer(429, headers={"Retry-After": 0})
    with Server(*script, Answer(200, [7], {"Link": '<?page=2>; rel="next"', **DATE})) as server:
        reply = get(host, server)
    assert (reply.json, reply.date.year, reply.next_url) == ([7], 2021, f"{server.url}/api/bugs?page=2")
    assert "s3cret" not in caplog.text


def test_a_short_retry_after_is_waited_out(host):
    with Server(Answer(429, headers={"Retry-After": 0.2})) as server:
        began = time.monotonic()
        assert get(host, server).json == []
        assert time.monotonic() - began >= 0.2


@pytest.mark.parametrize(
    ("answer", "seconds"),
    [
        (Answer(429, b"slow down", {"Retry-After": 120}), 120),
        (Answer(503, headers={"Retry-After": "Mon, 01 Mar 2021 00:10:00 GMT", **DATE}), 600),
        (Answer(403, headers={"X-RateLimit-Remaining": 0, "X-RateLimit-Reset": 1614557700, **DATE}), 900),
        (Answer(403, {"message": "You have exceeded a secondary rate limit"}), 60),
        (Answer(429, headers={"Retry-After": "nan"}), 60),
        (Answer(429, headers={"Retry-After": 10**12}), 86_400),
        (Answer(403, {"message": f"{SECRET} may not"}), None),
        (Answer(401), None),
    ],
)
def test_long_waits_and_plain_refusals_are_not_retried(host, answer, seconds):
    with Server(answer) as server:
        assert refusal(host, server, f"answered {answer.status}").retry_after == seconds
    assert len(server.requests) == 1


def test_retries_come_to_an_end(host, monkeypatch):
    with Server(*[Answer(500)] * 9) as server:
        refusal(host, server, "500 Internal Server Error")
    assert len(server.requests) == http.ATTEMPTS
    monkeypatch.setattr(http, "SILENCE_SECONDS", 0.02)
    with Server() as server:
        server.script.extend([server.hang] * 9)
        refusal(host, server, "timed out")


def test_closing_the_host_ends_a_wait(host):
    def limit_then_close():
        threading.Timer(0.05, host.close).start()
        return Answer(429, headers={"Retry-After": 9})

    with Server(limit_then_close) as server:
        refusal(host, server, "stopping")


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ([Answer(200, b"<html>Sign in</html>")], "not with JSON"),
        ([Answer(200, b"[" * 9000)], "not with JSON"),
        ([Answer(200, b" " * 20_000)], "sent more than"),
        ([Answer(200, gzip.compress(b" " * 20_000), {"Content-Encoding": "gzip"})], "sent more than"),
        ([Answer(302, headers={"Location": "/api/bugs"})] * 9, "redirected more than 5 times"),
    ],
)
def test_unusable_replies_are_refused(host, monkeypatch, script, message):
    monkeypatch.setattr(http, "MAX_REPLY_BYTES", 10_000)
    with Server(*script) as server:
        refusal(host, server, message)


def test_credentials_follow_a_redirect_on_the_same_server_only(host):
    with Server(Answer(301, headers={"Location": "/moved"})) as server, Server() as other:
        get(host, server)
        assert (server.requests[1].path, server.requests[1].headers["X-Key"]) == ("/moved", SECRET)
        server.script.append(Answer(302, headers={"Location": f"{other.url}/?key={SECRET}"}))
        refusal(host, server, "another server")
    assert other.requests == []


@pytest.mark.parametrize(
    ("named", "followed"),
    [
        ("/api/bugs?page=2", "/api/bugs"),
        ("/public/folder/api/bugs?page=2", "/api/bugs"),
        ("/bugs?page=2", "/api/bugs"),
        ("/api/by-id/a%2Fb?page=2", "/api/by-id/a%2Fb"),
        ("/by-id/7?page=2", "/api/by-id/7"),
    ],
)
def test_a_link_to_another_server_is_followed_on_the_configured_one(host, named, followed):
    with Server() as other, Server() as server, host.api(f"{server.url}/api") as api:
        server.script.append(Answer(200, [], {"Link": f'<{other.url}{named}>; rel="next"'}))
        api.get(api.get("bugs").next_url)
        with pytest.raises(SourceError, match="another server"):
            api.get(f"{other.url}{named}")
    assert (server.requests[1].path, server.requests[1].query, other.requests) == (
        followed,
        {"page": "2"},
        [],
    )


def test_a_malformed_link_fails_only_if_it_is_followed(host):
    with Server(Answer(200, [], {"Link": '<http://127.0.0.1:port/>; rel="next"'})) as server:
        link = get(host, server).next_url
        with host.api(server.url) as api, pytest.raises(SourceError, match="not a valid address"):
            api.get(link)


@pytest.mark.parametrize("file", ["$CREDENTIALS_DIRECTORY/token", "${CREDENTIALS_DIRECTORY}/token"])
def test_a_secret_file_may_be_one_of_systemds_credentials(tmp_path, monkeypatch, file):
    (tmp_path / "token").write_text(SECRET)
    host = Host(tmp_path / "config")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    assert host.secret(file=file) == SECRET
    monkeypatch.delenv("CREDENTIALS_DIRECTORY")
    with pytest.raises(SourceError, match="CREDENTIALS_DIRECTORY is not set"):
        host.secret(file=file)
