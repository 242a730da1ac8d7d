"""A command's question about one release, put together from its options and its config."""

import sys
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from bugcast.analysis.outlook.outlook import look_ahead
from bugcast.analysis.policy import Policy
from bugcast.analysis.replay.backtest import cases, replay, replayed_record
from bugcast.analysis.verdict.finish import Circumstances, finish
from bugcast.analysis.verdict.judge import judge
from bugcast.analysis.verdict.settings import Settings, blocker_rule
from bugcast.analysis.view.analyse import analyse, is_judged
from bugcast.analysis.view.progress import Earlier
from bugcast.analysis.view.view import TrackRecord, View
from bugcast.cli.fitting import models_of, warn_of_broken_plugins
from bugcast.cli.options import DEFAULT_HORIZON_DAYS, planned_day
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError
from bugcast.issues.history import History
from bugcast.issues.moments import WEEK
from bugcast.issues.selection import Selection
from bugcast.issues.stream import Stream
from bugcast.output.terminal import printable
from bugcast.stats.model import Model
from bugcast.workers.models import fits_in_time

_REPLAYED = 6
"""How many of the latest horizons a report replays. `bugcast backtest` replays them all."""
_IF_STALE = "If the export is current, and the tracker has just been quiet, give --as-of now."


@dataclass(frozen=True)
class Question:
    file: DataFile
    history: History
    stream: Stream
    settings: Settings
    models: list[Model]

    def view(self, with_plots: bool, with_last_week: bool) -> View:
        warn_of_broken_plugins()
        settings = replace(self.settings, with_plots=with_plots)
        week_ago = self._a_week_ago() if with_last_week else None
        view = analyse(self.stream, settings, self.models, fit=fits_in_time, week_ago=week_ago).view
        now = None if self.file.as_of else datetime.now(UTC)
        view = view.finished(settings, Circumstances(now, if_stale=_IF_STALE))
        return replace(view, warnings=(*view.warnings, *self.file.idle_settings()))

    def track_record(self) -> TrackRecord:
        policy = self.settings.policy
        latest = cases(self.stream, policy.horizon, self.history, _REPLAYED)
        return replayed_record(replay(latest, policy, fits_in_time, self.models))

    def _a_week_ago(self) -> Earlier | None:
        """What --as-of would say of that day, for a release with a ship date."""
        stream, policy = self.stream, self.settings.policy
        if not (stream.as_of and stream.has_issues and stream.dates.ship_on and is_judged(stream, policy)):
            return None
        then = self.history.at(stream.as_of - WEEK).stream(stream.release, stream.standings.rule)
        readiness = judge(look_ahead(then, self.models, fit=fits_in_time), policy)
        readiness = finish(readiness, self.settings, Circumstances())
        return Earlier(stream.as_of - WEEK, readiness.verdict, readiness.ship_chance)


def question_of(file: DataFile, options: PolicyOptions, model_names: list[str] | None) -> Question:
    if file.configured and file.configured.releases and file.chosen_release is None:
        release = _release_in_work(file)
    else:
        release = file.chosen_release or ""
    ship_on = planned_day(options.ship_on, file.end or datetime.now(UTC)) if options.ship_on else None
    history = file.history.planned(release, ship_on) if ship_on else file.history
    stream, settings = asked_of(file, history, release, options)
    return Question(file, history, stream, settings, models_of(file, model_names))


def _release_in_work(file: DataFile) -> str:
    assert file.configured
    history, release = file.history, None
    if isinstance(history, Selection):
        release = history.in_work([name for name in history.names(file.configured.chosen_releases) if name])
    if release is None:
        raise InputError(
            f"the project {file.name!r} has no release in work, so give --release{file.releases_hint}"
        )
    print(printable(f"note: the release in work is {release!r}; --release names another"), file=sys.stderr)
    return release


def asked_of(
    file: DataFile, history: History, release: str, options: PolicyOptions
) -> tuple[Stream, Settings]:
    """A release's stream, with its issues judged by the policy that the config and the options give it."""
    stream = history.stream(release)
    base = file.configured.plan.of(release) if file.configured else Settings(Policy(DEFAULT_HORIZON_DAYS))
    settings = options.over(base, stream.data)
    if (rule := blocker_rule(settings.policy)) != stream.standings.rule:
        stream = history.stream(release, rule)
    return stream, settings
