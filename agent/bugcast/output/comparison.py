"""A release beside its predecessors, in words and tables."""

from collections.abc import Iterator
from typing import NamedTuple

from bugcast.analysis.outlook.interval import Interval
from bugcast.analysis.phrases import counted, joined, length_in_words
from bugcast.analysis.view.shipping import WAITING_DAYS
from bugcast.analysis.view.view import View
from bugcast.output.brief import Section
from bugcast.output.words import day_in_words, day_of
from bugcast.stats.forecast.by_hand import LONGEST_LEAD

_MOST_COMPARED = 3
_NOT_KNOWN = "-"
_WORTH_WAITING = 0.2
_CLEAR_RATIO, _CLEAR_DIFFERENCE = 1.25, 2
"""Two counts that are closer than either of these are called about the same."""


class _Measure(NamedTuple):
    title: str
    noun: str
    expected: Interval[int]
    earlier: tuple[int | None, ...]
    """The latest release comes first."""


def on_the_ship_day(view: View) -> Section | None:
    if not (measures := list(_measures(view))):
        return None
    names = [one.release for one in view.forerunners[:_MOST_COMPARED]]
    rows = [
        (one.title, _expected(one.expected), *map(_count, one.earlier[:_MOST_COMPARED])) for one in measures
    ]
    ship_on = view.dates.ship_on
    return Section(
        "ship-day",
        f"On the ship day, {day_in_words(ship_on)}"
        if ship_on and _days_left(view)
        else "If it shipped today",
        tuple(filter(None, [_beside_the_last(view, measures)])),
        table=(("Failures", "This release", *names), *rows),
        note=" ".join(_notes(view)),
    )


def at_the_same_point(view: View) -> Section | None:
    """There is none if they had no failure yet, so long before they shipped."""
    if not any(one.found for one in view.forerunners) or not (days := _days_left(view)):
        return None
    return Section(
        "forerunners",
        f"Earlier releases, {counted(days, 'day')} before they shipped",
        table=(
            ("Release", "Found", "Open"),
            ("This one", _count(view.failures), _count(view.open)),
            *((one.release, _count(one.found), _count(one.open)) for one in view.forerunners),
        ),
    )


def _measures(view: View) -> Iterator[_Measure]:
    ship_day, escapes, earlier = view.ship_day, view.escapes_forecast, view.forerunners
    if not view.as_of or not (earlier or view.dates.ship_on or (escapes and escapes.caveat)):
        return
    if ship_day and ship_day.open:
        yield _Measure("Open", "open failures", ship_day.open, tuple(one.open_at_shipping for one in earlier))
    if ship_day and ship_day.serious:
        counts = tuple(one.serious_at_shipping for one in earlier)
        yield _Measure("Open and serious", "serious ones", ship_day.serious, counts)
    if escapes:
        title = f"Escaping in {length_in_words(escapes.horizon, view.as_of)}"
        yield _Measure(title, "escapes", escapes.failures, tuple(one.escaped for one in earlier))


def _beside_the_last(view: View, measures: list[_Measure]) -> str:
    parts: dict[str, list[str]] = {}
    for one in measures:
        if one.earlier and one.earlier[0] is not None:
            parts.setdefault(_how_many(one.expected, one.earlier[0]), []).append(one.noun)
    if not parts:
        return ""
    shape = "about the same shape as"
    if "more" in parts and "fewer" in parts:
        shape = "partly better and partly worse shape than"
    elif "more" in parts or "fewer" in parts:
        shape = f"{'worse' if 'more' in parts else 'better'} shape than"
    details = "; ".join(f"{amount} {joined(nouns)}" for amount, nouns in parts.items())
    verb = "is likely to ship" if _days_left(view) else "would ship"
    return f"It {verb} in {shape} {view.forerunners[0].release}: {details}."


def _how_many(ours: Interval[int], theirs: int) -> str:
    low, high = sorted((ours.median, theirs))
    is_beyond_the_range = ours.low < ours.high and not ours.low <= theirs <= ours.high
    if high - low >= _CLEAR_DIFFERENCE and (high >= _CLEAR_RATIO * low or is_beyond_the_range):
        return "more" if ours.median > theirs else "fewer"
    return "about as many"


def _notes(view: View) -> Iterator[str]:
    if view.ship_day and view.ship_day.serious:
        yield f"Serious means {' or '.join(view.ship_day.serious_severities)}."
    if not (escapes := view.escapes_forecast):
        return
    yield "Escapes are the failures that are reported after shipping. The ranges hold nine times in ten."
    if escapes.earlier_releases:
        yield f"The escapes are learnt from {counted(escapes.earlier_releases, 'earlier release')}."
    if (cut := escapes.cut_by_waiting) is not None and cut < _WORTH_WAITING:
        yield f"Waiting {WAITING_DAYS} days would do little to cut them."
    elif escapes.earlier_releases and _days_left(view) > LONGEST_LEAD:
        yield "They do not allow for the release to grow quieter by its date, so they may be too high."
    if view.readiness and escapes.caveat in view.readiness.notes:
        yield "With no earlier release to learn from, the escapes may be far too low and the chance too high."
    elif escapes.caveat:
        yield escapes.caveat


def _days_left(view: View) -> int:
    return max((view.dates.ship_on - day_of(view.as_of)).days, 0) if view.dates.ship_on and view.as_of else 0


def _expected(interval: Interval[int]) -> str:
    likely = "" if interval.low == interval.high else f" ({interval.low:,} to {interval.high:,})"
    return f"{interval.median:,}{likely}"


def _count(count: int | None) -> str:
    return _NOT_KNOWN if count is None else f"{count:,}"
