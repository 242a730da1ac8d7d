"""Charts as inline SVG, in one style."""

import io
from collections.abc import Callable
from threading import Lock

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "bugcast",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#888",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#eee",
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
    return Markup('<svg role="img" aria-label="{}" ').format(label) + Markup(inside)
