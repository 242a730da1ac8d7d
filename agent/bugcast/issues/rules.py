"""Which issues count as failures, and of which release and severity."""

from dataclasses import replace
from datetime import date
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from bugcast.issues.issue import Issue
from bugcast.issues.moments import midnight
from bugcast.issues.vocabulary import (
    BUG_TYPES,
    CLOSING_RESOLUTIONS,
    NOT_FAILURES,
    OTHER_TYPES,
    UNRESOLVED,
    fold,
    is_bug_label,
    is_declining,
    is_no_failure,
    outcome_names,
    type_names,
)

EVERY = "*"
_GITLABS_INCIDENT = ("INCIDENT", "incident")
"""There it is the only kind of issue that has a severity. A service desk's Incident is mostly no bug."""


class Rules(BaseModel):
    """A project's `failures`. A key that is left out has the built-in meaning; names match in any case."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    types: tuple[str, ...] | None = None
    labels: tuple[str, ...] | None = None
    excluded_resolutions: tuple[str, ...] | None = None
    closed_statuses: tuple[str, ...] = ()
    open_statuses: tuple[str, ...] = ()
    severity_map: dict[str, str] = Field(default_factory=dict)
    release_from: Literal["versions", "milestone"] = "versions"
    release_label_prefix: str | None = None
    severities: tuple[str, ...] | None = None
    components: tuple[str, ...] | None = None
    start: date | None = None
    release_starts: dict[str, date] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _no_status_is_both(self) -> Self:
        for status in self.closed_statuses:
            if _is_among(status, self.open_statuses):
                raise ValueError(f"{status!r} is in both closed_statuses and open_statuses")
        return self

    @property
    def scope(self) -> tuple[str, ...]:
        """The components and severities to which the failures are narrowed."""
        return (*(self.components or ()), *(self.severities or ()))

    def restated(self, issue: Issue) -> Issue:
        """The issue, open or closed as the team says that its status is."""
        if _is_among(issue.status, self.open_statuses):
            return replace(issue, is_open=True, is_state_guessed=False)
        if _is_among(issue.status, self.closed_statuses):
            return replace(issue, is_open=False, is_state_guessed=False)
        return issue

    def why_not(self, issue: Issue) -> str:
        """Why the issue is no failure, or nothing if it is one."""
        if not self.is_bug(issue):
            return f"type is {issue.type}" if issue.type else "no bug type or label"
        if not issue.is_open and (outcome := self._excluded_outcome(issue)):
            return f"closed as {outcome}"
        return self.why_out_of_scope(issue)

    def why_out_of_scope(self, issue: Issue) -> str:
        if self.severities and not _is_among(severity := self.severity_of(issue), self.severities):
            return f"severity is {severity or 'not set'}"
        if not self._is_in_components(issue):
            return "in none of the components"
        if self.start and issue.created < midnight(self.start):
            return f"created before {self.start}"
        return ""

    def has_a_strange_type(self, issue: Issue) -> bool:
        """Whether nothing says if it is a bug: its type is not known, or it has no type and no label."""
        if self.types is not None or self.is_bug(issue):
            return False
        if issue.type:
            return type_names(issue.type).isdisjoint(OTHER_TYPES)
        return not issue.labels and self.labels is None

    def severity_of(self, issue: Issue) -> str:
        """The first of the map's names that the issue has, as its severity or as a label, decides."""
        names = (issue.severity, *(issue.labels or ()))
        return next(
            (ours for theirs, ours in self.severity_map.items() if _is_among(theirs, names)), issue.severity
        )

    def releases_of(self, issue: Issue) -> set[str]:
        """The releases that the issue counts in."""
        names = issue.affected_versions if self.release_from == "versions" else tuple(self.targets_of(issue))
        if (prefix := self.release_label_prefix) is not None:
            names = tuple(
                label.removeprefix(prefix).strip() for label in issue.labels or () if label.startswith(prefix)
            )
        return set(names or (issue.milestone,)) - {""}

    def says_where_found(self, issue: Issue) -> bool:
        if (prefix := self.release_label_prefix) is not None:
            return any(label.startswith(prefix) for label in issue.labels or ())
        return self.release_from == "versions" and bool(issue.affected_versions)

    def targets_of(self, issue: Issue) -> set[str]:
        """The releases that the issue is aimed at."""
        return {issue.milestone, *issue.target_versions} - {""}

    def releases_touched(self, issue: Issue) -> set[str]:
        """Those that the issue was found in, counts in or is aimed at."""
        return self.releases_of(issue).union(issue.affected_versions, self.targets_of(issue)) - {""}

    def could_block(self, issue: Issue) -> bool:
        """Only belonging to other components puts an issue beside the point. Its type and its age do not."""
        return not issue.components or self._is_in_components(issue)

    def _is_in_components(self, issue: Issue) -> bool:
        names = (*issue.components, *(issue.labels or ()))
        return not self.components or any(_is_among(name, self.components) for name in names)

    def is_bug(self, issue: Issue) -> bool:
        if (issue.type is None and issue.labels is None) or EVERY in (self.types or ()):
            return True
        if issue.type and type_names(issue.type) & _chosen(self.types, BUG_TYPES):
            return True
        if self.types is None and issue.type in _GITLABS_INCIDENT:
            return True
        if self.labels is None:
            return any(map(is_bug_label, issue.labels or ()))
        return any(_is_among(label, self.labels) for label in issue.labels or ())

    def declined_as(self, issue: Issue) -> str:
        """The outcome of an issue that was closed without a fix, or nothing."""
        if issue.is_open:
            return ""
        if by_field := [text for text in (issue.resolution, issue.status) if is_declining(fold(text))]:
            return by_field[0]
        # A resolution that is not understood is more likely "needs feedback" than a fix, and must not hide.
        resolution = fold(issue.resolution)
        is_known = resolution in CLOSING_RESOLUTIONS | UNRESOLVED or resolution.startswith("fixed")
        if resolution and not is_known and not _is_among(issue.resolution, self.closed_statuses):
            return issue.resolution
        labels = () if resolution == "fixed" else issue.labels or ()
        by_label = (label for label in labels if any(map(is_declining, outcome_names(label))))
        return next(by_label, self._excluded_outcome(issue))

    def _excluded_outcome(self, issue: Issue) -> str:
        # Trackers with no resolution field say it in the status, or with a label.
        excluded = _chosen(self.excluded_resolutions, NOT_FAILURES)
        is_excluded = is_no_failure if self.excluded_resolutions is None else excluded.__contains__
        if by_field := [text for text in (issue.resolution, issue.status) if is_excluded(fold(text))]:
            return by_field[0]
        if fold(issue.resolution) == "fixed":
            return ""
        return next((label for label in issue.labels or () if outcome_names(label) & excluded), "")


def _is_among(name: str, names: tuple[str, ...]) -> bool:
    return name.casefold() in map(str.casefold, names)


def _chosen(names: tuple[str, ...] | None, default: frozenset[str]) -> frozenset[str]:
    return default if names is None else frozenset(map(fold, names)) - {""}
