"""What a release stored opens whole."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import create_engine, inspect, text

from bugcast.daemon.cache import Cached
from bugcast.daemon.sync import origin_of
from bugcast.plugin import Host
from bugcast.registry import installed
from bugcast.store.store import Store
from support.agent import Agent, eventually, write_config
from support.exports import decaying_days, rows, write_export

DAYS = decaying_days(40)
ISSUES = rows(DAYS[:34]) + rows(DAYS[34:], first=35, status="Open", priority="Blocker")
PROJECT = (
    "{name: p, models: [GO], releases: [1.0], poll_interval: 0.2s, source: {type: file, path: bugs.csv},"
    " readiness: {horizon: 1w, max_failures: 3}}"
)
KILL_IN_MIGRATION = """if True:
    import os, signal, sys
    from sqlalchemy import Engine, event
    from bugcast.store.store import Store
    @event.listens_for(Engine, "after_cursor_execute")
    def die(connection, cursor, statement, *_):
        if sys.argv[2] in statement:
            os.kill(os.getpid(), signal.SIGKILL)
    Store.open(sys.argv[1])
"""


@pytest.fixture
def database(storage, request):
    """An engine on a store, of format 1 unless the test says. It has the issues above and a track record."""
    engine = create_engine(storage.replace("postgresql:", "postgresql+psycopg:"))
    dump = Path(__file__).with_name(f"store-{getattr(request, 'param', 1)}.{engine.name}.sql").read_text()
    with closing(engine.raw_connection()) as raw:
        connection = raw.driver_connection
        (connection.executescript if isinstance(connection, sqlite3.Connection) else connection.execute)(dump)
        raw.commit()
    yield engine
    engine.dispose()


def contents(engine, like=None):
    """Each table's rows, in the columns that it has or that it had in `like`."""
    with engine.connect() as connection:
        return {
            table: [
                {name: value for name, value in row.items() if not like or name in like[table][0]}
                for row in connection.execute(text(f"SELECT * FROM {table}")).mappings()
            ]
            for table in like or inspect(connection).get_table_names()
        }


@pytest.mark.parametrize("database", [3], indirect=True)
def test_a_store_of_format_3_opens_whole(storage, database):
    before = {
        table: found for table, found in contents(database).items() if found and table != "bugcast_version"
    }
    with closing(Store.open(storage)) as store:
        assert {issue.id: issue.is_open for issue in store.issues("p")} == {
            row[0]: row[2] == "Open" for row in ISSUES
        }
        assert [one.outcome for one in store.forecasts("p", "1.0", 99)] == [4, 4, 7, 5, 2, 2, 1, None]
        assert Cached.from_document("1.0", store.streams("p")["1.0"]).view.failures == 40
    assert contents(database, like=before) == before


@pytest.mark.parametrize("statement", ["ADD COLUMN lacks_facts", "UPDATE sources", "UPDATE bugcast_version"])
def test_a_kill_in_mid_migration_changes_nothing_and_the_next_start_keeps_all(storage, database, statement):
    before = contents(database)
    killed = subprocess.run([sys.executable, "-c", KILL_IN_MIGRATION, storage, statement])
    assert (killed.returncode, contents(database)) == (-signal.SIGKILL, before)
    with closing(Store.open(storage)) as store:
        assert {issue.id: issue.is_open for issue in store.issues("p")} == {
            row[0]: row[2] == "Open" for row in ISSUES
        }
        assert [one.outcome for one in store.forecasts("p", "1.0", 99)] == [4, 4, 7, 5, 2, 2, 1, None]
    before["sources"][0]["cursor"] = None
    del before["bugcast_version"]
    assert contents(database, like=before) == before


def test_an_upgraded_store_is_served_and_says_so_until_it_is_listed_again(storage, database, tmp_path):
    source = installed().source("file")
    origin = origin_of(source, source.settings(path="bugs.csv"), Host(tmp_path))
    with database.begin() as connection:  # The origin holds the config's folder, which was another.
        connection.execute(text("UPDATE sources SET origin = :origin"), {"origin": origin})
    with Agent(write_config(tmp_path, f"storage: {storage}\nprojects: [{PROJECT}]")) as agent:

        def served():
            return agent.http.get("/api/v1/release?project=p&release=1.0").json()

        def notices():
            return [
                "listed again" in one for one in (agent.http.get("/").text, " ".join(served()["warnings"]))
            ]

        assert (served()["failures"], served()["open"], served()["track_record"]["scored"]) == (40, 6, 7)
        # This is the figure that the release served from this store.
        assert agent.wait_for("failure_intensity_per_second") == pytest.approx(3.00755e-08, rel=1e-4)
        assert notices() == [True, True]
        assert "listed again" in agent.log
        write_export(tmp_path / "bugs.csv", ISSUES)
        eventually(lambda: notices() == [False, False])
        assert (served()["failures"], served()["track_record"]["inside"]) == (40, 7)
