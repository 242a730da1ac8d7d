import subprocess
import sys

import pytest

from support.cli import bugcast, bugcast_json
from support.plugins import environment_with

PLUGIN = """
import numpy as np
from bugcast import hookimpl
from bugcast.plugin import RATE, SCALE, nhpp

@nhpp("third-party", {"a": SCALE, "b": RATE}, citation="none")
def model(t, a, b):
    return a * np.sqrt(b * t) / (1 + np.sqrt(b * t))

def say_hello():
    print("hello")

@hookimpl
def bugcast_models(register):
    register(model)

@hookimpl
def bugcast_commands(register):
    register(say_hello)
"""


@pytest.fixture
def env(tmp_path):
    return environment_with(tmp_path, good=PLUGIN, bad=None)


def test_plugins_are_found_by_entry_point(env):
    listing = bugcast_json("plugins", env=env)
    assert {"third-party", "weibull"} <= {model["name"] for model in listing["models"]}
    assert {"file", "github"} <= {source["name"] for source in listing["sources"]}
    assert [problem["plugin"] for problem in listing["problems"]] == ["other:bad"]
    assert "broken plugin other:bad: failed to load" in bugcast("plugins", env=env).stdout
    assert bugcast("say-hello", env=env).stdout == "hello\n"


def test_fit_ranks_a_third_party_model_and_warns_of_a_broken_plugin(env, tmp_path):
    (tmp_path / "counts.csv").write_text("T,FC\n1,9\n2,6\n3,4\n4,2\n5,1\n")
    result = bugcast("fit", tmp_path / "counts.csv", env=env)
    assert "third-party" in result.stdout
    assert "warning: plugin other:bad" in result.stderr


def test_help_imports_nothing_heavy():
    script = "import sys, bugcast.cli.main as cli; cli.build_app(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert "bugcast_simulator.plugin" in loaded
    assert not {"numpy", "scipy", "pydantic", "sqlalchemy", "matplotlib", "torch"} & set(loaded)
