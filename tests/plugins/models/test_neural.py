import json
import math
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest

import bugcast
from bugcast.registry import installed
from bugcast.testing import check_model
from support import cli
from support.agent import Agent, write_config
from support.exports import decaying_days, rows, write_export
from support.needs import missing, shared
from support.papers import KIM_2022_1

MODELS = [f"neural-{name}" for name in ("dnn", "rnn", "lstm", "gru", "srgm")]


@pytest.fixture
def torch():
    return __import__("torch") if find_spec("torch") else missing("the extra `neural`")


def test_without_the_extra_nothing_imports_torch_and_asking_says_how_to_install_it():
    script = """if True:
        import sys, bugcast
        data = bugcast.FailureCounts([9, 7, 4, 4, 2, 1])
        bugcast.forecast(data, 2)
        assert "torch" not in sys.modules
        sys.modules["torch"] = None
        bugcast.fit(data, "neural-gru")
    """
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stderr.strip().endswith(
        "it needs PyTorch; in bugcast's folder, run: pip install '.[neural]'"
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_each_learns_the_printer_data_extrapolates_and_refits(torch, model):
    data = bugcast.read(shared("data/published/li2023-tids5.csv"))
    fit = bugcast.fit(data.until(30), model)
    assert fit.criteria["r2"] > 0.97
    assert "aic" not in fit.criteria
    assert (np.diff(fit.mean(np.linspace(0, 3000, 5000))) >= 0).all()
    refit = bugcast.fit(data, model, start=fit)
    assert refit.criteria["r2"] > 0.97
    assert refit.estimate.state["width"] == 30


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_conformance(torch, model):
    check_model(installed().model(model))


@pytest.mark.slow
def test_a_seed_decides_the_weights_and_their_number_is_bounded(torch):
    data, state = bugcast.FailureTimes(decaying_days(50_000)), torch.random.get_rng_state()
    first, other = (
        bugcast.fit(data, "neural-dnn", given={"seed": seed}).estimate.state["weights"] for seed in (1, 2)
    )
    assert first != other
    assert [np.shape(layer) for layer in first[::2]] == [(1, 40), (40, 40), (40, 40), (40, 40), (40, 1)]
    assert torch.equal(state, torch.random.get_rng_state())


@pytest.mark.slow
def test_the_activation_is_the_papers_up_to_its_pole_and_zero_beyond(torch):
    from bugcast_plugins.models.neural.networks import growth_activation

    b = 0.52
    found = growth_activation(torch.tensor([3, -1, -1 / b, -5], dtype=torch.float64), b).tolist()
    assert found == pytest.approx([*(1 / (1 + math.exp(-b * b * x / (b * x + 1))) for x in (3, -1)), 0, 0])


@pytest.mark.slow
def test_they_work_wherever_a_model_does(torch, tmp_path):
    (tmp_path / "weeks.csv").write_text("FC\n" + "\n".join(f"{count:g}" for count in KIM_2022_1.counts))
    varied = cli.bugcast_json("fit", tmp_path / "weeks.csv", "--model", "neural-srgm", "--sensitivity")[
        "sensitivity"
    ]["b"]
    assert min(varied, key=lambda change: varied[change]["mse"]) == "0"
    assert list(varied) == ["-0.1", "-0.05", "0", "0.05", "0.1"]

    chosen = ["--model", "neural-dnn", "--workers", 1]
    assert cli.bugcast_json("validate", "--replications", 2, *chosen)["results"][2]["pmse"]["value"] < 1000
    assert (
        cli.bugcast_json("backtest", tmp_path / "weeks.csv", "--horizon", 4, *chosen)["bugcast"]["forecasts"]
        >= 1
    )

    write_export(tmp_path / "bugs.csv", rows(decaying_days(60)))
    project = {"name": "p", "models": ["neural-rnn"], "source": {"type": "file", "path": "bugs.csv"}}
    # The first fit also imports PyTorch, and on a busy machine the two take longer than the default limit.
    config = {"fit_timeout": "150s", "projects": [project]}
    with Agent(write_config(tmp_path, json.dumps(config))) as agent:
        agent.wait_for("best_model_info", model="neural-rnn")
        assert agent.value("forecast_failures") is not None
        assert agent.http.get("/release?project=p").text.count("<svg") == 3
