"""The suite's own machinery: its time limits, its search for leaked processes, and its forks."""

import os
import sys
from xml.etree import ElementTree

import psutil
import pytest

from support import forks
from support.needs import ROOT
from support.processes import run_to_end

BAD_TESTS = """
import subprocess, threading
import pytest
from support import limits, processes

limits.REPEAT_SECONDS = processes.STOP_SECONDS = 0.5
forever = threading.Event().wait

def note(pid):
    with open("pids", "a") as file:
        print(pid, file=file)

def test_leaks_an_orphan():
    note(int(subprocess.check_output("sleep 901 > /dev/null & echo $!", shell=True)))

@pytest.mark.timeout(2)
def test_hangs_and_then_waits_for_its_child():
    def work_in_the_background():
        forever()

    threading.Thread(target=work_in_the_background, daemon=True).start()
    with subprocess.Popen(["sleep", "902"]) as child:
        note(child.pid)
        forever()

@pytest.fixture
def endless_teardown():
    yield
    forever()

@pytest.mark.timeout(2)
def test_fails_before_a_teardown_that_hangs(endless_teardown):
    assert False

@pytest.fixture(scope="session")
def server():
    note((process := subprocess.Popen(["sleep", "903"])).pid)
    return process

@pytest.mark.parametrize("turn", [1, 2])
def test_shares_a_server(server, turn):
    assert server.poll() is None
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux, where a process can adopt orphans")
def test_hangs_and_leaks_fail_and_leave_no_process(tmp_path):
    (tmp_path / "test_bad.py").write_text(BAD_TESTS)
    plugins = ["--disable-plugin-autoload", "-p", "pytest_timeout", "-p", "support.limits"]
    result = run_to_end(
        [sys.executable, "-m", "pytest", *plugins, "--junitxml=results.xml"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(ROOT / "tests")},
    )
    problems = {}
    for case in ElementTree.parse(tmp_path / "results.xml").iter("testcase"):
        name = case.get("name")
        problems[name] = problems.get(name, "") + "".join(problem.get("message") for problem in case)

    assert "sleep 901" in problems["test_leaks_an_orphan"]
    assert "Timeout" in problems["test_hangs_and_then_waits_for_its_child"]
    assert "sleep 902" in problems["test_hangs_and_then_waits_for_its_child"]
    assert ", in work_in_the_background" in result.stdout
    assert "Timeout" in problems["test_fails_before_a_teardown_that_hangs"]
    assert problems["test_shares_a_server[1]"] == problems["test_shares_a_server[2]"] == ""
    started = [int(pid) for pid in (tmp_path / "pids").read_text().split()]
    assert [psutil.pid_exists(pid) for pid in started] == [False] * 3


@pytest.mark.parametrize(
    "arguments", [["--version"], ["fit", "counts.csv", "--model", "GO"], ["fit", "no.csv"]]
)
def test_a_fork_answers_as_a_new_interpreter_does(tmp_path, arguments):
    (tmp_path / "counts.csv").write_text("FC\n9\n6\n4\n2\n1\n")
    command = [*forks.BUGCAST, *arguments]
    assert vars(run_to_end(command, start=forks.start, cwd=tmp_path)) == vars(
        run_to_end(command, cwd=tmp_path)
    )
