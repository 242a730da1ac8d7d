"""The overview, and the page of one release."""

from collections.abc import Iterable, Sequence
from datetime import date

from bugcast.analysis.phrases import counted
from bugcast.analysis.policy import FEWEST_TO_JUDGE
from bugcast.analysis.view.view import View
from bugcast.output import headline, words
from bugcast.output.pages.render import render_page
from bugcast.output.sections import brief_of
from bugcast.snapshot import Snapshot

_FEW_LATELY, _SHARE_LATELY = 3, 0.03
"""Old releases never fall wholly silent. One is quiet if its recent failures are below either of these."""


def overview_page(snapshot: Snapshot, metrics_path: str) -> str:
    listed = [(project, _in_order(project.views(snapshot.taken).values())) for project in snapshot.projects]
    listed.sort(key=lambda pair: min(map(_due, pair[1]), default=date.max))
    return render_page(
        "overview.html",
        snapshot=snapshot,
        listed=listed,
        metrics_path=metrics_path,
        headline=headline,
        grouped=_grouped,
        counted=counted,
        words=words,
    )


def release_page(project: str, view: View, *, is_served: bool, problems: Sequence[str] = ()) -> str:
    from bugcast.output.pages.charts import charts_of

    return render_page(
        "release.html",
        project=project,
        view=view,
        brief=brief_of(project, view),
        is_served=is_served,
        problems=problems,
        charts=charts_of(view),
        words=words,
    )


def _grouped(views: Sequence[View], in_work: str | None) -> tuple[list[View], list[View], list[View]]:
    """Those in work, those that have shipped, and those that are folded away."""
    shipped = [(one.dates.shipped, one.release) for one in views if one.dates.shipped]
    always_shown = {in_work, max(shipped)[1]} if shipped else {in_work}
    folded = [one for one in views if len(views) > 1 and one.release not in always_shown and _is_minor(one)]
    shown = [one for one in views if not any(one is other for other in folded)]
    return (
        [one for one in shown if not one.dates.shipped],
        [one for one in shown if one.dates.shipped],
        folded,
    )


def _is_minor(view: View) -> bool:
    """Whether it is small or has fallen quiet, and is not due on any day."""
    if view.status == "pending" or _due(view) < date.max:
        return False
    return view.failures < FEWEST_TO_JUDGE or view.failures_lately < max(
        _FEW_LATELY, _SHARE_LATELY * view.failures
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
