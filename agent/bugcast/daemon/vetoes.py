"""Keeping a verdict of ready from outliving its grounds, in the moments before a new one is worked out."""

from collections.abc import Iterable, Mapping

from bugcast.analysis.verdict.judge import objection_to_ready
from bugcast.analysis.verdict.limit import Limit
from bugcast.analysis.verdict.settings import Plan
from bugcast.issues.issue import Issue
from bugcast.issues.kinds import kind_of
from bugcast.issues.ledger import standing_of
from bugcast.issues.standing import Answer, State
from bugcast.issues.stream import Stream
from bugcast.issues.tracker import Tracker

_UNCHECKED = Limit("the data", None, "The stored issues are being checked.")
_NEW_BLOCKER = Limit("open blockers", None, "An issue that may be a blocker has just come in.")


class Vetoes:
    """For each release, what rules ready out whatever its last analysis said. The caller holds a lock."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._tracker: Tracker | None = None
        self._guarded: dict[str, Stream] = {}
        self._vetoes: dict[str, Limit | None] = {}

    def of(self, release: str) -> Limit | None:
        return self._vetoes.get(release, _UNCHECKED)

    def renew(self, tracker: Tracker, streams: Mapping[str, Stream]) -> None:
        policies = {name: self._plan.of(name).policy for name in streams}
        self._tracker = tracker
        self._vetoes = {name: objection_to_ready(one, policies[name]) for name, one in streams.items()}
        self._guarded = {
            name: stream
            for name, stream in streams.items()
            if policies[name].max_open_blockers is not None and not self._vetoes[name]
        }

    def foresee(self, issues: Iterable[Issue]) -> bool:
        """Vetoes the releases that these may newly block, and says whether there are any."""
        if not (tracker := self._tracker) or not self._guarded:
            return False
        names = {stream.standings.rule.named for stream in self._guarded.values()}
        threatened = set()
        for issue in issues:
            if not tracker.rules.restated(issue).is_open:
                continue
            kind = kind_of(issue, tracker.rules)
            if all(tracker.scale.is_blocker(kind, named) is Answer.NO for named in names):
                continue
            for release, stream in self._guarded.items():
                rule, lots = stream.standings.rule, stream.standings.lots
                standing = standing_of(kind, State.OPEN, release, rule, tracker.scale, tracker.calendar)
                doubts = standing.doubts_as_blocker()
                is_known = standing in lots and (issue.key or issue.id) in lots[standing].ids
                accepted = self._plan.of(release).policy.accept_doubts
                if doubts is not None and doubts.isdisjoint(accepted) and not is_known:
                    threatened.add(release)
        self._vetoes |= dict.fromkeys(threatened, _NEW_BLOCKER)
        return bool(threatened)
