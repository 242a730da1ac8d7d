"""Writing a file without ever leaving half of one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from bugcast.errors import InputError


@contextmanager
def replace_file(path: Path) -> Iterator[TextIO]:
    """A file that replaces `path` only once it is whole."""
    is_special = path.exists() and not path.is_file()  # Such as /dev/stdout.
    draft = path if is_special else path.resolve().with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        if not is_special:
            draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if not is_special and draft.exists():
            draft.unlink()
