"""What trackers call things, in the common languages of Jira and Redmine."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=65_536)
def fold(text: str) -> str:
    """Letters and digits only, without case or accents: the form in which names are compared."""
    return "".join(char for char in unicodedata.normalize("NFKD", text.casefold()) if char.isalnum())


def words(listing: str) -> frozenset[str]:
    return frozenset(map(fold, listing.split(",")))


BUG_TYPES = words(
    "bug, bugs, defect, defects, bug report, sub-bug, story bug, story defect, production bug, regression,"
    "cosmetics, exception, usability problem, performance problem, security problem, vulnerability,"
    "bug-regression, bug-security, косметика, исключение, crash, fault, failure, error, bogue, anomalie,"
    "défaut, erreur, Fehler, Programmfehler, errores, defecto, fallo, erro, defeito, problema, errore,"
    "segnalazione, difetto, fout, defekt, błąd, błąd w programie, chyba, hiba, hata, fel, fejl, feil, virhe,"
    "ошибка, баг, дефект, помилка, バグ, 不具合, 缺陷, 故障, 错误, 臭蟲, 버그, 결함"
)
OTHER_TYPES = words(
    "subtask, proposal, feature request, question, documentation, функционал, задание, task, sub-task, story,"
    "epic, feature, new feature, improvement, enhancement, support, tâche, évolution, Aufgabe, tarea,"
    "historia, tarefa, melhoria, attività, compito, storia, taak, zadanie, задача, улучшение, タスク, 機能,"
    "任务, 故事, 功能, 작업, 스토리, user story, product backlog item, requirement, initiative, spike, chore,"
    "technical task, test, test case, test plan, test suite, wish, wishlist, idea, dependency upgrade, patch,"
    "recurso, fonctionnalité, Feature-Wunsch, funcionalidad, funzionalità, нововведение"
)
KINDS_OF_DEFECT = words(
    "code error, design defect, config, install, functional, visual, user interface, business logic,"
    "coding logic, 代码错误, 代碼錯誤, 设计缺陷, 配置相关, 安装部署, 性能问题, 界面优化"
)
"""A log of nothing but defects, such as ZenTao's, has these as its types."""
NOT_FAILURES = words(
    "not our bug, intentional, not a defect, as intended, working as intended, working as designed,"
    "intended behaviour, expected behavior, expected behaviour, no repro, not repro, can't repro,"
    "cannot repro, dupe, irreproducible, non-reproducible, pas un bogue, doppelt, keine Änderung notwendig,"
    "duplicata, no es una incidencia, no se requieren cambios, não é um problema, não é um caso,"
    "incapaz de reproduzir, non riproducibile, не удается воспроизвести, как задумано, 無法重現, 重複問題,"
    "無須修正, 无法重现, 重复问题, 不是问题, removed, 已拒絕, 重复提交, no change required,"
    "unable to duplicate, intended behavior, duplicate, duplicated, invalid, not a bug, not a problem,"
    "not an issue, works for me, cannot reproduce, can't reproduce, could not reproduce, unable to reproduce,"
    "not reproducible, unreproducible, as designed, by design, works as designed, works as intended,"
    "rejected, moved, doublon, dupliqué, invalide, impossible à reproduire, reproduction impossible, rejeté,"
    "Duplikat, ungültig, nicht reproduzierbar, kann nicht reproduziert werden, kein Fehler, abgewiesen,"
    "duplicado, duplicada, inválido, no se puede reproducir, no reproducible, rechazada, rechazado,"
    "não é possível reproduzir, não reproduzível, rejeitada, rejeitado, duplicato, impossibile riprodurre,"
    "rifiutato, duplicaat, afgewezen, odrzucony, дубликат, повтор, не воспроизводится, отклонена, отклонен,"
    "重複, 再現不可, 再現できない, 却下, 重复, 无法再现, 无法复现, 已拒绝, 중복, 재현 불가, 거절,"
    "重复Bug, 重複Bug, 设计如此, 設計如此, not reproduce, dupl, inva"
)
CLOSED = NOT_FAILURES | words(
    "已結束, 已解決, obsolete, infeasible, fixed (verified), won't fix (obsolete), won't fix (infeasible),"
    "archived, исправлена, исправлен, исправлено, проверена, проверено, не будет исправлена, устаревшая,"
    "неполная, завершена, завершено, verifiziert, überprüft, veraltet, vérifié, corrigé, verificado,"
    "corrigido, corregido, traité, closed, resolved, done, fixed, verified, complete, completed, released,"
    "cancelled, canceled, won't fix, won't do, fermé, fermée, résolu, résolue, terminé, terminée, Terminé(e),"
    "fini, clos, annulé, geschlossen, erledigt, fertig, gelöst, behoben, cerrada, cerrado, resuelta,"
    "resuelto, finalizada, finalizado, listo, hecho, fechada, fechado, resolvida, resolvido, concluído,"
    "itens concluídos, chiuso, chiusa, risolto, risolta, completato, completata, fatto, gesloten, opgelost,"
    "gereed, zamknięty, zamknięte, rozwiązany, rozwiązane, gotowe, закрыта, закрыт, закрыто, решена, решен,"
    "решено, готово, выполнено, 完了, 終了, 解決, 解決済み, クローズ, 已关闭, 关闭, 已解决, 完成, 已完成,"
    "완료, 해결, 해결됨, 닫힘, close, reso, veri, finished, solved, 已關閉, 關閉, クローズド, 종료, stängd,"
    "avslutad, lukket, suljettu, ratkaistu, kapal\u0131, kapali, kapand\u0131, çözüldü, uzavřeno, uzavřený,"
    "vyřešeno, vyřešený, lezárva, lezárt, megoldva, închis, rezolvat, закрито, закритий, вирішено, đóng,"
    "đã đóng, ditutup, selesai, κλειστό, סגור, مغلق"
)
OPEN = words(
    "新建立, 實作中, 已回應, riscontro, soumis, new bug, submitted, accepted, available, to be discussed,"
    "reopen, retest, re-test, nouvelle, retour d'informations, eingereicht, zu besprechen, confermato,"
    "assegnato, riconosciuto, reconocida, nuevo, зарегистрирована, в обработке, подлежит обсуждению,"
    "открыта повторно, новый, назначен, назначена, подтвержден, подтверждена, рассмотрен, нужен отклик,"
    "已确认, 已分配, 已分派, 认可, 激活, acknowledged, triage, triaged, untriaged, needs triage, needs info,"
    "need info, needs information, needs more info, more info needed, pending, waiting, waiting for customer,"
    "waiting for support, investigating, under investigation, in analysis, started, doing, in development,"
    "review, code review, in code review, needs review, under review, ready for review, testing, in testing,"
    "in test, QA, in QA, ready for QA, ready for test, ready for testing, needs work, failed QA, accepté,"
    "confirmé, affecté, anerkannt, bestätigt, zugewiesen, Rückmeldung, aceptada, confirmada, asignada,"
    "se necesitan más datos, novo, retorno, admitido, confirmado, atribuído, open, opened, reopened, new,"
    "to do, in progress, indeterminate, backlog, assigned, confirmed, unconfirmed, active, feedback,"
    "patch available, in review, blocked, on hold, selected for development, ouvert, ouverte, rouvert,"
    "réouvert, nouveau, à faire, en cours, commentaire, offen, erneut geöffnet, wieder geöffnet, neu,"
    "zu erledigen, Aufgaben, in Arbeit, in Bearbeitung, abierta, abierto, reabierta, reabierto, nueva,"
    "por hacer, tareas por hacer, en curso, comentarios, aberta, aberto, reaberto, nova, a fazer,"
    "itens pendentes, em andamento, aperto, aperta, riaperto, nuovo, da completare, in corso, nieuw,"
    "heropend, nowy, otwarte, do zrobienia, w toku, новая, открыт, открыта, переоткрыт, в работе,"
    "к выполнению, обратная связь, 新規, 進行中, オープン, 再オープン, フィードバック, 新建, 进行中, 待办,"
    "打开, 重新打开, 反馈, 신규, 진행, 진행 중, 해야 할 일, 열림, assi, unco, reop, 处理, 处理中,"
    "待处理, 延迟, 未关闭, 未対応, 対応中, öppen, åben, åpen, avoin, uusi, aç\u0131k, yeni, otevřeno,"
    "otevřený, nyitott, deschis, відкрито, відкритий, mở, mới, terbuka, baru, ανοιχτό, פתוח, مفتوح"
)
UNRESOLVED = words(
    "unresolved, not resolved, not fixed, unfixed, open, reopened, none, pending, undecided,"
    "non résolu, ouvert, rouvert, réouvert, aucun, aucune, en attente, nicht erledigt, ungelöst, offen,"
    "wiedereröffnet, keine, ausstehend, sin resolver, abierta, abierto, reabierta, reabierto, ninguna,"
    "pendiente, não resolvido, aberto, reaberto, nenhuma, pendente, non risolto, irrisolto, aperto, riaperto,"
    "nessuna, in sospeso, onopgelost, heropend, geen, nierozwiązane, otwarty, brak, не решен, не решено,"
    "открыта, переоткрыта, нет, 未解決, なし, 未解决, 未处理, 重新打开, 无, 미해결, 없음"
)
"""Resolutions that say that there is none yet."""
POSTPONED = words("suspended, deferred, postponed, later, remind")
"""Resolutions that some teams give to closed issues, and others to open ones."""
_NOT_TO_BE_FIXED = POSTPONED | words(
    "won't fix, won't do, will not fix, not fixable, can't fix, not planned, obsolete, infeasible, declined,"
    "cancelled, canceled, abandoned, expired, out of date, incomplete, inactive, stale, workaround, archived,"
    "known issue, risk accepted, accepted risk, out of scope, not eclipse, annulé, ne sera pas corrigé,"
    "ne sera pas résolu, impossible à corriger, wird nicht behoben, unlösbar, veraltet, zurückgestellt,"
    "no se corregirá, no se arreglará, no es corregible, cancelado, cancelada, não será corrigido,"
    "não corrigível, не будет исправлено, не будет исправлена, не будет исправляться, устаревшая, неполная,"
    "отложена, отложено, 不予解决, 不做處理, 無法修復, 延期处理, 延期處理, 保留, wont, external, 外部原因,"
    "to story, 转为需求"
)
CLOSING_RESOLUTIONS = CLOSED | words(
    "not fixable, can't fix, will not fix, not planned, implemented, delivered, incomplete, abandoned,"
    "declined, expired, out of date, workaround, information provided, not our bug, fixed and verified,"
    "corrigé, ne sera pas corrigé, wird nicht behoben, corregida, corregido, no se corregirá, corrigido,"
    "não será corrigido, corretto, naprawione, исправлено, исправлен, не будет исправлено, 修正済み, 已修复,"
    "已修正, 不予解决, 수정됨, fixed without code, unlösbar, impossible à corriger, ne sera pas résolu,"
    "não corrigível, no es corregible, no se arreglará, не будет исправляться, 無法修復, 不做處理, fixe, wont"
)

