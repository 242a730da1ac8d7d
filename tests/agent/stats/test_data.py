import numpy as np
import pytest

from bugcast import FailureCounts, FailureTimes, InputError


def test_defaults():
    times, counts = FailureTimes([1, 2.5, 2.5]), FailureCounts([4, 0, 2])
    assert (times.failures, times.end) == (3, 2.5)
    assert (counts.failures, counts.end, list(counts.ends)) == (6, 3, [1, 2, 3])
    assert FailureTimes([]).end == FailureCounts([]).end == 0


def test_data_does_not_change_with_the_callers_array():
    given = np.array([1.0, 2.0])
    data = FailureTimes(given)
    given[0] = 9
    assert list(data.times) == [1, 2]


def test_until_keeps_only_what_was_known():
    assert list(FailureTimes([1, 2, 3], 9).until(2.5).times) == [1, 2]
    assert FailureTimes([1, 2, 3], 9).until(2.5).end == 2.5
    assert list(FailureCounts([5, 6, 7]).until(2.5).counts) == [5, 6]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: FailureTimes([3, 30, 11]), r"times\[2\] is 11, after 30: times are cumulative"),
        (lambda: FailureTimes([1, float("nan")]), r"times\[1\] is nan"),
        (lambda: FailureTimes([-1, 2]), r"times\[0\] is -1"),
        (lambda: FailureTimes([1, 5], end=4), "end is 4, before the last failure at 5"),
        (lambda: FailureTimes(["soon"]), "times must be numbers"),
        (lambda: FailureTimes(np.array(["2024-01-01"], dtype="datetime64[D]")), "got dates"),
        (lambda: FailureTimes([[1, 2]]), "flat list"),
        (lambda: FailureCounts([1, 2.5]), r"counts\[1\] is 2.5, not a whole number"),
        (lambda: FailureCounts([1, 2], [1]), "2 counts but 1 ends"),
        (lambda: FailureCounts([1, 2], [3, 3]), r"ends\[1\] is 3, after 3"),
        (lambda: FailureCounts([1, 2], [0, 3]), r"ends\[0\] is 0"),
    ],
)
def test_bad_data_is_refused_with_its_place(build, message):
    with pytest.raises(InputError, match=message):
        build()
