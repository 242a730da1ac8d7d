"""A tracker's scale of severities, and which of them are blockers."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from bugcast.issues.words import fold, label_names, words

_BLOCKING = words(
    "blocker, block, blocking, showstopper, release blocker, ship blocker, ship stopper, bloquant, bloquante,"
    "bloqueante, bloqueador, bloccante, blockierend, блокирующий, блокирующая, блокирующее, блокер,"
    "ブロッカー, 阻塞, bloqueo, obstáculo, blocco, blokujący, блокировка, 障碍"
)
_FIRST = _BLOCKING | words(
    "highest, immediate, urgent, emergency, very high, s1, p0, 1 - critical, immédiat, sofort, dringend,"
    "höchste, inmediata, imediata, immediata, urgente, немедленный, срочный,"
    "наивысший, 今すぐ, 急いで, 立刻, 紧急,"
    "неотложная, неотложный, немедленно, срочно, imediato, inmediato, immédiate"
)
_CRITICAL = words(
    "critical, fatal, crash, severe, catastrophic, critique, kritisch, crítica, crítico, critica, critico,"
    "krytyczny, критический, критическая, критичный, 致命的, 致命, 严重, plantage, Absturz, travamento,"
    "fallo, авария, 崩溃, 宕机, クラッシュ"
)
_HIGH = words("high, haut, haute, élevée, hoch, alta, alto, hoog, wysoki, высокий, высокая, 高め, 高, 높음")
_LOWER = words(
    "major, normal, medium, moderate, average, minor, low, very low, lowest, trivial, cosmetic, tweak, text,"
    "feature, enhancement, wishlist, nice to have, none, majeur, majeure, mineur, mineure, normale, moyen,"
    "moyenne, bas, basse, faible, mittel, niedrig, gering, mayor, menor, media, baja, baixa, bassa, normaal,"
    "laag, niski, normalny, значительный, серьезный, нормальный, обычный, средний, низкий, незначительный,"
    "通常, 低め, 普通, 一般, 中, 低, 보통, 낮음, серьезная, обычная, нормальная, незначительная,"
    "значительная, средняя, низкая, пустяк, тривиальное, 细节, banale, большое, малое, médio, pequeno,"
    "grande, texto, mínimo, recurso, ajuste, funcionalidad, simple, texte, cosmétique, fonctionnalité,"
    "kleinerer Fehler, schwerer Fehler, Fehler im Text, Unschönheit, Feature-Wunsch, minore, maggiore,"
    "nenhuma, ninguna, aucune, keine, no priority"
)
_NUMBERED = re.compile(r"(?:p|s|sev|severity|prio|priority)(\d)(\D*)|(\d)(\D+)")
_SCOPED = re.compile(r"(?:severity|priority|prio|sev|p|s)(.+)")
_SCALES = tuple(
    map(
        words,
        (
            "blocker, critical, major, normal, minor, trivial, enhancement",
            "highest, high, medium, low, lowest",
            "immediate, urgent, high, normal, low",
            "critical, high, medium, low",
            "s1, s2, s3, s4",
            "p0, p1, p2, p3, p4, p5",
            "1 - critical, 2 - high, 3 - medium, 4 - low",
        ),
    )
)


@dataclass(frozen=True)
class Scale:
    """The severities of all a project's issues, by their folded names."""

    names: Mapping[str, str] = field(default_factory=dict)
    """How each is written."""
    closed: frozenset[str] = frozenset()
    """Those that some closed issue has."""
    labels: frozenset[str] = frozenset()

    def has(self, severity: str) -> bool:
        return fold(severity) in self.names

    def could_have(self, severity: str) -> bool:
        """Some issue has it, or all that they have are on a well-known scale with it."""
        seen = self.names.keys() - {""}
        return self.has(severity) or any(seen and seen | {fold(severity)} <= scale for scale in _SCALES)

    def lacks(self, severity: str) -> str:
        known = ", ".join(sorted(filter(None, self.names.values()))[:12]) or "none"
        return f"No issue has the severity {severity!r}. Those in use: {known}."

    def is_top(self, severity: str) -> bool | None:
        """Whether it is the top grade of this scale, or above it. None if it is not understood.

        Only a closed issue shows that a higher grade exists, so opening a blocker never demotes another.
        """
        name = fold(severity)
        if (grade := _grade(name)) is None:
            return None
        if grade == "critical":
            return self.closed.isdisjoint(_BLOCKING)
        higher = {"high": ("first", "critical"), "one": ("zero",)}.get(grade)
        return grade != "lower" and not (higher and any(_grade(other) in higher for other in self.closed))


def is_understood(severity: str) -> bool:
    return _grade(fold(severity)) is not None


def is_blocking_label(label: str) -> bool:
    return not label_names(label).isdisjoint(_BLOCKING | {"p0"})


def is_blocking_priority(priority: str) -> bool:
    return _grade(fold(priority)) in ("first", "zero")


def names_of_labels(labels: Iterable[str]) -> frozenset[str]:
    return frozenset().union(*map(label_names, labels))


@lru_cache(maxsize=4096)
def _grade(name: str) -> str | None:
    if numbered := _NUMBERED.fullmatch(name):
        number, word = numbered[1] or numbered[3], numbered[2] or numbered[4] or ""
        # Some scales count upwards, as in "5 - Blocker", so a word outranks the number.
        if number != "0" and _grade(word) in ("first", "critical"):
            return "first"
        if number == "1" and word in _LOWER:
            return "lower"
        return "zero" if number == "0" else "first" if name in _FIRST else "one" if number == "1" else "lower"
    for grade, names in (
        ("first", _FIRST),
        ("critical", _CRITICAL),
        ("high", _HIGH),
        ("lower", _LOWER | {""}),
    ):
        if name in names:
            return grade
    scoped = _SCOPED.fullmatch(name)
    return _grade(scoped[1]) if scoped and scoped[1] in _FIRST | _CRITICAL | _HIGH | _LOWER else None
