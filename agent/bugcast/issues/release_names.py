"""Names that may mean the same release, names that mean another, and names that mean none."""

import re
import string
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from bugcast.issues.vocabulary import fold, words

_PLACEHOLDERS = words(
    "tbd, tba, all, any, unknown, undefined, unset, not set, other, latest, current, unscheduled, unplanned,"
    "unassigned, not sure, not applicable, not specified, no version, no release, no milestone,"
    "no affected versions, no fix versions, inconnu, inconnue, aucun, aucune, non planifié, non planifiée,"
    "unbekannt, keine, kein, nicht geplant, ungeplant, desconocido, desconocida, ninguna, ninguno,"
    "sin planificar, no programada, desconhecido, desconhecida, nenhum, nenhuma, sconosciuto, sconosciuta,"
    "nessuna, onbekend, geen, nieznana, nieznany, brak, неизвестно, неизвестна, нет, не запланирована,"
    "не запланировано, не указана, не указано, 不明, なし, 未定, 未知, 无, 未计划, 未設定, 없음, 알 수 없음"
)
_ENVIRONMENTS = words(
    "production, prod, live, staging, stage, preprod, pre-production, uat, sit, qa, test, testing, sandbox,"
    "dev, development, local, integration, produktion, producción, produção, produzione, recette,"
    "homologação, pruebas, desarrollo, desenvolvimento, прод, продакшн, тест, 本番, 生产, 测试, windows,"
    "linux, mac, macos, android, ios, web, chrome, firefox, safari"
)
"""A column such as Found In holds these as often as it holds releases."""
_FILLERS = words("v, version, release, releases, rel, ga, final")
_PRERELEASE = re.compile(
    r"(?i)(?<=\d)[-_. ]*(?:(?:rc|alpha|beta|preview|pre|snapshot|dev)[-_. ]*\d*|m\d+)\s*$"
)
_ROLLING = re.compile(r"(?i).*(?:sprint|iteration)|(?:trunk|master|main|head|dev|develop|nightly|next)$")
_RANGE = re.compile(r"[+*<>=?≥…]|\.\.")
_TO_FULL_WIDTH = 0xFEE0
_NARROW = {ord(char) + _TO_FULL_WIDTH: char for char in f"{string.digits}{string.ascii_letters}.-"}
_USUAL_PARTS, _USUAL_DIGITS = 3, 2
"""A release's number is no longer than 12.34.56, unless the team's own are. A longer one is a build's."""


class Spelling(NamedTuple):
    """How a name is built: Orion 2.14 has the letters "orion", and numbers of one and of two digits."""

    letters: str
    digits: tuple[int, ...]


def is_placeholder(name: str) -> bool:
    return fold(name) in _PLACEHOLDERS


def is_no_release(name: str) -> bool:
    """For a cell of an export, whose column may have a vague name."""
    return (
        is_placeholder(name)
        or re.sub(r"^(qa|uat|sit|test|staging)\d$", r"\1", fold(name)) in _ENVIRONMENTS
        or name in ("?", "??", "???")
    )


def narrowed(name: str) -> str:
    """With ordinary digits, letters and points for the full-width ones that East Asian keyboards type."""
    return name.translate(_NARROW)


def are_alike(one: str, other: str) -> bool:
    """As are Orion 2.4, orion  2.4.0, 2.4 and 2.4-rc1, but not Orion 2.4 and Vega 2.4."""
    (numbers, letters), (other_numbers, other_letters) = _parts(one), _parts(other)
    is_bare = bool(numbers) and not (letters and other_letters)
    return one != other and numbers == other_numbers and (letters == other_letters or is_bare)


def levels_of(name: str) -> list[str]:
    """A path of iterations, such as 2.4\\Sprint 3, and each path that holds it."""
    parts = name.split("\\")
    return ["\\".join(parts[:depth]) for depth in range(1, len(parts) + 1)]


def is_rolling(name: str) -> bool:
    """A branch or a sprint goes into whichever release comes next, even if a tracker gives it a date."""
    return _ROLLING.match(name) is not None


def spelling_of(name: str) -> Spelling:
    numbers, letters = _parts(name, keeps_zeros=True)
    return Spelling(letters, tuple(len(str(number)) for number in numbers))


def is_spelt_like(name: str, own: Spelling) -> bool:
    """As 2.3 and v3.0.1 are spelt like 2.4, while trunk, Sprint 9, 1234 and 20261201.1 are not."""
    letters, digits = spelling_of(name)
    if not own.digits or letters not in ("", own.letters) or _RANGE.search(name):
        return False
    if not min(len(own.digits), 2) <= len(digits) <= max(len(own.digits), _USUAL_PARTS):
        return False
    pairs = zip_longest(digits, own.digits, fillvalue=0)
    return all(theirs <= max(ours + 1, _USUAL_DIGITS) for theirs, ours in pairs)


def is_patch(name: str) -> bool:
    """Whether its number is like 2.4.1, and not like 2.4 or 2.4.0."""
    return len(numbers_in(name)) > 2


def numbers_in(name: str) -> tuple[int, ...]:
    """Names that are alike have the same numbers."""
    return _parts(name)[0]


def suggest_release(name: str, known: Iterable[str]) -> str:
    """A suggestion to append to a message, or nothing when no known release is close."""
    others = sorted(set(known) - {name, ""})
    alike = [other for other in others if are_alike(name, other)]
    # Whoever types 6.0.0 means "Release 6.0.0" sooner than its release candidate.
    same_stage = [one for one in alike if bool(_PRERELEASE.search(one)) == bool(_PRERELEASE.search(name))]
    spellings = {other.casefold(): other for other in same_stage or alike or others}
    close = get_close_matches(name.casefold(), spellings, n=1, cutoff=0 if alike else 0.6)
    return f"; did you mean {spellings[close[0]]!r}?" if close else ""


@lru_cache(maxsize=16_384)
def _parts(name: str, keeps_zeros: bool = False) -> tuple[tuple[int, ...], str]:
    name = _PRERELEASE.sub("", name)
    numbers = [int(part) for part in re.findall(r"\d{1,18}", name)]
    while len(numbers) > 1 and not numbers[-1] and not keeps_zeros:
        numbers.pop()
    parts = map(fold, re.findall(r"[^\W\d_]+", name))
    return tuple(numbers), "".join(word for word in parts if word not in _FILLERS)
