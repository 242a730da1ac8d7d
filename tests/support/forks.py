"""Starting `python -m bugcast` without waiting a second or two for its modules to be imported."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import psutil

from support.processes import share_between_tests

BUGCAST = [sys.executable, "-m", "bugcast"]
_FIRST_ENVIRONMENT = dict(os.environ)


def start(command, *, stdout, stderr, cwd=None, **popen):
    """Like Popen with its output in files that are open for appending, but bugcast is forked if it can be.

    Any further option, such as `env=os.environ`, gives a new interpreter.
    """
    can_fork = (
        sys.platform == "linux"
        and command[: len(BUGCAST)] == BUGCAST
        and not popen
        and _read_at_startup(os.environ) == _read_at_startup(_FIRST_ENVIRONMENT)
    )
    if not can_fork:
        return subprocess.Popen(command, stdout=stdout, stderr=stderr, cwd=cwd, **popen)
    request = {
        "arguments": [os.fspath(argument) for argument in command[len(BUGCAST) :]],
        "cwd": str(Path(cwd or ".").resolve()),
        "env": dict(os.environ),
        "stdout": str(Path(stdout.name).resolve()),
        "stderr": str(Path(stderr.name).resolve()),
    }
    return Fork(command, next(_servers).fork(request))


def _read_at_startup(environment):
    """The variables that the interpreter reads only as it starts, so that a fork would ignore them."""
    return {name: value for name, value in environment.items() if name.startswith(("PYTHON", "LANG", "LC_"))}


class Fork:
    """The part of Popen's interface that the tests use."""

    def __init__(self, command, pid):
        self.args, self.pid, self.returncode = command, pid, None
        self._process = psutil.Process(pid)

    def wait(self, timeout=None):
        if self.returncode is None:
            try:
                self.returncode = int(self._process.wait(timeout))
            except psutil.TimeoutExpired:
                raise subprocess.TimeoutExpired(self.args, timeout) from None
        return self.returncode

    def poll(self):
        with suppress(subprocess.TimeoutExpired):
            self.wait(0)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            self._process.send_signal(number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


class _ForkServer:
    """Runs fork_server.py from the first request on."""

    def __init__(self):
        self._process = None

    def fork(self, request):
        if self._process is None:
            # -P keeps the modules of this folder from hiding others of the same name.
            command = [sys.executable, "-P", Path(__file__).with_name("fork_server.py")]
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=_FIRST_ENVIRONMENT
            )
            share_between_tests(self._process)
        try:
            print(json.dumps(request), file=self._process.stdin, flush=True)
            answer = self._process.stdout.readline()
            assert answer, "the fork server ended; its error is in the captured output"
        except BaseException:
            # A late answer would be taken for that of the next request, so that one gets a new server.
            self._process.kill()
            self._process = None
            raise
        return int(answer)


# Forks inherit their server's hash seed. Two servers take turns, so that a test that runs bugcast twice
# still notices a result that depends on the order of a set.
_servers = cycle([_ForkServer(), _ForkServer()])
