"""What the agent would have served on each past day."""

from collections.abc import Sequence
from datetime import datetime

from bugcast.daemon.analysis import Settings, analyse
from bugcast.daemon.snapshot import StreamView
from bugcast.issues.issue import Issue
from bugcast.issues.rules import Rules
from bugcast.issues.streams import Active, as_they_were, select_streams
from bugcast.stats.model import Estimate


def replay_days(
    issues: Sequence[Issue],
    rules: Rules,
    releases: Sequence[str] | Active | None,
    settings: Settings,
    moments: Sequence[datetime],
) -> list[dict[str, StreamView]]:
    """For each moment, the streams that had begun by then."""
    earlier: dict[str, dict[str, Estimate]] = {}
    days = []
    for moment in moments:
        views = {}
        for release, stream in select_streams(as_they_were(issues, moment), rules, releases, moment).items():
            if stream.data.failures:
                analysis = analyse(stream, settings, earlier.get(release, {}), with_picture=False)
                earlier[release] = dict(analysis.estimates)
                views[release] = StreamView(
                    stream.data.failures, stream.open_failures, analysis.report, moment
                )
        days.append(views)
    return days
