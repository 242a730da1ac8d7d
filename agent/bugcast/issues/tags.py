"""The days on which releases shipped, from the tags of a git checkout."""

import re
import subprocess
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

from bugcast.errors import InputError
from bugcast.issues.issue import ReleaseDates
from bugcast.issues.release_names import numbers_in, spelling_of
from bugcast.issues.tracker import Tracker

Tags = Mapping[str, date]
_FINAL = re.compile(r"(?i)(.*?)(\d+(?:[._-]\d+)*)(?:[-._ ]?(?:final|ga|release))?")
_CANDIDATE = re.compile(
    r"(?i)\d[._]\d|\d[-._+]*[a-z]+$|(?<![a-z])(?:rc|alpha|beta|pre|candidate|nightly|dev)(?![a-z])"
)
"""What stands before the last number of a tag such as v2.4-rc1, 2.4.M2 or beta/2.4."""
_SECONDS = 30


def read_tags(checkout: Path) -> Tags:
    """An annotated tag has the day on which it was made, and any other that of its commit."""
    if not (checkout / ".git").exists() and not (checkout / "HEAD").is_file():
        raise InputError(f"{checkout} is not a git checkout, so it has no tags to read")
    command = ["git", "-C", str(checkout), "for-each-ref", "--format=%(creatordate:unix) %(refname:strip=2)"]
    try:
        result = subprocess.run([*command, "refs/tags"], capture_output=True, timeout=_SECONDS, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"cannot run git to read the tags of {checkout}: {error}") from None
    if result.returncode:
        said = result.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise InputError(f"git cannot read the tags of {checkout}: {said}")
    if not result.stdout:
        raise InputError(f"{checkout} has no tags; a shallow clone needs `git fetch --tags`")
    lines = (line.partition(" ") for line in result.stdout.decode(errors="replace").splitlines())
    return {tag: datetime.fromtimestamp(int(time), UTC).date() for time, _, tag in lines if time.isdecimal()}


def with_tags(tracker: Tracker, tags: Tags) -> Tracker:
    """A day that the calendar gives already stays."""
    if not tags:
        return tracker
    calendar = dict(tracker.calendar)
    names = frozenset(calendar).union(*(kind.versions.named for kind in tracker.columns.kinds))
    for release, day in days_of(names, tags).items():
        dates = calendar.get(release, ReleaseDates())
        calendar[release] = replace(dates, shipped=dates.shipped or day)
    return replace(tracker, calendar=calendar)


def days_of(releases: Iterable[str], tags: Tags) -> dict[str, date]:
    """The day of each release's tag, which is the release's number with or without a name before it.

    That name must be the release's own or, if the release has none, the one that most tags have.
    """
    by_number: dict[tuple[int, ...], list[tuple[str, date]]] = defaultdict(list)
    for tag, day in tags.items():
        if parts := _name_and_number(tag):
            by_number[parts[1]].append((parts[0], day))
    usual = Counter(name for found in by_number.values() for name, _ in found).most_common(1)
    usual_name = usual[0][0] if usual else ""
    days = {}
    for release in releases:
        if release in tags:
            days[release] = tags[release]
        elif own := _name_and_number(release):
            own_name, number = own
            allowed = ("", own_name or usual_name)
            if matching := [day for name, day in by_number[number] if name in allowed]:
                days[release] = min(matching)
    return days


def _name_and_number(text: str) -> tuple[str, tuple[int, ...]] | None:
    """None for a candidate, and for anything else that does not end in a release's number."""
    match = _FINAL.fullmatch(text.strip())
    if not match or _CANDIDATE.search(match[1]):
        return None
    return spelling_of(match[1]).letters, numbers_in(match[2])
