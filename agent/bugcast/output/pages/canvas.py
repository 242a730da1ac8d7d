"""Charts as inline SVG, in one style."""

import io
import re
from collections.abc import Callable
from threading import Lock

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK, QUIET, BLUE, AMBER, GREEN = "#1c2530", "#5a6673", "#1f62a8", "#a35f00", "#1e7a3c"
_RULE = "#dde2e8"
_VARIABLES = {INK: "ink", QUIET: "quiet", BLUE: "blue", AMBER: "amber", GREEN: "green", _RULE: "rule"}
"""Each colour's variable in style.css, which gives it another value in dark mode."""
SMALL = (4.3, 2.9)
"""In inches. A chart of this size is still legible at the width of a phone."""
CHARTS_KEPT = 32
"""The size of each chart's cache. Drawing takes most of a page's time, and figures change only with a fit."""
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "bugcast",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": QUIET,
    "axes.facecolor": "none",
    "axes.titlesize": 10,
    "figure.facecolor": "none",
    **dict.fromkeys(("text.color", "axes.labelcolor"), INK),
    **dict.fromkeys(("xtick.color", "ytick.color"), QUIET),
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": _RULE,
    "legend.frameon": False,
    "date.converter": "concise",
}
_DRAWING = Lock()
"""matplotlib's settings are global."""


def svg_chart(draw: Callable[[Axes], None], label: str, size: tuple[float, float] = (5.6, 3)) -> Markup:
    """`label` describes the chart to a screen reader."""
    text = io.StringIO()
    with _DRAWING, mpl.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(size, layout="constrained")
        draw(figure.subplots())
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    inside = text.getvalue().partition("<svg ")[2]
    inside = re.sub(r"(?<=: )#[0-9a-f]{6}(?=[;\"])", _themed, inside)
    return Markup('<svg role="img" aria-label="{}" ').format(label) + Markup(inside)


def _themed(colour: re.Match[str]) -> str:
    return f"var(--{_VARIABLES[colour[0]]}, {colour[0]})" if colour[0] in _VARIABLES else colour[0]
