"""The ways in which real sites differ from a tracker as its maker ships it."""

from datetime import date
from urllib.parse import urlencode

import pytest

from bugcast.issues.rules import Rules
from bugcast.plugin import Host, SourceError
from bugcast.registry import installed
from support.server import Answer, Server
from support.trackers import TOKEN, Bugzilla, GitHub, GitLab, JiraCloud, JiraGateway, NumberedGitHub, Version

CREATED = "2021-01-01T00:00:00Z"


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)

    def fetch(tracker, cursor=None, **keys):
        keys = {**dict(getattr(tracker, "keys", ())), "url": tracker.url, "token_env": "TOKEN", **keys}
        source = installed().source(keys.pop("type"))
        return list(source.fetch(source.settings(**keys), cursor, Host(tmp_path)))

    return fetch


def issues_of(pages):
    return list({issue.id: issue for page in pages for issue in page.issues}.values())


@pytest.mark.parametrize("kind", [GitLab, GitHub, NumberedGitHub])
def test_every_page_comes_from_the_configured_server_whichever_the_links_name(fetch, kind):
    class BehindProxy(kind):
        def answer(self, request):
            answer = super().answer(request)
            if page := answer.headers.pop("X-Next-Page", None):
                query = urlencode(request.query | {"page": page})
                answer.headers["Link"] = f'<{self.url}{request.path}?{query}>; rel="next"'
            answer.headers["Link"] = answer.headers.get("Link", "").replace(self.url, public.url)
            return answer

    with Server() as public, BehindProxy() as tracker:
        for number in range(12):
            tracker.add(seconds_later=1)
            tracker.versions[f"1.{number}"] = Version(due=date(2022, 1, 1))
        pages = fetch(tracker)
    assert (len(issues_of(pages)), len(pages[-1].calendar), public.requests) == (12, 12, [])


def test_a_gitlab_incident_counts_with_its_severity(fetch):
    incident = {"id": 1, "state": "opened", "created_at": CREATED, "type": "INCIDENT", "severity": "HIGH"}
    with GitLab() as gitlab:
        gitlab.script.append(Answer(200, [incident]))
        [issue] = issues_of(fetch(gitlab))
    assert (Rules().why_not(issue), issue.severity) == ("", "HIGH")


def test_bugzilla_with_a_bearer_token_and_no_rewrite_rule(fetch):
    class Site(Bugzilla):
        folders = ("/rest.cgi",)

        def key_of(self, query, headers):
            return headers.get("Authorization", "").partition("Bearer ")[2] or None

    with Site() as site:
        site.add()
        assert [issue.priority for issue in issues_of(fetch(site, key_in="bearer"))] == ["Normal"]
        assert [request.path for request in site.requests] == ["/rest/bug", "/rest.cgi/bug", "/rest.cgi/bug"]
        assert not any("Bugzilla_api_key" in request.query for request in site.requests)
        with pytest.raises(SourceError, match=r"no product 'Widget'.*key_in"):
            fetch(site)
        site.folders = ()
        with pytest.raises(SourceError, match=r"neither rest/ nor rest\.cgi/"):
            fetch(site)


def test_a_misspelt_or_renamed_bugzilla_product_is_an_error_and_an_empty_one_is_not(fetch):
    with Bugzilla() as bugzilla:
        bugzilla.add()
        with pytest.raises(SourceError, match=r"no product 'Wigdet'; did you mean 'Widget'\?"):
            fetch(bugzilla, product="Wigdet")
        assert issues_of(fetch(bugzilla, product="Unused")) == []
        cursor = fetch(bugzilla)[-1].cursor
        bugzilla.products = ("Widgets",)
        with pytest.raises(SourceError, match="did you mean 'Widgets'"):
            fetch(bugzilla, cursor)


def test_bugzilla_severities_that_are_no_bugs(fetch):
    bugs = [
        {"id": number, "creation_time": CREATED, "is_open": True, "severity": severity}
        for number, severity in enumerate(("wishlist", "Task", "Enhancement", "trivial", "odd"), start=1)
    ]
    with Bugzilla() as bugzilla:
        bugzilla.script.append(Answer(200, {"bugs": bugs}))
        issues = issues_of(fetch(bugzilla))
    assert [issue.severity for issue in issues if not Rules().why_not(issue)] == ["trivial", "odd"]


def test_jiras_undefined_category_leaves_it_to_the_status(fetch):
    statuses = [{"name": name, "statusCategory": {"key": "undefined"}} for name in ("Closed", "Parked")]
    found = [{"id": at, "fields": {"created": CREATED, "status": one}} for at, one in enumerate(statuses)]
    with JiraCloud() as jira:
        jira.script.extend([None, Answer(200, {"issues": found})])
        assert [issue.is_open for issue in issues_of(fetch(jira))] == [False, True]


def test_a_scoped_jira_token_needs_the_gateway_and_only_the_scope_for_work(fetch):
    out_of_scope = Answer(401, {"code": 401, "message": "Unauthorized; scope does not match"})
    with JiraGateway() as jira:
        jira.add()
        gateway = jira.url + jira.PATH
        jira.script.extend([out_of_scope, Answer(200, {"key": "ABC"})])
        assert len(issues_of(fetch(jira, url=gateway))) == 1
        jira.script.extend([out_of_scope, out_of_scope])
        with pytest.raises(SourceError, match="needs the scope read:jira-work"):
            fetch(jira, url=gateway)
        jira.token = "another"
        with pytest.raises(SourceError, match="has it expired"):
            fetch(jira, url=gateway)
        with pytest.raises(SourceError, match="ex/jira/CLOUD_ID"):
            fetch(jira)


@pytest.mark.parametrize(
    ("export", "message"),
    [
        (Answer(403), "answered 403 without their names"),
        (Answer(200, b"#,Found in\n"), "did not export it"),
        (Answer(200, b'#,Found in\n1,"1.0, beta, 1.1"\n'), "has a comma"),
    ],
)
def test_redmine_ids_that_cannot_be_named_are_never_taken_for_releases(fetch, export, message):
    issue = {"id": 1, "created_on": CREATED, "status": {"id": 1, "is_closed": False}}
    issue["custom_fields"] = [{"id": 1, "name": "Found in", "value": ["5", "6"]}]
    script = None, Answer(200, {"issues": [issue]}), export
    with Server(*script) as redmine, pytest.raises(SourceError, match=message):
        fetch(redmine, type="redmine", project="widget", release_field="Found in")
