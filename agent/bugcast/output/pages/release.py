"""The overview, and the page of one release."""

from collections.abc import Iterable
from datetime import date

from bugcast.analysis.view.view import View
from bugcast.output import headline, words
from bugcast.output.pages.render import render_page
from bugcast.output.sections import brief_of
from bugcast.snapshot import Snapshot


def overview_page(snapshot: Snapshot, metrics_path: str) -> str:
    listed = [(project, _in_order(project.views(snapshot.taken).values())) for project in snapshot.projects]
    listed.sort(key=lambda pair: min(map(_due, pair[1]), default=date.max))
    return render_page(
        "overview.html",
        snapshot=snapshot,
        listed=listed,
        metrics_path=metrics_path,
        headline=headline,
        words=words,
    )


def release_page(project: str, view: View, *, is_served: bool) -> str:
    from bugcast.output.pages.charts import charts_of

    return render_page(
        "release.html",
        project=project,
        view=view,
        brief=brief_of(project, view),
        is_served=is_served,
        charts=charts_of(view),
        words=words,
    )


def _in_order(views: Iterable[View]) -> list[View]:
    """By ship date, then the busiest of those that have none, and last the shipped ones, newest first."""

    def place(view: View) -> tuple[object, ...]:
        shipped = view.dates.shipped
        busyness = view.expected.mean if view.expected else 0
        return bool(shipped), -shipped.toordinal() if shipped else 0, _due(view), -busyness, view.release

    return sorted(views, key=place)


def _due(view: View) -> date:
    return view.dates.ship_on if view.dates.ship_on and not view.dates.shipped else date.max
