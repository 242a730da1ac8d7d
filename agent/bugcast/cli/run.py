"""`bugcast run` and `bugcast check`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from bugcast.cli.logs import start_logging
from bugcast.cli.options import DEFAULT_CONFIG, AsJson, ConfigFile
from bugcast.registry import installed


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARN = "warn"
    ERROR = "error"


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


def run(
    config_file: ConfigFile = DEFAULT_CONFIG,
    only_check: Annotated[
        bool, typer.Option("--config.check", metavar="", help="Validate the config and exit.")
    ] = False,
    address: Annotated[
        str, typer.Option("--web.listen-address", metavar="HOST:PORT", help="Where to serve.")
    ] = "127.0.0.1:9857",
    metrics_path: Annotated[
        str, typer.Option("--web.telemetry-path", metavar="PATH", help="The path of the metrics.")
    ] = "/metrics",
    log_level: Annotated[
        LogLevel, typer.Option("--log.level", help="The least severe messages to log.")
    ] = LogLevel.INFO,
    log_format: Annotated[LogFormat, typer.Option("--log.format", help="How to log.")] = LogFormat.TEXT,
    standby: Annotated[
        bool, typer.Option("--standby", metavar="", help="Wait while another agent has the store.")
    ] = False,
) -> None:
    """Run the agent: poll the trackers, refit the models and serve metrics."""
    from bugcast.web.server import serve

    if only_check:
        check(config_file)
        return
    start_logging(log_level.name, log_format is LogFormat.JSON)
    serve(config_file, address, metrics_path, standby)


def check(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="The same as --config.file.")] = None,
    config_file: ConfigFile = DEFAULT_CONFIG,
    connect: Annotated[
        bool, typer.Option("--connect", metavar="", help="Also read each source, and show what counts.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Validate a config file. Its store is never touched."""
    from bugcast.cli.connect import try_sources
    from bugcast.config.load import config_directory, load_config
    from bugcast.output.terminal import print_json, say

    path = file or config_file
    config = load_config(path, installed())
    names = [project.name for project in config.projects]
    if not as_json:
        say(f"{path} is valid. Projects: {', '.join(names) or 'none'}")
    elif not connect:
        print_json({"projects": names})
    if connect and not try_sources(config, config_directory(path), as_json):
        raise typer.Exit(2)
