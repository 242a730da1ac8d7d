"""The `simulator` source: a synthetic tracker that runs in fast time."""

import time
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np
import simpy
from pydantic import PositiveFloat

from bugcast import FailureTimes
from bugcast.plugin import Estimate, Host, Issue, Page, Source, SourceSettings
from bugcast.registry import installed
from bugcast_simulator.nhpp import arrivals, failure_times


class Settings(SourceSettings):
    model: str
    params: dict[str, float]
    days: PositiveFloat = 365
    days_per_second: PositiveFloat = 1
    seed: int = 1


def fetch(settings: Settings, cursor: str | None, host: Host) -> Iterator[Page]:
    began = float(cursor) if cursor else time.time()
    origin = datetime.fromtimestamp(began, UTC)
    today = min((time.time() - began) * settings.days_per_second + 1, settings.days)
    model = installed().model(settings.model)
    curve = model.curve(Estimate("converged", params=settings.params), FailureTimes([], settings.days))
    env = simpy.Environment()
    issues: list[Issue] = []

    def report() -> None:
        issues.append(Issue(id=str(len(issues) + 1), created=origin + timedelta(days=env.now)))

    env.process(
        arrivals(env, failure_times(curve, settings.days, np.random.default_rng(settings.seed)), report)
    )
    env.run(until=today)
    yield Page(issues, repr(began), as_of=origin + timedelta(days=today))


SOURCE = Source("simulator", Settings, fetch, "A synthetic tracker that runs in fast time.", poll_seconds=1)