_CLOSED_AS = re.compile(r"^\d*(?:closed|resolved|verified|clos|reso|veri)(?:as)?")
"""A status may have its resolution behind it, as in "Closed - Rejected" and Bugzilla's RESO FIXE."""
_NOT_A_BUG = re.compile("not(?:an?|our)[a-z]{0,12}(?:bug|issue|problem|defect)")
_STILL_BROKEN = re.compile("reopen|^fail$|failed|partial|fixrejected|notyet|inprogress|needsrework")
_DENIALS = words("not, no, non, nota, fix, fixes, bash, bounty")
# A dash also joins ordinary words, as in `possible-duplicate`, so it ends a scope only after these.
_TYPE_SCOPE = re.compile(r"(?i)^\W*(?:(?:issue[\W_]?)?type|kind|issue|category|[cit](?=-))[\W_]+")
_OUTCOME_SCOPE = re.compile(
    r"(?i)^\W*(?:resolution|resolved|closed|status|state|reason|r(?=-))[\W_]+(?:as[\W_]+)?"
)


def type_names(name: str) -> set[str]:
    """A type with and without its gloss: `defect (bug)` also goes by `defect`."""
    return {fold(name), fold(name.partition("(")[0])}


def label_names(label: str) -> set[str]:
    """A label with and without its scope: `resolution: duplicate` also goes by `duplicate`."""
    return {fold(label), fold(re.split(r"[:/]", label)[-1])}


