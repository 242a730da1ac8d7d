from support.agent import Agent, write_config
from support.exports import decaying_days, rows, write_export
from support.plugins import environment_with

PLUGIN = """
import os, time
from bugcast import hookimpl
from bugcast.plugin import SCALE, nhpp

@hookimpl
def bugcast_models(register):
    acts = {"hangs": lambda: time.sleep(600), "crashes": os.abort, "raises": lambda: 1 / 0}
    for name, act in acts.items():
        register(nhpp(name, {"a": SCALE}, citation="none")(lambda t, a, act=act: act()))
"""
CONFIG = """
fit_timeout: 3s
projects: [{name: p, source: {type: file, path: bugs.csv}, models: [hangs, crashes, raises, GO]}]
"""


def test_a_model_that_hangs_crashes_or_raises_spoils_no_other(tmp_path):
    write_export(tmp_path / "bugs.csv", rows(decaying_days(50)))
    with Agent(write_config(tmp_path, CONFIG), env=environment_with(tmp_path, bad=PLUGIN)) as agent:
        agent.wait_for("best_model_info", model="goel-okumoto")
        for model in ("hangs", "crashes", "raises"):
            assert agent.value("model_failures_total", model=model) >= 1
            assert agent.value("model_set_aside", model=model) == (model != "raises")
