"""The built-in sources, a file for each."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bugcast import hookimpl

if TYPE_CHECKING:
    from bugcast.plugin import Source


@hookimpl
def bugcast_sources(register: Callable[[Source[Any]], None]) -> None:
    from bugcast_plugins.sources import (
        azure,
        bugzilla,
        file,
        gitea,
        github,
        gitlab,
        jira,
        linear,
        redmine,
        trac,
        youtrack,
    )

    for source in (
        file.SOURCE,
        github.SOURCE,
        gitlab.SOURCE,
        jira.CLOUD,
        jira.DATA_CENTER,
        bugzilla.SOURCE,
        redmine.SOURCE,
        azure.SOURCE,
        gitea.SOURCE,
        youtrack.SOURCE,
        linear.SOURCE,
        trac.SOURCE,
    ):
        register(source)
