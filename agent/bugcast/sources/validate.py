"""Checks on what a plugin yields, so that its mistakes are named and never stored."""

from collections.abc import Callable, Mapping, Sequence
from datetime import MAXYEAR, MINYEAR, date, datetime
from operator import attrgetter

from bugcast.errors import SourceError
from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.sources.contract import Page

_Rule = tuple[Callable[[object], bool], str]


def _optional(rule: _Rule) -> _Rule:
    holds, wanted = rule
    return lambda value: value is None or holds(value), f"{wanted} or None"


def _is_storable(value: object) -> bool:
    """Databases refuse NUL and lone surrogates."""
    return isinstance(value, str) and "\0" not in value and value.encode(errors="replace").decode() == value


def _is_time(value: object) -> bool:
    # The first and last years overflow on the way to UTC, and are how some trackers say "never".
    return isinstance(value, datetime) and value.utcoffset() is not None and MINYEAR < value.year < MAXYEAR


def _is_calendar(value: object) -> bool:
    return isinstance(value, Mapping) and all(
        isinstance(name, str)
        and isinstance(dates, ReleaseDates)
        and all(day is None or type(day) is date for day in (dates.ship_on, dates.shipped))
        for name, dates in value.items()
    )


_TEXT: _Rule = (lambda value: isinstance(value, str), "a string")
_TEXTS: _Rule = (
    lambda value: isinstance(value, tuple) and all(isinstance(item, str) for item in value),
    "a tuple of strings",
)
_FLAG: _Rule = (lambda value: isinstance(value, bool), "True or False")
_TIME: _Rule = (_is_time, "a real datetime with a time zone")

_PAGE: dict[str, _Rule] = {
    "issues": (lambda value: isinstance(value, Sequence), "a list of Issues"),
    "cursor": (_is_storable, "a string of text"),
    "starts_listing": _FLAG,
    "as_of": _optional(_TIME),
    "calendar": _optional((_is_calendar, "a dict from names to ReleaseDates of plain dates")),
}
_ISSUE: dict[str, _Rule] = {
    "id": (lambda value: value != "" and _is_storable(value), "a non-empty string of text"),
    "created": _TIME,
    "is_open": _FLAG,
    "is_state_guessed": _FLAG,
    "closed": _optional(_TIME),
    "type": _optional(_TEXT),
    "labels": _optional(_TEXTS),
    "status": _TEXT,
    "resolution": _TEXT,
    "severity": _TEXT,
    "priority": _TEXT,
    "flags": _TEXTS,
    "affected_versions": _TEXTS,
    "milestone": _TEXT,
    "target_versions": _TEXTS,
    "components": _TEXTS,
    "key": _TEXT,
    "title": _TEXT,
    "url": _TEXT,
}


def checked(page: object) -> Page:
    """The page, if it keeps to the contract. Otherwise a SourceError."""
    if not isinstance(page, Page):
        raise SourceError(f"the source gave a {type(page).__name__} where a Page belongs")
    if fault := _fault(page, _PAGE):
        raise SourceError(f"the source gave a page whose {fault}")
    for issue in page.issues:
        if not isinstance(issue, Issue):
            raise SourceError(f"the source gave a {type(issue).__name__} where an Issue belongs")
    for name, (holds, _) in _ISSUE.items():
        # Many issues share a value, which need be checked only once.
        values = list(map(attrgetter(name), page.issues))
        by_identity = dict(zip(map(id, values), values, strict=True))
        if not all(map(holds, by_identity.values())):
            issue = next(issue for issue in page.issues if _fault(issue, _ISSUE))
            raise SourceError(f"the source gave issue {issue.id!r}, whose {_fault(issue, _ISSUE)}")
    return page


def _fault(record: Page | Issue, rules: dict[str, _Rule]) -> str | None:
    for name, (holds, wanted) in rules.items():
        if not holds(value := getattr(record, name)):
            return f"{name} should be {wanted}, not {value!r}"
    return None