def outcome_names(label: str) -> set[str]:
    """What a label may say of why an issue was closed: `Resolution-By-Design` says `by design`."""
    return label_names(label) | {fold(_OUTCOME_SCOPE.sub("", label))}


def is_bug_label(label: str) -> bool:
    """As are `bug`, `kind/bug`, `type-crash` and `wine-bug`, but not `debug`, `not a bug` or `error
    handling`.
    """
    parts = {fold(part) for part in re.split(r"[\W_]+", label)}
    if parts & _DENIALS:
        return False
    names = label_names(label) | {fold(_TYPE_SCOPE.sub("", label))}
    return bool(names & BUG_TYPES or parts & {"bug", "bugs", "defect"})


@lru_cache(maxsize=4096)
def is_no_failure(outcome: str) -> bool:
    """Whether a folded resolution or status says so, as NOT_AN_OOO_ISSUE and "Closed - Rejected" do."""
    outcome = _CLOSED_AS.sub("", outcome.lstrip("0123456789")).removeprefix("wontfix")
    return outcome in NOT_FAILURES or _NOT_A_BUG.fullmatch(outcome) is not None


def is_declining(outcome: str) -> bool:
    """Whether a folded resolution or status closes an issue without a fix."""
    bare = _CLOSED_AS.sub("", outcome.lstrip("0123456789"))
    return is_no_failure(outcome) or bare in _NOT_TO_BE_FIXED or bare.startswith("wontfix")


def is_known_outcome(outcome: str) -> bool:
    """Whether a folded resolution is known to mean a fix, a refusal, or that there is none yet."""
    is_listed = outcome in CLOSING_RESOLUTIONS or outcome in UNRESOLVED
    return is_listed or is_declining(outcome) or outcome.startswith("fixed")


def says_open(status: str) -> bool | None:
    """True if a folded status means open, False if it means closed, and None if it is not understood.

    The status may be numbered, as in "6 - Closed".
    """
    status = status.lstrip("0123456789")
    if status in OPEN or status in UNRESOLVED - {"none"}:
        return True
    is_closed = status in CLOSED or is_no_failure(status)
    if not is_closed and _STILL_BROKEN.search(status):
        return True
    outcome = _CLOSED_AS.sub("", status)
    if is_closed or (outcome != status and outcome in CLOSING_RESOLUTIONS):
        return False
    return None
