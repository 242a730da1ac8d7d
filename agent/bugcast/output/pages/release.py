"""The overview, and the page of one release."""

from bugcast.analysis.view import View
from bugcast.output import words
from bugcast.output.pages.render import render_page
from bugcast.snapshot import Snapshot


def overview_page(snapshot: Snapshot, metrics_path: str) -> str:
    return render_page("overview.html", snapshot=snapshot, metrics_path=metrics_path, words=words)


def release_page(project: str, view: View, *, is_served: bool) -> str:
    from bugcast.output.pages.charts import charts_of

    return render_page(
        "release.html",
        project=project,
        release=view.release,
        view=view,
        plots=view.plots,
        is_served=is_served,
        charts=charts_of(view.plots, view.as_of) if view.plots else {},
        words=words,
    )
