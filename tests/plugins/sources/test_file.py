import json
import os
from contextlib import suppress
from datetime import timedelta

import pytest

from bugcast.plugin import Host, SourceError
from bugcast.testing import check_source
from bugcast_plugins.sources import file
from support.exports import START, rows, write_export
from support.syncing import sync_once

ISSUES = rows(range(30))


@pytest.fixture
def export(tmp_path):
    return write_export(tmp_path / "bugs.csv", ISSUES)


@pytest.fixture
def sync(store, export):
    def sync(**keys):
        return len(sync_once(store, export.parent, {"type": "file", "path": export.name, **keys}))

    return sync


def test_conformance(export):
    check_source(file.SOURCE, {"path": export}, [row[0] for row in ISSUES])


def test_a_file_that_was_stored_without_titles_is_read_again(export):
    status = export.stat()
    cursor = json.dumps(
        {"version": f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}", "size": 30}
    )
    pages = file.fetch(file.FileSettings(path=export), cursor, Host(export.parent))
    assert sum(len(page.issues) for page in pages) == 30


def test_added_and_deleted_rows_are_followed(export, sync):
    assert sync() == 30
    write_export(export, rows([31], first=31), append=True)
    assert sync() == 31
    write_export(export, ISSUES[5:] + rows([31], first=31))
    assert sync() == 26


def test_a_file_that_is_cut_anywhere_or_missing_deletes_nothing(export, store, sync):
    whole = export.read_bytes()
    sync()
    for size in [*range(200), *range(len(whole) - 120, len(whole))]:
        export.write_bytes(whole[:size])
        with suppress(SourceError):
            sync()
        assert len(list(store.issues("p"))) == 30, size
    export.unlink()
    with pytest.raises(SourceError, match="No such file"):
        sync()
    assert len(list(store.issues("p"))) == 30


def test_a_lost_end_is_accepted_only_if_slight_and_settled_or_allowed(export, sync, monkeypatch):
    monkeypatch.setattr(file, "SETTLE_SECONDS", 0)
    sync()
    write_export(export, ISSUES[:-1])
    assert sync() == 29
    write_export(export, ISSUES[:10])
    with pytest.raises(SourceError, match="looks cut short, with 10 of its 29 issues"):
        sync()
    assert sync(may_shrink=True) == 10


def test_a_file_that_has_lost_most_of_its_rows_is_refused_though_its_last_is_there(
    export, store, sync, caplog
):
    sync()
    write_export(export, ISSUES[20:])
    with pytest.raises(SourceError, match=r"10 of its 30 issues.*may_shrink"):
        sync()
    assert len(list(store.issues("p"))) == 30
    write_export(export, ISSUES[2:])
    assert sync() == 28
    assert "has 28 issues, where it had 30" in caplog.text


@pytest.mark.parametrize(
    ("saved", "keys", "as_of"), [(40, {}, 29), (400, {}, 29), (400, {"as_of": "modified"}, 400)]
)
def test_the_time_of_saving_is_no_evidence_unless_the_config_says_so(export, store, sync, saved, keys, as_of):
    os.utime(export, ((START + timedelta(days=saved)).timestamp(),) * 2)
    sync(**keys)
    assert store.source_state("p").as_of == START + timedelta(days=as_of)
