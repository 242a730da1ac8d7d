"""The real daemon in a process of its own, and what it serves."""

import re
import time
from pathlib import Path

import httpx
from prometheus_client.parser import text_string_to_metric_families

from support import forks
from support.processes import stop


def eventually(probe, seconds=150):
    """The first true value that `probe` gives. The limit is there to catch a hang, not to judge speed."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while not (value := probe()):
        assert time.monotonic() < deadline, f"not within {seconds} s"
        time.sleep(pause)
        pause = min(1.2 * pause, 0.25)  # Probes take processor time from the work that they wait for.
    return value


class Agent:
    """Use in a `with` block."""

    def __init__(self, config, *options, command=None, **popen):
        self._log = Path(config).with_name(f"agent-{time.monotonic_ns()}.log")
        command = command or [*forks.BUGCAST, "run", "--config.file", config]
        with self._log.open("a") as log:
            self.process = forks.start(
                [*command, "--web.listen-address", "127.0.0.1:0", *options], stdout=log, stderr=log, **popen
            )

    def __enter__(self):
        try:
            self.url = eventually(self._address)
        except BaseException:
            self.process.kill()
            print(self.log)
            raise
        self.http = httpx.Client(base_url=self.url, trust_env=False, timeout=30)
        return self

    def __exit__(self, *_):
        self.http.close()
        try:
            stop(self.process)
        finally:
            print(self.log)
        assert "Traceback" not in self.log

    def _address(self):
        assert self.process.poll() is None, self.log
        found = re.search(r"listening on (https?://[\d.:]+)", self.log)
        return found and found[1]

    @property
    def log(self):
        return self._log.read_text()

    def samples(self):
        families = text_string_to_metric_families(self.http.get("/metrics").text)
        return [sample for family in families for sample in family.samples]

    def value(self, name, **labels):
        """One series' value, or None if it is absent."""
        return value_in(self.samples(), name, **labels)

    def wait_for(self, name, expected=None, **labels):
        """Waits for a series to have a value, or to pass a test, or else just to be there."""

        def probe():
            value = self.value(name, **labels)
            passes = value is not None and (
                expected(value) if callable(expected) else expected in (None, value)
            )
            return passes and [value]

        return eventually(probe)[0]


def value_in(samples, name, **labels):
    found = [s.value for s in samples if s.name == f"bugcast_{name}" and labels.items() <= s.labels.items()]
    assert len(found) <= 1, found
    return found[0] if found else None


def write_config(folder, text):
    path = folder / "bugcast.yml"
    path.write_text(text)
    return path
