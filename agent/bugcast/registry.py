"""Finding plugins, and keeping one that misbehaves from spoiling the others."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pluggy

from bugcast import hookspecs
from bugcast.errors import InputError, describe, did_you_mean
from bugcast.timelimit import call_with_timeout

if TYPE_CHECKING:
    from bugcast.sources.contract import Source
    from bugcast.stats.model import Model

T = TypeVar("T")
LOAD_SECONDS = 20.0


@dataclass(frozen=True)
class Problem:
    plugin: str
    message: str


@dataclass(frozen=True)
class Offers(Generic[T]):
    """What the plugins registered through one hook."""

    by_name: Mapping[str, T]
    plugin_of: Mapping[str, str]
    problems: tuple[Problem, ...]


class Registry:
    """The plugins' models, sources and commands. Each hook is called when it is first needed."""

    def __init__(
        self, loaders: Iterable[tuple[str, Callable[[], object]]], load_seconds: float = LOAD_SECONDS
    ) -> None:
        self._seconds = load_seconds
        self._hooks: list[tuple[str, str, Callable[..., object]]] = []
        self._load_problems: list[Problem] = []
        for name, load in loaders:
            try:
                self._hooks += _hooks_of(name, call_with_timeout(load_seconds, load))
            except Exception as error:
                self._load_problems.append(Problem(name, f"failed to load: {describe(error)}"))

    @cached_property
    def models(self) -> Offers[Model]:
        from bugcast.stats.model import Model

        return self._collect("bugcast_models", lambda model: _checked(model, Model).id)

    @cached_property
    def sources(self) -> Offers[Source[Any]]:
        from bugcast.sources.contract import Source

        return self._collect("bugcast_sources", lambda source: _checked(source, Source).type)

    @cached_property
    def commands(self) -> Offers[Callable[..., None]]:
        return self._collect("bugcast_commands", lambda command: command.__name__.replace("_", "-"))

    @property
    def model_problems(self) -> tuple[Problem, ...]:
        """Those that may have cost a model. Unlike `problems`, this loads no source."""
        return (*self._load_problems, *self.models.problems)

    @property
    def problems(self) -> tuple[Problem, ...]:
        return (*self.model_problems, *self.sources.problems, *self.commands.problems)

    def model(self, name: str) -> Model:
        """The model with this id or alias, in any letter case."""
        model = self.models.by_name.get(name) or self._aliases.get(name.lower())
        if model is None:
            hint = did_you_mean(name, self.models.by_name) or "; `bugcast plugins` lists them"
            hint += "".join(f"; plugin {one.plugin}: {one.message}" for one in self.model_problems)
            raise InputError(f"unknown model {name!r}{hint}")
        if reason := model.why_unavailable():
            raise InputError(f"{model.id} cannot be used: {reason}")
        return model

    @cached_property
    def _aliases(self) -> dict[str, Model]:
        models = self.models.by_name.values()
        aliases = {alias.lower(): model for model in reversed(list(models)) for alias in model.aliases}
        return aliases | {model.id.lower(): model for model in models}

    def usable_models(self) -> list[Model]:
        """Those that can be fitted without being named."""
        return [
            model for model in self.models.by_name.values() if not (model.is_slow or model.why_unavailable())
        ]

    def select_models(self, names: Iterable[str] | None = None) -> list[Model]:
        """The named models, each once; with no names, those that are fitted automatically."""
        if not names:
            return [model for model in self.usable_models() if model.automatic]
        return list({model.id: model for model in map(self.model, names)}.values())

    def source(self, kind: str) -> Source[Any]:
        known = self.sources.by_name
        if kind not in known:
            hint = did_you_mean(kind, known) or f"; the types are {', '.join(sorted(known))}"
            raise InputError(f"unknown source type {kind!r}{hint}")
        return known[kind]

    def _collect(self, hook: str, name_of: Callable[[Any], str]) -> Offers[Any]:
        # pluggy's own call would stop at the first exception, so each plugin is called alone.
        by_name: dict[str, Any] = {}
        plugin_of: dict[str, str] = {}
        problems = []
        for plugin, implemented, function in self._hooks:
            if implemented != hook:
                continue
            offered: list[Any] = []
            try:
                call_with_timeout(self._seconds, partial(function, register=offered.append))
                named = [(name_of(item), item) for item in offered]
            except Exception as error:
                problems.append(Problem(plugin, f"{hook} failed: {describe(error)}"))
                continue
            for name, item in named:
                if name in by_name:
                    problems.append(Problem(plugin, f"{name!r} is already registered by {plugin_of[name]}"))
                else:
                    by_name[name], plugin_of[name] = item, plugin
        return Offers(by_name, plugin_of, tuple(problems))


@cache
def installed() -> Registry:
    """The plugins in the `bugcast` entry point group. Ours come first, so theirs cannot take our names."""
    points = [(point.dist.name if point.dist else "", point) for point in entry_points(group="bugcast")]
    points.sort(key=lambda pair: (pair[0] != "bugcast", pair[0], pair[1].name))
    return Registry((f"{package}:{point.name}", point.load) for package, point in points)


def require_takers(given: Mapping[str, float], models: Collection[Model]) -> None:
    for name in given:
        if not any(name in model.given for model in models):
            raise InputError(f"{name!r} is given, but none of the chosen models takes it")


def _hooks_of(name: str, plugin: object) -> list[tuple[str, str, Callable[..., object]]]:
    manager = pluggy.PluginManager("bugcast")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin, name)
    manager.check_pending()  # Or a misspelt hook would be ignored in silence.
    callers = manager.get_hookcallers(plugin) or []
    for hook in (hook for hook in vars(hookspecs) if hook.startswith("bugcast_") and hasattr(plugin, hook)):
        if hook not in (caller.name for caller in callers):
            raise InputError(f"{hook} lacks @hookimpl")
    return [(name, caller.name, impl.function) for caller in callers for impl in caller.get_hookimpls()]


def _checked(item: object, kind: type[T]) -> T:
    if not isinstance(item, kind):
        raise TypeError(f"register takes a {kind.__name__}, not a {type(item).__name__}")
    return item
