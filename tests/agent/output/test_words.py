"""The opening sentence, and Markdown that users' text cannot steer."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest
from markdown_it import MarkdownIt

from bugcast.analysis.doubts.doubt import Doubt
from bugcast.analysis.verdict.limit import Limit
from bugcast.analysis.verdict.readiness import Readiness
from bugcast.analysis.verdict.ready_date import ReadyDate
from bugcast.analysis.view.progress import Group
from bugcast.analysis.view.view import View
from bugcast.issues.issue import ReleaseDates
from bugcast.issues.ledger import OpenIssue
from bugcast.output.headline import headline, obstacle, prospect_of
from bugcast.output.markdown import brief_as_markdown
from bugcast.output.sections import brief_of
from bugcast.output.summary import brief_as_text
from bugcast.output.words import margin_in_words

NOW = datetime(2025, 1, 1, tzinfo=UTC)
MISSED = Limit("open failures", False, "Open failures: 30, over the limit of 20.", 30, 20)
HOSTILE = (
    "@team #12 !3 GH-7 a@b.example www.evil.example https://evil.example",
    "[x](//evil.example) ![i](//evil.example/i)",
    "<img src=//evil.example> </details> :fire: $x$ ~~s~~ *b* _i_ &amp; \\",
    "` `` ``` a|b \\| c`",
    "one\n\n# heading\n/close\nREADY\x1b[2J",
)


def view_of(ship_on, limit=MISSED, top=1.0):
    """Its chance of being ready rises by one point a day, up to `top`."""
    ready_date = ReadyDate((0, 100 * top), (0, top)) if limit.is_met is False else None
    readiness = Readiness((limit,), NOW, None, ready_date, limit.name, ship_on)
    return View("2.4", 50, 30, NOW, ReleaseDates(ship_on=ship_on), "converged", readiness=readiness)


@pytest.mark.parametrize(
    ("ship_on", "top", "sentence", "prospect"),
    [
        (
            date(2025, 3, 3),
            1,
            "62% likely to be ready by 3 March 2025. A safe date, at 85%, is 27 March.",
            "at risk",
        ),
        (
            date(2025, 3, 31),
            1,
            "90% likely to be ready by 31 March 2025.",
            "on track",
        ),
        (
            date(2025, 1, 10),
            0.7,
            "10% likely to be ready by 10 January 2025. The odds are even by 20 February.",
            "off track",
        ),
        (
            date(2025, 3, 3),
            0.7,
            "62% likely to be ready by 3 March 2025.",
            "at risk",
        ),
        (
            date(2025, 3, 3),
            0.2,
            "20% likely to be ready by 3 March 2025.",
            "off track",
        ),
        (
            date(2024, 12, 31),
            0.2,
            "The ship date, 31 December 2024, has passed. No ready date is in sight.",
            "off track",
        ),
        (None, 1, "50% likely to be ready by 20 February 2025; 85% by 27 March.", ""),
    ],
)
def test_the_opening_sentence(ship_on, top, sentence, prospect):
    view = view_of(ship_on, top=top)
    assert (headline(view), prospect_of(view)) == (sentence, prospect)
    assert obstacle(view) == "Main obstacle: open failures: 30, over the limit of 20."


def test_an_unknown_verdict_gives_no_chance_and_says_why():
    view = view_of(date(2025, 3, 3), Limit("the data", None, "The data is stale."))
    assert (headline(view), obstacle(view)) == (
        "No chance can be given for the ship date, 3 March 2025.",
        "The data is stale.",
    )


@pytest.mark.parametrize(
    ("value", "bound", "unit", "words"),
    [
        (30, 20, "count", "10 too many"),
        (20, 20, "count", "none to spare"),
        (0.25, 1, "rate", "0.75 to spare"),
        (0.96999, 0.97, "chance", ""),
    ],
)
def test_a_margin_never_flatters(value, bound, unit, words):
    assert margin_in_words(Limit("x", None, "", value, bound, unit)) == words


@pytest.mark.parametrize("text", HOSTILE)
def test_users_text_makes_no_mention_link_image_or_line(text):
    url = "https://tracker.example/a) ![b](//evil.example <c>"
    view = replace(
        view_of(None, replace(MISSED, text=f"Open {text} failures: 30.")),
        release=text,
        warnings=(text,),
        blockers=(
            OpenIssue(text, text, url, text, NOW),
            OpenIssue("X-2", text, "javascript:alert(1)", "", NOW),
        ),
        doubts=(Doubt("import", text),),
        by_component=(Group(text, 1, 2, 3),),
    )
    brief = brief_of(text, view)
    blocks = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(brief_as_markdown(brief))
    inline = [token for block in blocks for token in block.children or ()]
    assert {token.type for token in inline} == {
        "text",
        "code_inline",
        "strong_open",
        "strong_close",
        "link_open",
        "link_close",
    }
    assert [token.attrs["href"][:25] for token in inline if token.type == "link_open"] == [
        "https://tracker.example/a"
    ]
    outside_code = "".join(token.content for token in inline if token.type == "text")
    assert not any(mark in outside_code for mark in ("@", "#", "evil", "GH-", ":fire", "$", "/close", "<"))
    assert [block.type for block in blocks].count("td_open") == 4 + 2 * 3
    assert " ".join(text.split()).replace("\x1b", "\\x1b") in [token.content for token in inline]
    assert "READY" not in [line[:5] for line in brief_as_text(brief).splitlines()]


def test_two_chances_that_fall_on_one_day_are_given_once():
    view = view_of(None)
    sudden = replace(view.readiness, ready_date=ReadyDate((0, 14.1, 14.2), (0, 0, 1)))
    assert headline(replace(view, readiness=sudden)) == "85% likely to be ready by 15 January 2025."
