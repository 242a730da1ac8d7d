"""When to poll next."""

import random

from bugcast.sources.retry import LONGEST_WAIT

LONGEST_BACKOFF = 3600
_LONGEST_FIRST_RETRY = 60
_MOST_DOUBLINGS = 4
_JITTER = 0.1


def next_delay(interval: float, failures: int, retry_after: float | None) -> float:
    """Seconds to wait, after this many failures in a row.

    The first retry comes within a minute, since most faults are brief. Jitter only adds, so that a
    tracker's own request is always met.
    """
    delay = interval
    if failures:
        longest = max(min(interval * 2**_MOST_DOUBLINGS, LONGEST_BACKOFF), interval)
        doublings = min(failures - 1, 32)  # Without a cap, the power would overflow a float.
        delay = min(min(interval, _LONGEST_FIRST_RETRY) * 2**doublings, longest)
    return max(delay, min(retry_after or 0, LONGEST_WAIT)) * random.uniform(1, 1 + _JITTER)
