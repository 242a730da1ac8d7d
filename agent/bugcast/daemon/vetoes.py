"""Keeping a verdict of ready from outliving its grounds, in the moments before a new one is worked out."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bugcast.analysis.blockers import is_blocker
from bugcast.analysis.doubts import objection_to_ready
from bugcast.analysis.limit import Limit
from bugcast.analysis.policy import Policy
from bugcast.analysis.readiness import Readiness
from bugcast.analysis.view import View
from bugcast.issues.issue import Issue
from bugcast.issues.rules import Rules
from bugcast.issues.sorting import open_issue, stands_against
from bugcast.issues.stream import OpenIssue, Stream

_UNCHECKED = Limit("the data", None, "The stored issues are being checked.")
_NEW_BLOCKER = Limit("open blockers", None, "An issue that may be a blocker has just come in.")
OTHER_GROUNDS = Limit(
    "the config", None, "There is no verdict yet for this source, these rules and this policy."
)


class Vetoes:
    """For each release, what rules ready out whatever its last analysis said. The caller holds a lock."""

    def __init__(self, rules: Rules, policy: Policy) -> None:
        self._rules, self._policy = rules, policy
        self._streams: Mapping[str, Stream] = {}
        self._vetoes: dict[str, Limit | None] = {}

    def renew(self, streams: Mapping[str, Stream]) -> None:
        self._streams = streams
        self._vetoes = {name: objection_to_ready(stream, self._policy) for name, stream in streams.items()}

    def foresee(self, issues: Iterable[Issue]) -> bool:
        """Vetoes the releases that these would newly stand against, and says whether there are any."""
        if self._policy.max_open_blockers is None or not self._streams:
            return False
        scale, threatened = next(iter(self._streams.values())).scale, set()
        for issue in (issue for issue in issues if issue.is_open and self._rules.could_block(issue)):
            if is_blocker(open_issue(issue, self._rules), scale, self._policy) is False:
                continue
            for name, stream in self._streams.items():
                if stands_against(issue, self._rules, name) and self._is_news(
                    open_issue(issue, self._rules, name), stream
                ):
                    threatened.add(name)
        self._vetoes |= {name: self._vetoes[name] or _NEW_BLOCKER for name in threatened}
        return bool(threatened)

    def applied(self, view: View) -> View:
        veto = self._vetoes.get(view.release, _UNCHECKED)
        return withheld(view, veto) if veto and view.readiness and view.readiness.verdict == "ready" else view

    def _is_news(self, issue: OpenIssue, stream: Stream) -> bool:
        may_block = is_blocker(issue, stream.scale, self._policy) is not False
        known = stream.open_issues, stream.lookalike_issues, stream.unplaced_issues
        return may_block and not any(issue in issues for issues in known)


def withheld(view: View, reason: Limit) -> View:
    return replace(view, readiness=Readiness((reason,), view.as_of))
