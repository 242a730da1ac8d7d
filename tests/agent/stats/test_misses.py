"""A tracker's own past sets the width of its forecasts."""

import json
import re
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

import bugcast
from bugcast.stats.forecast.misses import misses
from support.exports import START

PERIODS = np.ones(26)


@pytest.mark.parametrize("wander", [0.1, 0.3, 0.8])
def test_the_misses_recover_a_known_unevenness(wander):
    """A weighted mean of earlier periods has a quarter of one's variance, and its error adds to the miss."""
    random = np.random.default_rng(1)
    pasts = random.poisson(400 * np.exp(random.normal(0, wander, (200, 26)))).astype(float)
    found = np.mean([(0.3 * np.exp(misses(past, PERIODS, 0.3))) ** 2 for past in pasts])
    assert found == pytest.approx(0.91 * 1.3 * wander**2 + 0.09 * 0.3**2, rel=0.15)


def test_no_past_leaves_the_common_width():
    assert misses(np.zeros(26), np.zeros(26), 0.3) == pytest.approx(0, abs=1e-12)


def test_an_uneven_past_widens_the_interval_and_a_steady_one_narrows_it():
    def width(wander):
        random = np.random.default_rng(2)
        rates = np.repeat(2 * np.exp(np.append(random.normal(0, wander, 24), [0, 0, 0])), 28)
        times = np.repeat(np.arange(len(rates)) + 0.5, random.poisson(rates))
        data = bugcast.FailureTimes(times, len(rates), origin=START)
        low, high = bugcast.forecast(data, 28, ["GO"]).quantile([0.05, 0.95])
        return np.log(high / low)

    assert width(0.8) > 1.25 * width(0)


def test_the_manual_defines_every_sign_and_quantity():
    constants = json.loads(files("bugcast.stats.forecast").joinpath("constants.json").read_text())
    manual = (Path(__file__).parents[3] / "docs/method.md").read_text()
    groups = [constants[name] for name in ("curves", "project", "release", "closings")]
    quantities = {name for group in groups for name in group}
    signs = {sign for group in groups for terms in group.values() for sign in terms}
    assert set(re.findall(r"\[(\w+)\](?!\()", manual)) - {"brackets"} == quantities
    assert signs <= set(re.findall(r"`(\w+)`", manual))
