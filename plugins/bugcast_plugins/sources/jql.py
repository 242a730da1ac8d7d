"""A team's own JQL, checked so that it stays one condition among those of a search."""

import re

_LITERAL = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\\[^()]""", re.DOTALL)
"""A quoted text or an escaped character, in which brackets and keywords mean nothing."""
_ORDERING = re.compile(r"(?i)\border\s+by\b")


def checked_condition(jql: str) -> str:
    """The text, if nothing in it can reach out of a pair of brackets. Jira judges the rest of its syntax."""
    if not jql.strip():
        raise ValueError("give a condition, such as component = Core, or leave the key out")
    # Each literal is masked at its own length, so that a fault keeps its position.
    bare = _LITERAL.sub(lambda literal: "_" * len(literal[0]), jql)
    opened: list[int] = []
    for position, character in enumerate(bare, 1):
        if character in "\"'":
            raise ValueError(f"the quotation mark at character {position} is never closed")
        if character == "\\":
            raise ValueError(f"the backslash at character {position} belongs inside quotation marks")
        if character == "(":
            opened.append(position)
        elif character == ")":
            if not opened:
                raise ValueError(f"the bracket at character {position} was never opened")
            opened.pop()
    if opened:
        raise ValueError(f"the bracket at character {opened[-1]} is never closed")
    if _ORDERING.search(bare):
        raise ValueError("leave out ORDER BY and what follows it, since the pages need an order of their own")
    return jql.strip()
