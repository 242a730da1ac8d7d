"""From the address in a browser to a source's keys. No request is made."""

import pytest

from bugcast.cli.init_source import candidates

OWN, CLOUD = "https://t.example", "https://acme.atlassian.net"
GITHUB = {"type": "github", "repository": "acme/widget"}
GITLAB = {"type": "gitlab", "project": "acme/widget"}


@pytest.fixture(autouse=True)
def _customary_tokens(monkeypatch):
    monkeypatch.setenv("GITHUB_TOKEN", "not-real")
    monkeypatch.setenv("GITLAB_TOKEN", "not-real")


def sources(url, kind=None, **given):
    return [keys for _, keys in candidates(url, kind, given)]


def jira(kind, url):
    return {"type": f"jira-{kind}", "project": "ABC", "url": url}


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("https://github.com/acme/widget.git", [GITHUB | {"token_env": "GITHUB_TOKEN"}]),
        ("https://GitHub.com/acme/widget/issues?q=is%3Aopen", [GITHUB | {"token_env": "GITHUB_TOKEN"}]),
        ("https://github.com/acme/widget/projects/1", [GITHUB | {"token_env": "GITHUB_TOKEN"}]),
        ("https://www.github.com/acme/widget", [GITHUB]),
        ("https://github.com/acme", []),
        ("https://gitlab.com/acme/widget/-/issues/7", [GITLAB | {"token_env": "GITLAB_TOKEN"}]),
        ("https://gitlab.com/groups/acme/-/issues", []),
        (f"{OWN}/a/b/c/-/issues/?sort=x", [{"type": "gitlab", "project": "a/b/c", "url": OWN}]),
        (f"{OWN}/acme/widget/issues", [GITHUB | {"url": f"{OWN}/api/v3"}, GITLAB | {"url": OWN}]),
        (f"{CLOUD}/browse/ABC-1", [jira("cloud", CLOUD)]),
        (f"{CLOUD}/jira/software/c/projects/ABC/boards/1", [jira("cloud", CLOUD)]),
        (f"{OWN}/projects/ABC/issues", [jira("cloud", OWN), jira("data-center", OWN)]),
        (f"{OWN}/jira/browse/ABC-1", [jira("data-center", f"{OWN}/jira")]),
        (f"{OWN}/bz/buglist.cgi?product=A%20B", [{"type": "bugzilla", "product": "A B", "url": f"{OWN}/bz"}]),
        (f"{OWN}/describecomponents.cgi?product=A", [{"type": "bugzilla", "product": "A", "url": OWN}]),
        (f"{OWN}/buglist.cgi?product=A&product=B", []),
        (f"{OWN}/rm/projects/w/issues", [{"type": "redmine", "project": "w", "url": f"{OWN}/rm"}]),
        (OWN, []),
    ],
)
def test_an_address_gives_the_keys_of_each_source_that_it_could_be(url, expected):
    assert sources(url) == expected


@pytest.mark.parametrize("host", ["github.com.t.example", "github.com:8443", "gitlab.com.t.example"])
def test_a_customary_token_is_not_offered_to_a_similar_host(host):
    assert [keys.get("token_env") for keys in sources(f"https://{host}/acme/widget")] == [None, None]


def test_a_customary_token_does_not_follow_a_changed_url():
    [(_, keys)] = candidates("https://github.com/acme/widget", None, {"url": OWN})
    assert keys == GITHUB | {"url": OWN}


def test_a_named_token_does_not_go_to_the_default_host():
    assert [keys["url"] for keys in sources(OWN, "gitlab", project="7", token_env="TOKEN")] == [OWN]
