"""Streams and censuses of issues that a test has made."""

from datetime import UTC, datetime

from bugcast.issues.census import take_census
from bugcast.issues.rules import Rules
from bugcast.issues.selection import Selection
from bugcast.issues.tracker import tracker_of


def selection_of(issues, as_of, rules=None, calendar=None):
    return Selection(tracker_of(issues, rules or Rules(), as_of, calendar))


def streams_of(issues, rules, releases, as_of, calendar=None):
    selection = selection_of(issues, as_of, rules, calendar)
    return {name: selection.stream(name) for name in selection.names(releases)}


def census_of(issues):
    return take_census(tracker_of(issues, Rules(), datetime.now(UTC)))
