"""The built-in models, a file for each family."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from bugcast import hookimpl

if TYPE_CHECKING:
    from bugcast.plugin import Model


@hookimpl
def bugcast_models(register: Callable[[Model], None]) -> None:
    from bugcast_plugins.models import (
        classic,
        dependent,
        effort,
        finite,
        imperfect,
        infinite,
        jelinski_moranda,
        neural,
        phase_type,
        uncertain,
    )

    for family in (
        finite,
        infinite,
        classic,
        imperfect,
        uncertain,
        dependent,
        jelinski_moranda,
        phase_type,
        effort,
        neural,
    ):
        for model in family.MODELS:
            register(model)
