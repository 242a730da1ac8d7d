"""How much the outlook of open bugs loses when a tracker is reduced to weekly counts of opened and closed."""

from common import data_folder

# isort: split
from datetime import timedelta

import numpy as np

import bugcast
from bugcast.analysis.outlook.outlook import look_ahead
from bugcast.analysis.replay.backtest import backlog_scale
from bugcast.issues.counted import stream_of_counts
from bugcast.registry import installed
from bugcast.stats.forecast.scoring import LEVELS, no_change, score_backlog

HORIZON, CUTS, MODELS = 28, (0.3, 0.45, 0.6, 0.75, 0.9), ["goel-okumoto", "weibull", "log-logistic"]


def cases(path):
    data, models = bugcast.read(path), installed().select_models(MODELS)
    whole = data.stream
    for share in CUTS if whole.project.closings else ():
        end = int(np.quantile(whole.data.times, share)) // 7 * 7
        if not 56 <= end <= whole.data.end - HORIZON:
            continue
        moment = whole.data.origin + timedelta(days=end)
        known = data.history.at(moment).stream()
        edges = np.arange(end, -7, -7)[::-1]
        opened = np.diff(np.searchsorted(np.sort(whole.reports.arrivals), edges, "right"))
        still_open = whole.reports.open_at(edges)
        weekly = bugcast.FailureCounts(opened, edges[1:], origin=whole.data.origin)
        counted = stream_of_counts(weekly, opened - np.diff(still_open), int(still_open[0]))
        today, scale = still_open[-1], backlog_scale(whole.reports, end, HORIZON)
        said = [look_ahead(one, models).open(HORIZON).quantile(LEVELS) for one in (known, counted)]
        yield [*said, no_change(today, scale)], (whole.reports.open_at(end + HORIZON), today, scale)


if __name__ == "__main__":
    found = [case for path in sorted(data_folder().glob("trackers/*.csv")) for case in cases(path)]
    quantiles, facts = np.array([one[0] for one in found]), np.array([one[1] for one in found]).T
    for at, name in enumerate(("issues", "weekly counts", "no change")):
        print(name, score_backlog(quantiles[:, at], *facts))
