"""`bugcast inspect`."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from bugcast.cli.options import AsJson, grouped
from bugcast.cli.reading import DataFile

if TYPE_CHECKING:
    from bugcast.analysis.doubt import Doubt
    from bugcast.issues.census import Census

_MOST_LISTED = 12


@grouped
def inspect(file: DataFile, as_json: AsJson = False) -> None:
    """Show how a file is understood: its columns, its counts, and what is left out."""
    from bugcast.cli.fit_output import summary
    from bugcast.issues.census import take_census
    from bugcast.issues.selection import as_they_were
    from bugcast.output.terminal import print_json, say
    from bugcast.reading.plain import PlainData

    content, data = file.content, file.data
    described = {"format": content.format, "columns": content.columns, "notes": content.notes}
    if not as_json:
        say(f"{file.name}: {content.format}")
    if content.columns and not as_json:
        say("Columns: " + ", ".join(f"{kind} = {name!r}" for kind, name in content.columns.items()))
    if isinstance(content, PlainData):
        form, covariates = (
            "times" if hasattr(data, "times") else "counts",
            list(getattr(data, "covariates", ())),
        )
        if as_json:
            counts = {"records": content.records, "failures": data.failures, "first": None, "last": None}
            print_json(
                {
                    **counts,
                    "open": file.stream.open_failures,
                    "kind": form,
                    "covariates": covariates,
                    "end": data.end,
                    **described,
                }
            )
        else:
            say(f"{content.records:,} rows of failure {form}: {summary(data)}")
            if covariates:
                say(f"Covariates: {', '.join(covariates)}")
            if file.stream.open_failures is not None:
                say(f"At the end, {file.stream.open_failures:,} are open.")
        return
    census = take_census(
        as_they_were(content.issues, file.end) if file.end else content.issues,
        file.rules,
        file.chosen_release,
    )
    later = len(content.issues) - census.records
    census.left_out += Counter(
        {"repeats an issue": content.records - len(content.issues), "created after --as-of": later}
    )
    census.records = content.records
    doubts = _doubts(file)
    if as_json:
        print_json(
            {
                **vars(census),
                "kind": "issues",
                "doubts": [vars(one) for one in doubts],
                "unused_columns": content.unused,
                **described,
            }
        )
    else:
        if content.columns:
            say(f"Not used: {', '.join(content.unused[:30]) or 'none'}{', ...' * (len(content.unused) > 30)}")
        if content.columns and not content.columns.keys() & {"type", "labels"}:
            say("No column gives a type or labels, so every issue is taken for a bug.")
        print_census(census)
        for doubt in doubts:
            say(f"Doubt ({doubt.kind}): {doubt.message}")


def _doubts(file: DataFile) -> list[Doubt]:
    """Models are fitted only if a silence has to be weighed."""
    from bugcast.analysis.doubts import suspicions_of
    from bugcast.analysis.outlook import look_ahead
    from bugcast.analysis.policy import Policy
    from bugcast.analysis.silence_doubts import has_a_lull
    from bugcast.registry import installed
    from bugcast.workers.models import fits_in_time

    models = installed().select_models() if has_a_lull(file.stream) else []
    return [one.doubt for one in suspicions_of(look_ahead(file.stream, models, fit=fits_in_time), Policy(28))]


def print_census(census: Census) -> None:
    from bugcast.output.terminal import say

    span = (
        f", created from {census.first:%Y-%m-%d} to {census.last:%Y-%m-%d}"
        if census.first and census.last
        else ""
    )
    say(
        f"{census.records:,} issue{'s' * (census.records != 1)}{span}. {census.failures:,} count as "
        f"failures, and {census.open:,} of those are open."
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
