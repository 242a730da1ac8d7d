"""What results need to show themselves in a notebook. pandas and matplotlib wait until they are asked for."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bugcast.errors import InputError


def frame_of(content: Mapping[str, Any] | Sequence[Mapping[str, Any]], index: str | None = None) -> Any:
    """A DataFrame of these columns, or of these rows."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame() needs pandas, which `pip install pandas` installs") from None
    frame = pandas.DataFrame(content)
    return frame.set_index(index) if index in frame else frame


def axes_of(ax: Any) -> Any:
    """The Axes that were given, or those of a new figure."""
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, or None for a new figure, not {type(ax).__name__}")
    return ax


def text_table(rows: Sequence[Mapping[str, Any]]) -> str:
    """The rows under their keys, with text to the left and numbers to the right."""
    columns = []
    for name in rows[0] if rows else ():
        values = [row.get(name) for row in rows]
        cells = [name, *map(_cell, values)]
        pad = str.ljust if any(isinstance(value, str) for value in values) else str.rjust
        width = max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "-" if np.isnan(value) else f"{value:.6g}"
    return "-" if value is None else str(value)


def time_label(data: Any) -> str:
    return f"days from {data.origin:%Y-%m-%d}" if data.origin else "time"


def draw_data(data: Any, ax: Any, label: str = "observed") -> Any:
    """Failure times are drawn as steps. Counts are drawn as points, since nothing is known between them."""
    times, totals = data.cumulative()
    if hasattr(data, "counts"):
        ax.plot(times, totals, ".", color="0.2", label=label, zorder=3)
    else:
        ax.step(np.append(0, times), np.append(0, totals), where="post", color="0.2", label=label, zorder=3)
    ax.set(xlabel=time_label(data), ylabel="cumulative failures")
    return ax


class ShownData:
    """The base by which both forms of failure data show themselves. Their dataclasses need `repr=False`."""

    def __repr__(self: Any) -> str:
        is_counts = hasattr(self, "counts")
        kind = "FailureCounts" if is_counts else "FailureTimes"
        intervals = f" in {len(self.counts):,} intervals" if is_counts else ""
        span = f"over {self.end:.6g} {time_label(self)}" if self.origin else f"up to time {self.end:.6g}"
        names = ", ".join(getattr(self, "covariates", None) or ())
        covariates = f", with {names}" if names else ""
        return f"<{kind}: {self.failures:,} failures{intervals} {span}{covariates}>"

    def to_frame(self: Any) -> Any:
        """A row for each failure, or for each interval."""
        if hasattr(self, "counts"):
            columns = {"time": self.ends, "failures": self.counts.astype(int)}
            columns["cumulative"] = np.cumsum(columns["failures"])
            return frame_of(columns | dict(getattr(self, "covariates", None) or {}))
        return frame_of({"time": self.times, "cumulative": np.arange(1, self.failures + 1)})

    def plot(self, ax: Any = None) -> Any:
        """Draws the cumulative failures, and returns the Axes."""
        return draw_data(self, axes_of(ax))
