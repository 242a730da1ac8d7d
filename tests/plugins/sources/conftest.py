from contextlib import closing

import pytest

from bugcast.sources import http
from bugcast.store.store import Store


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(http, "FIRST_BACKOFF_SECONDS", 0.001)
    with closing(Store.open(f"sqlite:///{tmp_path}/bugcast.db")) as store:
        yield store
