"""A tracker's scale of severities and priorities, and which of its grades make a blocker."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from bugcast.issues.kinds import Kind
from bugcast.issues.marks import Field, Grade, Mark, grade_of
from bugcast.issues.standing import Answer
from bugcast.issues.vocabulary import fold, words

_WELL_KNOWN = tuple(
    map(
        words,
        (
            "blocker, critical, major, normal, minor, trivial, enhancement",
            "highest, high, medium, low, lowest",
            "immediate, urgent, high, normal, low",
            "critical, high, medium, low",
            "s1, s2, s3, s4",
            "p0, p1, p2, p3, p4, p5",
            "priority 1, priority 2, priority 3, priority 4",
            "1 - critical, 2 - high, 3 - medium, 4 - low",
        ),
    )
)
_OUTRANKED_BY = {
    Grade.ONE: {Grade.ZERO},
    Grade.CRITICAL: {Grade.BLOCKER},
    Grade.HIGH: {Grade.BLOCKER, Grade.FIRST, Grade.CRITICAL},
}
"""Each of these is the top of a scale that has none of the others."""
_MOST_NAMED = 12


@dataclass(frozen=True)
class Scale:
    """The words that a project's issues are marked with. Names are folded."""

    names: Mapping[str, str] = field(default_factory=dict)
    """How each severity is written."""
    priorities: frozenset[str] = frozenset()
    labels: frozenset[str] = frozenset()
    marks: frozenset[Mark] = frozenset()
    proven: frozenset[tuple[Field, Grade]] = frozenset()
    """The grades that some closed issue has. Only those outrank another, so a new blocker demotes none."""

    def has(self, severity: str) -> bool:
        return fold(severity) in self.names

    def could_have(self, severity: str) -> bool:
        return _belongs_with(fold(severity), self.names)

    def could_mark(self, name: str) -> bool:
        """Whether it is a severity, a priority or a label here."""
        return (
            self.could_have(name) or _belongs_with(fold(name), self.priorities) or fold(name) in self.labels
        )

    def lacks(self, severity: str) -> str:
        known = ", ".join(sorted(filter(None, self.names.values()))[:_MOST_NAMED]) or "none"
        return f"No issue has the severity {severity!r}. Those in use: {known}."

    def top_marks(self) -> list[str]:
        return sorted({mark.text for mark in self.marks if self._is_top(mark)})

    @property
    def serious(self) -> tuple[str, ...]:
        """The severities of Critical and above, or else the top one, as they are written."""
        marks = (Mark("severity", text, grade_of(name)) for name, text in self.names.items() if name)
        return tuple(mark.text for mark in marks if mark.grade is Grade.CRITICAL or self._is_top(mark))

    def is_blocker(self, kind: Kind, named: Collection[str]) -> Answer:
        """The gravest mark decides, unless the team has `named` those that make a blocker."""
        if named:
            is_marked = not kind.words.isdisjoint(map(fold, named))
        else:
            is_marked = any(map(self._is_top, kind.marks))
        if is_marked:
            return Answer.YES
        return Answer.CANNOT_TELL if doubtful_marks(kind, named) else Answer.NO

    def _is_top(self, mark: Mark) -> bool:
        if mark.grade in (Grade.LOWER, Grade.STRANGE):
            return False
        # Beside a severity, a high priority only says what is worked on first.
        if mark.grade is Grade.HIGH and mark.field != "severity" and any(self.names):
            return False
        return not any((mark.field, higher) in self.proven for higher in _OUTRANKED_BY.get(mark.grade, ()))


def doubtful_marks(kind: Kind, named: Collection[str]) -> list[str]:
    """Naming the blockers settles every strange word, but a team seldom means to leave out Blocker itself."""
    doubtful = Grade.BLOCKER if named else Grade.STRANGE
    return [mark.text for mark in kind.marks if mark.grade is doubtful]


def scale_of(kinds: Collection[Kind], closed: Iterable[Kind], declared: Collection[str]) -> Scale:
    """`declared` are the severities that the config maps to, which exist whether or not an issue has them."""
    proven = {(mark.field, mark.grade) for kind in closed for mark in kind.marks}
    return Scale(
        {fold(name): name for name in sorted({*declared, *(kind.severity for kind in kinds)})},
        frozenset(fold(kind.priority) for kind in kinds),
        frozenset().union(*(kind.words for kind in kinds)),
        frozenset().union(*(kind.marks for kind in kinds)),
        frozenset(proven | {("severity", grade_of(fold(name))) for name in declared}),
    )


def _belongs_with(name: str, seen: Collection[str]) -> bool:
    """Some issue has it, or all that they have are on a well-known scale with it."""
    others = set(seen) - {""}
    return name in seen or any(others and others | {name} <= scale for scale in _WELL_KNOWN)
