"""A tracker's export, for a source that watches a file."""

import logging
from datetime import UTC, datetime
from pathlib import Path

from bugcast.reading.export import newest_of
from bugcast.reading.options import ReadOptions
from bugcast.reading.read import read_export_file
from bugcast.sources.contract import Page

log = logging.getLogger(__name__)


def read_page(path: Path, options: ReadOptions) -> Page:
    """All its issues, as of the moment at which it ends. What the reader has to say of the file is logged."""
    export = read_export_file(path, options)
    # A source cannot tell which words the project's rules settle, so those are noted where the rules apply.
    for note in export.remarks:
        log.warning("%s: %s", path.name, note)
    as_of = export.as_of or newest_of(export.issues, datetime.now(UTC))
    return Page(export.issues, cursor="", starts_listing=True, as_of=as_of)
