"""Recognising a column by the kind of thing that its name describes."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from bugcast.issues.vocabulary import fold

Columns = Mapping[str, tuple[int, ...]]
"""The positions of each kind that was found. Jira repeats a column for each of several values."""

OWNER = "(?:issue|bug|ticket|defect|workitem|fields|system|sys|microsoftvsts(?:common|build)|bg(?:bug)?)?"
_WHEN = "(?:at|on|date|time|timestamp|ts|dt|datum)"
_ZONE = "(?:utc|gmt|iso|local)?"


def any_name(listing: str) -> str:
    return "|".join(map(fold, listing.split(",")))


def compiled(kinds: Mapping[str, Sequence[str]], prefix: str = "") -> dict[str, list[re.Pattern[str]]]:
    return {kind: [re.compile(f"{prefix}(?:{one})") for one in patterns] for kind, patterns in kinds.items()}


def _moment(verbs: str, nouns: str) -> str:
    """A verb may stand alone (Created). A noun needs a word for time (Open Date, but not Open)."""
    either = f"(?:{verbs}|{nouns})"
    return f"(?:(?:{verbs}){_WHEN}*|{either}{_WHEN}+|{_WHEN}+(?:of)?{either}){_ZONE}"


KEY_NAMES = any_name(
    "key, Clé de ticket, Clé, Vorgangsschlüssel, Schlüssel, Clave de incidencia, Clave,"
    "Chave da item, Chave do item, Chiave ticket, Ключ проблемы, Ключ задачи, 課題キー, 问题关键字"
)
# Patterns over folded names. Where a kind has several, the earliest that a file matches is used.
_EXPORT = {
    "id": (
        KEY_NAMES,
        any_name(
            "id, ID de ticket, Vorgangs-ID, ID de la incidencia, ID da item, 課題ID, ID задачи, Ticket-ID,"
            "Identifiant, ID du ticket, Identyfikator, Identificador"
        ),
        "number|iid|no|ticket|" + any_name("Núm, Número, Numéro, Nummer, Nr, Номер, 编号, 編號, 番号, 번호"),
    ),
    "created": (
        _moment("created|creation|createdate", "create")
        + "|"
        + any_name(
            "Création, Créé, Créée, Créé le, Date de création, Erstellt, Erstellt am, Erstelldatum, Angelegt,"
            "Erstellungsdatum, Creada, Creado, Creado el, Creación, Fecha de creación, Criado, Criada,"
            "Criado em, Data de criação, Creato, Creati, Creato il, Data di creazione, Aangemaakt,"
            "Aangemaakt op, Gemaakt, Utworzono, Utworzone, Data utworzenia, Vytvořeno, Skapad, Oprettet,"
            "Opprettet, Luotu, Létrehozva, Oluşturulma, Oluşturuldu, Создано, Создан, Создана, Дата создания,"
            "Створено, 作成日, 作成日時, 创建于, 创建日期, 创建时间, 已创建, 建立日期, 建立於, 등록, 생성일,"
            "만듦"
        ),
        _moment(
            "opened|reported|submitted|filed|raised|logged|entered", "open|report|submit|submission|entry"
        )
        + "|"
        + any_name(
            "Data de Envio, Data de Submissão, Data de abertura, Fecha de envío, Fecha de reporte,"
            "Fecha de apertura, Date de soumission, Date d'ouverture, Soumis le, Meldungsdatum, Gemeldet am,"
            "Eingereicht am, Data di invio, Data invio, Data di segnalazione, Datum ingediend,"
            "Data zgłoszenia, Datum vložení, Дата регистрации, Дата добавления, Дата отправки, 登録日,"
            "起票日, 报告日期, 提交日期, 提交时间, 回報日期, 등록일, 보고된 날짜"
        ),
        _moment("detected|discovered|occurred|identified", "found|detection|discovery")
        + "|failuredate|firstseen|"
        + any_name(
            "Date de détection, Détecté le, Erkannt am, Fecha de detección, Fecha de descubrimiento,"
            "Data de detecção, 発見日, 发现日期, 发现时间"
        ),
        f"(?:date|datetime|timestamp){_ZONE}",
    ),
    "closed": (
        _moment("resolved|lastresolved|cflastresolved", "resolution|resolve")
        + "|"
        + any_name(
            "Résolu, Résolue, Erledigt, Gelöst, Resuelta, Resuelto, Resolvido, Risolto, Risolti, Opgelost,"
            "Rozwiązano, Rozwiązane, Дата решения, Решено, 解決日, 已解决, 解决日期, 해결됨, Завершенная,"
            "Завершена, Résolu le, Date de résolution, Gelöst am, Fecha de resolución, Data de resolução,"
            "解决时间"
        ),
        _moment("closed|completed|finished", "close|closing|closure|fixed|fix|completion|done")
        + "|"
        + any_name(
            "Fermé, Geschlossen, Geschlossen am, Abgeschlossen am, Cerrada, Cerrado, Concluído, Fechado,"
            "Chiuso, Gesloten, Data zamknięcia, Закрыта, Закрыто, 終了日, 关闭日期, 结束日期, 완료일,"
            "Date de clôture, Date de fermeture, Fermé le, Abschlussdatum, Fecha de cierre,"
            "Fecha de corrección, Date de correction, Data de correção, Data de fechamento, Data di chiusura,"
            "Дата закрытия, 完了日, 关闭时间"
        ),
    ),
    "updated": (
        _moment("(?:last)?(?:updated|modified|changed)", "update|(?:last)?change|delta")
        + "|lastseen|"
        + any_name(
            "Mise à jour, Mis-à-jour, Aktualisiert, Actualizada, Actualizado, Atualizado, Обновлено, 更新日,"
            "Обновлена, Изменен, Изменено, Zuletzt aktualisiert, Geändert, Modifié, Aggiornato,"
            "Data modyfikacji, 更新于, 最后更新, 更新日時"
        ),
    ),
    "type": (
        any_name(
            "type, tracker, work type, Type de ticket, Type de demande, Vorgangstyp, Typ, Tipo de incidencia,"
            "Tipo, Tipo de item, Tipo de problema, Tipo ticket, Tipo di ticket, Tipo de pendência,"
            "Typ zgłoszenia, Typ zagadnienia, Трекер, Тип задачи, Тип запроса, Тип, トラッカー, 課題タイプ,"
            "跟踪, 追蹤標籤, 问题类型, 事务类型, 유형, 이슈 유형"
        ),
    ),
    "labels": (
        any_name(
            "labels, label, label names, tags, Étiquettes, Stichwörter, Etiquetas, Categorias, Rótulos,"
            "Etichette, Etykiety, Метки, Теги, ラベル, 标签, 레이블"
        ),
    ),
    "status": (
        any_name("status, État, Statut, Estado, Situação, Stato, Stan, Статус, ステータス, 状态, 狀態, 상태"),
        "state|" + any_name("Состояние, Zustand, Stav, Durum, 状態"),
    ),
    "category": (
        any_name(
            "status category, Catégorie d'état, Statuskategorie, Categoría de estado, Categoria do status"
        ),
    ),
    "open": ("isopen",),
    "pull_request": ("(?:is)?(?:pullrequest|mergerequest|pr)(?:url)?",),
    "resolution": (
        any_name(
            "resolution, Lösung, Resolución, Resolução, Risoluzione, Oplossing, Rozwiązanie, Решение,"
            "Резолюция, 解決状況, 解决结果, 解决方案, 해결, 해결책, 处理状况, 處理狀況, Řešení"
        ),
        "statereason|resolvedreason",
        "reason",
    ),
    "severity": (
        any_name(
            "severity, Custom field (Severity), Sévérité, Schweregrad, Severidad, Gravedad, Серьезность,"
            "Gravidade, Severidade, Gravité, Gravità, Auswirkung, Ernst, Ważność, Závažnost, Влияние,"
            "Критичность, 重要度, 重大度, 严重性, 严重程度, 嚴重性, 심각도, 중요도, severity level,"
            "严重等级, 严重级别, 嚴重程度, 嚴重等級"
        ),
        any_name(
            "priority, pri, prio, Priorité, Priorität, Prioridad, Prioridade, Priorità, Prioriteit,"
            "Priorytet, Приоритет, 優先度, 优先级, 우선순위"
        ),
    ),
    "versions": (
        "affect(?:s|ed)versions?|versions?affected|(?:found|detected|reported|seen|observed)in(?:version|release)|foundin|"
        "(?:detection|found|reported|product)version|affectedreleases?|"
        + any_name(
            "Affecte la/les version(s), Affecte les versions, Versions affectées, Versions concernées,"
            "betrifft Version(en), Betrifft Versionen, Betroffene Versionen, Versión(es) Afectada(s),"
            "Versiones afectadas, Afecta a las versiones, Versões afetadas, Versioni interessate,"
            "Затронуты версии, Затронутые версии, 影響バージョン, 影响版本, 영향받는 버전, Dotyczy wersji,"
            "Version affectée, Betroffene Version, Versão do Produto, Version du produit, Produktversion,"
            "Versión del producto, Versione del prodotto, Productversie, Wersja produktu, Verze produktu,"
            "Версия продукта, 产品版本, 產品版本, 製品バージョン, 제품 버전, Détecté dans la version"
        ),
        "(?:app|application|software)?versions?|release(?:no|number|name)?",
        "(?:found|detected)inbuild|detectedinrel",
    ),
    "milestone": (
        "(?:target)?milestone(?:title)?|targetversion|fixedversion|targetedto|"
        + any_name(
            "Version cible, Version ciblée, Previsto para a Versão, Целевая версия, Zielversion,"
            "Versión prevista, Versão, Versione prevista, Wersja docelowa, Версия, 対象バージョン, 目标版本,"
            "版本, 목표버전, Versie"
        ),
    ),
    "components": (
        any_name(
            "component, components, Composants, Komponente(n), Componentes, Componenti, Компоненты,"
            "コンポーネント, 模块, 组件, Компонент, Componente, Composant, Komponente, module, module name,"
            "subsystem, Подсистема, component path"
        ),
        any_name(
            "category, area path, Categoria, Catégorie, Kategorie, Categoría, Категория, カテゴリ, 类别"
        ),
    ),
}
_FAILURES = "(?:sw|software)?(?:failure|fault|defect|bug|error)s?"
_COUNT = f"(?:(?:numberof|noof|num|new)?{_FAILURES}(?:count|found|detected|observed|reported)?|counts?)"
_PLAIN = {
    "fn": (f"fn|{_FAILURES}(?:number|no)",),
    "if": (
        "if|tbf|failureintervallength|gaps?|interfail(?:ure)?(?:times?)?|timebetweenfailures?|timesince(?:last|previous)failure",
    ),
    "ft": ("ft|cumulativetimetofailure|(?:cumulative)?failuretimes?|cumulativetimes?|timeoffailure",),
    "t": (
        "t|ti(?:in[a-z]+s)?|times?|(?:time|test)?interval(?:number)?|period|weekending"
        "|(?:cumulative)?(?:test|staff|execution|cpu)?(?:hour|day|week|month)s?|(?:execution|cpu|test)time"
        "|(?:cumulative)?testtime|timeofobservation",
    ),
    "length": ("(?:test)?(?:interval)?length",),
    "fc": (f"fc|{_COUNT}",),
    "cfc": (f"cfc|ci|(?:cumulative|cum)(?:{_COUNT}|(?:sw|software)?fails?)|{_COUNT}cumulative|cumulative",),
    "indicator": ("indicator",),
}
_PATTERNS = compiled(_EXPORT, prefix=OWNER) | compiled(_PLAIN)
PRIORITY = ("severity", 1)
"""What `recognise` makes of a column of priorities, which is the second choice for a severity."""
_TOO_LONG_FOR_A_NAME = 100
DETAIL_KINDS = ("key", "title", "url", "targets", "flags")
"""These can be named like any other kind, but it is details.py that recognises them."""
KINDS = (*_PATTERNS, *DETAIL_KINDS)
EXPORT_KINDS = frozenset(_EXPORT)


def find_columns(header: Sequence[str], named: Mapping[str, str], ignored: Collection[int] = ()) -> Columns:
    """The columns of each kind. Those that the user has `named`, by name or number, are only that."""
    chosen = {kind: _positions(header, name) for kind, name in named.items()}
    taken = positions_in(chosen).union(ignored)
    best: dict[str, tuple[int, str]] = {}
    for position, name in enumerate(header):
        if position not in taken and (match := recognise(name)) and match[0] not in named:
            kind, rank = match
            if kind not in best or rank < best[kind][0]:
                best[kind] = rank, name
    found = {kind: same_name(header, name) for kind, (_, name) in best.items()}
    if "severity" in found:  # A site's own severity field is often empty, and the priority then stands in.
        found["severity"] += tuple(at for at, name in enumerate(header) if recognise(name) == PRIORITY)
    if "closed" in found:  # Some issues are closed without being resolved first.
        others = (at for at, name in enumerate(header) if kind_of_name(name) == "closed")
        found["closed"] += tuple(at for at in others if at not in taken and at not in found["closed"])
    return found | {kind: positions for kind, positions in chosen.items() if positions}


@lru_cache(maxsize=4096)
def recognise(name: str) -> tuple[str, int] | None:
    """A name's kind, and how far down that kind's patterns it matched."""
    if name.strip() == "#":
        return "id", 1
    return first_match(name, _PATTERNS)


def kind_of_name(name: str) -> str:
    """The kind is empty if the name is not known."""
    match = recognise(name)
    return match[0] if match else ""


def positions_in(columns: Columns) -> set[int]:
    return {at for positions in columns.values() for at in positions}


def first_match(name: str, kinds: Mapping[str, Sequence[re.Pattern[str]]]) -> tuple[str, int] | None:
    for spelling in _spellings(name):
        for kind, patterns in kinds.items():
            for rank, pattern in enumerate(patterns):
                if pattern.fullmatch(spelling):
                    return kind, rank
    return None


def _spellings(name: str) -> tuple[str, ...]:
    """A name folded whole, and without a note in brackets or the suffix of a flattened or repeated field."""
    if len(name) >= _TOO_LONG_FOR_A_NAME:
        return ()
    return fold(name), fold(re.sub(r"\s*[(\[].*[)\]]\s*$|[._](?:name|title|\d+)$", "", name))


def _positions(header: Sequence[str], name: str) -> tuple[int, ...]:
    by_number = (int(name) - 1,) if name.isdecimal() and 0 < int(name) <= len(header) else ()
    return same_name(header, name) or by_number


def same_name(header: Sequence[str], name: str) -> tuple[int, ...]:
    def base(text: str) -> str:
        return re.sub(r"(?<=\D)[._]\d+$", "", text.strip().casefold())  # pandas numbers repeated names.

    return tuple(position for position, other in enumerate(header) if base(other) == base(name))
