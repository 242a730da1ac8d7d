"""Filling templates. Every value is escaped unless it is marked as our own markup."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from bugcast.output.terminal import printable


def render_page(template: str, package: str = "bugcast.output.pages", **values: Any) -> str:
    """`package` holds the template, which may extend base.html."""
    return _environment(package).get_template(template).render(values)


def figure(value: float | None) -> str:
    if value is None:
        return "\N{EN DASH}"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def _inert(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def _environment(package: str) -> Environment:
    loader = ChoiceLoader([PackageLoader(package), PackageLoader("bugcast.output.pages")])
    environment = Environment(
        loader=loader, autoescape=True, trim_blocks=True, undefined=StrictUndefined, finalize=_inert
    )
    environment.filters["figure"] = figure
    environment.filters["day"] = lambda moment: f"{moment:%Y-%m-%d}" if moment else figure(None)
    return environment
