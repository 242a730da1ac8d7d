"""From the address in a browser to a source's keys. No request is made."""

import pytest

from bugcast.cli.init_source import candidates

OWN, CLOUD = "https://t.example", "https://acme.atlassian.net"
GITHUB = {"type": "github", "repository": "acme/widget"}
LINEAR = {"type": "linear", "team": "ABC", "token_env": "LINEAR_API_KEY"}
AZURE, YOUTRACK = "https://dev.azure.com/acme", "https://acme.youtrack.cloud"
GITLAB = {"type": "gitlab", "project": "acme/widget"}


@pytest.fixture(autouse=True)
def _customary_tokens(monkeypatch):
    monkeypatch.setenv("GITHUB_TOKEN", "not-real")
    monkeypatch.setenv("GITLAB_TOKEN", "not-real")
    monkeypatch.setenv("LINEAR_API_KEY", "not-real")


def sources(url, kind=None, **given):
    return [keys for _, keys in candidates(url, kind, given)]


def gitea(url):
    return {"type": "gitea", "repository": "acme/widget", "url": url}


def project(kind, name, url):
    return {"type": kind, "project": name, "url": url}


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
        (f"{OWN}/acme/widget/issues", [GITHUB | {"url": f"{OWN}/api/v3"}, GITLAB | {"url": OWN}, gitea(OWN)]),
        (f"{CLOUD}/browse/ABC-1", [jira("cloud", CLOUD)]),
        (f"{CLOUD}/jira/software/c/projects/ABC/boards/1", [jira("cloud", CLOUD)]),
        (f"{OWN}/projects/ABC/issues", [jira("cloud", OWN), jira("data-center", OWN)]),
        (f"{OWN}/jira/browse/ABC-1", [jira("data-center", f"{OWN}/jira")]),
        (f"{OWN}/bz/buglist.cgi?product=A%20B", [{"type": "bugzilla", "product": "A B", "url": f"{OWN}/bz"}]),
        (f"{OWN}/describecomponents.cgi?product=A", [{"type": "bugzilla", "product": "A", "url": OWN}]),
        (f"{OWN}/buglist.cgi?product=A&product=B", []),
        (f"{OWN}/rm/projects/w/issues", [{"type": "redmine", "project": "w", "url": f"{OWN}/rm"}]),
        (f"{AZURE}/My%20Widget/_workitems/edit/7", [project("azure", "My Widget", AZURE)]),
        (f"{AZURE}/W", [project("azure", "W", AZURE)]),
        (f"{AZURE}/_settings", []),
        ("https://a.visualstudio.com/W/_boards", [project("azure", "W", "https://a.visualstudio.com")]),
        (f"{OWN}/tfs/Main/W/_workitems/edit/7", [project("azure", "W", f"{OWN}/tfs/Main")]),
        ("https://codeberg.org/acme/widget.git", [gitea("https://codeberg.org")]),
        ("https://codeberg.org/acme/widget/wiki/releases", [gitea("https://codeberg.org")]),
        ("https://codeberg.org/acme", []),
        (f"{YOUTRACK}/issue/ABC-7/Crash", [project("youtrack", "ABC", YOUTRACK)]),
        (f"{YOUTRACK}/projects/ABC", [project("youtrack", "ABC", YOUTRACK)]),
        (f"{YOUTRACK}/issues?q=project:%20%7BABC%7D%20%23Bug", [project("youtrack", "ABC", YOUTRACK)]),
        (f"{YOUTRACK}/issues?q=project:%20ABC,%20DEF", []),
        ("https://linear.app/acme/team/ABC/active", [LINEAR]),
        ("https://linear.app/acme/issue/ABC-7/crash", [LINEAR]),
        ("https://linear.app/acme/inbox", []),
        (f"{OWN}/query?status=new", [{"type": "trac", "url": OWN}]),
        (OWN, []),
    ],
)
def test_an_address_gives_the_keys_of_each_source_that_it_could_be(url, expected):
    assert sources(url) == expected


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        (f"{OWN}/git/acme/widget/issues/7", gitea(f"{OWN}/git")),
        (f"{OWN}/youtrack/issues/ABC", project("youtrack", "ABC", f"{OWN}/youtrack")),
        (f"{OWN}/trac/widget/ticket/7", {"type": "trac", "url": f"{OWN}/trac/widget"}),
    ],
)
def test_a_tracker_may_be_installed_under_a_path(url, expected):
    assert expected in sources(url)


def test_only_linears_own_pages_lead_to_its_api():
    assert sources("https://linear.app.t.example/acme/team/ABC", "linear") == []


@pytest.mark.parametrize("host", ["github.com.t.example", "github.com:8443", "gitlab.com.t.example"])
def test_a_customary_token_is_not_offered_to_a_similar_host(host):
    assert [keys.get("token_env") for keys in sources(f"https://{host}/acme/widget")] == [None] * 3


def test_a_customary_token_does_not_follow_a_changed_url():
    [(_, keys)] = candidates("https://github.com/acme/widget", None, {"url": OWN})
    assert keys == GITHUB | {"url": OWN}


def test_a_named_token_does_not_go_to_the_default_host():
    assert [keys["url"] for keys in sources(OWN, "gitlab", project="7", token_env="TOKEN")] == [OWN]
