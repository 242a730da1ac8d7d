"""What the agent would have served on each past day."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from bugcast.analysis.outlook.outlook import FitModels
from bugcast.analysis.verdict.finish import Circumstances
from bugcast.analysis.verdict.settings import Plan, blocker_rule
from bugcast.analysis.view.analyse import analyse
from bugcast.analysis.view.view import View
from bugcast.issues.selection import Releases, Selection
from bugcast.issues.tracker import Tracker
from bugcast.stats.model import Estimate, Model


def replay_days(
    tracker: Tracker,
    releases: Releases,
    plan: Plan,
    moments: Sequence[datetime],
    fit: FitModels,
    models: Sequence[Model],
) -> list[View]:
    """For each moment, the views of the streams that had begun by then."""
    earlier: dict[str, Mapping[str, Estimate]] = {}
    views = []
    for moment in moments:
        selection = Selection(tracker.at(moment))
        for release in selection.names(releases):
            settings = replace(plan.of(release), with_plots=False)
            stream = selection.stream(release, blocker_rule(settings.policy))
            if stream.data.failures or (stream.dates.ship_on and stream.is_named):
                analysis = analyse(stream, settings, models, earlier.get(release), fit)
                earlier[release] = analysis.estimates
                views.append(analysis.view.finished(settings, Circumstances()))
    return views
