"""A view in words and tables. The terminal, Markdown and the page all lay out this one text."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Item:
    tag: str
    """How a limit stands, or an issue's id."""
    text: str
    aside: str = ""
    url: str = ""
    """Empty, or an http(s) address for the tag."""


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    sentences: tuple[str, ...] = ()
    items: tuple[Item, ...] = ()
    table: tuple[tuple[str, ...], ...] = ()
    """The first row has the headers. The first column is text, and the others are figures."""
    note: str = ""


@dataclass(frozen=True)
class Brief:
    subject: str
    state: str
    headline: str
    obstacle: str
    as_of: str
    warnings: tuple[str, ...]
    sections: tuple[Section, ...]
    prospect: str = ""
    """For a release that is not ready: on track, at risk or off track."""
    advice: str = ""
    """What to do next."""
    waivers: str = ""
    """How many blockers were waived, if any were."""
