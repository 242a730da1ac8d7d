"""`bugcast inspect`."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict
from typing import TYPE_CHECKING

from bugcast.cli.options import DEFAULT_HORIZON_DAYS, AsJson, grouped
from bugcast.cli.reading import DataFile

if TYPE_CHECKING:
    from bugcast.analysis.doubts.doubt import Doubt

_MOST_UNUSED_LISTED = 30


@grouped
def inspect(file: DataFile, as_json: AsJson = False) -> None:
    """Show how a file is understood: its columns, its counts, and what is left out."""
    from bugcast.cli.fit_output import summary
    from bugcast.issues.census import take_census
    from bugcast.issues.selection import Selection
    from bugcast.output.census import print_census
    from bugcast.output.terminal import print_json, say
    from bugcast.reading.plain import PlainData

    content, data = file.content, file.data
    described = {
        "format": content.format,
        "columns": content.columns,
        "notes": content.notes_under(file.rules),
    }
    if not as_json:
        say(f"{file.name}: {content.format}")
    if content.columns and not as_json:
        say("Columns: " + ", ".join(f"{kind} = {name!r}" for kind, name in content.columns.items()))
    if isinstance(content, PlainData):
        form = "times" if hasattr(data, "times") else "counts"
        covariates = list(getattr(data, "covariates", ()))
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
    assert isinstance(file.history, Selection)
    census = take_census(file.history.tracker, file.chosen_release)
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
                "doubts": [asdict(one) for one in doubts],
                "unused_columns": content.unused,
                **described,
            }
        )
    else:
        if content.columns:
            more = ", ..." if len(content.unused) > _MOST_UNUSED_LISTED else ""
            say(f"Not used: {', '.join(content.unused[:_MOST_UNUSED_LISTED]) or 'none'}{more}")
        if content.columns and not content.columns.keys() & {"type", "labels"}:
            say("No column gives a type or labels, so every issue is taken for a bug.")
        print_census(census)
        for doubt in doubts:
            say(f"Doubt ({doubt.kind}): {doubt.message}")


def _doubts(file: DataFile) -> list[Doubt]:
    """Models are fitted only if a silence has to be weighed."""
    from bugcast.analysis.doubts.silence import has_a_lull
    from bugcast.analysis.doubts.suspicions import suspicions_of
    from bugcast.analysis.outlook.outlook import look_ahead
    from bugcast.analysis.policy import Policy
    from bugcast.registry import installed
    from bugcast.workers.models import fits_in_time

    models = installed().select_models() if has_a_lull(file.stream) else []
    outlook = look_ahead(file.stream, models, fit=fits_in_time)
    return [one.doubt for one in suspicions_of(outlook, Policy(DEFAULT_HORIZON_DAYS))]
