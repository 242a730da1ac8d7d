"""The keys of a policy, as a config and Python check them."""

from collections.abc import Mapping
from dataclasses import MISSING
from typing import Any

from pydantic import ConfigDict, create_model

from bugcast.analysis.policy import KEYS, Policy
from bugcast.config.mistakes import Keys


class _PolicyKeys(Keys):
    model_config = ConfigDict(str_strip_whitespace=True)

    def policy(self, horizon: float, mission: float) -> Policy:
        return Policy(horizon, mission, **{key.name: getattr(self, key.name) for key in KEYS})


_FIELDS: Mapping[str, Any] = {
    key.name: (key.type, {} if key.default is MISSING else key.default) for key in KEYS
}
LimitKeys = create_model("LimitKeys", __base__=_PolicyKeys, **_FIELDS)
