import base64
import hashlib
import hmac
import ssl

import pytest
import trustme

from bugcast.plugin import Host, SourceError
from bugcast.registry import installed
from support.agent import Agent, write_config
from support.cli import bugcast
from support.server import Server
from support.trackers import TOKEN, GitHub

# GitHub's documented example of a signature.
SECRET, BODY = "It's a Secret to Everybody", b"Hello, World!"
SIGNATURE = "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17"
KEY = bytes(range(32))
STANDARD = base64.b64encode(hmac.new(KEY, b"id.17." + BODY, hashlib.sha256).digest()).decode()


@pytest.mark.parametrize(
    ("kind", "headers", "secret"),
    [
        ("github", {"x-hub-signature-256": SIGNATURE}, SECRET),
        ("jira-cloud", {"x-hub-signature": SIGNATURE}, SECRET),
        ("jira-data-center", {"x-hub-signature": SIGNATURE}, SECRET),
        ("redmine", {"x-redmine-signature-256": SIGNATURE}, SECRET),
        ("bugzilla", {"x-bugcast-token": SECRET}, SECRET),
        ("gitlab", {"x-gitlab-token": SECRET}, SECRET),
        (
            "gitlab",
            {"webhook-id": "id", "webhook-timestamp": "17", "webhook-signature": f"v1,old v1,{STANDARD}"},
            f"whsec_{base64.b64encode(KEY).decode()}",
        ),
    ],
)
def test_a_hook_is_verified_as_its_tracker_signs_it(kind, headers, secret):
    verify = installed().source(kind).verify_hook
    assert verify(headers, BODY, secret)
    assert not verify(headers, BODY, secret.replace("A", "B").replace("a", "b"))
    assert not verify(dict.fromkeys(headers, "é"), BODY, secret)
    assert not verify({}, BODY, secret)


def test_a_hook_brings_the_poll_forward_and_auto_follows_the_releases(tmp_path, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    monkeypatch.setenv("HOOK", SECRET)
    with GitHub() as github:
        github.add(), github.add(is_bug=False)
        source = f"source: {{type: github, repository: a/b, url: '{github.url}', token_env: TOKEN}}"
        hooked = "webhook: {secret_env: HOOK}, releases: auto, active_within: 99y, max_releases: 1"
        config = write_config(
            tmp_path, f"projects: [{{name: p, {hooked}, {source}}}, {{name: deaf, {source}}}]"
        )
        assert "1  no bug type or label" in bugcast("check", config, "--connect").stdout
        with Agent(config) as agent:
            agent.wait_for("failures_observed", 1, project="p", release="2.4")
            github.add(release="2.5"), github.add(release="2.5")

            def post(project, body):
                return agent.http.post(
                    f"/hooks/{project}", content=body, headers={"X-Hub-Signature-256": SIGNATURE}
                )

            assert [post("deaf", BODY).status_code, post("p", b"{}").status_code] == [404, 401]
            assert post("p", bytes(6 * 2**20)).status_code == 413
            assert [post("p", BODY).status_code for _ in range(20)] == [202] * 20
            agent.wait_for("failures_observed", 2, project="p", release="2.5")
            assert agent.value("failures_observed", project="p", release="2.4") is None
            assert agent.value("source_syncs_total", project="p") <= 3
        github.token = "another"
        refused = bugcast("check", config, "--connect")
        assert refused.returncode == 2
        assert "Bad credentials" in refused.stdout


def test_a_private_authority_is_trusted_only_when_it_is_named(tmp_path):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with Server(tls=context) as server:
        with (
            Host(tmp_path).api(server.url) as api,
            pytest.raises(SourceError, match="not trusted; `ca_file`"),
        ):
            api.get("x")
        with Host(tmp_path).api(server.url, ca_file="ca.pem") as api:
            assert api.get("x").json == []


def test_requests_go_through_the_proxy(tmp_path):
    with Server() as proxy, Server() as tracker, Host(tmp_path).api(tracker.url, proxy=proxy.url) as api:
        api.get("issues")
    assert ([request.headers["Host"] for request in proxy.requests], tracker.requests) == (
        [tracker.url[7:]],
        [],
    )
