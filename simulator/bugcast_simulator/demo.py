"""`bugcast demo`. It replays the same weeks of a simulated tracker for as long as it runs."""

import signal
import subprocess
import sys
from contextlib import suppress
from importlib.resources import files
from itertools import count
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

FIRST_DAY, LAST_DAY = 414, 432
"""Between these days of the scenario, a release is on track, one is at risk, and two have shipped."""
_SECONDS_A_DAY = 10


def demo(
    address: Annotated[
        str, typer.Option("--web.listen-address", metavar="HOST:PORT", help="Where to serve, as host:port.")
    ] = "127.0.0.1:9857",
) -> None:
    """Run the real agent on simulated trackers in fast time. Needs no network or account."""
    days = LAST_DAY - FIRST_DAY
    print(f"Simulated failures are arriving, a day every {_SECONDS_A_DAY} seconds. Stop with Ctrl-C.")
    print(f"After {days} days, the same weeks begin again.\n")
    print(f"  overview  http://{address}/\n  metrics   http://{address}/metrics\n", flush=True)
    raise typer.Exit(run_laps(address, lap_seconds=days * _SECONDS_A_DAY))


def run_laps(address: str, lap_seconds: float) -> int:
    """Runs an agent until it is stopped, and gives its exit code."""
    with TemporaryDirectory(prefix="bugcast-demo-") as folder:
        config = Path(folder, "bugcast.yml")
        config.write_text(config_of(FIRST_DAY))
        run = ["run", "--config.file", str(config), "--web.listen-address", address]
        with subprocess.Popen([sys.executable, "-m", "bugcast", *run]) as agent:
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, lambda *_: agent.terminate())
            for lap in count(1):
                with suppress(subprocess.TimeoutExpired):
                    agent.wait(lap_seconds)
                if agent.returncode is not None or not hasattr(signal, "SIGHUP"):
                    break
                # With a setting that differs from the last lap's, the agent takes the source for a new one.
                config.write_text(config_of(FIRST_DAY + lap % 2))
                agent.send_signal(signal.SIGHUP)
            return agent.wait()


def config_of(first_day: float) -> str:
    template = Template(files("bugcast_simulator").joinpath("demo.yml").read_text())
    return template.substitute(first_day=first_day, days_per_second=1 / _SECONDS_A_DAY)
