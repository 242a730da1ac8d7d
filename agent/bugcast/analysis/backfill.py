"""What the agent would have served on each past day."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from bugcast.analysis.analyse import analyse
from bugcast.analysis.settings import Settings
from bugcast.analysis.view import View
from bugcast.issues.stream import Stream
from bugcast.stats.model import Estimate, Model


def replay_days(
    streams_at: Callable[[datetime], Mapping[str, Stream]],
    settings_of: Callable[[str], Settings],
    moments: Sequence[datetime],
    models: Sequence[Model],
) -> list[View]:
    """For each moment, the views of the streams that had begun by then."""
    earlier: dict[str, Mapping[str, Estimate]] = {}
    views = []
    for moment in moments:
        for release, stream in streams_at(moment).items():
            if stream.data.failures:
                settings = replace(settings_of(release), with_plots=False)
                analysis = analyse(stream, settings, models, earlier.get(release))
                earlier[release] = analysis.estimates
                views.append(analysis.view)
    return views
