"""Taking one written date apart, without yet deciding which number is the day."""

import re
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from typing import NamedTuple

from bugcast.issues.vocabulary import fold, words

_LANGUAGES = "en fr de es pt it nl pl cs sv da nb fi hu ro tr ru uk zh"
_MORE_LANGUAGES = "ja ko zh_Hant el he ar fa hi th vi id ms bg hr sr sr_Latn sk sl lt lv et ca is be kk"
"""Only their weekdays are known, since some give a month the name that another language gives the next."""
LONGEST_DATE = 80
_LONGEST_HALF = 19
"""Any day and clock that are no longer than this make a date within `LONGEST_DATE`."""
_LONGEST_WEEKDAY = len("ketvirtadienis")
_ENGLISH = "january february march april may june july august september october november december"
_IGNORED = words(
    "mon, tue, wed, thu, fri, sat, sun, monday, tuesday, wednesday, thursday, friday, saturday, sunday,"
    "st, nd, rd, th, of, at, t, h, de, à, um, uhr, г, 年, 月, 日, 년, 월, 일"
)
# CST, IST and BST each name several zones, so they need --timezone.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3, "JST": 9, "KST": 9}
_ZONES |= {"EDT": -4, "EST": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}
_CLOCK = re.compile(
    r"(?P<before>午前|午後|上午|下午|오전|오후)?\s*"
    r"(?<!\d)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?P<after>(?i:[ap])\.?\s?(?i:m)\b\.?|vorm\.|nachm\.|午前|午後|上午|下午|오전|오후)?"
    r"\s*(?P<zone>[A-Z]{1,5}(?![a-zA-Z]))?\s*(?P<offset>[-+]\d{1,2}(?::?\d\d)?)?"
    r"(?:\s*[(\[][\w /]+[)\]]| [A-Z]{3,4}$)?"
)


class ExplainedError(ValueError):
    """A date that is refused, with a message for the user."""


class Day(NamedTuple):
    numbers: tuple[int, int, int]
    order: str
    """The numbers' meaning, such as "ymd", where the spelling settles it."""
    short_year: bool


class Spelling(NamedTuple):
    day: Day
    clock: timedelta
    zone: tzinfo | None


def take_apart(text: str, zone_is_given: bool) -> Spelling:
    """Raises ValueError, or ExplainedError where it knows more than that this is no date."""
    if len(text) > LONGEST_DATE:
        raise ValueError
    clock = _CLOCK.search(text)
    if not clock:
        return Spelling(_day(text), timedelta(), None)
    day = _day(f"{text[: clock.start()]} {text[clock.end() :]}")
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float(clock["second"].replace(",", ".")) if clock["second"] else 0
    if (half := clock["before"] or clock["after"]) and hour <= 12:
        hour %= 12
        if half.startswith(("p", "P", "nachm", "午後", "下午", "오후")):
            hour += 12
    if minute > 59 or second >= 61 or (hour, minute, second) > (24, 0, 0):
        raise ValueError
    zone = _zone(clock["zone"], clock["offset"], zone_is_given)
    return Spelling(day, timedelta(seconds=3600 * hour + 60 * minute + second), zone)


def are_independent(day: str, clock: str) -> bool:
    """Whether the two halves of a date, around its first space, each mean the same beside any other half."""
    found = _CLOCK.match(clock)
    is_whole_clock = (
        found is not None and found.end() == len(clock) and not (found["zone"] or found["offset"])
    )
    return (
        is_whole_clock
        and ":" not in day
        and day[-1:].isdigit()
        and max(len(day), len(clock)) <= _LONGEST_HALF
    )


@lru_cache(maxsize=256)
def _zone(name: str | None, offset: str | None, zone_is_given: bool) -> tzinfo | None:
    if offset:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
        shift = timedelta(hours=int(hours), minutes=int(minutes))
        return timezone(-shift if offset.startswith("-") else shift)
    if name in _ZONES:
        return timezone(timedelta(hours=_ZONES[name])) if _ZONES[name] else UTC
    if name and not zone_is_given:
        raise ExplainedError(f"the zone {name} is not known or not unique; name it with --timezone")
    return None


@lru_cache(maxsize=32_768)
def _day(text: str) -> Day:
    try:
        return _bare_day(text)
    except ValueError:
        # A weekday stands first or last, and may be spelt like a month, as "mar" is.
        parts = [*filter(None, re.split(r"[\s,()\uff08\uff09]+|(?<=\d[日일])", text))]
        for count in (1, 2):
            for weekday, rest in ((parts[:count], parts[count:]), (parts[-count:], parts[:-count])):
                with suppress(ValueError):
                    day = _bare_day(" ".join(rest))
                    if _is_weekday(fold("".join(weekday))):
                        return day
        raise


def _is_weekday(name: str) -> bool:
    # Loading every language is slow, and a title with a few numbers in it comes this far.
    if len(name) > _LONGEST_WEEKDAY:
        return False
    return any(name in _weekday_names(language) for language in f"{_LANGUAGES} {_MORE_LANGUAGES}".split())


@cache
def _weekday_names(language: str) -> frozenset[str]:
    from babel import Locale

    forms = (Locale.parse(language).days[use] for use in ("format", "stand-alone"))
    return frozenset(
        fold(name)
        for form in forms
        for width in ("short", "abbreviated", "wide")
        for name in form[width].values()
    )


def _bare_day(text: str) -> Day:
    if compact := re.fullmatch(r"\s*((?:19|20)\d\d)(\d\d)(\d\d)\s*", text):
        text = "-".join(compact.groups())
    text = re.sub(r"(?<=/)(\d{1,2})(?:月|월)(?=/)", lambda month: _english(int(month[1])), text)
    numbers = re.findall(r"\d+", text)
    names = [word for word in map(fold, re.findall(r"[^\W\d_]+", text)) if word not in _IGNORED]
    if len(numbers) + len(names) != 3 or len(names) > 1 or any(len(n) not in (1, 2, 4) for n in numbers):
        raise ValueError
    first, last = int(numbers[0]), int(numbers[-1])
    year_first, short_year = len(numbers[0]) == 4, max(map(len, numbers)) < 4
    middle = _month(names[0]) if names else int(numbers[1])
    order = ""
    if year_first:
        order = "ymd"
    elif names or (text.count(".") >= 2 and not short_year):  # No country writes the month first with dots.
        order = "dmy"
    return Day((first, middle, last), order, short_year)


def _english(month: int) -> str:
    return _ENGLISH.split()[month - 1] if 1 <= month <= 12 else "?"


def _month(name: str) -> int:
    for number, english in enumerate(_ENGLISH.split(), start=1):
        if len(name) >= 3 and english.startswith(name):
            return number
    months = {number for other, number in _month_names() if other == name}
    months = months or {
        number for other, number in _month_names() if len(name) > 2 and other.startswith(name)
    }
    if len(months) != 1:
        raise ValueError
    return months.pop()


@cache
def _month_names() -> frozenset[tuple[str, int]]:
    from babel import Locale

    forms = [
        Locale(language).months[use] for language in _LANGUAGES.split() for use in ("format", "stand-alone")
    ]
    named = (pair for form in forms for width in ("abbreviated", "wide") for pair in form[width].items())
    return frozenset((fold(name), number) for number, name in named) | {("mrz", 3)}
