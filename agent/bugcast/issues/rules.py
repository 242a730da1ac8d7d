"""Which issues count as failures."""

from pydantic import BaseModel, ConfigDict

from bugcast.issues.issue import Issue
from bugcast.issues.words import BUG_TYPES, NOT_FAILURES, fold, is_bug_label, label_names

EVERY = "*"


class Rules(BaseModel):
    """A project's `failures`. A key that is left out has the built-in meaning; names match in any case."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    types: tuple[str, ...] | None = None
    labels: tuple[str, ...] | None = None
    excluded_resolutions: tuple[str, ...] | None = None

    def why_not(self, issue: Issue) -> str:
        """Why the issue is no failure, or nothing if it is one."""
        if not self._is_bug(issue):
            return f"type is {issue.type}" if issue.type else "no bug type or label"
        if not issue.is_open and (outcome := self._excluded_outcome(issue)):
            return f"closed as {outcome}"
        return ""

    def _is_bug(self, issue: Issue) -> bool:
        if (issue.type is None and issue.labels is None) or EVERY in (self.types or ()):
            return True
        if issue.type and fold(issue.type) in _chosen(self.types, BUG_TYPES):
            return True
        if self.labels is None:
            return any(map(is_bug_label, issue.labels or ()))
        return any(is_among(label, self.labels) for label in issue.labels or ())

    def _excluded_outcome(self, issue: Issue) -> str:
        # Trackers with no resolution field say it in the status, or with a label.
        excluded = _chosen(self.excluded_resolutions, NOT_FAILURES)
        if by_field := [text for text in (issue.resolution, issue.status) if fold(text) in excluded]:
            return by_field[0]
        if fold(issue.resolution) == "fixed":
            return ""
        return next((label for label in issue.labels or () if label_names(label) & excluded), "")


def is_among(name: str, names: tuple[str, ...]) -> bool:
    return name.casefold() in map(str.casefold, names)


def _chosen(names: tuple[str, ...] | None, default: frozenset[str]) -> frozenset[str]:
    return default if names is None else frozenset(map(fold, names)) - {""}
