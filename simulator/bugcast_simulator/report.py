"""A validation's results as tables and as one HTML page."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from bugcast.plugin import format_number, print_table, say
from bugcast_simulator.replication import LEVEL, STAGES
from bugcast_simulator.scenario import Scenario
from bugcast_simulator.validation import Accuracy, Calibration, Figure, Result

Table = tuple[list[str], list[list[str]]]
_LEGEND = (
    f"Bias, RMSE and the coverage of {LEVEL:.0%} intervals are of the failures still to come, over the fits "
    "that bound them. Chosen is by AIC. The true model has a star, and ± is the Monte Carlo standard error."
)
_CHARTS: dict[str, Callable[[Result], Figure | None]] = {
    "Bias of remaining faults": lambda result: result.remaining.bias,
    "Coverage of their interval": lambda result: result.remaining.coverage,
    "PMSE": lambda result: result.pmse,
    "Share chosen by AIC": lambda result: result.chosen,
}
_LARGEST_DRAWN = 1e12
TITLES = dict(zip(("bias", "coverage", "pmse", "chosen"), _CHARTS, strict=True))


def print_results(
    scenarios: Mapping[str, Scenario], results: Sequence[Result], chances: Sequence[Calibration]
) -> None:
    for name, scenario in scenarios.items():
        say(f"{name}: {scenario.description}\n")
        for headers, rows in _tables(name, results, chances):
            print_table(headers, rows)
            say()
    say(_LEGEND)


def plain_text(
    scenarios: Mapping[str, Scenario], results: Sequence[Result], chances: Sequence[Calibration]
) -> str:
    parts = []
    for name, scenario in scenarios.items():
        parts.append(f"{name}: {scenario.description}")
        for headers, rows in _tables(name, results, chances):
            widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]
            lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in (headers, *rows))
            parts.append("\n".join(lines))
    return "\n\n".join([*parts, _LEGEND])


def html_report(
    scenarios: Mapping[str, Scenario],
    results: Sequence[Result],
    chances: Sequence[Calibration],
    replications: int,
    missed: Sequence[str],
) -> str:
    from bugcast.plugin import render_page, svg_chart

    sections = []
    for name, scenario in scenarios.items():
        own = [result for result in results if result.scenario == name]
        size = (5.6, 1.3 + 0.3 * len(own) / len(STAGES))
        charts = [svg_chart(partial(_draw_with_legend, own, title), title, size) for title in _CHARTS]
        sections.append(
            {"name": name, "scenario": scenario, "charts": charts, "tables": _tables(name, own, chances)}
        )
    values = {"sections": sections, "replications": replications, "missed": missed, "legend": _LEGEND}
    return render_page("validation.html", "bugcast_simulator", **values)


def _tables(scenario: str, results: Sequence[Result], chances: Sequence[Calibration]) -> list[Table]:
    results = [result for result in results if result.scenario == scenario]
    by_chance = [
        [one.question, str(one.runs), f"{one.chance:.0%}", _percent(one.came_true)]
        for one in chances
        if one.scenario == scenario
    ]
    by_model = [
        [
            f"{result.model}*" if result.is_true_model else result.model,
            f"{result.stage:.0%}",
            *(f"{share.value:.0%}" if share else "-" for share in (result.fitted, result.bounded)),
            *_accuracy(result.remaining),
            _plain(result.pmse),
            _percent(result.chosen),
        ]
        for result in results
    ]
    by_parameter = [
        [name, f"{result.stage:.0%}", *_accuracy(accuracy)]
        for result in results
        for name, accuracy in result.parameters.items()
    ]
    tables = [
        (["model", "stage", "fitted", "bounded", "bias", "RMSE", "coverage", "PMSE", "chosen"], by_model),
        (["true model's parameter", "stage", "bias", "RMSE", "coverage"], sorted(by_parameter)),
        (["the outlook's chance of", "runs", "was", "and came true"], by_chance),
    ]
    return [table for table in tables if table[1]]


def _accuracy(accuracy: Accuracy) -> list[str]:
    return [_plain(accuracy.bias), _plain(accuracy.rmse), _percent(accuracy.coverage)]


def _plain(figure: Figure | None) -> str:
    return f"{format_number(figure.value, 3)} ± {format_number(figure.error, 2)}" if figure else "-"


def _percent(figure: Figure | None) -> str:
    return f"{figure.value:.0%} ± {100 * figure.error:.0f}" if figure else "-"


def _draw_with_legend(results: Sequence[Result], title: str, axes: Any) -> None:
    draw(results, title, axes)
    if axes.containers:
        axes.figure.legend(loc="outside lower center", ncols=len(STAGES))


def draw(results: Sequence[Result], title: str, axes: Any) -> None:
    models = list(dict.fromkeys(result.model for result in results))
    for offset, stage in enumerate(STAGES, start=-1):
        points = [
            (figure.value, models.index(result.model) + offset / 4, figure.error)
            for result in results
            if result.stage == stage
            and (figure := _CHARTS[title](result))
            and abs(figure.value) < _LARGEST_DRAWN
        ]
        if points:
            values, places, errors = zip(*points, strict=True)
            axes.errorbar(
                values,
                places,
                xerr=errors,
                fmt="o",
                markersize=4,
                color=f"C{offset + 1}",
                label=f"at {stage:.0%}",
            )
    if title == "PMSE":
        axes.set_xscale("symlog")
        axes.xaxis.set_major_formatter("{x:g}")
    else:
        axes.axvline(LEVEL if title.startswith("Coverage") else 0, color="#888", linewidth=1)
    axes.set_yticks(range(len(models)), models)
    axes.set(title=title, ylim=(len(models) - 0.5, -0.5))
