"""Names that may mean the same release, and names that mean none."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from bugcast.issues.words import fold, words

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
_FILLERS = words("v, version, release, rel, ga, final")
_PRERELEASE = re.compile(r"(?i)(?<=\d)[-_. ]*(?:rc|alpha|beta|preview|pre|snapshot|dev)[-_. ]*\d*\s*$")


def is_placeholder(name: str) -> bool:
    return fold(name) in _PLACEHOLDERS


def is_no_release(name: str) -> bool:
    """For a cell of an export, whose column may have a vague name."""
    return (
        is_placeholder(name)
        or re.sub(r"^(qa|uat|sit|test|staging)\d$", r"\1", fold(name)) in _ENVIRONMENTS
        or name in ("?", "??", "???")
    )


def are_alike(one: str, other: str) -> bool:
    """As are Orion 2.4, orion  2.4.0, 2.4 and 2.4-rc1, but not Orion 2.4 and Vega 2.4."""
    (numbers, letters), (other_numbers, other_letters) = _parts(one), _parts(other)
    is_bare = bool(numbers) and not (letters and other_letters)
    return one != other and numbers == other_numbers and (letters == other_letters or is_bare)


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
def _parts(name: str) -> tuple[tuple[int, ...], str]:
    name = _PRERELEASE.sub("", name)
    numbers = [int(part) for part in re.findall(r"\d{1,18}", name)]
    while len(numbers) > 1 and not numbers[-1]:
        numbers.pop()
    return tuple(numbers), "".join(
        word for word in map(fold, re.findall(r"[^\W\d_]+", name)) if word not in _FILLERS
    )
