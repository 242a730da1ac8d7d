"""Replaying a history from Python."""

from dataclasses import asdict
from typing import Any

from bugcast.analysis.replay.backtest import Backtest, cases, replay, runs_of, summarise_made
from bugcast.analysis.verdict.settings import blocker_rule
from bugcast.api.arguments import Length, explained, length_of, require_data
from bugcast.api.fitting import Models, chosen_models
from bugcast.config.policy import LimitKeys
from bugcast.errors import InputError
from bugcast.issues.history import carried_by
from bugcast.output.words import date_record_in_words
from bugcast.reading.read import validated_keys
from bugcast.stats.data import FailureData
from bugcast.stats.showing import axes_of, frame_of, text_table
from bugcast.workers.models import fits_in_time


class ShownBacktest(Backtest):
    """The scores of each method, where lower is better."""

    def __repr__(self) -> str:
        dates = f"\n{date_record_in_words(self.ready_dates)}" if self.ready_dates else ""
        rows = [
            {name: round(value, 3) if isinstance(value, float) else value for name, value in row.items()}
            for row in self._rows()
        ]
        return f"Backtest, in which a lower score is better\n{text_table(rows)}{dates}"

    @explained
    def to_frame(self) -> Any:
        """A row for each count and method."""
        return frame_of(self._rows()).set_index(["count", "method"])

    @explained
    def plot(self, ax: Any = None) -> Any:
        """Draws each method's score, and returns the Axes."""
        ax, rows = axes_of(ax), self._rows()[::-1]
        names = [f"{row['count']}: {row['method']}" for row in rows]
        colours = ["C0" if row["method"] == "bugcast" else "0.7" for row in rows]
        ax.barh(names, [row["score"] for row in rows], color=colours)
        ax.set(xlabel="score (lower is better)")
        return ax

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"count": count, "method": method, **asdict(score)}
            for count, scores in (("reported", self.reported), ("open", self.open), ("escapes", self.escapes))
            for method, score in scores.items()
        ]


@explained
def backtest(
    data: FailureData,
    horizon: Length | None = None,
    models: Models = None,
    *,
    mission_time: Length = 1,
    **limits: Any,
) -> ShownBacktest:
    """Forecasts from many earlier days, each with what was known then, and scores them beside simple methods.

    The horizon is four weeks by default. With the limits of a policy, ready dates are scored too.
    """
    require_data(data)
    if "ship_on" in limits:
        raise InputError("ship_on has no meaning in a backtest, which asks at many dates")
    length = length_of("4w" if horizon is None else horizon, data)
    policy = validated_keys(LimitKeys, limits).policy(length, length_of(mission_time, data, "mission_time"))
    stream, history = carried_by(data)
    chosen = chosen_models(models)
    made = cases(history.stream(stream.release, blocker_rule(policy)), length, history)
    replays = (replay(run, policy, fits_in_time, chosen) for run in runs_of(made))
    scores = summarise_made(replays, history, length)
    return ShownBacktest(scores.reported, scores.open, scores.ready_dates, scores.escapes)
