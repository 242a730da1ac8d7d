"""The columns of test effort that stand beside counts, as in C-SFRAT's files."""

from collections.abc import Sequence

import numpy as np

from bugcast.errors import InputError
from bugcast.reading.columns import same_name
from bugcast.reading.numbers import decimal_mark, is_number, parsed_number
from bugcast.reading.options import ReadOptions
from bugcast.reading.table import Row, Table, in_brief, quoted
from bugcast.stats.data import FailureCounts


def with_covariates(
    data: FailureCounts,
    table: Table,
    names: Sequence[str],
    body: Sequence[Row],
    free: Sequence[int],
    options: ReadOptions,
    notes: list[str],
) -> FailureCounts:
    """A flawed column stops the reading only if it was asked for, since most models need none."""
    # A first row of no failures may be only the curve's origin. CASRE may have several rows for an interval.
    rows = body[1:] if len(body) == len(data.counts) + 1 else body
    if len(rows) != len(data.counts):
        if options.covariates:
            raise table.error(None, "covariates need one row for each interval")
        return data
    numeric = [at for at in free if sum(is_number(cells[at]) for _, cells in rows) > len(rows) / 2]
    covariates, flaws = {}, []
    chosen = numeric
    if options.covariates is not None:
        chosen = [_place(table, names, one) for one in options.covariates]
    for at in chosen:
        name = names[at].strip()
        try:
            if name in covariates:
                raise table.error(None, f"two columns are named {name}")
            values = _column(table, name, [(row, cells[at].strip()) for row, cells in rows], options)
            if options.covariates is not None or not _is_bookkeeping(values, data):
                covariates[name] = values
        except InputError as error:
            if options.covariates is not None:
                raise
            flaws.append(
                f"{name} is no covariate, because of {str(error).removeprefix(table.name).lstrip(',: ')}"
            )
    notes += in_brief(flaws)
    return FailureCounts(data.counts, data.ends, origin=data.origin, covariates=covariates)


def _is_bookkeeping(values: list[float], data: FailureCounts) -> bool:
    """Whether the column only numbers the rows or repeats the failures."""
    is_numbering = set(np.diff(values)) in ({1}, {-1})
    return is_numbering or any(np.array_equal(values, one) for one in (data.counts, np.cumsum(data.counts)))


def _place(table: Table, names: Sequence[str], name: str) -> int:
    if not (found := same_name(names, name)):
        raise table.error(
            None, f"there is no column {name!r}; the columns are {', '.join(filter(None, names))}"
        )
    return found[0]


def _column(table: Table, name: str, cells: Sequence[tuple[int, str]], options: ReadOptions) -> list[float]:
    mark, values = options.decimal or decimal_mark(table, cells, whole=False), []
    for row, text in cells:
        if (number := parsed_number(text, mark)) is None:
            raise table.error(row, f"{name} is {f'{quoted(text)}, not a number' if text else 'empty'}")
        values.append(number)
    return values
