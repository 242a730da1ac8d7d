"""Connections, transactions and migrations."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from threading import Lock

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from bugcast.errors import InputError
from bugcast.store.claim import FileClaim, ServerClaim

VERSION_TABLE = "bugcast_version"
"""Not Alembic's default name, so that another program's database is never taken for ours."""

_SMALLEST_SQLITE_FILE = 512
_BUSY_SECONDS = 30


class StoreError(Exception):
    """The database could not be read or written. The message holds no password."""


class UnusableStoreError(StoreError, InputError):
    """The configured database cannot be opened, which is for the user to put right."""


class StoreInUseError(UnusableStoreError):
    """Another agent has claimed the store."""


class Database:
    """An up-to-date database, which any thread may use."""

    def __init__(self, url: str, exclusive: bool = False) -> None:
        try:
            self._url = make_url(url)
        except (SQLAlchemyError, ValueError):
            raise UnusableStoreError("storage is not a database URL, such as sqlite:///bugcast.db") from None
        self._is_sqlite = self._url.get_backend_name() == "sqlite"
        # SQLite takes one writer at a time, and a lock queues them better than its polling does.
        self._writer = Lock()
        self._is_exclusive = exclusive
        self._claiming = Lock()  # Every thread that writes renews the claim, on one shared connection.
        try:
            self._engine = _sqlite_engine(self._url) if self._is_sqlite else _server_engine(self._url)
        except (SQLAlchemyError, ImportError, OSError, ValueError) as error:
            raise UnusableStoreError(self._explain(error)) from None
        self._claim = (
            FileClaim(Path(str(self._url.database))) if self._is_sqlite else ServerClaim(self._engine)
        )
        try:
            if exclusive:
                self.claim()
            self._prepare()
        except StoreError as error:
            self.close()
            if isinstance(error, StoreInUseError):
                raise
            raise UnusableStoreError(str(error)) from None

    def claim(self) -> None:
        """Takes the store for this process alone, or makes sure that it still has it."""
        try:
            with self._claiming:
                is_ours = self._claim.take()
        except (SQLAlchemyError, sqlite3.Error) as error:
            raise StoreError(self._explain(error)) from None
        if not is_ours:
            raise StoreInUseError(self._explain("another agent is using it; --standby waits for its turn"))

    def close(self) -> None:
        with self._claiming:
            self._claim.release()
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection on which each statement sees one committed state, and waits for no writer."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except SQLAlchemyError as error:
            raise StoreError(self._explain(error)) from None

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction, which covers changes of schema too."""
        if self._is_exclusive:
            self.claim()  # A restart of the server drops the claim, and another agent may have it now.
        with self._writer, self.reading() as connection, connection.begin():
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def compact(self) -> None:
        """Rewrites an SQLite file, so that erased text does not linger in its free pages or its log."""
        if self._is_sqlite:
            with self._writer, self.reading() as connection:
                connection.exec_driver_sql("VACUUM")
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def _prepare(self) -> None:
        config = Config()
        scripts = str(Path(__file__).with_name("migrations"))
        config.set_main_option("script_location", scripts.replace("%", "%%"))
        with self.reading() as connection:
            if objection := _objection(connection, ScriptDirectory.from_config(config)):
                raise StoreError(self._explain(f"{objection}; it was left as it is"))
            if self._is_sqlite:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        with self.writing() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")

    def _explain(self, cause: Exception | str) -> str:
        # The driver's own error is used, since SQLAlchemy's quotes the statement and its values.
        reason = " ".join(str(cause.orig if isinstance(cause, DBAPIError) else cause).split())
        for password in (self._url.password, *self._url.normalized_query.get("password", ())):
            if password:
                reason = reason.replace(password, "***")
        place = self._url.database if self._is_sqlite else self._url.set(query={}).render_as_string()
        return f"store {place or self._url}: {reason}"


def _server_engine(url: URL) -> Engine:
    if url.get_backend_name() != "postgresql":
        raise ValueError("use sqlite:/// or postgresql://")
    if find_spec("psycopg") is None:
        raise ValueError("its driver is not installed; in bugcast's folder, run: pip install '.[postgres]'")
    patience = {"connect_timeout": 10, "keepalives_idle": 30, "tcp_user_timeout": 60_000}
    options = {name: value for name, value in patience.items() if name not in url.query}
    return create_engine(url.set(drivername="postgresql+psycopg"), pool_pre_ping=True, connect_args=options)


def _sqlite_engine(url: URL) -> Engine:
    if not url.database or url.database == ":memory:":
        raise ValueError("name a file, as in sqlite:///bugcast.db")
    path = Path(url.database)
    if not path.parent.is_dir():
        raise ValueError(f"there is no folder {path.parent}")
    if path.is_file() and 0 < path.stat().st_size < _SMALLEST_SQLITE_FILE:
        raise ValueError("file is not a database")  # SQLite would overwrite a file of one byte.
    # The driver's own transactions leave CREATE TABLE out, so they are off and `writing` begins them.
    engine = create_engine(
        url, max_overflow=-1, connect_args={"isolation_level": None, "timeout": _BUSY_SECONDS}
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        # A power cut may undo the last commits, but only whole: cursors go back with their issues.
        connection.execute("PRAGMA synchronous = NORMAL")

    return engine


def _objection(connection: Connection, scripts: ScriptDirectory) -> str | None:
    """Why this database must not be written to, if it must not."""
    if connection.dialect.name == "sqlite":
        verdict = connection.exec_driver_sql("PRAGMA quick_check(1)").scalar()
        if verdict != "ok":
            return f"the database is corrupt ({verdict})"
    version = MigrationContext.configure(
        connection, opts={"version_table": VERSION_TABLE}
    ).get_current_revision()
    if version is None:
        return "this is not a bugcast database" if inspect(connection).get_table_names() else None
    if version not in {script.revision for script in scripts.walk_revisions()}:
        return f"a newer release of bugcast wrote this database (schema {version})"
    return None
