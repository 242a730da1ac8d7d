"""A pytest plugin that makes every test end, and end its processes. pytest-timeout keeps the time."""

import signal

import pytest

from support import processes

REPEAT_SECONDS = 30
"""How long the clean-up of a test that is out of time may take before it is interrupted too."""
_TIMEOUT_SETTINGS = pytest.StashKey()


def pytest_configure():
    processes.adopt_orphans()


def pytest_unconfigure():
    """Under xdist, this also ends what a crashed worker left."""
    processes.end_everything()


@pytest.fixture(autouse=True)
def no_process_is_left_behind():
    # Fixtures of a wider scope are set up before this one, so their servers are spared.
    earlier = processes.children()
    yield
    if killed := processes.end_leftovers(earlier, grace_seconds=processes.STOP_SECONDS):
        pytest.fail("the test left these processes running:\n" + "\n".join(killed), pytrace=False)


@pytest.hookimpl(wrapper=True)
def pytest_timeout_set_timer(item, settings):
    """The alarm repeats, because the `with` and `finally` blocks that the first one unwinds may hang too."""
    item.stash[_TIMEOUT_SETTINGS] = settings
    is_set = yield
    if signal.getitimer(signal.ITIMER_REAL)[0]:
        signal.setitimer(signal.ITIMER_REAL, settings.timeout, REPEAT_SECONDS)
    return is_set


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item):
    """pytest-timeout stops its timer when a test fails, so the fixtures' teardown gets a new one."""
    settings = item.stash.get(_TIMEOUT_SETTINGS, None)
    if settings and not settings.func_only:
        item.ihook.pytest_timeout_cancel_timer(item=item)
        item.ihook.pytest_timeout_set_timer(item=item, settings=settings)
    return (yield)
