"""An export's keys, titles, links, targets and flags: finding their columns, and telling a link.

These columns are looked for only once a table is known to be an export. Their names, such as Title and URL,
also stand above and beside plain failure data, so they must have no say in finding a header or a layout.
"""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from bugcast.issues.release_names import levels_of
from bugcast.issues.vocabulary import fold
from bugcast.reading.cells import FLAGS, is_flag, several, value_in, values_in
from bugcast.reading.columns import KEY_NAMES, OWNER, Columns, any_name, compiled, first_match, same_name

# Patterns over folded names. Where a kind has several, the earliest that a file matches is used.
_NAMES = {
    "key": (f"{KEY_NAMES}|idreadable|identifier|shortid", "number|iid"),
    "title": (
        any_name("title, Titre, Titel, Título, Titolo, Tytuł, Заголовок, タイトル, 标题, 標題, 제목"),
        any_name(
            "summary, short desc, Résumé, Zusammenfassung, Resumen, Resumo, Riepilogo, Sommario,"
            "Samenvatting, Podsumowanie, Резюме, Суть, 要約, 概要, 摘要, 요약"
        ),
        any_name("subject, Sujet, Thema, Betreff, Asunto, Assunto, Oggetto, Onderwerp, Temat, Тема")
        + "|"
        + any_name("題名, 件名, 主题, 主旨"),
    ),
    "url": (
        "(?:html|web|browse)(?:url|link)|permalink",
        any_name("url, link, Lien, Enlace, Ссылка, リンク, 链接, 링크"),
    ),
    "targets": (
        "fix(?:for)?versions?|fixedversions|"
        + any_name(
            "Version(s) corrigée(s), Versions corrigées, Lösungsversion(en), Lösungsversion,"
            "Versión(es) Correctora(s), Versiones corregidas, Versões corrigidas, Versões de correção,"
            "Versioni di correzione, Oplossingsversies, Wersje z poprawką, Исправить в версиях,"
            "Версии исправления, Fixed in Version, Corrigido na Versão, Behoben in Version,"
            "Résolu dans la version, Resuelto en versión, 修正バージョン, 修复的版本, 修复版本, 수정 버전"
        ),
        "targetversions|targetreleases?|customfieldtargetversions?|versionscibles",
        "fix(?:ed)?(?:in|for)(?:release)?|(?:planned|scheduled)(?:for|release|version)|fixrelease",
        "iterationpath",
    ),
    "flags": ("keywords|flags|(?:status)?whiteboard",),
}
_PATTERNS = compiled(_NAMES, prefix=OWNER)
_SAYS_BLOCKER = re.compile(r"(?i)block(?:er|ing)|stopper|must\W?fix|blocks\W(?:the\W)?(?:release|ship)")
_SAYS_LINK = re.compile(r"(?i)link|reason|comment|issues|count")
_BLOCKERS_WORD = re.compile(r"(?i)(?:(?:release|ship)\W?)?(?:blocker|show\W?stopper)|no\W?go|p0|s(?:ev)?\W?1")
_LONGEST_MARK = 80
_BARE_URL = ("url", 1)
_WEB_ADDRESS = re.compile(r"(?i)https?://[^\s/?#@\\]+(?:[/?#]\S*)?")
_API_ADDRESS = re.compile(r"(?i)://api\.|/api/v\d+/(?:repos|projects)/|/rest/(?:api|bug)/|/_apis/")
_CREDENTIAL = re.compile(r"(?i)[?&#;](?:key|[\w-]*(?:token|api[-_]?key|secret|password))=")


def find_details(header: Sequence[str], columns: Columns, taken: Collection[int]) -> Columns:
    """The columns of each kind of detail, among those that are not `taken`."""
    is_bugzilla = _is_bugzilla(header)
    best: dict[str, tuple[int, str]] = {}
    for position, name in enumerate(header):
        match = recognise_detail(name)
        # Bugzilla's URL is a page on which the bug can be seen to happen, and not the bug's own.
        if match is None or (match == _BARE_URL and is_bugzilla):
            continue
        kind, rank = match
        is_free = position not in taken or position in columns.get("id", ())
        if is_free and (kind not in best or rank < best[kind][0]):
            best[kind] = rank, name
    found = {kind: same_name(header, name) for kind, (_, name) in best.items()}
    if flags := [at for at, name in enumerate(header) if at not in taken and _holds_flags(name)]:
        found["flags"] = tuple(flags)
    if found.get("key") == columns.get("id"):
        found.pop("key", None)
    return found


@lru_cache(maxsize=4096)
def recognise_detail(name: str) -> tuple[str, int] | None:
    """A name's kind of detail, and how far down that kind's patterns it matched."""
    return ("flags", 0) if is_about_blockers(name) else first_match(name, _PATTERNS)


def is_about_blockers(name: str) -> bool:
    """As are "Showstopper?" and "Custom field (Release Blocker)", but not Jira's links between issues."""
    return bool(_SAYS_BLOCKER.search(name)) and not _SAYS_LINK.search(name)


def flags_in(name: str, cell: str) -> tuple[str, ...]:
    """A cell's words that may mark a blocker. Under a name that is about blockers, a yes is one."""
    if not is_about_blockers(name):
        return tuple(word for value in several(values_in(cell)) for word in re.findall(r"[^\s\[\]]+", value))
    text = value_in(cell)
    if not FLAGS.get(text.lower(), bool(text)):
        return ()
    return ("Blocker",) if is_flag(text) or fold(text) in ("x", "blocker") else (f"{name}: {text}",)


def stray_flags(name: str, cells: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """The cells of an unused column that hold a blocker's word, each with the flags that it makes."""
    found = {}
    for cell in set(cells):
        if len(cell) <= _LONGEST_MARK and _BLOCKERS_WORD.search(cell):
            words = [word for word in several([cell]) if _BLOCKERS_WORD.fullmatch(word)]
            found[cell] = tuple(f"{word} ({name})" for word in words)
    return found


def iterations_in(path: str) -> list[str]:
    """Azure's Widget\\2.4\\Sprint 3 is aimed at 2.4 and at its sprint. The first part is only the project."""
    below_the_project = path.partition("\\")[2]
    return levels_of(below_the_project) if below_the_project else []


def _holds_flags(name: str) -> bool:
    return recognise_detail(name) == ("flags", 0)


def is_page_address(text: str) -> bool:
    """Whether a link leads to a page for people, and can be shown to them without giving away a secret."""
    return bool(_WEB_ADDRESS.fullmatch(text)) and not (_API_ADDRESS.search(text) or _CREDENTIAL.search(text))


def _is_bugzilla(header: Sequence[str]) -> bool:
    names = set(map(fold, header))
    if names & {"creationtime", "creationts", "shortdesc"}:
        return True
    return "bugid" in names and bool(names & {"product", "opened", "opendate"})
