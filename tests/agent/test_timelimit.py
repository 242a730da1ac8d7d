import sys
from threading import Event

from bugcast.timelimit import call_each


def test_a_call_that_hangs_raises_or_exits_costs_only_its_own_outcome():
    released, made = Event(), []
    calls = [lambda: 1, released.wait, lambda: 1 / 0, sys.exit, lambda: made.append("once")]
    outcomes = call_each(1, calls)
    released.set()
    assert [type(one) for one in outcomes] == [int, TimeoutError, ZeroDivisionError, RuntimeError, type(None)]
    assert made == ["once"]
