"""Small exports to test on."""

import csv
from datetime import UTC, datetime, timedelta

import numpy as np

START = datetime(2024, 1, 1, tzinfo=UTC)
HEADER = ["Issue key", "Issue Type", "Status", "Priority", "Created", "Affects Version/s"]


def decaying_days(count, seed=1, mean=20):
    return np.sort(np.random.default_rng(seed).exponential(mean, count))


def rows(days, release="1.0", first=1, status="Closed", priority="Major", start=START):
    return [
        [
            f"X-{key}",
            "Bug",
            status,
            priority,
            f"{start + timedelta(days=float(day)):%Y-%m-%dT%H:%M:%SZ}",
            release,
        ]
        for key, day in enumerate(days, start=first)
    ]


def write_export(path, issues, append=False):
    with path.open("a" if append else "w", newline="") as file:
        csv.writer(file).writerows(issues if append else [HEADER, *issues])
    return path


def tracker_rows(days, lives, release="1.0", first=1, priorities=("Major",), until=np.inf):
    """Bugs that are closed after their `lives`, as they stand on a day. They have the priorities in turn."""

    def stamp(day):
        return f"{START + timedelta(days=float(day)):%Y-%m-%dT%H:%M:%SZ}"

    return [
        [
            *(f"X-{first + at}", "Bug", "Closed" if day + life < until else "Open"),
            *(priorities[at % len(priorities)], stamp(day), release),
            stamp(day + life) if day + life < until else "",
        ]
        for at, (day, life) in enumerate(zip(days, np.broadcast_to(lives, len(days)), strict=True))
        if day <= until
    ]


def write_tracker(path, issues, more_columns=()):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([[*HEADER, "Resolved", *more_columns], *issues])
    return path
