"""Public names that are imported on first use, so that `bugcast --help` does not wait for numpy and scipy."""

from importlib import import_module
from typing import Any


def lazily(namespace: dict[str, Any], homes: dict[str, str]) -> None:
    """Gives a module these names. `homes` has, for each module of bugcast, the names to take from it."""
    home_of = {name: home for home, names in homes.items() for name in names.split()}

    def find(name: str) -> Any:
        if name not in home_of:
            raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")
        namespace[name] = value = getattr(import_module(f"bugcast.{home_of[name]}"), name)
        return value

    namespace.update(__all__=sorted(home_of), __getattr__=find, __dir__=lambda: sorted(home_of))
