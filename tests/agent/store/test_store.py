import math
import re
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import fields
from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import create_engine

from bugcast.errors import InputError
from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.store.database import VERSION_TABLE
from bugcast.store.schema import metadata
from bugcast.store.store import SourceState, Store, StoreError

NOON = datetime(2024, 5, 1, 12, 0, 0, 123, tzinfo=timezone(timedelta(hours=5, minutes=30)))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "bugcast.db"


def opened(path):
    return closing(Store.open(f"sqlite:///{path}"))


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def some(count):
    return [Issue(id=f"{number:05}", created=NOON) for number in range(count)]


def definitions(path):
    """Each table's clauses in any order, since SQLite writes a column that is added after the others."""
    found = sql(path, f"SELECT name, sql FROM sqlite_master WHERE tbl_name != '{VERSION_TABLE}'")
    return {name: sorted(re.split(r",\s+", " ".join((text or "").split()))) for name, text in found}


def test_migrations_give_exactly_the_declared_schema(path, tmp_path):
    with opened(path):
        assert sql(path, "PRAGMA journal_mode") == [("wal",)]
    declared = tmp_path / "declared.db"
    metadata.create_all(create_engine(f"sqlite:///{declared}"))
    assert definitions(path) == definitions(declared)
    with create_engine(f"sqlite:///{path}").connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, metadata) == []


def test_a_kill_in_mid_migration_leaves_no_half_made_schema(path):
    script = """if True:
        import os, signal, sys
        from sqlalchemy import Table, event
        from bugcast.store.store import Store
        die = lambda table, *_, **__: table.name == "issues" and os.kill(os.getpid(), signal.SIGKILL)
        event.listen(Table, "after_create", die)
        Store.open(sys.argv[1])
    """
    assert subprocess.run([sys.executable, "-c", script, f"sqlite:///{path}"]).returncode == -signal.SIGKILL
    assert sql(path, "SELECT name FROM sqlite_master") == []
    with opened(path) as store:
        assert list(store.issues("p")) == []


def test_every_fact_survives_reopening(storage):
    full = Issue(
        id="A-1'; --",
        created=NOON,
        is_open=False,
        closed=NOON + timedelta(days=1),
        is_state_guessed=True,
        type="",
        labels=(),
        status="Geschlossen \0 \ud800",
        resolution="Won't fix",
        severity="高",
        priority="P0",
        flags=("blocker?",),
        affected_versions=("3.10", "a,b"),
        milestone='"4"\n',
        target_versions=("4", "5"),
        components=("",),
        key="#1",
        title="<b>",
        url="https://example.com/1",
    )
    assert all(getattr(full, field.name) != field.default for field in fields(Issue))
    issues = [*some(1), full]
    with closing(Store.open(storage)) as store:
        assert store.source_state("p") is None
        store.save_page("p", "here", issues, "c1")
        assert store.source_state("p") == SourceState(None, None, 1)
        store.finish_sync("p", "here", as_of=NOON, now=NOON + timedelta(hours=1))
    with closing(Store.open(storage)) as store:
        assert list(store.issues("p")) == issues
        assert list(store.issues("other")) == []
        assert store.cursor("p", "here") == "c1"
        assert store.source_state("p") == SourceState(NOON, NOON + timedelta(hours=1), 1)


def test_a_calendar_is_kept_until_it_is_replaced_and_moves_the_revision(storage):
    first, second = (
        {"1": ReleaseDates(ship_on=date(2024, 5, 1))},
        {"2": ReleaseDates(shipped=date(2024, 6, 1))},
    )
    with closing(Store.open(storage)) as store:
        for given, kept, revision in (
            (first, first, 1),
            (None, first, 1),
            (first, first, 1),
            (second, second, 2),
        ):
            store.save_page("p", "here", [], "c", calendar=given)
            assert (store.calendar("p"), store.source_state("p").revision) == (kept, revision)


def test_titles_that_are_no_longer_wanted_leave_the_files_and_can_come_back(path):
    issues = [Issue(id=str(number), created=NOON, title="Secret plan") for number in range(900)]
    with opened(path) as store:
        store.save_page("p", "here", issues, "c")
        store.save_stream("p", "", {"blockers": ["Secret plan"]})
        store.set_titles("p", False)
        store.save_page("p", "here", issues, "c", with_titles=False)
        assert len(list(store.issues("p"))) == 900
        assert not any(b"Secret" in file.read_bytes() for file in path.parent.iterdir())
        assert store.cursor("p", "here") == "c"
        store.set_titles("p", True)
        assert store.cursor("p", "here") is None
        assert store.source_state("p").lacks_facts is True


