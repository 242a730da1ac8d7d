"""Counts of bugs opened and closed by date."""

from datetime import timedelta

import numpy as np
import pytest

import bugcast
from support.exports import START, tracker_rows, write_tracker

OPENED, CLOSED = np.array([9, 4, 7, 3]), np.array([2, 5, 3, 6])
COLUMNS = {
    "Opened": OPENED,
    "Closed": CLOSED,
    "Resolved": CLOSED,
    "Total Created": OPENED.cumsum(),
    "cumulative_closed": CLOSED.cumsum(),
    "Open at end of day": 10 + (OPENED - CLOSED).cumsum(),
    "Carried over": 10 + (OPENED - CLOSED).cumsum(),
    "Done": CLOSED.cumsum(),
    "Reopened": [0, 1, 0, 0],
    "Backlog": [1, 2, 3, 4],
    "Fixed": CLOSED + 9,
}


def read(tmp_path, columns, **options):
    days = [f"{START + timedelta(day):%Y-%m-%d}" for day in range(len(next(iter(columns.values()))))]
    rows = [["Date", *columns], *zip(days, *columns.values(), strict=True)]
    (tmp_path / "flows.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return bugcast.read(tmp_path / "flows.csv", **options)


@pytest.mark.parametrize(
    ("names", "at_start"),
    [
        (["Opened", "Closed"], 0),
        (["Total Created", "Done"], 0),
        (["Opened", "Closed", "Carried over"], 10),
        (["Total Created", "cumulative_closed"], 0),
        (["Opened", "Resolved", "Open at end of day"], 10),
    ],
)
def test_the_open_bugs_of_each_day_are_the_files(tmp_path, names, at_start):
    data = read(tmp_path, {name: COLUMNS[name] for name in names})
    expected = at_start + (OPENED - CLOSED).cumsum()
    assert (list(data.counts), list(data.stream.failures.open_at(data.ends))) == (
        list(OPENED),
        list(expected),
    )
    earlier = bugcast.read(tmp_path / "flows.csv", as_of=START + timedelta(2))
    assert (earlier.failures, earlier.stream.open_failures) == (13, expected[1])


def test_columns_that_disagree_are_refused_and_a_backlog_is_never_made_up(tmp_path):
    with pytest.raises(bugcast.InputError, match="line 2: Backlog is 1, which does not follow"):
        read(tmp_path, {name: COLUMNS[name] for name in ("Opened", "Closed", "Backlog")})
    for names in (("Opened", "Fixed"), ("Opened", "Closed", "Reopened")):
        ahead = bugcast.outlook(read(tmp_path, {name: COLUMNS[name] for name in names}), ["GO"])
        assert ahead.readiness(max_open=99).verdict == "unknown"


def test_the_outlook_is_near_that_of_the_issues_themselves_but_knows_no_blocker(tmp_path):
    random = np.random.default_rng(1)
    days, lives = np.sort(random.uniform(0, 200, 600)), random.lognormal(2, 1.5, 600)
    opened, closed = (np.histogram(times, np.arange(201))[0] for times in (days, days + lives))
    counted = bugcast.outlook(read(tmp_path, {"Opened": opened, "Closed": closed}), ["GO"])
    export = write_tracker(tmp_path / "bugs.csv", tracker_rows(days, lives, "", until=200))
    whole = bugcast.outlook(bugcast.read(export, as_of=START + timedelta(200)), ["GO"])
    assert counted.open(0).mean == whole.open(0).mean
    assert counted.open(28).quantile([0.05, 0.5, 0.95]) == pytest.approx(
        whole.open(28).quantile([0.05, 0.5, 0.95]), rel=0.2
    )
    assert counted.readiness(max_open=999).verdict == "ready"
    assert counted.readiness(max_open=999, max_open_blockers=0).verdict == "unknown"
    assert 0 < counted.readiness(max_open=40).chance_by(timedelta(365)) < 1
