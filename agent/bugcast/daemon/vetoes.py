"""Keeping a verdict of ready from outliving its grounds, in the moments before a new one is worked out."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from bugcast.analysis.blockers import is_blocker
from bugcast.analysis.doubts import objection_to_ready
from bugcast.analysis.limit import Limit
from bugcast.analysis.policy import Policy
from bugcast.analysis.readiness import Readiness
from bugcast.analysis.settings import Plan
from bugcast.analysis.view import View
from bugcast.issues.issue import Issue
from bugcast.issues.kinds import classifier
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

    def __init__(self, rules: Rules, plan: Plan) -> None:
        self._rules, self._plan = rules, plan
        self._streams: Mapping[str, Stream] = {}
        self._vetoes: dict[str, Limit | None] = {}

    def renew(self, fresh: Mapping[str, Stream], kept: Collection[str]) -> None:
        """Of the releases that are `kept`, some have `fresh` streams."""
        self._streams = {name: fresh.get(name) or self._streams[name] for name in kept}
        self._vetoes = {
            name: objection_to_ready(one, self._plan.of(name).policy)
            if name in fresh or self._vetoes[name] is _NEW_BLOCKER
            else self._vetoes[name]
            for name, one in self._streams.items()
        }

    def foresee(self, issues: Iterable[Issue]) -> bool:
        """Vetoes the releases that these would newly stand against, and says whether there are any."""
        policies = {name: self._plan.of(name).policy for name in self._streams}
        guarded = {name: policy for name, policy in policies.items() if policy.max_open_blockers is not None}
        if not guarded:
            return False
        scale, threatened = next(iter(self._streams.values())).scale, set()
        kind_of = classifier(self._rules)
        distinct = {policy.blockers: policy for policy in guarded.values()}.values()
        for issue in (issue for issue in issues if issue.is_open and self._rules.could_block(issue)):
            kind = kind_of(issue)
            if all(is_blocker(open_issue(issue, self._rules, kind), scale, one) is False for one in distinct):
                continue
            for name, policy in guarded.items():
                if stands_against(issue, self._rules, name) and _is_news(
                    open_issue(issue, self._rules, kind, name), self._streams[name], policy
                ):
                    threatened.add(name)
        self._vetoes |= {name: self._vetoes[name] or _NEW_BLOCKER for name in threatened}
        return bool(threatened)

    def applied(self, view: View) -> View:
        veto = self._vetoes.get(view.release, _UNCHECKED)
        return withheld(view, veto) if veto and view.readiness and view.readiness.verdict == "ready" else view


def _is_news(issue: OpenIssue, stream: Stream, policy: Policy) -> bool:
    may_block = is_blocker(issue, stream.scale, policy) is not False
    known = stream.open_issues, stream.lookalike_issues, stream.unplaced_issues
    return may_block and not any(issue in issues for issues in known)


def withheld(view: View, reason: Limit) -> View:
    return replace(view, readiness=Readiness((reason,), view.as_of))
