"""Synthetic failure streams with a known truth. The public names are `simulate` and `validate`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bugcast_simulator.api import simulate, validate

__all__ = ["simulate", "validate"]


def __getattr__(name: str) -> Any:
    """Every command loads this package as a plugin, so its functions are imported only on first use."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from bugcast_simulator import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
