"""Exports that are long enough for the reader's batches and caches to matter."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from bugcast import InputError
from bugcast.issues import packed
from bugcast.plugin import Issue, ReadOptions, read_issues
from bugcast.reading.read import read_export_file


def written(tmp_path, rows):
    path = tmp_path / "bugs.csv"
    path.write_text("Key,Summary,Status,Created\n" + "".join(f"{row}\n" for row in rows))
    return path


@pytest.mark.parametrize("spelling", ["%d/%b/%y %I:%M %p", "%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M:%S %z"])
def test_days_and_clocks_that_recur_are_read_as_they_were_written(tmp_path, spelling):
    chance, zone = random.Random(1), ZoneInfo("Europe/Berlin")
    start = datetime(2024, 3, 20, tzinfo=UTC)
    moments = [(start + timedelta(hours=chance.randrange(500))).astimezone(zone) for _ in range(1500)]
    path = written(tmp_path, (f"X-{at},Crash,Open,{one:{spelling}}" for at, one in enumerate(moments)))
    found = read_issues(path, ReadOptions(timezone="Europe/Berlin"))
    assert [issue.created for issue in found] == [one.astimezone(UTC) for one in moments]


def test_a_repeat_or_a_namesake_is_known_a_thousand_rows_later(tmp_path):
    rows = [f"X-{key},Crash {key},Open,2024-01-05" for key in range(2500)]
    path = written(tmp_path, [*rows, "X-3,Crash 3,Closed,2024-01-05", "X-4,Another fault,Open,2024-01-05"])
    found = read_issues(path, ReadOptions())
    assert len(found) == 2501
    assert found[3].is_open is False
    assert found[-1].title == "Another fault"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("X-0,Crash,Open,31/31/2024", "line 1502: Created is"),
        ("X-0,Crash,Open,", "line 1502: Created is empty"),
        ("X-0,Crash,Open,2024-01-05,more", "line 1502: 5 cells"),
    ],
)
def test_a_flawed_row_is_named_after_many_good_ones(tmp_path, row, cause):
    rows = [f"X-{key},Crash,Open,2024-01-05" for key in range(1, 3000)]
    with pytest.raises(InputError, match=cause):
        read_issues(written(tmp_path, [*rows[:1500], row, *rows[1500:]]), ReadOptions())


def test_packed_issues_are_the_same_as_unpacked_ones(tmp_path, monkeypatch):
    chance = random.Random(2)
    keys = [*range(2600), *(chance.randrange(2700) for _ in range(300)), *range(3000, 4100)]
    states = ["Open", "Closed", "Mystery"]
    rows = [f"X-{key},Crash  {key},{chance.choice(states)},2024-01-{1 + key % 28:02}" for key in keys]
    path = written(tmp_path, rows)
    plain = read_export_file(path, ReadOptions())
    monkeypatch.setattr(packed, "_UNPACKED", 0)
    export, expected = read_export_file(path, ReadOptions()), list(plain.issues)
    assert [issue.id for issue in expected] == [f"X-{key}" for key in dict.fromkeys(keys)]
    assert (list(export.issues), export.notes, export.as_of) == (expected, plain.notes, plain.as_of)
    assert list(reversed(export.issues)) == expected[::-1]
    for part in (slice(499, 1001), slice(3500, 9000), slice(9000, None), slice(None, None, -7), -1, 500):
        assert export.issues[part] == expected[part]
    assert {type(issue) for issue in export.issues} == {Issue}


@pytest.mark.parametrize("between", [0, 1500])
@pytest.mark.parametrize("is_newest_first", [True, False])
@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M"])
def test_of_an_issues_rows_the_one_updated_last_decides(tmp_path, between, is_newest_first, spelling):
    created, closed, reopened = (
        f"{datetime(2024, *day, tzinfo=UTC):{spelling}}" for day in ((1, 25), (2, 9), (3, 1))
    )
    old, new = f"X-0,Closed,{created},{closed}", f"X-0,Reopened,{created},{reopened}"
    others = [f"X-{key + 1},Open,{created},never" for key in range(between)]
    rows = [new, *others, old, old] if is_newest_first else [old, *others, new, old]
    (tmp_path / "x.csv").write_text("\n".join(["Key,Status,Created,Updated", *rows]))
    export = read_export_file(tmp_path / "x.csv", ReadOptions())
    assert export.issues[0].is_open is True
    assert len(export.issues) == between + 1
    assert len(export.notes) == 1


@pytest.mark.parametrize(
    ("status", "updates", "is_open", "note"),
    [
        ("Open", None, False, "count as newer by their place: 1 (first at line 3)"),
        ("Reopened", None, True, "do not close their issue: 1 (first at line 3)"),
        ("Open", ("#####", "2024-02-01"), True, "do not close their issue"),
        ("Open", ("03/04/2024", "04/03/2024"), True, "do not close their issue"),
        ("Open", ("12/20/2024", "02/03/2024"), True, "which counts once"),
        ("Open", ("02/03/2024", "12/20/2024"), False, "which counts once"),
    ],
)
def test_a_closed_row_that_may_be_outdated_hides_no_reopening(tmp_path, status, updates, is_open, note):
    header, first, second = ("Updated", *updates) if updates else ("Votes", 0, 0)
    rows = [
        f"Key,Status,Created,{header}",
        f"X-1,{status},2024-01-05,{first}",
        f"X-1,Closed,2024-01-05,{second}",
    ]
    (tmp_path / "x.csv").write_text("\n".join(rows))
    export = read_export_file(tmp_path / "x.csv", ReadOptions())
    assert export.issues[0].is_open == is_open
    assert note in export.notes[-1]


def test_a_short_row_among_whole_ones_is_named(tmp_path):
    rows = [f"X-{key},2024-01-05{',1.0' * (key != 30)}" for key in range(60)]
    (tmp_path / "x.csv").write_text("\n".join(["Key,Created,Affects Version/s", *rows]))
    assert read_export_file(tmp_path / "x.csv", ReadOptions()).notes == (
        "rows that lack cells, and may be damaged: 1 (first at line 32)",
    )
