"""Shorthand for tests that choose their own stand-in for the `tracker` fixture."""

from datetime import date

import pytest

DUE, SHIPPED = date(2021, 5, 1), date(2021, 5, 4)


def on(*trackers):
    return pytest.mark.parametrize("tracker", trackers, indirect=True)


def add(tracker, fields):
    tracker.overrides[tracker.add()] = fields


def number(issue):
    return int(issue.id.rpartition("-")[2])
