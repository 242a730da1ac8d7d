"""Settings that do nothing on the tracker that they are for, which is most often a slip of the pen."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import UTC, datetime

from bugcast.config.schema import Project
from bugcast.errors import did_you_mean
from bugcast.issues.issue import Issue
from bugcast.issues.release_names import suggest_release
from bugcast.issues.tracker import Calendar, tracker_of


def idle_settings(project: Project, issues: Sequence[Issue], calendar: Calendar) -> list[str]:
    """One line for each, which starts with its key."""
    if not issues:
        return []
    return [*_fields(project, issues), *_severities(project, issues), *_names(project, issues, calendar)]


def unknown_releases(project: Project, known: Collection[str]) -> Iterator[str]:
    for key, names in (
        ("releases", project.named_releases or ()),
        ("calendar", project.calendar),
        ("failures.release_starts", project.failures.release_starts),
    ):
        for name in names:
            if name and name not in known:
                yield f"{key}: the tracker has no release {name!r}{suggest_release(name, known) or '.'}"


def _fields(project: Project, issues: Sequence[Issue]) -> Iterator[str]:
    settings = project.source.settings
    for key, fact in (
        ("severity_field", "severity"),
        ("release_field", "affected_versions"),
        ("resolution_field", "resolution"),
    ):
        if key in settings.model_fields_set and not any(getattr(issue, fact) for issue in issues):
            yield f"source.{key}: no issue has a value in {getattr(settings, key)!r}."


def _severities(project: Project, issues: Sequence[Issue]) -> Iterator[str]:
    scale = tracker_of(issues, project.failures, datetime.now(UTC)).scale
    policies = {f"calendar.{name}.readiness": keys.readiness for name, keys in project.calendar.items()}
    strange = {
        "failures.severities": [one for one in project.failures.severities or () if not scale.could_have(one)]
    }
    for key, policy in ({"readiness": project.readiness} | policies).items():
        strange |= {
            f"{key}.blockers": [one for one in policy.blockers if not scale.could_mark(one)],
            f"{key}.max_by_severity": [one for one in policy.max_by_severity if not scale.has(one)],
            f"{key}.max_open_by_severity": [
                one for one in policy.max_open_by_severity if not scale.could_have(one)
            ],
        }
    yield from (f"{key}: {scale.lacks(name)}" for key, found in strange.items() for name in found)


def _names(project: Project, issues: Sequence[Issue], calendar: Calendar) -> Iterator[str]:
    rules = project.failures
    releases = {*calendar, *(name for issue in issues for name in rules.releases_touched(issue))}
    labels = {label for issue in issues for label in issue.labels or ()}
    yield from unknown_releases(project, releases)
    for key, noun, given, known in (
        (
            "components",
            "component or label",
            rules.components,
            labels.union(*(one.components for one in issues)),
        ),
        ("severity_map", "severity or label", rules.severity_map, labels | {one.severity for one in issues}),
    ):
        folded = {name.casefold() for name in known}
        yield from _unknown(
            f"failures.{key}", noun, (one for one in given or () if one.casefold() not in folded), known
        )


def _unknown(key: str, noun: str, names: Iterable[str], known: Iterable[str]) -> Iterator[str]:
    for name in names:
        yield f"{key}: the tracker has no {noun} {name!r}{did_you_mean(name, known) or '.'}"
