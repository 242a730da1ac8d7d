"""Whether a policy's severities mean anything on a tracker. A limit on a misspelt one would always hold."""

from collections.abc import Collection

from bugcast.issues.words import fold, words

_SCALES = tuple(
    map(
        words,
        (
            "blocker, critical, major, minor, trivial",
            "highest, high, medium, low, lowest",
            "immediate, urgent, high, normal, low",
            "critical, high, medium, low",
            "s1, s2, s3, s4",
            "p0, p1, p2, p3, p4",
            "1 - critical, 2 - high, 3 - medium, 4 - low",
        ),
    )
)


def is_in_use(name: str, seen: Collection[str]) -> bool:
    """Some failure of the project has it, or it is on a well-known scale that the project's failures use."""
    return fold(name) in seen or any(fold(name) in scale and not scale.isdisjoint(seen) for scale in _SCALES)


def not_in_use(name: str, seen: Collection[str]) -> str:
    known = ", ".join(sorted(filter(None, seen))[:12]) or "none"
    return f"No issue has the severity {name!r}. Those in use: {known}."
