"""The hooks that a plugin may implement. Each hands it a `register` callback."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from bugcast.sources.contract import Source
    from bugcast.stats.model import Model

hookspec = pluggy.HookspecMarker("bugcast")
hookimpl = pluggy.HookimplMarker("bugcast")


@hookspec
def bugcast_models(register: Callable[[Model], None]) -> None:
    """Register reliability models."""


@hookspec
def bugcast_sources(register: Callable[[Source[Any]], None]) -> None:
    """Register kinds of source, which a config names in `source.type`."""


@hookspec
def bugcast_commands(register: Callable[[Callable[..., None]], None]) -> None:
    """Register Typer-style functions as subcommands, each under its own name."""
