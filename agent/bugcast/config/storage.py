"""The address of the store. Only a config that names one, or an agent, pays for importing SQLAlchemy."""

from pathlib import Path


def anchored_url(storage: str, directory: Path) -> str:
    """The URL, with an SQLite file's path counted from the config's folder. A bad one raises ValueError."""
    from sqlalchemy import make_url
    from sqlalchemy.exc import ArgumentError

    try:
        url = make_url(storage)
        url.get_dialect()
    except (ArgumentError, ValueError):
        raise ValueError("give a database URL, such as sqlite:///path/to/file") from None
    if url.get_backend_name() != "sqlite":
        return storage
    if url.host or not url.database or url.database == ":memory:":
        raise ValueError("name a file after three slashes, as in sqlite:///bugcast.db")
    return url.set(database=str(directory / url.database)).render_as_string(False)
