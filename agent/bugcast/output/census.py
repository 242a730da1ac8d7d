"""A census in the terminal."""

from bugcast.analysis.phrases import counted
from bugcast.issues.census import Census
from bugcast.output.terminal import say

_MOST_LISTED = 12


def print_census(census: Census) -> None:
    span = (
        f", created from {census.first:%Y-%m-%d} to {census.last:%Y-%m-%d}"
        if census.first and census.last
        else ""
    )
    still_open = "nothing says which are" if census.open is None else f"{census.open:,} of those are"
    say(
        f"{counted(census.records, 'issue')}{span}. {census.failures:,} count as "
        f"failures, and {still_open} open."
    )
    for title, counts in (
        ("Left out", census.left_out),
        ("Releases", census.releases),
        ("Severities", census.severities),
    ):
        if any(counts):
            say(f"{title}:")
            for name, count in counts.most_common(_MOST_LISTED):
                say(f"{count:9,}  {name or '(none)'}")
            if len(counts) > _MOST_LISTED:
                say(f"{'':9}  and {len(counts) - _MOST_LISTED} more; --json lists them")
