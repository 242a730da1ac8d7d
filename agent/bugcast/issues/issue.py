"""What a tracker holds."""

from dataclasses import dataclass
from datetime import date, datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class Issue:
    """One issue's current facts, in the tracker's own words. Times carry a zone.

    Sources report every issue and classify none: which ones are failures is decided later.
    """

    id: str
    """Stable within its source: the same issue has the same id after any edit."""
    created: datetime
    is_open: bool = True
    closed: datetime | None = None
    """None while open, and where the tracker does not say."""
    is_state_guessed: bool = False
    """Whether `is_open` is only the likelier reading, since the status is not understood."""
    type: str | None = None
    """None where the source has no types; empty where it has, and this issue has none."""
    labels: tuple[str, ...] | None = None
    """None where the source has no labels."""
    status: str = ""
    resolution: str = ""
    severity: str = ""
    """The severity, or the priority where the tracker has only that."""
    priority: str = ""
    """Where the tracker has one beside the severity. It matters only if it marks a blocker."""
    flags: tuple[str, ...] = ()
    """Other words that may mark a blocker, as labels do, but that say nothing of its type."""
    affected_versions: tuple[str, ...] = ()
    """The releases that it was found in."""
    milestone: str = ""
    """The release that it is aimed at, and also counts in if it names no affected version."""
    target_versions: tuple[str, ...] = ()
    """Further releases that it is aimed at, such as Jira's fix versions."""
    components: tuple[str, ...] = ()
    key: str = ""
    """What people call it, such as ABC-7 or #41, where that is not its id."""
    title: str = ""
    url: str = ""
    """Its page in the tracker."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ReleaseDates:
    """When a release is planned to ship, and when it did."""

    ship_on: date | None = None
    shipped: date | None = None
