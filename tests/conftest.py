import os

import pytest

pytest.register_assert_rewrite("support")
pytest_plugins = ["support.limits"]

# The arrays are small, and the tests already fill the cores.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
# A child that does not stop is aborted, and this makes it print the stacks of its threads.
os.environ["PYTHONFAULTHANDLER"] = "1"


@pytest.fixture(scope="session")
def postgres():
    from support.postgres import running_postgres

    with running_postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def storage(request, tmp_path):
    """The URL of an empty store, of each kind in turn."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/bugcast.db"
    return request.getfixturevalue("postgres").new_database()
