"""The text of a first config, with comments that say what is left for the team to decide."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping

from bugcast.config.limits import HORIZON_WEEKS, Precedent
from bugcast.config.starter import Starter

WHY_THE_BUDGET_IS_HIGHER = (
    "max_failures is well above the usual escapes, since a release is ready only if it is all but sure to "
    "keep it."
)
_WIDTH = 100
_REMARKS = {"release_from": "  # This says whether a failure counts where it was found or where it is aimed."}
_YAML_WORDS = frozenset({"null", "true", "false", "yes", "no", "on", "off", "y", "n"})


def starter_text(name: str, source: Mapping[str, object], starter: Starter) -> str:
    """The whole of the file."""
    keys = [
        f"source: {_flow(source)}",
        *_failures(starter),
        *_releases(starter),
        *_readiness(starter),
        *_tags(starter),
        *_calendar(starter),
    ]
    top = [
        "# `bugcast init` wrote this file. After an edit, `bugcast check --connect` shows what counts.",
        "projects:",
        f"  - name: {_flow(name)}",
    ]
    return "\n".join([*top, *(f"    {line}" for line in keys), ""])


def _failures(starter: Starter) -> Iterator[str]:
    keys, habits = starter.rules.model_dump(exclude_defaults=True), starter.habits
    lines = [f"{key}: {_flow(value)}{_REMARKS.get(key, '')}" for key, value in keys.items()]
    if not starter.census.failures and not keys:
        lines += _comment("No issue counted as a failure. Name the types or labels that your bugs have.")
        lines += ["# types: [Bug]", "# labels: [bug]"]
    if habits.strange_statuses:
        lines += _comment(f"Sort these statuses into the two lists: {_with_counts(habits.strange_statuses)}.")
        lines += [f"# {key}: []" for key in ("closed_statuses", "open_statuses") if key not in keys]
    if habits.strange_types:
        lines += _comment(
            f"List every type that is a bug. These are in doubt: {_with_counts(habits.strange_types)}."
        )
        lines.append("# types: [Bug]")
    if lines:
        yield "failures:"
        yield from (f"  {line}" for line in lines)


def _with_counts(words: Counter[str]) -> str:
    return ", ".join(f"{_quoted(word)} ({count:,})" for word, count in words.most_common())


def _releases(starter: Starter) -> Iterator[str]:
    if starter.releases is None:
        yield from _comment(
            "The project is watched as a whole. With `releases: auto`, each release would be."
        )
    elif starter.releases == "auto":
        yield "releases: auto  # Every release that has had a failure lately is watched."
    else:
        yield from _comment(
            "With `auto` in place of this list, every release that has had a failure lately is watched, "
            f"but that might leave out {starter.release!r}."
        )
        yield f"releases: {_flow(starter.releases)}"


def _readiness(starter: Starter) -> Iterator[str]:
    limits = starter.limits
    if limits.precedents:
        yield from _comment(
            "These limits are your team's to choose. "
            "Blockers aside, a usual one of these releases would meet them:"
        )
        yield from (f"#   {precedent_in_words(one)}" for one in limits.precedents)
        yield from _comment(WHY_THE_BUDGET_IS_HIGHER)
    else:
        yield from _comment(
            "These limits are your team's to choose. They are bugcast's fixed starting values, "
            "since it knows too few earlier releases to take them from."
        )
    yield "readiness:"
    yield f"  horizon: {HORIZON_WEEKS}w"
    yield (
        f"  max_failures: {limits.max_failures}  # At most this many failures may escape in the horizon "
        "after shipping."
    )
    if not starter.limits_open:
        yield "  # The data does not say which issues are open, so open bugs and blockers have no limit."
        yield from _strange_marks(starter)
        return
    yield f"  max_open: {limits.max_open}  # At most this many failures may be open."
    if accepted := starter.habits.accepted:
        yield "  # Many issues here have no release or no type. Without this line, each open one may count."
        yield f"  accept_doubts: {_flow(accepted)}"
    if starter.limits_blockers:
        yield "  max_open_blockers: 0  # A blocker has the tracker's top severity, or a label that says so."
    else:
        yield "  # Blockers could not be told from other issues. Name their severity or label to limit them."
        yield "  # max_open_blockers: 0"
    yield from _strange_marks(starter)
    if starter.habits.strange_marks or not starter.limits_blockers:
        yield "  # blockers: [Blocker]"


def _strange_marks(starter: Starter) -> Iterator[str]:
    if marks := starter.habits.strange_marks:
        advice = f"List every mark that makes a blocker. These are in doubt: {_with_counts(marks)}."
        yield from (f"  {line}" for line in _comment(advice))


def precedent_in_words(one: Precedent) -> str:
    still_open = "" if one.open is None else f" with {one.open:,} open"
    if one.serious is not None:
        still_open += f" ({one.serious:,} serious)"
    escaped = "" if one.escaped is None else f", and {one.escaped:,} escaped"
    return (
        f"{_quoted(one.release)} shipped on {one.day}{still_open}{escaped}. "
        f"It would need max_failures: {one.budget:,}."
    )


def _tags(starter: Starter) -> Iterator[str]:
    if starter.tags:
        yield f"tags: {_flow(starter.tags.as_posix())}  # Its tags give the days on which releases shipped."
    elif starter.release and not starter.shipped:
        yield from _comment(
            "To learn what escapes after shipping, name a git checkout that has the releases' tags. "
            'Or list the releases under `calendar`, as in "1.0": {shipped: 2024-11-04}.'
        )
        yield "# tags: ../checkout"


def _calendar(starter: Starter) -> Iterator[str]:
    release = _quoted(starter.release if starter.release or not starter.releases else "RELEASE")
    lines: list[str] = []
    if starter.ship_on:
        if not starter.release:
            lines += _comment("The empty name stands for the whole project.")
        lines.append(f"{release}: {{ship_on: {starter.ship_on}}}")
    elif not starter.tracker_dates.ship_on:
        lines += _comment("For the chance of being ready by a ship date, fill in this line and remove its #.")
        lines.append(f"# {release}: {{ship_on: YYYY-MM-DD}}")
    if others := starter.habits.other_releases:
        lines += _comment(
            "These are taken for other releases, so their open bugs do not count against this one."
        )
        lines += [f"{_quoted(name)}: {{}}" for name in others]
    if lines:
        yield "calendar:"
        yield from (f"  {line}" for line in lines)


def _comment(text: str) -> Iterator[str]:
    return (f"# {line}" for line in textwrap.wrap(text, _WIDTH))


def _flow(value: object) -> str:
    """A value on one line. Text is quoted unless no reader of YAML could take it for anything else."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = str(value)
    is_plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9_./-]*", text) and text.lower() not in _YAML_WORDS
    return text if is_plain else _quoted(text)


def _quoted(text: str) -> str:
    """Python's escapes for unprintable characters are also YAML's."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(char if char.isprintable() else ascii(char)[1:-1] for char in escaped) + '"'
