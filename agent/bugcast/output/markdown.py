"""A brief as Markdown, for a pull request or a job's summary.

GitHub and GitLab find mentions, links and references even in text that is escaped with backslashes. They
leave only code spans alone, so whatever is not a plain word or number is put in one.
"""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote

from bugcast.output.brief import Brief, Item, Section
from bugcast.output.terminal import printable

_MARKS = {
    **dict.fromkeys(("ready", "Met"), "\N{WHITE HEAVY CHECK MARK} "),
    **dict.fromkeys(("not ready", "Missed"), "\N{CROSS MARK} "),
    **dict.fromkeys(("unknown", "Unknown"), "\N{WHITE QUESTION MARK ORNAMENT} "),
}
_PLAIN = re.compile(r"[('\"]?(?:[^\W\d_]+(?:['-][^\W\d_]+)*|\d[\d,.:-]*%?|-)[)'\",.;:]*")


def brief_as_markdown(brief: Brief) -> str:
    state = ", ".join(filter(None, (brief.state, brief.prospect)))
    blocks = [
        f"## {_MARKS.get(brief.state, '')}{_text(brief.subject)}: {_text(state)}",
        f"**{_text(brief.headline)}**",
        _text(f"{brief.obstacle} {brief.advice} {brief.as_of}"),
        f"**{_text(brief.waivers)}**" if brief.waivers else "",
        *(f"> **Warning:** {_text(warning)}" for warning in brief.warnings),
        *(block for section in brief.sections for block in _section(section)),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _section(section: Section) -> Iterator[str]:
    is_folded = section.key == "models"
    yield f"<details><summary>{section.title}</summary>" if is_folded else f"### {_text(section.title)}"
    yield _text(" ".join(section.sentences))
    yield "\n".join(map(_blocker if section.key in ("blockers", "waived") else _item, section.items))
    yield "\n".join(_table(section.table))
    yield _text(section.note)
    if is_folded:
        yield "</details>"


def _item(item: Item) -> str:
    aside = f" ({_text(item.aside)})" if item.aside else ""
    return f"- {_MARKS.get(item.tag, '')}**{_text(item.tag)}:** {_text(item.text)}{aside}"


def _blocker(item: Item) -> str:
    name = f"[{_code(item.tag)}]({quote(item.url, safe=':/?=&%#+,;@~')})" if item.url else _code(item.tag)
    aside = f"({_text(item.aside)})" if item.aside else ""
    return " ".join(filter(None, ["-", name, _code(item.text), aside]))


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    for number, row in enumerate(rows):
        # A bar ends a cell even inside a code span, and parsers differ on one that follows a backslash.
        cells = (_text(cell.replace("\\|", "\\ |")).replace("|", "\\|") for cell in row)
        yield f"| {' | '.join(cells)} |"
        if number == 0:
            yield "| --- |" + " ---: |" * (len(row) - 1)


def _text(text: str) -> str:
    return " ".join(word if _PLAIN.fullmatch(word) else _word_as_code(word) for word in text.split())


def _word_as_code(word: str) -> str:
    bare = word.rstrip(",.;") or word
    return _code(bare) + word[len(bare) :]


def _code(text: str) -> str:
    text = printable(" ".join(text.split()))
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " if "`" in text else ""
    return f"{fence}{padding}{text}{padding}{fence}" if text else ""
