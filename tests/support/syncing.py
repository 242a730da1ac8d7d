"""Syncing a source into a store, as the daemon does."""

import threading
from datetime import timedelta

from bugcast.daemon.sync import sync_project
from bugcast.plugin import Host
from bugcast.registry import installed


def sync_once(store, folder, keys, in_full=False):
    """The stored issues afterwards, by id."""
    keys = dict(keys)
    source = installed().source(keys.pop("type"))
    interval = timedelta(microseconds=1) if in_full else timedelta(days=1)
    options = {"stop": threading.Event(), "page_timeout": 30, "full_sync_interval": interval}
    sync_project(store, "p", source, source.settings(**keys), Host(folder), **options)
    return {issue.id: issue for issue in store.issues("p")}
