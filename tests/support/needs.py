"""What a test may need beyond `make test`'s own set-up."""

import csv
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"


def shared(relative):
    """A file of the reference data that is kept beside the repository, not in it."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative}")
    return path


def missing(what):
    """CI installs every server and extra, so there a missing one is a failure."""
    if os.environ.get("CI"):
        pytest.fail(f"CI must install {what}")
    pytest.skip(f"needs {what}")


def program(name):
    return shutil.which(name) or missing(name)


def reference(name):
    with shared(f"reference/{name}.csv").open() as file:
        return list(csv.DictReader(file))
