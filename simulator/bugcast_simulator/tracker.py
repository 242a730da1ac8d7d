"""What an issue tracker would show of a release's failures, noise and all."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from bugcast.plugin import Array, Issue
from bugcast_simulator.history import History
from bugcast_simulator.scenario import Noise

_PRIORITIES = {"Blocker": 0.03, "Critical": 0.1, "Major": 0.6, "Minor": 0.27}
_COMPONENTS = {"Editor": 0.4, "Sync": 0.3, "Search": 0.2, "Installer": 0.1}
_RESOLUTIONS = ("Fixed", "Duplicate", "Invalid")
_FIXED = _RESOLUTIONS.index("Fixed")
_SATURDAY = 5
_TRIAGE_DAYS = 1
_LAG_DAYS = 5
"""The mean time to a duplicate report, and to a reopening."""


@dataclass(frozen=True)
class Tickets:
    """One release's tickets in order of creation. Times are days from the scenario's start."""

    release: str
    prefix: str
    events: Array
    """A row for each: created, closed, reopened, closed again. Infinity is never."""
    resolutions: np.ndarray
    priorities: np.ndarray
    components: np.ndarray

    def failure_days(self) -> Array:
        """When the real failures were reported."""
        return np.asarray(self.events[self.resolutions == _FIXED, 0])

    def issues(self, origin: datetime, day: float, changed_after: float = -math.inf) -> Iterator[Issue]:
        """The issues as they stand on a day."""
        steps = (self.events <= day).sum(axis=1)
        changed = np.flatnonzero(steps > (self.events <= changed_after).sum(axis=1))
        priorities, components = list(_PRIORITIES), list(_COMPONENTS)
        for at in changed.tolist():
            step, events = int(steps[at]), self.events[at].tolist()
            is_open = step % 2 == 1
            yield Issue(
                id=f"{self.prefix}-{at + 1}",
                created=origin + timedelta(days=events[0]),
                is_open=is_open,
                closed=None if is_open else origin + timedelta(days=events[step - 1]),
                type="Bug",
                status=("Open", "Closed", "Reopened", "Closed")[step - 1],
                resolution="" if is_open else _RESOLUTIONS[self.resolutions[at]],
                severity=priorities[self.priorities[at]],
                components=(components[self.components[at]],),
                affected_versions=(self.release,),
                target_versions=(self.release,),
                title=f"Simulated failure {at + 1} of {self.release}",
            )


def file_tickets(
    release: str,
    prefix: str,
    history: History,
    begins: float,
    weekday: int,
    noise: Noise,
    random: np.random.Generator,
) -> Tickets:
    """`begins` is the release's first day, and `weekday` that of the scenario's, with Monday as 0."""
    failures, days = history.failures, history.days[-1]
    repeated = failures[random.random(len(failures)) < noise.duplicates]
    reports = [
        failures + random.exponential(noise.delay_days, len(failures)),
        repeated + random.exponential(_LAG_DAYS, len(repeated)),
        random.uniform(0, days, random.poisson(noise.invalid_per_day * days)),
    ]
    resolutions = np.repeat(np.arange(len(_RESOLUTIONS)), [len(times) for times in reports])
    created = begins + np.concatenate(reports)
    if noise.weekends:
        into_week = (created + weekday) % 7
        # The reports of a weekend's two days are squeezed into the Monday after it.
        on_monday = created - into_week + 7 + (into_week - _SATURDAY) / 2
        created = np.where(into_week >= _SATURDAY, on_monday, created)
    if noise.bulk_import_day is not None:
        created = np.maximum(created, noise.bulk_import_day)
    triage = random.exponential(_TRIAGE_DAYS, len(created) - len(failures))
    closed = created + np.concatenate([history.fixes - failures, triage])
    reopens = (resolutions == _FIXED) & (random.random(len(created)) < noise.reopened)
    reopened = np.where(reopens, closed + random.exponential(_LAG_DAYS, len(created)), math.inf)
    events = np.column_stack(
        [created, closed, reopened, reopened + random.exponential(_LAG_DAYS, len(created))]
    )
    order = np.argsort(created, kind="stable")
    priorities = random.choice(len(_PRIORITIES), len(created), p=list(_PRIORITIES.values()))
    components = random.choice(len(_COMPONENTS), len(created), p=list(_COMPONENTS.values()))
    return Tickets(release, prefix, events[order], resolutions[order], priorities, components)
