"""The words by which an issue says how grave it is: its severity, its priority and its labels."""

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import Literal, NamedTuple

from bugcast.issues.vocabulary import fold, label_names, words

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
    "critical, fatal, severe, catastrophic, critique, kritisch, crítica, crítico, critica, critico,"
    "krytyczny, критический, критическая, критичный, 致命的, 致命, 严重"
)
_CRASH = words("crash, plantage, Absturz, travamento, fallo, авария, 崩溃, 宕机, クラッシュ")
"""As a severity these are critical, but as a label they only say what kind of bug it is."""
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
    "nenhuma, ninguna, aucune, keine, no priority, undefined, unprioritized, not set, unset, unspecified"
)
_NUMBERED = re.compile(r"(?:p|s|sev|severity|prio|priority)(\d)(\D*)|(\d)(\D+)")
_SCOPED = re.compile(r"(?:severity|priority|prio|sev|p|s)(.+)")
_LABEL_SCOPE = re.compile(r"(?i)(?:^|[\W_])(?:(sev|severity|impact)|prio|priority)(?![^\W\d_])(.+)")
_SHORT_LABEL = re.compile(r"(?i)\W*[ps](?:\d|[\W_]).*")
_LOWER_NUMBERS = ("2", "3", "4")
_MAY_BLOCK = re.compile(r"(?i)block(?:er|ing|s\b)|stopper|must\W?(?:fix|have)|critical|\bno\W?go\b|\bp0\b")
_DENIAL = re.compile(r"(?i)\b(?:no[nt]?(?!\W?go)(?:\b|(?=block|critical))|rejected)|-$")
"""A minus after its name is how Bugzilla refuses a flag."""

Field = Literal["severity", "priority", "label"]


class Grade(Enum):
    """What a word says by itself. Whether that makes a blocker can depend on the tracker's other words."""

    BLOCKER = auto()
    FIRST = auto()
    """Highest, Urgent, S1 and the like, above which no scale has a grade."""
    ZERO = auto()
    ONE = auto()
    CRITICAL = auto()
    HIGH = auto()
    LOWER = auto()
    STRANGE = auto()


class Mark(NamedTuple):
    field: Field
    """A label such as `priority: high` belongs to the field that it names."""
    text: str
    grade: Grade


def marks_of(severity: str, priority: str, labels: Iterable[str]) -> Iterator[Mark]:
    """An empty field is no mark, and nor is a label that is about something else."""
    if fold(severity):
        yield Mark("severity", severity, grade_of(fold(severity)))
    if fold(priority):
        yield Mark("priority", priority, _grade_of_priority(fold(priority)))
    yield from filter(None, map(_mark_of_label, labels))


def is_understood(severity: str) -> bool:
    return grade_of(fold(severity)) is not Grade.STRANGE


@lru_cache(maxsize=4096)
def grade_of(name: str) -> Grade:
    """The grade of a folded severity."""
    if numbered := _NUMBERED.fullmatch(name):
        return _numbered_grade(name, numbered[1] or numbered[3], numbered[2] or numbered[4] or "")
    for grade, names in (
        (Grade.BLOCKER, _BLOCKING),
        (Grade.FIRST, _FIRST),
        (Grade.CRITICAL, _CRITICAL | _CRASH),
        (Grade.HIGH, _HIGH),
        (Grade.LOWER, _LOWER | {""}),
    ):
        if name in names:
            return grade
    scoped = _SCOPED.fullmatch(name)
    if scoped and scoped[1] in _FIRST | _CRITICAL | _HIGH | _LOWER:
        return grade_of(scoped[1])
    return Grade.STRANGE


def _numbered_grade(name: str, number: str, word: str) -> Grade:
    if number == "0":
        return Grade.ZERO
    if name in _FIRST or (number == "1" and grade_of(word) is Grade.CRITICAL):
        return Grade.FIRST
    # Some scales count upwards, as in "5 - Blocker", so a word outranks the number.
    if (grade := grade_of(word)) in (Grade.BLOCKER, Grade.FIRST, Grade.CRITICAL):
        return grade
    if number == "1" and word not in _LOWER:
        return Grade.ONE
    return Grade.LOWER


def _grade_of_priority(name: str) -> Grade:
    """A bare number up to 4 is read as P0 to P4. A higher one may be the top of a scale that counts up."""
    return grade_of(f"p{name}" if name in ("0", "1", *_LOWER_NUMBERS) else name)


@lru_cache(maxsize=4096)
def _mark_of_label(label: str) -> Mark | None:
    if _DENIAL.search(label) and _MAY_BLOCK.search(label):
        return None
    if (scoped := _LABEL_SCOPE.search(label)) and fold(scoped[2]):
        field: Field = "severity" if scoped[1] else "priority"
        grade = grade_of(fold(label))
        return Mark(field, label, _grade_of_priority(fold(scoped[2])) if grade is Grade.STRANGE else grade)
    if not label_names(label).isdisjoint(_BLOCKING):
        return Mark("label", label, Grade.BLOCKER)
    if fold(label) in _FIRST | _CRITICAL or (_SHORT_LABEL.fullmatch(label) and is_understood(label)):
        return Mark("label", label, grade_of(fold(label)))
    if "p0" in label_names(label):
        return Mark("label", label, Grade.ZERO)
    # The words alone do not tell `beta-blocker` from `popup blocker`.
    if _MAY_BLOCK.search(label):
        return Mark("label", label, Grade.STRANGE)
    return None
