import csv
import json
import ssl

import httpx
import pytest
import trustme

from support.agent import Agent, write_config
from support.browser import browser
from support.cli import bugcast
from support.exports import rows, write_export
from support.prometheus import promtool

NAME = '=1+1 <script>document.write("x")</script> "a\' b/c\\\n&d ${x} $y$'


@pytest.mark.slow
def test_a_hostile_release_name_stays_text_everywhere(tmp_path):
    scenario = {"days": 80, "releases": [{"name": NAME, "world": {"faults": 200, "rate": 0.02}}]}
    (tmp_path / "s.yml").write_text(json.dumps(scenario))
    project = {
        "name": f"p{NAME}",
        "releases": "auto",
        "readiness": {"max_failures": 1},
        "costs": {"testing": 1, "field_failure": 900},
    }
    project["source"] = {"type": "simulator", "scenario": "s.yml", "head_start_days": 80}
    with Agent(write_config(tmp_path, json.dumps({"projects": [project]}))) as agent:
        agent.wait_for("ready", 0, project=f"p{NAME}", release=NAME)
        promtool("check", "metrics", input=agent.http.get("/metrics").text)
        with browser() as page:
            [link] = [link for link in page.open(agent.url).links if link.startswith("release?")]
            for url in (agent.url, f"{agent.url}/{link}"):
                text = page.open(url).text
                assert NAME in text
                assert "not ready" in text
                assert page.each("script", "1") == []
                assert not any("//" in link for link in page.links)
            assert len(page.each("svg", "1")) == 6
        document = agent.http.get(f"/api/v1/{link}").json()
        assert document["release"] == NAME
        assert document["readiness"]["reasons"][0] in text
        assert agent.http.get("/release?project=p").status_code == 404

    bugcast("simulate", tmp_path / "s.yml", "--output", tmp_path / "bugs.csv")
    for name, at in (("bugs.csv", -1), ("bugs.truth.csv", 0)):
        with (tmp_path / name).open(newline="") as file:
            assert list(csv.reader(file))[1][at] == f"'{NAME}"


def test_a_report_of_undated_data_has_the_models_charts(tmp_path):
    (tmp_path / "counts.csv").write_text("FC\n9\n6\n4\n2\n1\n")
    bugcast(
        "report",
        "counts.csv",
        "--horizon",
        3,
        "--cost",
        "testing=1",
        "--cost",
        "field_failure=50",
        cwd=tmp_path,
    )
    assert (tmp_path / "report.html").read_text().count("<svg") == 3


def test_tls_a_token_and_json_logs(tmp_path, monkeypatch):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "tls.pem")
    monkeypatch.setenv("BUGCAST_TOKEN", "s3cret-token")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    write_export(tmp_path / "bugs.csv", rows([1, 2, 3]))
    web = "web: {tls_cert_file: tls.pem, tls_key_file: tls.pem, token_env: BUGCAST_TOKEN}"
    config = write_config(
        tmp_path,
        web + "\nprojects: [{name: p, source: {type: file, path: bugs.csv}, readiness: {max_failures: 1}}]",
    )
    with Agent(config, "--log.format", "json") as agent:
        agent.http = http = httpx.Client(
            base_url=agent.url, verify=ssl.create_default_context(), trust_env=False
        )
        assert agent.url.startswith("https")
        for path in ("/", "/metrics", "/api/v1/projects"):
            assert (
                http.get(path).status_code
                == http.get(path, headers={"Authorization": "Bearer no"}).status_code
                == 401
            )
            assert http.get(path, auth=("anyone", "s3cret-token")).is_success
        assert (http.post("/-/reload").status_code, http.get("/-/healthy").status_code) == (401, 200)
        http.headers["Authorization"] = "Bearer s3cret-token"
        agent.wait_for("ready", 0)
        assert "needs 5 failures" in http.get("/release?project=p").text
        assert bugcast("gate", agent.url).stdout.startswith("UNKNOWN")
    assert {json.loads(line)["level"] for line in agent.log.splitlines()} == {"info"}
    assert "s3cret" not in agent.log
