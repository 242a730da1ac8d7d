"""What `simulate` and `validate` return."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from bugcast.plugin import InputError
from bugcast_simulator.export import write_effort, write_export, write_truth
from bugcast_simulator.run import Outcome
from bugcast_simulator.scenario import Scenario

if TYPE_CHECKING:
    from bugcast_simulator.validation import Calibration, Result


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated tracker. `bugcast.read` takes it as it would take its export."""

    scenario: Scenario
    outcomes: Sequence[Outcome]

    def __repr__(self) -> str:
        found = ", ".join(f"{len(one.history.failures):,} in {one.release.name}" for one in self.outcomes)
        return f"<Simulation of {self.scenario.days:g} days from {self.scenario.start}. Failures: {found}>"

    def write(self, path: str | Path) -> tuple[int, Path]:
        """Writes the export, and the truth beside it. Returns the number of issues and the truth's path."""
        path = Path(path)
        truth = path.parent / f"{path.stem}.truth.csv"
        issues = write_export(path, self.scenario, self.outcomes)
        write_truth(truth, self.scenario, self.outcomes)
        if self.outcomes[-1].effort:
            write_effort(path.parent / f"{path.stem}.effort.csv", self.outcomes[-1])
        return issues, truth

    def open(self) -> io.StringIO:
        """The export as an open file."""
        return io.StringIO(self._texts[0])

    def to_frame(self, *, truth: bool = False) -> Any:
        """The export with a row for each issue or, with `truth`, the truth of each release on each day."""
        if truth:
            return _pandas().read_csv(
                io.StringIO(self._texts[1]), dtype={"release": str}, parse_dates=["time"]
            )
        frame = _pandas().read_csv(self.open(), dtype=str)
        dates = frame.columns.intersection(["Created", "Resolved"])
        return frame.assign(**{name: _pandas().to_datetime(frame[name], utc=True) for name in dates})

    def plot(self, ax: Any = None) -> Any:
        """Draws each release's true failures, without the tracker's noise, and returns the Axes."""
        ax = _axes(ax)
        for one in self.outcomes:
            days = [one.release.day, *(one.release.day + one.history.failures)]
            ax.step(days, range(len(days)), where="post", label=one.release.name)
        ax.set(xlabel=f"days from {self.scenario.start}", ylabel="cumulative failures")
        ax.legend(title="release")
        return ax

    @cached_property
    def _texts(self) -> tuple[str, str]:
        """The files themselves are read back, so that Python sees just what the command writes."""
        with TemporaryDirectory() as folder:
            export = Path(folder, "bugs.csv")
            _, truth = self.write(export)
            return export.read_text("utf-8"), truth.read_text("utf-8")


@dataclass(frozen=True, eq=False)
class Validation:
    scenarios: Mapping[str, Scenario]
    results: Sequence[Result]
    chances: Sequence[Calibration]

    def __repr__(self) -> str:
        from bugcast_simulator.report import plain_text

        return plain_text(self.scenarios, self.results, self.chances)

    def to_frame(self) -> Any:
        """A row for each scenario, model and stage. Each figure has its Monte Carlo error beside it."""
        rows = []
        for one in self.results:
            row: dict[str, Any] = {"scenario": one.scenario, "model": one.model, "stage": one.stage}
            figures = {name: getattr(one, name) for name in ("fitted", "bounded", "chosen", "pmse")}
            figures |= {name: getattr(one.remaining, name) for name in ("bias", "rmse", "coverage")}
            for name, figure in figures.items():
                row[name] = figure.value if figure else float("nan")
                row[f"{name}_error"] = figure.error if figure else float("nan")
            rows.append(row)
        return _pandas().DataFrame(rows).set_index(["scenario", "model", "stage"])

    def plot(self, ax: Any = None, *, kind: str = "bias", scenario: str | None = None) -> Any:
        """Draws one figure of one scenario, by default the first, and returns the Axes."""
        from bugcast_simulator.report import TITLES, draw

        name = next(iter(self.scenarios)) if scenario is None else scenario
        for what, given, known in (("kind", kind, TITLES), ("scenario", name, self.scenarios)):
            if given not in list(known):
                raise InputError(f"{what} is {given!r}; it must be one of {', '.join(known)}")
        ax = _axes(ax)
        draw([one for one in self.results if one.scenario == name], TITLES[kind], ax)
        if ax.containers:
            ax.legend()
        return ax


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame() needs pandas, which `pip install pandas` installs") from None
    return pandas


def _axes(ax: Any) -> Any:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not hasattr(ax, "errorbar"):
        raise InputError(f"ax must be one matplotlib Axes, or None for a new figure, not {type(ax).__name__}")
    return ax
