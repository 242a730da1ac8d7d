"""`bugcast plugins`."""

from dataclasses import asdict
from inspect import getdoc
from typing import Annotated

import typer

from bugcast.cli.options import AsJson
from bugcast.registry import installed


def plugins(
    as_json: AsJson = False,
    strict: Annotated[
        bool, typer.Option("--strict", metavar="", help="Exit with 1 if a plugin is broken.")
    ] = False,
) -> None:
    """List the installed models, sources and commands, and any plugin that is broken."""
    from bugcast.output.terminal import print_json, print_table, say

    registry = installed()
    models, sources, commands = registry.models, registry.sources, registry.commands
    listing = {
        "models": [
            {"name": name, "plugin": models.plugin_of[name], "description": model.description}
            for name, model in models.by_name.items()
        ],
        "sources": [
            {"name": name, "plugin": sources.plugin_of[name], "description": source.description}
            for name, source in sources.by_name.items()
        ],
        "commands": [
            {
                "name": name,
                "plugin": commands.plugin_of[name],
                "description": (getdoc(command) or "").partition("\n")[0],
            }
            for name, command in commands.by_name.items()
        ],
    }
    if as_json:
        print_json({**listing, "problems": [asdict(problem) for problem in registry.problems]})
    else:
        for kind, rows in listing.items():
            headers = [kind.removesuffix("s"), "plugin", "description"]
            print_table(headers, [list(row.values()) for row in rows], left=headers)
            say()
        for problem in registry.problems:
            say(f"broken plugin {problem.plugin}: {problem.message}")
    if strict and registry.problems:
        raise typer.Exit(1)
