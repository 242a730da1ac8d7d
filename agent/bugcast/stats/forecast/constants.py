"""The learnt constants of the outlook, whose file says where they come from."""

import json
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

Predictors = Mapping[str, Mapping[str, float]]
"""For each quantity, the coefficient of each sign."""


@cache
def learnt() -> Mapping[str, Predictors]:
    constants: Mapping[str, Predictors] = json.loads(
        files(__package__).joinpath("constants.json").read_text()
    )
    return constants


def predicted(predictors: Predictors, signs: Mapping[str, Any]) -> dict[str, Any]:
    """Each quantity is a weighted sum of the signs. A sign that is absent counts as 0."""
    return {
        name: sum(coefficient * signs.get(sign, 0) for sign, coefficient in terms.items())
        for name, terms in predictors.items()
    }
