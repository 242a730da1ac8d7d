"""Help that names an option's value in a user's words, where Typer would give its Python type."""

import re
from typing import Any

from typer.core import TyperCommand, TyperGroup

_WORDS = {"bool": "", "str": "TEXT", "path": "PATH", "int": "N", "float": "NUMBER"}
_PYTHON_TYPE = re.compile(r"<(?:list\[)?([^\]> ]+)[^>]*>(?:\.\.\.)?")


def _in_words(parameters: list[Any], context: Any) -> list[Any]:
    for one in parameters:
        # Older releases of Typer lack this method, and show no Python types.
        shown = one.display_type_rich(context) if hasattr(one, "display_type_rich") else None
        if found := _PYTHON_TYPE.fullmatch(shown or ""):
            word = _WORDS.get(found[1], found[1]) if one.param_type_name == "option" else ""
            one.display_type_rich = lambda ctx, word=word: word
    return parameters


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _in_words(super().get_params(ctx), ctx)


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _in_words(super().get_params(ctx), ctx)
