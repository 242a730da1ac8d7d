"""The milestones and releases of GitHub's API, which Gitea and Forgejo have taken over."""

from datetime import date
from typing import Any

from bugcast.plugin import ReleaseDates
from bugcast_plugins.sources.release_dates import Calendar, Publication, day_of, with_publications
from bugcast_plugins.sources.tracker import name, names

Listed = list[dict[str, Any]] | None
"""None if the list may not be read."""


def calendar_of(milestones: Listed, releases: Listed) -> Calendar | None:
    if milestones is None and releases is None:
        return None
    planned = {
        name(milestone.get("title")): ReleaseDates(
            ship_on=_due_day(milestone.get("due_on")),
            shipped=day_of(milestone.get("closed_at")) if milestone.get("state") == "closed" else None,
        )
        for milestone in milestones or ()
    }
    published = [
        Publication(name(one.get("tag_name")), day_of(one.get("published_at")), names(one.get("name")))
        for one in releases or ()
        if not one.get("draft") and not one.get("prerelease")
    ]
    return with_publications(planned, published)


def _due_day(value: object) -> date | None:
    """On Gitea, the year 9999 stands for no due date."""
    day = day_of(value)
    return day if day and day.year < date.max.year else None
