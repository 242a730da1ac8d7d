"""The simulator's hooks."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bugcast import hookimpl

if TYPE_CHECKING:
    from bugcast.plugin import Source


@hookimpl
def bugcast_commands(register: Callable[[Callable[..., None]], None]) -> None:
    from bugcast_simulator.commands import simulate, validate
    from bugcast_simulator.demo import demo

    for command in (demo, simulate, validate):
        register(command)


@hookimpl
def bugcast_sources(register: Callable[[Source[Any]], None]) -> None:
    from bugcast_simulator.source import SOURCE

    register(SOURCE)
