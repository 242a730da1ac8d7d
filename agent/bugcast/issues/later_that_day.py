"""A question as of a date stops at the start of that day, which is easily taken for its end."""

import numpy as np

from bugcast.issues.history import History
from bugcast.issues.moments import DAY
from bugcast.issues.selection import Selection
from bugcast.issues.standing import Answer

_MOST_NAMED = 5


def filed_later_that_day(history: History) -> str:
    """A note that names them, blockers first, or nothing if there are none."""
    if not isinstance(history, Selection):
        return ""
    tracker = history.tracker
    columns, start = tracker.columns, tracker.as_of.timestamp()
    rows = np.flatnonzero((columns.created > start) & (columns.created < start + DAY) & ~tracker.exists)
    if not len(rows):
        return ""
    later = sorted(
        zip(columns.kinds_at(rows), columns.ids[rows], strict=True),
        key=lambda pair: tracker.scale.is_blocker(pair[0], named=()) is not Answer.YES,
    )
    names = ", ".join(
        f"{name} ({kind.severity})" if kind.severity else name for kind, name in later[:_MOST_NAMED]
    )
    others = f" and {len(later) - _MOST_NAMED:,} more" if len(later) > _MOST_NAMED else ""
    return (
        f"{tracker.as_of:%F} means 00:00 UTC, which leaves out what was filed later that day: "
        f"{names}{others}; give a time, or the next day, to count that too"
    )
