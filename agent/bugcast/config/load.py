"""From a file to a valid Config, or to an error that names each mistake and its line."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from bugcast.config.document import Document, Place, is_word, shown
from bugcast.config.schema import Config, Context
from bugcast.errors import InputError, describe, did_you_mean
from bugcast.registry import Registry

_MOST_MISTAKES = 10
_WORDING = {
    "missing": "this key is required",
    "string_type": "expected text",
    "string_too_short": "it is empty",
    **dict.fromkeys(
        ["tuple_type", "list_type", "set_type", "frozen_set_type"], "expected a list, as in [a, b]"
    ),
    **dict.fromkeys(["model_type", "dict_type"], "expected keys and values"),
}


def load_config(path: Path, registry: Registry) -> Config:
    document = Document(path)
    if not isinstance(document.value, dict):
        raise InputError(f"{path}: a config needs the key `projects`, with a list of projects under it")
    try:
        config = Config.model_validate(document.value, context=Context(config_directory(path), registry))
    except ValidationError as error:
        mistakes = [_explain(details, document, registry) for details in _causes(error.errors())]
    except Exception as error:  # pydantic lets through whatever else a plugin's validator raises.
        raise InputError(f"{path}: a plugin failed to check its keys: {describe(error)}") from None
    else:
        mistakes = list(_repeats(config, document))
        if not mistakes:
            return config
    mistakes.sort(key=lambda mistake: document.line(mistake[0]))
    lines = [f"{path}, line {document.line(place)}: {text}" for place, text in mistakes[:_MOST_MISTAKES]]
    if len(mistakes) > _MOST_MISTAKES:
        lines.append(f"and {len(mistakes) - _MOST_MISTAKES} more")
    raise InputError("\n".join(lines))


def config_directory(path: Path) -> Path:
    """Where relative paths start. A link is not followed, since its target may move at each deployment."""
    return path.absolute().parent


def _causes(errors: Sequence[ErrorDetails]) -> Iterator[ErrorDetails]:
    """Without the errors that follow from others: a key is missing because it is misspelt."""
    unknown = {error["loc"] for error in errors if error["type"] == "extra_forbidden"}
    for error in errors:
        place = error["loc"]
        if error["type"] != "missing" or not any(
            other[:-1] == place[:-1] and did_you_mean(str(other[-1]), [str(place[-1])]) for other in unknown
        ):
            yield error


def _explain(error: ErrorDetails, document: Document, registry: Registry) -> tuple[Place, str]:
    place = error["loc"]
    if error["type"] == "extra_forbidden":
        key, keys = str(place[-1]), _keys_at(place[:-1], document.value, registry)
        hint = did_you_mean(key, keys) or (f"; the keys here are {', '.join(keys)}" if keys else "")
        return place, f"unknown key {shown(key)}{hint}"
    message = _WORDING.get(error["type"]) or error["msg"].removeprefix("Value error, ")
    if isinstance(given := error["input"], str) and not is_word(given):
        # A validator may quote the value, which could be a secret in the wrong place.
        message = message.replace(repr(given), shown(given))
        message = message.replace(given, shown(given)) if len(given) >= 8 else message
    name = ".".join(part if is_word(part) else "*" for part in place if isinstance(part, str))
    return place, f"{name.removeprefix('projects.')}: {re.sub('^Input should', 'should', message)}"


def _keys_at(place: Place, value: Any, registry: Registry) -> list[str]:
    """The keys that the schema allows at a place. Those of a source come from its plugin."""
    if len(place) >= 3 and place[2] == "source":
        settings = registry.source(value["projects"][place[1]]["source"]["type"]).settings
        return _keys_below(settings, place[3:]) + ([] if place[3:] else ["type"])
    return _keys_below(Config, place)


def _keys_below(annotation: Any, place: Place) -> list[str]:
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return [key for inner in get_args(annotation) for key in _keys_below(inner, place)]
    fields = {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
    for index, part in enumerate(place):
        if part in fields:
            return _keys_below(fields[str(part)], place[index + 1 :])
    return list(fields)


def _repeats(config: Config, document: Document) -> Iterator[tuple[Place, str]]:
    def repeated(what: str, names: Sequence[str], within: Place) -> Iterator[tuple[Place, str]]:
        first: dict[str, int] = {}
        for index, name in enumerate(names):
            if first.setdefault(name, index) != index:
                line = document.line((*within, first[name]))
                yield (*within, index), f"this {what} is named twice, first on line {line}"

    yield from repeated("project", [project.name for project in config.projects], ("projects",))
    for index, project in enumerate(config.projects):
        yield from repeated("release", project.releases or (), ("projects", index, "releases"))
