"""The built-in sources, a file for each."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bugcast import hookimpl

if TYPE_CHECKING:
    from bugcast.plugin import Source


@hookimpl
def bugcast_sources(register: Callable[[Source[Any]], None]) -> None:
    from bugcast_plugins.sources import file, github

    register(file.SOURCE)
    register(github.SOURCE)
