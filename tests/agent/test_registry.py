import sys
import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest

from bugcast import hookimpl
from bugcast.registry import Registry, installed

MINE = replace(installed().model("weibull"), id="mine")


def offering(hook, name="bugcast_models"):
    return lambda: SimpleNamespace(**{name: hookimpl(hook)})


def hang():
    threading.Event().wait(30)


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (lambda: __import__("not_installed"), "failed to load: ModuleNotFoundError"),
        (lambda: sys.exit(3), "tried to exit"),
        (hang, "failed to load: no answer within 0.5 s"),
        (offering(lambda register: 1 / 0), "bugcast_models failed: ZeroDivisionError"),
        (offering(lambda register: hang()), "bugcast_models failed: no answer"),
        (offering(lambda register: register("weibull")), "register takes a Model, not a str"),
        (offering(lambda register: None, "bugcast_modles"), "unknown hook 'bugcast_modles'"),
        (offering(lambda registry: None), "registry"),
    ],
)
def test_a_broken_plugin_is_reported_and_spoils_nothing_else(broken, message):
    registry = Registry([("broken", broken), ("good", offering(lambda register: register(MINE)))], 0.5)
    assert list(registry.models.by_name) == ["mine"]
    [problem] = registry.problems
    assert problem.plugin == "broken"
    assert message in problem.message


def test_a_name_belongs_to_the_first_plugin_that_registers_it():
    plugin = offering(lambda register: register(MINE))
    registry = Registry([("first", plugin), ("second", plugin)])
    assert registry.models.plugin_of == {"mine": "first"}
    assert registry.problems[0].message == "'mine' is already registered by first"


def test_aliases_work_in_any_case():
    assert [model.id for model in installed().select_models(["GO", "go", "LXVMIN"])] == [
        "goel-okumoto",
        "weibull",
    ]
