"""Finding the models to fit. Most commands load this through `bugcast.plugin`, so it imports little."""

from collections.abc import Iterable

from bugcast.errors import InputError
from bugcast.registry import installed
from bugcast.stats.model import Model

Models = Iterable[str | Model] | str | Model | None


def find_model(name: str) -> Model:
    """The installed model with this id or alias."""
    return installed().model(name)


def chosen_models(models: Models) -> list[Model]:
    if models is None:
        return installed().select_models()
    several = models if isinstance(models, Iterable) and not isinstance(models, str) else [models]
    return [model_of(model) for model in several] or installed().select_models()


def model_of(given: object) -> Model:
    if isinstance(given, Model):
        return given
    if not isinstance(given, str):
        advice = "a function needs @nhpp" if callable(given) else "bugcast.models() lists them"
        raise InputError(f"a model must be a name such as 'weibull', not {type(given).__name__}; {advice}")
    return find_model(given)