def test_the_same_moment_in_another_zone_is_no_change(storage):
    with closing(Store.open(storage)) as store:
        for created in (NOON, NOON.astimezone(UTC)):
            store.save_page("p", "here", [Issue(id="1", created=created)], "c")
        assert store.source_state("p").revision == 1


def test_a_page_that_fails_part_way_leaves_neither_issues_nor_cursor(path):
    with opened(path) as store:
        store.save_page("p", "here", some(2), "c1")
        fail = "BEGIN SELECT RAISE(FAIL, 'full'); END"
        sql(path, f"CREATE TRIGGER late BEFORE INSERT ON issues WHEN new.id = '00900' {fail}")
        with pytest.raises(StoreError, match=r"bugcast\.db: full$"):
            store.save_page("p", "here", some(1000), "c2")
        assert (list(store.issues("p")), store.cursor("p", "here")) == (some(2), "c1")


def test_a_reader_sees_one_state_and_holds_up_no_writer(storage):
    with closing(Store.open(storage)) as store:
        store.save_page("p", "here", some(2500), "c1")
        reader = store.issues("p")
        first = next(reader)
        store.save_page("p", "here", some(2600), "c2")
        assert [first, *reader] == some(2500)


def test_threads_share_a_store(storage):
    def fill(project):
        for issue in some(10):
            store.save_page(project, "here", [issue], issue.id)
        return list(store.issues(project))

    with closing(Store.open(storage)) as store, ThreadPoolExecutor(6) as pool:
        assert list(pool.map(fill, "abcdef")) == [some(10)] * 6


def test_streams_are_replaced_and_dropped_by_project(storage):
    document = {"params": {"a": math.inf, "b": 0.1 + 0.2}, "log_likelihood": -math.inf}
    with closing(Store.open(storage)) as store:
        for project, release in [("p", ""), ("p", "1.0"), ("p", "2.0"), ("q", "2.0")]:
            store.save_stream(project, release, {})
        store.save_stream("p", "1.0", document)
        store.drop_streams("p", keep={"", "1.0"})
        assert store.streams("p") == {"": {}, "1.0": document}
        store.drop_streams("p", keep=[])
        assert (store.streams("p"), store.streams("q")) == ({}, {"2.0": {}})


def damage(path, change):
    with opened(path) as store:
        store.save_page("p", "here", some(2000), "c")
    path.write_bytes(change(path.read_bytes()))


def from_the_future(path):
    with opened(path):
        sql(path, f"UPDATE {VERSION_TABLE} SET version_num = '9999'")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: path.write_text("x"), "not a database"),
        (lambda path: path.write_text("Key,Created\n" * 500), "not a database"),
        (lambda path: sql(path, "CREATE TABLE issues (title)"), "not a bugcast database"),
        (lambda path: sql(path, "CREATE TABLE alembic_version AS SELECT '0001'"), "not a bugcast database"),
        (lambda path: damage(path, lambda data: data[: len(data) // 2]), "corrupt|malformed"),
        (lambda path: damage(path, lambda data: data[:-8192] + b"\xff" * 8192), "corrupt|malformed"),
        (from_the_future, "a newer release"),
    ],
)
def test_a_file_that_is_not_ours_to_write_is_refused_untouched(path, make, message):
    make(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message) as refusal:
        Store.open(f"sqlite:///{path}")
    assert str(path) in str(refusal.value)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("hunter2", "not a database URL"),
        ("sqlite://", "name a file"),
        ("sqlite:///{folder}/absent/bugcast.db", "there is no folder"),
        ("sqlite:///{folder}", "unable to open"),
        ("nosuchdb://me:hunter2@127.0.0.1/bugs?password=hunter2", "nosuchdb"),
        ("sqlite://me:hunter2@127.0.0.1/bugs", "Invalid SQLite URL"),
    ],
)
def test_a_bad_url_is_explained_without_its_password(tmp_path, url, message):
    with pytest.raises(StoreError, match=message) as refusal:
        Store.open(url.format(folder=tmp_path))
    assert "hunter2" not in str(refusal.value)
