"""The `bugcast` command: assembles the subcommands, and turns bad input into exit code 2."""

import atexit
import gc
import io
import os
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from bugcast.cli.backfill import backfill
from bugcast.cli.backtest import backtest
from bugcast.cli.effort import effort
from bugcast.cli.fit import fit
from bugcast.cli.forecast import forecast, gate
from bugcast.cli.init import init
from bugcast.cli.inspect import inspect
from bugcast.cli.plugins import plugins
from bugcast.cli.release_time import release_time
from bugcast.cli.report import report
from bugcast.cli.run import check, run
from bugcast.errors import InputError, SourceError, describe
from bugcast.registry import installed

BUILT_IN = (
    init,
    run,
    check,
    inspect,
    fit,
    forecast,
    gate,
    backtest,
    report,
    release_time,
    effort,
    backfill,
    plugins,
)


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options)
    for command in BUILT_IN:
        app.command()(command)
    taken = {command.__name__.replace("_", "-") for command in BUILT_IN}
    for name, offered in installed().commands.by_name.items():
        try:
            if name in taken:
                raise InputError("a built-in command has that name")
            alone = typer.Typer()
            alone.command(name)(offered)
            typer.main.get_command(alone)  # A signature that Typer rejects would break every command.
        except Exception as error:
            print(f"warning: the plugin command {name!r} is left out: {describe(error)}", file=sys.stderr)
        else:
            app.command(name)(offered)
    return app


def main() -> None:
    _spare_the_processor()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A pipe on Windows, or an old locale, cannot spell every name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_app()(prog_name="bugcast")
    except (InputError, SourceError) as error:
        from bugcast.output.terminal import printable

        print(printable(f"error: {error}"), file=sys.stderr)
        sys.exit(2)


def _spare_the_processor() -> None:
    # The arrays are too small for threads to help, and idle ones spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and few cycles, so the garbage collector runs seldom, and not at exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bugcast {version('bugcast')}")
        raise typer.Exit


def _options(
    _: Annotated[
        bool,
        typer.Option(
            "--version", metavar="", callback=_print_version, is_eager=True, help="Show the version."
        ),
    ] = False,
) -> None:
    """Software reliability and release readiness from your issue tracker."""
