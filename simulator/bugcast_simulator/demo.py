"""`bugcast demo`."""

import signal
import subprocess
import sys
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer


def demo(
    address: Annotated[
        str, typer.Option("--web.listen-address", metavar="HOST:PORT", help="Where to serve, as host:port.")
    ] = "127.0.0.1:9857",
) -> None:
    """Run the real agent on simulated trackers in fast time. Needs no network or account."""
    with TemporaryDirectory(prefix="bugcast-demo-") as folder:
        config = Path(folder, "bugcast.yml")
        config.write_bytes(files("bugcast_simulator").joinpath("demo.yml").read_bytes())
        print("Simulated failures are arriving, a day every two seconds. Stop with Ctrl-C.\n")
        print(f"  overview  http://{address}/\n  metrics   http://{address}/metrics\n", flush=True)
        run = ["run", "--config.file", str(config), "--web.listen-address", address]
        with subprocess.Popen([sys.executable, "-m", "bugcast", *run]) as agent:
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, lambda *_: agent.terminate())
            raise typer.Exit(agent.wait())
