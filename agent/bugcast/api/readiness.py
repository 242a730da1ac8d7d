"""A readiness, as Python's callers get it."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bugcast.analysis.verdict.readiness import Readiness
from bugcast.api.arguments import Length, Moment, explained, moment_of, number, numbers
from bugcast.config.durations import parse_period
from bugcast.errors import InputError
from bugcast.issues.moments import days_until
from bugcast.stats.showing import axes_of, frame_of


class ShownReadiness(Readiness):
    """It takes times in any usual form, and shows itself."""

    @explained
    def days_to_ready(self, level: ArrayLike) -> Any:
        """The days until the verdict first says ready, at each level. Infinity is out of sight."""
        return super().days_to_ready(numbers(level, "level", "[0.5, 0.85]"))

    @explained
    def chance_by(self, moment: Moment | Length) -> float:
        """That the verdict has said ready by a moment, by the end of a day, or within a length of time."""
        given: Any = moment
        # A length such as "4w" ends in a small letter, which a date does not.
        if isinstance(given, str) and given != "now" and given.strip()[-1:].islower():
            try:
                given = parse_period(given)
            except InputError as error:
                raise InputError(f"give a date or a length of time, not {given!r}; {error}") from None
        elif isinstance(given, str | date | np.datetime64):
            given = moment_of(given, "the moment")
        elif isinstance(given, np.timedelta64):
            given = given.astype("timedelta64[us]").item()
        elif isinstance(given, np.integer | np.floating):
            given = number(given, "the moment", "28")
        if isinstance(given, timedelta) and self.as_of is None:
            raise InputError("the data has no dates, so give a length of time as a number in its unit")
        return super().chance_by(given)

    @explained
    def to_frame(self) -> Any:
        """A row for each limit."""
        facts = ("is_met", "value", "bound", "unit", "text")
        rows = [{"limit": one.name} | {name: getattr(one, name) for name in facts} for one in self.limits]
        return frame_of(rows, "limit")

    @explained
    def plot(self, ax: Any = None) -> Any:
        """Draws the chance of having been ready by each day, and returns the Axes."""
        if self.ready_date is None:
            raise InputError(f"there is no ready date to draw. {' '.join(self.reasons)}")
        to_ship = days_until(self.ship_on, self.as_of) if self.ship_on and self.as_of else None
        reach = min(self.ready_date.time_to(0.95), self.ready_date.times[-1])
        times = np.linspace(0, 1.1 * max(reach, to_ship or 0, 1), 200)
        ax = axes_of(ax)
        ax.plot(times, [self.ready_date.chance_by(time) for time in times])
        if to_ship is not None:
            ax.axvline(to_ship, color="0.5", linestyle=":", label=f"ship date, {self.ship_on}")
            ax.legend()
        unit = f"days from {self.as_of:%Y-%m-%d}" if self.as_of else "time from the end of the data"
        ax.set(xlabel=unit, ylabel="chance of having been ready", ylim=(0, 1.02))
        return ax
