"""A brief in the terminal."""

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from bugcast.output.brief import Brief, Item, Section
from bugcast.output.terminal import printable

_WIDEST = 110


def brief_as_text(brief: Brief) -> str:
    """The first line is the verdict alone, for scripts."""
    subject = f"{brief.subject} is {brief.prospect}" if brief.prospect else brief.subject
    lines = [
        brief.state.upper(),
        *(f"  {text}" for text in (brief.headline, brief.obstacle, brief.waivers, brief.advice) if text),
        "",
        f"{subject}. {brief.as_of}",
        *(f"Warning: {warning}" for warning in brief.warnings),
        *(line for section in brief.sections for line in _section(section)),
    ]
    # Users' text is kept to one line, so that it can forge no other.
    return "\n".join(_wrapped(printable(line.replace("\n", " ").rstrip())) for line in lines)


def _section(section: Section) -> Iterator[str]:
    yield from ("", section.title)
    body = [*section.sentences, *_items(section.items), *_table(section.table), section.note]
    yield from (f"  {line}" for line in body if line)


def _items(items: Sequence[Item]) -> Iterator[str]:
    for item in items:
        tag = f"{item.tag}:" if item.text else item.tag
        aside = f"({item.aside})" if item.aside else ""
        yield f"- {' '.join(filter(None, (tag, item.text, aside, item.url)))}"


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for name, *figures in rows:
        cells = (figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=True))
        yield "  ".join([name + " " * (widths[0] - cell_len(name)), *cells])


def _wrapped(line: str) -> str:
    """A pipe gets whole lines, so that they can be searched."""
    if not sys.stdout.isatty():
        return line
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    indent = "    " if line.startswith(" ") else "  "
    return textwrap.fill(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
