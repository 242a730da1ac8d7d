from contextlib import closing

import pytest

from bugcast.plugin import Host
from bugcast.registry import installed
from bugcast.sources import http
from bugcast.store.store import Store
from support.trackers import TOKEN


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(http, "FIRST_BACKOFF_SECONDS", 0.001)
    with closing(Store.open(f"sqlite:///{tmp_path}/bugcast.db")) as store:
        yield store


@pytest.fixture
def tracker(request, monkeypatch):
    monkeypatch.setenv("TOKEN", TOKEN)
    with request.param() as tracker:
        yield tracker


@pytest.fixture
def pages(tracker, tmp_path):
    def pages(cursor=None, **more):
        keys = {**dict(tracker.keys), "url": tracker.url, "token_env": "TOKEN", **more}
        source = installed().source(keys.pop("type"))
        return source.fetch(source.settings(**keys), cursor, Host(tmp_path))

    return pages


@pytest.fixture
def read(pages):
    return lambda **keys: [issue for page in pages(**keys) for issue in page.issues]
