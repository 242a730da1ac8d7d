"""Lists of fits and of models, which show themselves as tables."""

import math
from collections.abc import Iterable
from typing import Any

from bugcast.api.arguments import explained
from bugcast.errors import InputError
from bugcast.stats.fit import Fit
from bugcast.stats.fit_drawing import curve_times
from bugcast.stats.model import Model
from bugcast.stats.showing import axes_of, draw_data, frame_of, text_table


class Comparison(list[Fit]):
    """Fits to the same data, best first."""

    def __init__(self, fits: Iterable[Fit] = (), criterion: str = "aic") -> None:
        super().__init__(fits)
        self.criterion = criterion

    def __repr__(self) -> str:
        shown = ["model", "status", self.criterion, "aic", "mse", "remaining_faults"]
        if any(fit.model.uses_covariates for fit in self):
            shown.insert(1, "covariates")
        rows = [{name: row.get(name) for name in shown} for row in map(_row, self)]
        return f"Fits, best first by {self.criterion}\n{text_table(rows)}"

    @explained
    def to_frame(self) -> Any:
        """A row for each model, with all its criteria."""
        return frame_of([_row(fit) | {"reason": fit.reason} for fit in self], "model")

    @explained
    def plot(self, ax: Any = None, *, top: int = 5) -> Any:
        """Draws the data and the best curves, and returns the Axes."""
        if not isinstance(top, int) or top < 1:
            raise InputError(f"top is {top!r}; give the number of curves to draw, such as 5")
        if not (fits := [fit for fit in self if fit.usable][:top]):
            raise InputError("no model has a curve to draw; each fit's `reason` says why")
        ax = draw_data(fits[0].whole or fits[0].data, axes_of(ax))
        times = curve_times(fits[0].data, fits[0].whole)
        for fit in fits:
            ax.plot(times, fit.mean(times), label=fit.model.id)
        ax.legend()
        return ax


def _row(fit: Fit) -> dict[str, Any]:
    figures = {"log_likelihood": fit.log_likelihood, "remaining_faults": fit.remaining_faults, **fit.criteria}
    known = {name: math.nan if value is None else value for name, value in figures.items()}
    row = {"model": fit.model.id}
    if fit.model.uses_covariates:
        row["covariates"] = " ".join(getattr(fit.data, "covariates", ())) or "none"
    return {**row, "status": fit.status, **known}


class Catalogue(list[Model]):
    """The installed models."""

    def __repr__(self) -> str:
        return text_table(
            [{name: row[name] for name in ("model", "aliases", "automatic")} for row in self._rows()]
        )

    @explained
    def to_frame(self) -> Any:
        """A row for each model, with its description and citation."""
        return frame_of(self._rows(), "model")

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "model": model.id,
                "aliases": ", ".join(model.aliases),
                "automatic": model.automatic and not model.is_slow,
                "description": model.description,
                "citation": model.citation,
            }
            for model in self
        ]
