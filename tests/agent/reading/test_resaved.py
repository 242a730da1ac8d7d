"""One small export, saved again in many ways."""

import csv
import io
import json
import zipfile
from datetime import UTC, datetime, timedelta, timezone

import pytest
import xlsxwriter
from babel.dates import format_datetime

import bugcast
from bugcast.issues.rules import Rules
from bugcast.plugin import ReadOptions, read_issues

CREATED = [
    datetime(2024, 2, 3, 0, 5, tzinfo=UTC),
    datetime(2024, 8, 25, 12, 30, tzinfo=UTC),
    datetime(2024, 12, 1, 23, 0, tzinfo=UTC),
]
HEADER = ["Summary", "Issue key", "Issue Type", "Status", "Updated", "Created", "Affects Version/s"]
CLEAN = [(CREATED[0], True, ""), (CREATED[1], False, ""), (CREATED[2], True, "type is Story")]


def table(
    spell=datetime.isoformat, header=HEADER, bug="Bug", opened="Open", closed="Closed", summary='a, "b"\nc; d'
):
    facts = [(bug, opened), (bug, closed), ("Story", opened)]
    later = spell(datetime(2025, 1, 1, tzinfo=UTC))
    return [header, *([summary, f"X-{at}", *facts[at], later, spell(CREATED[at]), "3.10"] for at in range(3))]


def text(rows, **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **dialect).writerows(rows)
    return buffer.getvalue()


def understood(tmp_path, content, **options):
    (tmp_path / "export").write_bytes(content if isinstance(content, bytes) else content.encode())
    issues = read_issues(tmp_path / "export", ReadOptions(**options))
    assert {issue.affected_versions for issue in issues} == {("3.10",)}
    return [(issue.created, issue.is_open, Rules().why_not(issue)) for issue in issues]


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(
        buffer, {"remove_timezone": True, "default_date_format": "dd/mm/yy hh:mm"}
    ) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, start=2):
                sheet.write_row(number, 1, row)
    return buffer.getvalue()


