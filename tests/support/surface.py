"""Everything that is public, as lines of text. Run it at a release to renew tests/released/surface.txt."""

import dataclasses
import inspect
import json
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

import typer
from pydantic import BaseModel

import bugcast
from bugcast import hookspecs, plugin, testing
from bugcast.cli.main import build_app
from bugcast.config.schema import Config
from bugcast.registry import installed
from bugcast_simulator.scenario import Scenario
from support import cli, processes
from support.agent import Agent, write_config
from support.exports import decaying_days, rows, write_export

_CONFIG = """
projects:
  - name: p
    source: {type: file, path: bugs.csv}
    releases: [1.0]
    models: [GO]
    readiness: {max_failures: 9, stale_after: 99y}
    reliability_target: 0.99
    costs: {testing: 1, field_failure: 900}
"""
_FILE = "bugs.csv --model GO"
_COMMANDS = (
    "inspect bugs.csv",
    "check --connect",
    "plugins",
    f"fit {_FILE} --sensitivity",
    f"forecast {_FILE} --max-failures 0 --as-of 2024-03-01",
    f"gate {_FILE} --max-failures 0 --as-of 2024-03-01",
    f"report {_FILE} --max-failures 0 --as-of 2024-03-01",
    f"backtest {_FILE} --horizon 2w --workers 1",
    f"release-time {_FILE} --mission 1d --testing 1 --field-failure 900 --target 0.9",
    "simulate goel-okumoto --output simulated.csv",
    "validate --model GO --replications 2 --workers 1",
)


def names():
    for module in (bugcast, plugin, testing):
        for name in module.__all__:
            yield from _members(f"{module.__name__}.{name}", getattr(module, name))
    data = bugcast.FailureTimes(decaying_days(60))
    yield from _members("a forecast", type(bugcast.forecast(data, 5, ["GO"])), with_arguments=False)
    yield from _members("an outlook", type(bugcast.outlook(data, ["GO"])), with_arguments=False)
    for name in (name for name in vars(hookspecs) if name.startswith("bugcast_")):
        yield from _members(f"hook {name}", getattr(hookspecs, name))
    for model in installed().models.by_name.values():
        yield from (f"model {name}" for name in (model.id, *model.aliases))


def options():
    for name, command in typer.main.get_command(build_app()).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for one in command.params for flag in one.opts if "--" in flag)


def keys():
    yield from _keys("config", Config)
    yield from _keys("scenario", Scenario)
    for name, source in installed().sources.by_name.items():
        yield from _keys(f"source {name}", source.settings)


def answers(folder):
    """The keys of every JSON document, the metrics with their labels, and the routes."""
    write_export(folder / "bugs.csv", rows(decaying_days(100)))
    with Agent(write_config(folder, _CONFIG)) as agent:
        agent.wait_for("best_model_info")
        for route in ("/api/v1/projects", "/api/v1/release?project=p&release=1.0"):
            yield from _paths(f"json {route}", agent.http.get(route).json())
        yield from _paths("json gate URL", json.loads(cli.bugcast("gate", agent.url, "--json").stdout))
        for route in ("/", "/release?project=p&release=1.0", "/-/healthy", "/-/ready"):
            yield f"route {route} {agent.http.get(route).status_code}"
        yield from (f"metric {one}" for one in re.findall(r"# TYPE (.*)", agent.http.get("/metrics").text))
        yield from (f"series {one.name} {' '.join(sorted(one.labels))}".strip() for one in agent.samples())
        yield f"route /-/reload {agent.http.post('/-/reload').status_code}"
    for command in _COMMANDS:
        result = cli.bugcast(*command.split(), "--json", cwd=folder)
        yield f"exit {command.split()[0]} {result.returncode}"
        yield from _paths(f"json {command.split()[0]}", json.loads(result.stdout))


def _members(place, thing, with_arguments=True):
    yield place
    if not callable(thing) or not getattr(thing, "__module__", "").startswith("bugcast"):
        return
    if with_arguments and (inspect.isfunction(thing) or inspect.isfunction(vars(thing).get("__init__"))):
        for at, one in enumerate(inspect.signature(thing).parameters.values()):
            position = f" at {at}" if one.kind is one.POSITIONAL_OR_KEYWORD else ""
            yield f"{place}({one.name}{position})"
            if one.default is not one.empty:
                yield f"{place}({one.name}) is optional"
    if inspect.isclass(thing):
        fields = [one.name for one in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        inherited = dir(BaseModel if issubclass(thing, BaseModel) else Exception)
        for name in {*fields, *dir(thing), *getattr(thing, "model_fields", ())}.difference(inherited):
            if not name.startswith("_"):
                member = inspect.getattr_static(thing, name, None)
                yield from _members(f"{place}.{name}", member if inspect.isfunction(member) else None)


def _keys(place, annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{place} {name}"
            yield from _keys(f"{place} {name}", field.annotation)
    for inner in get_args(annotation):
        yield from _keys(place, inner)


def _paths(place, value):
    for item in value if isinstance(value, list) else ():
        yield from _paths(place, item)
    for key, item in value.items() if isinstance(value, dict) else ():
        yield f"{place} {key}"
        yield from _paths(f"{place} {key}", item)


if __name__ == "__main__":
    processes.adopt_orphans()
    with TemporaryDirectory() as scratch:
        lines = {*names(), *options(), *keys(), *answers(Path(scratch))}
    Path(sys.argv[1]).write_text("".join(f"{line}\n" for line in sorted(lines)))
    processes.end_everything()
