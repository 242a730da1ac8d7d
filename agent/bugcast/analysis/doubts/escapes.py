"""A doubt about what the earlier releases teach."""

from collections.abc import Iterator

from bugcast.analysis.doubts.doubt import Suspicion, suspect
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.issues.shipped import teachers
from bugcast.stats.forecast.by_hand import FIRST_DAYS, MOST_OF_A_KIND

_FEWEST_UNPLACED = 10
_TIMES_AS_OFTEN = 3
"""Every tracker has such reports. They matter if they come far more often after shipping than before."""


def escape_suspicions(outlook: Outlook) -> Iterator[Suspicion]:
    stream, escapes = outlook.stream, outlook.escapes_today
    if not stream.as_of or not escapes.earlier_releases:
        return
    latest = teachers(stream.past.predecessors, stream.as_of)[-MOST_OF_A_KIND:]
    unplaced_before, unplaced_after = map(sum, zip(*(one.unplaced for one in latest), strict=True))
    tested = sum(one.reported(-FIRST_DAYS, 0) for one in latest)
    escaped = sum(one.reported(0, FIRST_DAYS) for one in latest)
    odds_before, odds_after = (unplaced_before + 1) / (tested + 1), unplaced_after / (escaped + 1)
    if unplaced_after >= max(_FEWEST_UNPLACED, escaped) and odds_after > _TIMES_AS_OFTEN * odds_before:
        fact = (
            f"In the {FIRST_DAYS} days after earlier releases shipped, {unplaced_after:,} issues came with "
            f"no affected version, a strange type or an undated patch's version; only {escaped:,} count as "
            "escaped"
        )
        remedy = (
            "Give the field's reports a version that has a shipped date, and say what a bug is with --type "
            "(`types` in a config)."
        )
        # A rise applies to the release's own rate, and escapes grow as rise ** pull, so this takes the root.
        yield suspect("unplaced-escape", fact, remedy, rise=(1 + odds_after) ** (1 / escapes.pull))
