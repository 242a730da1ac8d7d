"""Whenever someone looks at the demo, it has a release on track, one at risk and one shipped."""

import sys

import pytest

from bugcast_simulator.demo import FIRST_DAY, LAST_DAY, config_of
from support.agent import Agent, write_config
from support.cli import bugcast

DAY = 86_400


@pytest.mark.parametrize("day", [FIRST_DAY, (FIRST_DAY + LAST_DAY) / 2, LAST_DAY + 1])
def test_each_kind_of_release_is_there_all_through_a_lap(tmp_path, day):
    write_config(tmp_path, config_of(day))
    for release, state in (("1.1", "SHIPPED"), ("1.2", "is on track"), ("2.0", "is at risk")):
        assert state in bugcast("forecast", "--release", release, cwd=tmp_path).stdout


@pytest.mark.slow
def test_the_clock_goes_back_after_a_lap_and_no_blocker_seems_waived(tmp_path):
    code = "from bugcast_simulator.demo import run_laps; raise SystemExit(run_laps('127.0.0.1:0', 20))"
    with Agent(write_config(tmp_path, ""), command=[sys.executable, "-c", code]) as demo:
        clock = "source_as_of_timestamp_seconds"
        began = demo.wait_for(clock)
        later = demo.wait_for(clock, lambda now: now > began + 1.2 * DAY)
        assert demo.wait_for(clock, lambda now: now < later) < later
        assert demo.wait_for("ship_chance_ratio", lambda chance: chance >= 0.85, release="1.2")
        assert demo.wait_for("blockers_waived", 0, project="demo", release="2.0") == 0
    assert demo.process.returncode == 0
