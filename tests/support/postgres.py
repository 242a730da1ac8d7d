"""A throwaway PostgreSQL cluster on loopback."""

import os
import secrets
import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from support.agent import eventually
from support.needs import missing
from support.processes import share_between_tests, stop
from support.prometheus import free_port


class Postgres:
    def __init__(self, folder, programs):
        self._folder, self._programs, self._port = folder, programs, free_port()
        self.password = secrets.token_hex(12)
        self._as_owner = {"cwd": folder, "stderr": subprocess.DEVNULL} | (
            {} if os.geteuid() else {"user": "nobody"}
        )
        Path(folder, "password").write_text(self.password)
        if not os.geteuid():  # It refuses to run as root.
            shutil.chown(folder, "nobody")
        options = [
            "--auth=scram-sha-256",
            "--pwfile=password",
            "--username=test",
            "--encoding=UTF8",
            "--no-locale",
            "--no-sync",
        ]
        subprocess.run(
            [programs / "initdb", *options, "data"], check=True, stdout=subprocess.DEVNULL, **self._as_owner
        )

    def start(self):
        options = ["-D", "data", "-h", "127.0.0.1", "-p", str(self._port), "-k", "", "-F"]
        self._server = subprocess.Popen([self._programs / "postgres", *options], **self._as_owner)
        share_between_tests(self._server)
        eventually(self._is_ready)

    def _is_ready(self):
        assert self._server.poll() is None, "PostgreSQL ended while it started"
        return self.run("pg_isready", "--quiet", check=False) == 0

    def stop(self):
        stop(self._server, signal.SIGINT)

    def run(self, program, *arguments, check=True):
        env = {
            "PGHOST": "127.0.0.1",
            "PGPORT": str(self._port),
            "PGUSER": "test",
            "PGPASSWORD": self.password,
        }
        return subprocess.run([self._programs / program, *arguments], env=env, check=check).returncode

    def new_database(self):
        self.run("createdb", name := f"test_{secrets.token_hex(4)}")
        return f"postgresql://test:{self.password}@127.0.0.1:{self._port}/{name}"


@contextmanager
def running_postgres():
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None) or missing(
        "Debian's postgresql"
    )
    with TemporaryDirectory() as folder:
        server = Postgres(folder, programs.parent)
        try:
            server.start()
            yield server
        finally:
            server.stop()
