"""What `bugcast init` says that it saw, and what to do next."""

import shlex
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from bugcast.analysis.outlook.outlook import look_ahead
from bugcast.analysis.phrases import counted, joined
from bugcast.analysis.policy import FEWEST_TO_JUDGE
from bugcast.analysis.verdict.judge import judge
from bugcast.cli.init_source import Found
from bugcast.cli.options import DEFAULT_CONFIG
from bugcast.config.habits import Habits
from bugcast.config.limits import HORIZON_WEEKS
from bugcast.config.starter import Starter
from bugcast.config.starter_text import WHY_THE_BUDGET_IS_HIGHER, precedent_in_words
from bugcast.issues.census import Census
from bugcast.output.headline import out_of_reach_in_words
from bugcast.registry import installed
from bugcast.workers.models import fits_in_time


def observations(found: Found, starter: Starter, is_release_given: bool, now: datetime) -> list[str]:
    """Short paragraphs, each of whole sentences."""
    paragraphs = (
        _contents(found, starter.census),
        _releases(starter, is_release_given),
        _ship_date(found, starter, now),
        _earlier_releases(starter),
        *([precedent_in_words(one)] for one in starter.limits.precedents),
        _policy(starter),
        _out_of_reach(starter),
        _settled(starter.habits),
        _age(found, now),
    )
    return [text for sentences in paragraphs if (text := " ".join(sentences))]


def is_stale(found: Found, now: datetime) -> bool:
    return now - found.sample.as_of > found.project.readiness.stale_after


def next_commands(found: Found, starter: Starter, path: Path, now: datetime) -> list[str]:
    config = ["--config.file", str(path)]
    unless_default = [] if path == DEFAULT_CONFIG else config
    commands = [["check", "--connect", *unless_default], ["run", *unless_default]]
    if is_stale(found, now):
        # A bare date would mean its midnight, and so leave out the issues of the last day.
        end = found.sample.as_of + timedelta(microseconds=999_999)
        release = ["--release", starter.release] if starter.release else []
        commands.append(["forecast", *config, *release, "--as-of", f"{end.astimezone(now.tzinfo):%FT%TZ}"])
    return [shlex.join(["bugcast", *command]) for command in commands]


def _contents(found: Found, census: Census) -> Iterator[str]:
    source = "The export" if found.is_export else f"The {found.keys['type']} source"
    if not census.records:
        yield f"{source} has no issues, so there is nothing to forecast yet."
        if not found.is_export:
            yield "If it should have some, check the project's name, or name a token with --token-env."
        return
    issues = f"{counted(census.records, 'issue')}, created from {census.first:%F} to {census.last:%F}"
    if found.sample.is_complete:
        yield f"{source} has {issues}."
    else:
        yield f"{source} was read only in part, to spare its rate limit: the first {issues}."
        yield "The agent will read them all, as will --max-pages with a larger number."
    if not census.failures:
        yield _why_none_counts(census)
    elif census.open is not None:
        yield f"That includes {counted(census.failures, 'failure')}, with {census.open:,} still open."
    else:
        yield f"That includes {counted(census.failures, 'failure')}."
    if token := found.keys.get("token_env"):
        yield f"The token comes from the environment variable {token}, which the agent needs too."


def _why_none_counts(census: Census) -> str:
    reasons = census.left_out.most_common(3)
    commonest = reasons[0][0]
    if commonest.startswith("closed as"):
        remedy = "To count these, list only the outcomes to leave out in failures.excluded_resolutions."
    elif commonest.startswith("type is"):
        remedy = "Name the types that count in failures.types, or with --type; * takes every issue."
    else:
        remedy = "Name your bugs' labels in failures.labels, or with --label; --type '*' takes every issue."
    listed = ", ".join(f"{reason!r} ({count:,})" for reason, count in reasons)
    return f"None counts as a failure, and the commonest reasons are: {listed}. {remedy}"


def _releases(starter: Starter, is_release_given: bool) -> Iterator[str]:
    release, so_far = starter.release, starter.figures
    if starter.releases is None:
        few = "Too few failures name" if any(starter.census.releases) else "No failure names"
        cause = "" if is_release_given else f"{few} a release. "
        yield f"{cause}The project is watched as a whole."
    elif starter.releases == "auto":
        yield "Every release that has had a failure lately is watched."
    else:
        yield f"The config lists the releases to watch, since `auto` might leave out {release!r}."
    if starter.rules.release_from == "milestone":
        yield "Failures count in the releases that they are aimed at."
    if starter.releases and (unplaced := starter.census.releases[""]):
        yield f"No release is named by {counted(unplaced, 'failure')}, which no release's forecast counts."
    if release and not is_release_given:
        yield (
            f"The release in work seems to be {release!r}, which is due next or has had most failures lately."
        )
        yield "If it is not, choose another with --release."
    if release and not so_far:
        yield f"The name {release!r} has not been checked; `bugcast check --connect` does that."
    if so_far and so_far.failures < FEWEST_TO_JUDGE and starter.census.failures and not starter.shipped:
        count = counted(so_far.failures, "failure")
        yield f"So far {_in_words(release)} has {count}, and a forecast needs {FEWEST_TO_JUDGE}."


