"""Validating a YAML document, with an error that names each mistake and its line."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from bugcast.config.document import Document, Place, is_word, shown
from bugcast.errors import InputError, describe, did_you_mean

Schema = TypeVar("Schema", bound=BaseModel)
KeysAt = Callable[[Place], list[str]]
_MOST_MISTAKES = 10
_SHORTEST_SECRET = 8
"""A shorter value is hidden only where it is quoted, since it may be part of an ordinary word."""
_WORDING = {
    "missing": "this key is required",
    "string_type": "expected text",
    "string_too_short": "it is empty",
    **dict.fromkeys(
        ["tuple_type", "list_type", "set_type", "frozen_set_type"], "expected a list, as in [a, b]"
    ),
    **dict.fromkeys(["model_type", "dict_type"], "expected keys and values"),
}


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def read_yaml(path: Path, schema: type[Schema]) -> Schema:
    """A YAML file as a pydantic model, under the limits of a config, and with the line of each mistake."""
    return validated(Document(path), schema)


def validated(
    document: Document, schema: type[Schema], context: object = None, keys_at: KeysAt | None = None
) -> Schema:
    """`keys_at` gives the keys that are allowed at a place, where the schema alone does not."""
    try:
        return schema.model_validate(document.value, context=context)
    except ValidationError as error:
        keys_at = keys_at or partial(keys_below, schema)
        raise refusal(document, (_explain(details, keys_at) for details in _causes(error.errors()))) from None
    except Exception as error:  # pydantic lets through whatever else a plugin's validator raises.
        raise InputError(f"{document.path}: a plugin failed to check its keys: {describe(error)}") from None


def refusal(document: Document, mistakes: Iterable[tuple[Place, str]]) -> InputError:
    in_order = sorted((document.line(place), text) for place, text in mistakes)
    lines = [f"{document.path}, line {line}: {text}" for line, text in in_order[:_MOST_MISTAKES]]
    if len(in_order) > _MOST_MISTAKES:
        lines.append(f"and {len(in_order) - _MOST_MISTAKES} more")
    return InputError("\n".join(lines))


def _causes(errors: Sequence[ErrorDetails]) -> Iterator[ErrorDetails]:
    """Without the errors that follow from others: a key is missing because it is misspelt."""
    unknown = {error["loc"] for error in errors if error["type"] == "extra_forbidden"}
    for error in errors:
        place = error["loc"]
        if error["type"] != "missing" or not any(
            other[:-1] == place[:-1] and did_you_mean(str(other[-1]), [str(place[-1])]) for other in unknown
        ):
            yield error


def _explain(error: ErrorDetails, keys_at: KeysAt) -> tuple[Place, str]:
    place = error["loc"]
    if error["type"] == "extra_forbidden":
        key, keys = str(place[-1]), keys_at(place[:-1])
        hint = did_you_mean(key, keys) or (f"; the keys here are {', '.join(keys)}" if keys else "")
        for other in keys:
            below = keys_at((*place[:-1], other))
            if key in below and below != keys:
                hint = f"; it belongs under {other!r}"
                break
        return place, f"unknown key {shown(key)}{hint}"
    message = _WORDING.get(error["type"]) or error["msg"].removeprefix("Value error, ")
    if isinstance(given := error["input"], str) and not is_word(given):
        # A validator may quote the value, which could be a secret in the wrong place.
        message = message.replace(repr(given), shown(given))
        if len(given) >= _SHORTEST_SECRET:
            message = message.replace(given, shown(given))
    name = ".".join(part if is_word(part) else "*" for part in place if isinstance(part, str))
    message = re.sub("^Input should", "should", message)
    return place, f"{name.removeprefix('projects.')}: {message}" if name else message


def keys_below(annotation: Any, place: Place) -> list[str]:
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return [key for inner in get_args(annotation) for key in keys_below(inner, place)]
    fields = {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
    for index, part in enumerate(place):
        if part in fields:
            return keys_below(fields[str(part)], place[index + 1 :])
    return list(fields)
