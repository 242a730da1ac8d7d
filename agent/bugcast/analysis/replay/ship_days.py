"""Scoring the forecast of escapes on the days on which a project's releases shipped."""

import numpy as np

from bugcast.analysis.view.shipping import hindsight
from bugcast.issues.moments import midnight
from bugcast.issues.release_names import is_patch
from bugcast.issues.selection import Selection
from bugcast.issues.shipped import teachers
from bugcast.stats.forecast.scoring import LEVELS, Score, as_earlier, same_again, score

_MOST_RELEASES = 200


def score_ship_days(selection: Selection, horizon: float) -> dict[str, Score]:
    """By method. It is empty if no release has both a predecessor and an outcome."""
    said, outcomes = [], []
    for release, counts, came in hindsight(
        selection.shipped, selection.tracker.as_of, horizon, _MOST_RELEASES
    ):
        earlier = teachers(selection.shipped, midnight(release.day))
        alike = [one for one in earlier if is_patch(one.release) == is_patch(release.release)] or earlier
        seen = (min(horizon, (release.day - one.day).days) for one in alike)
        escaped = [one.reported(0, days) * horizon / days for one, days in zip(alike, seen, strict=True)]
        unchanged = same_again(release.reported(-horizon, 0))
        said.append([counts.quantile(LEVELS), unchanged.quantile(LEVELS), as_earlier(escaped)])
        outcomes.append(came)
    methods = ("bugcast", "naive", "earlier releases") if said else ()
    return {name: score(np.array(said)[:, at], np.array(outcomes)) for at, name in enumerate(methods)}
