"""One agent to a store. The claim ends with its process, however that ends."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import SQLAlchemyError

_KEY = int.from_bytes(b"bugcast")


class FileClaim:
    """An open transaction on an empty database is a lock that works on every platform."""

    def __init__(self, database: Path) -> None:
        self._path = f"{database.resolve()}.lock"
        self._holder: sqlite3.Connection | None = None

    def take(self) -> bool:
        if self._holder is None:
            holder = sqlite3.connect(self._path, timeout=0, isolation_level=None, check_same_thread=False)
            try:
                holder.execute("PRAGMA journal_mode = OFF")
                holder.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                holder.close()
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                    return False
                raise
            self._holder = holder
        return True

    def release(self) -> None:
        if self._holder:
            self._holder.close()


class ServerClaim:
    """PostgreSQL's advisory lock. A restart of the server drops it, so it is taken again and again."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._holder: Connection | None = None

    def take(self) -> bool:
        if self._holder:
            with suppress(SQLAlchemyError):
                return bool(self._holder.scalar(text("SELECT 1")))
            self.release()
        self._holder = self._engine.connect().execution_options(isolation_level="AUTOCOMMIT")
        is_ours = False
        try:
            is_ours = bool(self._holder.scalar(text("SELECT pg_try_advisory_lock(:key)"), {"key": _KEY}))
        finally:
            if not is_ours:
                self.release()
        return is_ours

    def release(self) -> None:
        if self._holder:
            self._holder.invalidate()
            self._holder.close()
            self._holder = None