def _ship_date(found: Found, starter: Starter, now: datetime) -> Iterator[str]:
    subject, dates = _in_words(starter.release), starter.tracker_dates
    if starter.ship_on:
        yield f"The ship date of {subject} is {starter.ship_on}."
        if starter.ship_on < now.date():
            yield "That day has already passed."
    elif dates.ship_on:
        yield f"The tracker gives {dates.ship_on} as the ship date of {subject}."
    elif not found.sample.is_complete:
        yield "The agent will use any ship dates that the tracker has. Others go in the config's calendar."
    else:
        yield f"No ship date is known for {subject}."
        yield "Fill in the config's calendar line, or repeat this command with --ship-on DATE --force."
    if dates.shipped:
        yield f"The tracker says that it shipped on {dates.shipped}, so it gets no chance of being ready."


def _earlier_releases(starter: Starter) -> Iterator[str]:
    if starter.shipped:
        last = starter.shipped[-1]
        yield f"The day of shipping is known for {counted(len(starter.shipped), 'release')}."
        yield f"The last was {last.release!r}, on {last.day}."
    elif starter.tags:
        yield "No tag matches a release that has failures. A shallow clone needs `git fetch --tags`."
    elif starter.release:
        yield "It is not known when earlier releases shipped, so shipping is taken to change nothing."
        yield "To learn from them, repeat this command with --tags CHECKOUT --force."
        yield "Or give each its `shipped` date in the config's calendar."


def _policy(starter: Starter) -> Iterator[str]:
    limits = [f"{starter.limits.max_failures:,} new failures in {HORIZON_WEEKS} weeks"]
    if starter.limits_open:
        limits.append(f"{starter.limits.max_open:,} open failures")
    if starter.limits_blockers:
        limits.append("no open blocker")
    yield f"The policy allows {joined(limits)}."
    if starter.limits.precedents:
        yield f"A usual one of those releases would meet that, blockers aside. {WHY_THE_BUDGET_IS_HIGHER}"
    else:
        yield "These are fixed starting values, since too few earlier releases are known, so choose your own."
    if (so_far := starter.figures) and so_far.failures:
        figures = [
            f"{counted(so_far.recent_failures, 'new failure')} in the data's last {HORIZON_WEEKS} weeks"
        ]
        if starter.limits_open:
            figures.append(counted(so_far.open_failures, "open failure"))
        if starter.limits_blockers:
            figures.append(counted(so_far.open_blockers, "open blocker"))
        yield f"For comparison, {_in_words(starter.release)} has {joined(figures)}."
    if not starter.limits_open:
        yield "The data does not say which issues are open, so the policy has no limit on them."
    elif not starter.limits_blockers:
        yield "No severity or label was seen to mark blockers, so name yours in readiness.blockers."


def _out_of_reach(starter: Starter) -> Iterator[str]:
    if not starter.figures or starter.stream.dates.shipped:
        return
    outlook = look_ahead(starter.stream, installed().select_models(), fit=fits_in_time)
    if limits := judge(outlook, starter.policy).out_of_reach:
        yield f"As things stand, {_in_words(starter.release)} will not be ready in time."
        yield out_of_reach_in_words(limits)


def _settled(habits: Habits) -> Iterator[str]:
    if habits.other_releases:
        yield f"It lists {counted(len(habits.other_releases), 'other name')} as releases."
    if habits.accepted:
        yield "Many issues here have no release or no type, so the config lets those pass, blockers aside."
    if strange := [*habits.strange_statuses, *habits.strange_marks, *habits.strange_types]:
        yield f"Only you can place {counted(len(strange), 'word')}, such as {strange[0]!r}."
        yield "Each is in a comment in the config, beside its setting, and counts against ready until then."


def _age(found: Found, now: datetime) -> Iterator[str]:
    days = found.project.readiness.stale_after.days
    if is_stale(found, now):
        yield f"The data is old: it ends on {found.sample.as_of:%F}."
        yield f"The agent calls data stale after {days} days, and gives no verdict until it is renewed."
        yield "The last command below asks how things stood on its last day."
    elif found.is_export:
        yield f"Keep the export fresh: its data ends on {found.sample.as_of:%F},"
        yield f"and the agent gives no verdict from {days} days after that."


def _in_words(release: str) -> str:
    if not release:
        return "the whole project"
    return repr(release) if release.lower().startswith("release") else f"release {release!r}"
