"""The work that the agent spares itself must not change what it says."""

from datetime import timedelta
from unittest import mock

from bugcast.config.load import load_config
from bugcast.daemon.poller import Poller
from bugcast.registry import installed
from bugcast.store.store import Store
from support.agent import write_config

CONFIG = """
projects:
  - name: p
    source: {type: file, path: bugs.csv}
    releases: auto
    calendar: {"1.2": {ship_on: 2025-07-01}}
"""


def test_an_unchanged_file_costs_no_query_and_a_changed_one_is_read_at_once(tmp_path):
    project = load_config(write_config(tmp_path, CONFIG), installed()).projects[0]
    path, store = tmp_path / "bugs.csv", Store.open(f"sqlite:///{tmp_path}/bugcast.db")
    path.write_text("Key,Status,Created,Version\nX-1,Open,2025-01-01T10:00:00Z,1.0\n")
    watched, fitter = mock.Mock(wraps=store), mock.Mock(set_aside=frozenset)
    poller = Poller(project, tmp_path, timedelta(hours=1), watched, fitter)
    poller.poll()
    watched.reset_mock()
    poller.poll()
    assert (watched.mock_calls, poller.status().source.attempts) == ([], 2)
    path.write_text(path.read_text() + "X-2,Open,2025-01-02T10:00:00Z,1.0\n")
    poller.poll()
    assert poller.status().fits.views["1.0"].failures == 2
    path.unlink()
    poller.poll()
    assert poller.status().source.up is False
    store.close()
