"""From a view to its brief. A section with nothing to say is left out."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from datetime import UTC

from bugcast.analysis.phrases import counted, length_in_words
from bugcast.analysis.verdict.open_limits import OPEN_BLOCKERS
from bugcast.analysis.verdict.what_ifs import ClosingsNeeded
from bugcast.analysis.view.progress import Group, LastWeek
from bugcast.analysis.view.view import View
from bugcast.issues.ledger import Account
from bugcast.issues.waivers import Waiver
from bugcast.output.brief import Brief, Item, Section
from bugcast.output.comparison import at_the_same_point, on_the_ship_day
from bugcast.output.headline import (
    advice,
    headline,
    likely_by,
    obstacle,
    out_of_sight,
    prospect_of,
    state_of,
    waivers,
    when,
)
from bugcast.output.words import (
    DATE_LEVELS,
    capitalised,
    chance_in_words,
    date_record_in_words,
    day_in_words,
    day_of,
    interval_in_words,
    margin_in_words,
    remaining_in_words,
)

_MOST_BLOCKERS = 30
_STANDING = {False: "Missed", None: "Unknown", True: "Met"}
_ONLY_DECLINED = (
    "Only a running agent remembers the blockers that were downgraded, moved or deleted. These are the "
    "declined."
)
_NO_RECORD = (
    "None has been scored. An agent scores its own as they fall due, and a report replays the latest."
)


def brief_of(project: str, view: View) -> Brief:
    view = view.as_analysed()
    sections = (
        on_the_ship_day(view),
        _limits(view),
        _blockers(view),
        _waived(view),
        _doubts(view),
        _last_week(view),
        _course(view),
        _chances(view),
        _what_ifs(view),
        at_the_same_point(view),
        _split("severity", view.by_severity),
        _split("component", view.by_component),
        _track_record(view),
        _models(view),
    )
    as_of = view.as_of.astimezone(UTC) if view.as_of and view.failures else None
    return Brief(
        f"{project} {view.release}".strip() + (f" (only {', '.join(view.scope)})" if view.scope else ""),
        state_of(view),
        headline(view),
        obstacle(view),
        f"As of {day_in_words(as_of)}, {as_of:%H:%M} UTC." if as_of else "",
        view.warnings,
        tuple(filter(None, sections)),
        prospect_of(view),
        advice(view),
        waivers(view),
    )


def _limits(view: View) -> Section | None:
    if not (readiness := view.readiness):
        return None
    in_order = sorted(readiness.limits, key=lambda one: list(_STANDING).index(one.is_met))
    items = tuple(Item(_STANDING[one.is_met], one.text, margin_in_words(one)) for one in in_order)
    return Section(
        "limits",
        "Limits",
        (_accounted_for(readiness.account, view.release),) if readiness.account else (),
        items,
        note=" ".join(readiness.notes),
    )


def _accounted_for(account: Account, release: str) -> str:
    parts = [f"{account.here:,} here"]
    if release:
        parts += [
            f"{account.aimed_here:,} aimed here",
            f"{account.elsewhere:,} in other releases",
            f"{account.unplaced:,} unplaced",
        ]
    parts.append(f"{account.not_bugs:,} not bugs")
    if account.left_out:
        parts.append(f"{account.left_out:,} outside what is watched")
    return f"The project has {counted(sum(astuple(account)), 'open issue')}: {', '.join(parts)}."


def _blockers(view: View) -> Section | None:
    if not view.blockers:
        return None
    items = tuple(
        Item(one.id, one.title, one.severity, _link(one.url)) for one in view.blockers[:_MOST_BLOCKERS]
    )
    count, readiness = view.open_blockers or len(view.blockers), view.readiness
    notes = [f"These are the oldest {len(items)}."] if count > len(items) else []
    if readiness and not readiness.is_stale and all(one.name != OPEN_BLOCKERS for one in readiness.limits):
        notes.append("The policy does not limit blockers. To have it do so, set max_open_blockers to 0.")
    if readiness and any(one.name == OPEN_BLOCKERS and one.is_met is False for one in readiness.limits):
        notes.append(
            "One that was found here counts even if it is aimed elsewhere, unless defer_by_target is set."
        )
    return Section("blockers", f"Open blockers: {count:,}", items=items, note=" ".join(notes))


def _waived(view: View) -> Section | None:
    if not view.waived:
        return None
    items = tuple(
        Item(one.id, one.title, _how_and_when(one), _link(one.url)) for one in view.waived[:_MOST_BLOCKERS]
    )
    notes = ["They left the release without a fix, and no longer count against it."]
    if len(view.waived) > len(items):
        notes.append(f"These are the latest {len(items)}.")
    if not view.sees_all_waivers:
        notes.append(_ONLY_DECLINED)
    return Section("waived", f"Waived blockers: {len(view.waived):,}", items=items, note=" ".join(notes))


def _how_and_when(waiver: Waiver) -> str:
    outcome = f" as {waiver.outcome}" if waiver.outcome else ""
    return waiver.how + outcome + (f" on {day_in_words(day_of(waiver.at))}" if waiver.at else "")


def _link(url: str) -> str:
    return url if re.match("https?://", url) else ""


def _doubts(view: View) -> Section | None:
    """The doubts that are only notes. Those that decide the verdict are shown among the limits."""
    items = tuple(Item("Note", one.message) for one in view.doubts if not one.is_decisive)
    is_waiting = bool(view.readiness and view.readiness.held_back_by)
    note = "Once the limits are met, one of these may still stand in the way of ready." if is_waiting else ""
    return Section("doubts", "Doubts about the data", items=items, note=note) if items else None


def _last_week(view: View) -> Section | None:
    if not view.last_week or not view.failures:
        return None
    return Section("week", "Since last week", tuple(_changes(view, view.last_week)))


def _changes(view: View, week: LastWeek) -> Iterator[str]:
    if (readiness := view.readiness) and week.verdict_before:
        now, before = readiness.ship_chance, week.ship_chance_before
        if week.verdict_before != readiness.verdict:
            yield f"The verdict went from {week.verdict_before} to {readiness.verdict}."
        if now is not None and before is not None and readiness.verdict != "ready" and readiness.days_to_ship:
            now_said, before_said = chance_in_words(now), chance_in_words(before)
            move = f"{'rose' if now > before else 'fell'} from {before_said} to"
            yield f"The chance for the ship date {'stayed' if now_said == before_said else move} {now_said}."
    reported = f"{counted(week.found, 'failure')} came in"
    if week.closed is None or week.open_before is None or view.open is None:
        yield f"{reported}."
    else:
        move = "stayed at" if view.open == week.open_before else f"went from {week.open_before:,} to"
        yield f"{reported} and {week.closed:,} closed, so the open ones {move} {view.open:,}."
    if week.new_blockers:
        yield f"{week.new_blockers:,} of the open blockers came in that week."


def _course(view: View) -> Section:
    sentences = [f"So far there {'is' if view.failures == 1 else 'are'} {counted(view.failures, 'failure')}"]
    sentences[0] += "." if view.open is None else f", with {view.open:,} open."
    if expected := view.expected:
        ahead = length_in_words(expected.horizon, view.as_of)
        sentences.append(
            f"New failures expected in the next {ahead}: {interval_in_words(expected.failures)}."
        )
        if expected.open:
            sentences.append(f"Open failures expected by then: {interval_in_words(expected.open)}.")
        elif view.open is not None:
            sentences.append("With no dates of closing, the open failures' future cannot be known.")
    elif view.reason:
        sentences.append(f"There is no forecast: {view.reason}.")
    return Section("course", "Found, closed and open", tuple(sentences))


def _chances(view: View) -> Section | None:
    readiness = view.readiness
    if not readiness or not readiness.held_back_by or not readiness.ready_date:
        return None
    dates = likely_by(readiness)
    if readiness.out_of_reach and not dates:
        return None
    rows = [(level, capitalised(when(readiness, wait)), f"{level:.0%}") for level, wait in dates.items()]
    ship_on, chance = readiness.ship_on, readiness.ship_chance
    if ship_on and chance is not None and readiness.days_to_ship:
        rows.append((chance, f"By {day_in_words(ship_on)} (the ship date)", chance_in_words(chance)))
    beyond = [level for level in DATE_LEVELS if level not in dates]
    return Section(
        "chances",
        "Chance by date",
        table=(("Ready", "Chance"), *(row[1:] for row in sorted(rows))) if rows else (),
        note=f"{capitalised(out_of_sight(readiness, beyond[0]))}." if beyond else "",
    )


def _what_ifs(view: View) -> Section | None:
    if not view.readiness or view.readiness.out_of_reach or not (what_ifs := view.readiness.what_ifs):
        return None
    weeks = view.readiness.days_to_ship / 7

    def closings(one: ClosingsNeeded) -> str:
        return (
            f"To meet the limit on {one.limit}, about {math.ceil(one.needed * weeks - 1e-9):,} must be "
            "closed by the ship date, with those still to come. The pace of late would close "
            f"{one.lately * weeks:,.0f}."
        )

    needed = (closings(one) for one in what_ifs.closings if one.needed > one.lately)
    return Section(
        "what-ifs",
        "What would change the chance",
        tuple(needed),
        table=(
            ("Change", "Chance"),
            *((one.change, chance_in_words(one.chance)) for one in what_ifs.changes),
        ),
        note="These come from the model alone, and are untested on real teams.",
    )


def _split(noun: str, groups: Sequence[Group]) -> Section | None:
    if not groups:
        return None
    rows = (
        (
            "All others" if one.name is None else one.name or "Not set",
            *("-" if count is None else f"{count:,}" for count in (one.open, one.found, one.found_last_week)),
        )
        for one in groups
    )
    return Section(noun, f"By {noun}", table=((noun.title(), "Open", "Found", "Found this week"), *rows))


def _track_record(view: View) -> Section | None:
    record, escapes, sentences = view.track_record, view.escapes_forecast, []
    if record.scored:
        sentences.append(_held(record.inside, record.scored, record.above, "new failures"))
    if record.open_scored:
        sentences.append(f"So did {record.open_inside} of {record.open_scored} forecasts of open failures.")
    if record.ready_dates.scored:
        sentences.append(date_record_in_words(record.ready_dates))
    if escapes and escapes.scored:
        sentences.append(_held(escapes.inside, escapes.scored, escapes.above, "earlier releases' escapes"))
    note = ""
    if record.is_replayed:
        note = "These forecasts were replayed, each from the data as it was on its day."
    elif not sentences:
        note = _NO_RECORD
    if not sentences and not view.expected:
        return None
    return Section("record", "How past forecasts fared", tuple(sentences), note=note)


def _held(inside: int, scored: int, above: int, subject: str) -> str:
    too_low = f", and {above} {'was' if above == 1 else 'were'} too low" if above else ""
    return f"{inside} of {scored} forecasts of {subject} held their 90% interval{too_low}."


def _models(view: View) -> Section | None:
    if not (expected := view.expected) or not expected.weights:
        return None
    weights = ", ".join(f"{model} {weight:.0%}" for model, weight in list(expected.weights.items())[:3])
    sentences = (
        f"Growth curves make up {expected.trust:.0%} of the forecast, and recent rates the rest.",
        f"The curves with most weight are {weights}.",
        remaining_in_words(expected),
    )
    return Section("models", "Models", sentences)
