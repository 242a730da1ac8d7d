"""The overview, and the page of one release."""

from bugcast.daemon.snapshot import Snapshot, StreamView
from bugcast.pages.render import render
from bugcast.readiness.describe import later, ready_date_in_words, remaining_in_words


def overview_page(snapshot: Snapshot, metrics_path: str) -> str:
    return render("overview.html", snapshot=snapshot, metrics_path=metrics_path, later=later)


def release_page(project: str, release: str, view: StreamView, *, is_served: bool) -> str:
    from bugcast.pages.charts import charts_of

    picture = view.report.picture if view.report else None
    return render(
        "release.html",
        project=project,
        release=release,
        view=view,
        picture=picture,
        is_served=is_served,
        charts=charts_of(picture, view.as_of) if picture else {},
        later=later,
        ready_date_in_words=ready_date_in_words,
        remaining_in_words=remaining_in_words,
    )