RECORDS = [dict(zip(HEADER, row, strict=True)) for row in table()[1:]]
JIRA = [
    {
        "key": one["Issue key"],
        "fields": {
            "created": one["Created"],
            "issuetype": {"name": one["Issue Type"]},
            "status": {"name": one["Status"]},
            "versions": [{"name": "3.10"}],
        },
    }
    for one in RECORDS
]
FORMS = {
    **{name: text(table()).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{
        name: text(table(), delimiter=mark)
        for name, mark in (("semicolons", ";"), ("tabs", "\t"), ("bars", "|"))
    },
    "old Mac lines": text(table(), lineterminator="\r", quoting=csv.QUOTE_ALL),
    "Excel's hint": "sep=;\n" + text(table(), delimiter=";"),
    "title and footer": text([["Status"], [], *table(), [""] * 7, ["Total", "3"], ["Generated at noon"]]),
    "repeated columns": text([[*row, row[-1]] for row in table()]),
    "huge cell": text(table(summary="x" * 2_000_000)),
    "upper case": text(table(header=[name.upper() for name in HEADER], bug="BUG", closed="CLOSED")),
    "workbook": workbook(Bugs=[["Our bugs"], *table(lambda moment: moment)], Other=[["x"]]),
    "JSON": json.dumps(RECORDS, indent=1).encode("utf-16"),
    "unknown names": text(table(header=["Tittel", "Key", "Sakstype", "Tilstand", *HEADER[4:]])),
    "printed objects": text(
        [[*row[:6], row[6].replace("3.10", "[{'id': 1, 'name': '3.10'}]")] for row in table()]
    ),
    "pandas": json.dumps({name: {str(at): one[name] for at, one in enumerate(RECORDS)} for name in HEADER}),
    "pandas, split": json.dumps({"columns": HEADER, "data": table()[1:]}),
    "GraphQL": json.dumps({"data": {"project": {"issues": {"edges": [{"node": one} for one in RECORDS]}}}}),
    "JSON Lines": "\n".join(map(json.dumps, RECORDS)),
    "pages of JSON": json.dumps({"issues": JIRA[:2]}) + json.dumps({"issues": JIRA[2:]}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    assert understood(tmp_path, FORMS[form]) == CLEAN


@pytest.mark.parametrize(
    ("locale", "encoding", "names", "values"),
    [
        ("fr", "cp1252", "Résumé,Clé,Type de ticket,État,Mise à jour,Création", "Bogue,À faire,Fermé"),
        ("de", "cp1252", "Thema,#,Tracker,Status,Aktualisiert,Angelegt", "Fehler,Neu,Gelöst"),
        (
            "es",
            "mac_roman",
            "Resumen,Clave,Tipo de Incidencia,Estado,Actualizada,Creación",
            "Error,Nueva,Cerrada",
        ),
        (
            "pl",
            "cp1250",
            "Temat,#,Typ zagadnienia,Status,Data modyfikacji,Data utworzenia",
            "Błąd,Nowy,Zamknięty",
        ),
        ("ru", "cp1251", "Тема,#,Трекер,Статус,Обновлено,Создано", "Ошибка,Новая,Закрыта"),
        ("ja", "cp932", "題名,#,トラッカー,ステータス,更新日,作成日", "バグ,新規,終了"),
        ("zh", "gb18030", "主题,#,跟踪,状态,更新于,创建于", "错误,新建,已关闭"),
    ],
)
def test_languages(tmp_path, locale, encoding, names, values):
    def spell(moment):
        return format_datetime(moment, "dd/MMM/yy h:mm a", locale=locale).replace("\u202f", " ")

    rows = table(spell, [*names.split(","), HEADER[-1]], *values.split(","))
    assert understood(tmp_path, text(rows, delimiter=";").encode(encoding)) == CLEAN


@pytest.mark.parametrize(
    "name", ["CreatedAt", "creation_ts", "Created Date", "System.CreatedDate", "Date Submitted", "opendate"]
)
def test_names_of_the_creation_date(tmp_path, name):
    assert understood(tmp_path, text(table(header=["Created By", *HEADER[1:5], name, HEADER[6]]))) == CLEAN


@pytest.mark.parametrize(
    "pattern",
    [
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M", "%m/%d/%y %H:%M", "%d/%b/%y %I:%M %p"),
        *("%Y/%m/%d %H:%M:%S %z", "%Y-%m-%d %H:%M:%S UTC", "%B %d, %Y %I:%M%p", "%a, %d %b %Y %H:%M:%S %z"),
        *("%a %b %d %H:%M:%S UTC %Y", "%Y年%m月%d日 %H:%M", "%Y%m%dT%H%M%SZ"),
    ],
)
def test_spellings_of_dates(tmp_path, pattern):
    zone = timezone(timedelta(hours=-8 if "%z" in pattern else 0))
    assert (
        understood(tmp_path, text(table(lambda moment: moment.astimezone(zone).strftime(pattern)))) == CLEAN
    )


@pytest.mark.parametrize("count", [lambda s: int(s), lambda s: int(s) * 1000, lambda s: s / 86_400 + 25_569])
def test_dates_as_numbers(tmp_path, count):
    assert understood(tmp_path, text(table(lambda moment: count(moment.timestamp())))) == CLEAN


def test_a_zone_is_applied_with_its_summer_time(tmp_path):
    paris = {2: 1, 8: 2, 12: 1, 1: 1}
    rows = table(lambda moment: f"{moment + timedelta(hours=paris[moment.month]):%Y-%m-%d %H:%M}")
    assert understood(tmp_path, text(rows), timezone="Europe/Paris") == CLEAN


def test_a_truly_ambiguous_column_is_asked_about(tmp_path):
    content = "Created,Version\n03/02/2024 00:05,3.10\n"
    with pytest.raises(
        bugcast.InputError, match=r"line 2: .* 03 February 2024 or 02 March 2024.* --date-order dmy or mdy"
    ):
        understood(tmp_path, content)
    assert understood(tmp_path, content, date_order="dmy") == CLEAN[:1]
    with pytest.raises(
        bugcast.InputError, match="line 4: '02/13/2024' has the month first, but '13/02/2024'"
    ):
        understood(tmp_path, content + "13/02/2024,3.10\n02/13/2024,3.10\n")


def test_options_name_a_column_and_a_sheet(tmp_path):
    content = workbook(Cover=[["Report"]], Bugs=table(header=[*HEADER[:5], "When", HEADER[6]]))
    assert understood(tmp_path, content, sheet="bugs", columns={"created": "When"}) == CLEAN
    with pytest.raises(bugcast.InputError, match="has no sheet 'Data'; it has 1 'Cover', 2 'Bugs'"):
        understood(tmp_path, content, sheet="Data")


def zipped(sheet, times=1):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "")
        with archive.open("xl/worksheets/sheet1.xml", "w") as member:
            for _ in range(times):
                member.write(sheet)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: zipped(bytes(2**20), 513), "unpacked, a workbook may have at most 512 MiB"),
        (lambda: zipped(b'<c r="XFD1048576"><v>1</v></c>'), "at most 20,000,000 cells"),
        (lambda: FORMS["workbook"][:2000], "damaged, locked or cut short"),
        (lambda: json.dumps(RECORDS)[:-1], "not valid JSON.* cut short"),
        (lambda: json.dumps([*RECORDS, {"Issue key": "X-9"}]), "entry 4: Created is empty"),
        (lambda: "[" * 100_000, "nested too deeply"),
        (lambda: "<!DOCTYPE html><html>", "HTML or XML"),
    ],
)
def test_refusals_name_the_cause(tmp_path, make, message):
    with pytest.raises(bugcast.InputError, match=message):
        understood(tmp_path, make())


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**40)
    with pytest.raises(bugcast.InputError, match="at most 512 MiB"):
        bugcast.read(tmp_path / "huge.csv")


def test_a_cover_sheet_with_its_revisions_is_passed_over(tmp_path):
    cover = [["Version", "Date", "Author"], ["0.1", "2024-01-01", "QA"]]
    assert understood(tmp_path, workbook(Cover=cover, Bugs=table())) == CLEAN
