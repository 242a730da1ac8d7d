"""A command's question about one release, put together from its options and its config."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

from bugcast.analysis.analyse import analyse
from bugcast.analysis.backtest import cases, replay, replayed_record
from bugcast.analysis.settings import Settings
from bugcast.analysis.view import TrackRecord, View
from bugcast.cli.fitting import models_of, warn_of_broken_plugins
from bugcast.cli.options import planned_day
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError
from bugcast.issues.stream import Stream
from bugcast.stats.model import Model
from bugcast.workers.models import fits_in_time

_REPLAYED = 6
"""How many of the latest horizons a report replays. `bugcast backtest` replays them all."""


@dataclass(frozen=True)
class Question:
    file: DataFile
    stream: Stream
    settings: Settings
    models: list[Model]

    def view(self, with_plots: bool) -> View:
        warn_of_broken_plugins()
        settings = replace(self.settings, with_plots=with_plots)
        view = analyse(self.stream, settings, self.models, fit=fits_in_time).view
        if project := self.file.configured:
            view = replace(view, warnings=(*view.warnings, *self.file.idle_settings()))
            if doubt := project.plan.doubt_about(view.release):
                view = view.with_doubt(doubt, doubt.kind in settings.policy.accept_doubts)
        if self.file.as_of or not view.failures:
            return view
        return view.unless_stale(datetime.now(UTC), settings.stale_after)

    def track_record(self) -> TrackRecord:
        policy = self.settings.policy
        latest = cases(self.stream, policy.horizon, self.file.replayer(self.stream.release), _REPLAYED)
        return replayed_record(replay(latest, policy, fits_in_time, self.models))


def question_of(file: DataFile, policy: PolicyOptions, model_names: list[str] | None) -> Question:
    if file.configured and file.configured.releases and file.chosen_release is None:
        raise InputError(
            f"the project {file.name!r} is judged by release, so give --release{file.releases_hint}"
        )
    ship_on = planned_day(policy.ship_on, file.end or datetime.now(UTC)) if policy.ship_on else None
    stream = file.select(ship_on) if ship_on else file.stream
    return Question(file, stream, policy.settings(file, stream), models_of(file, model_names))
