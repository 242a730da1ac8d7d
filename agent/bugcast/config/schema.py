"""The keys of a config file."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    PlainValidator,
    StringConstraints,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)
from pydantic import field_validator as validator

from bugcast.analysis.policy import Amount, Probability
from bugcast.analysis.verdict.settings import Plan, Settings
from bugcast.config.calendar import CalendarKeys, Duration, Period, ReadinessKeys, calendar_over
from bugcast.config.document import is_word
from bugcast.config.mistakes import Keys
from bugcast.config.storage import anchored_url
from bugcast.issues.issue import Issue
from bugcast.issues.rules import Rules
from bugcast.issues.selection import RecentReleases, Releases
from bugcast.issues.tags import Tags, read_tags, with_tags
from bugcast.issues.tracker import Calendar, Tracker, tracker_of
from bugcast.registry import Registry, require_takers
from bugcast.sources.contract import Source, SourceSettings
from bugcast.stats.release import Costs
from bugcast.workers.cluster import require_dask

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=255)]


@dataclass(frozen=True)
class Context:
    """What validation needs beside the file's content."""

    directory: Path
    registry: Registry


@dataclass(frozen=True)
class SourceChoice:
    plugin: Source[Any]
    settings: SourceSettings = field(repr=False)


def _source(value: object, info: ValidationInfo[Context]) -> SourceChoice:
    if not isinstance(value, dict) or not isinstance(value.get("type"), str):
        raise ValueError("give a type and its keys, as in {type: file, path: bugs.csv}")
    keys = dict(value)
    kind = keys.pop("type")
    registry = info.context.registry
    if kind not in registry.sources.by_name and not is_word(kind):
        raise ValueError(f"unknown source type; the types are {', '.join(sorted(registry.sources.by_name))}")
    plugin = registry.source(kind)
    return SourceChoice(plugin, plugin.settings.model_validate(keys))


def _model_id(value: object, info: ValidationInfo[Context]) -> str:
    return info.context.registry.model(str(value)).id


class CostKeys(Keys):
    setup: Amount = 0
    testing: Amount
    fix: Amount = 0
    field_failure: Amount


class WebhookKeys(Keys):
    secret_env: str | None = None
    secret_file: str | None = None

    @model_validator(mode="after")
    def _has_one_secret(self) -> Self:
        if (self.secret_env is None) == (self.secret_file is None):
            raise ValueError("give either secret_env or secret_file")
        return self


def _releases(value: object, as_list: ValidatorFunctionWrapHandler) -> object:
    if isinstance(value, str) and value != "auto":
        raise ValueError("expected a list, as in [a, b], or auto")
    return value if value == "auto" else as_list(value)


class Project(Keys):
    name: Name
    source: Annotated[SourceChoice, PlainValidator(_source)]
    releases: Annotated[tuple[Name, ...] | None, WrapValidator(_releases)] = None
    """Or "auto"."""
    active_within: Period = timedelta(days=180)
    max_releases: int = Field(default=50, ge=1, le=10_000)
    full_sync_interval: Duration = timedelta(days=1)
    webhook: WebhookKeys | None = None
    poll_interval: Duration | None = None
    mission_time: Period = timedelta(days=1)
    readiness: ReadinessKeys = ReadinessKeys()
    reliability_target: Probability | None = None
    costs: CostKeys | None = None
    failures: Rules = Rules()
    calendar: dict[str, CalendarKeys] = Field(default_factory=dict)
    tags: Path | None = None
    store_titles: bool = True
    models: tuple[Annotated[str, PlainValidator(_model_id)], ...] | None = None
    given: dict[str, Amount] = Field(default_factory=dict)

    @validator("failures", "calendar", mode="before")
    @classmethod
    def _may_be_blank(cls, value: object) -> object:
        """Every line under it may be a comment, as in a first config."""
        return {} if value is None else value

    @validator("releases", "models")
    @classmethod
    def _is_not_empty(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if names == ():
            raise ValueError("name at least one, or leave the key out")
        return names

    @model_validator(mode="after")
    def _can_have_its_webhook(self) -> Self:
        if self.webhook and not self.source.plugin.verify_hook:
            raise ValueError(f"a {self.source.plugin.type} source has no webhooks")
        return self

    @validator("given")
    @classmethod
    def _are_taken(cls, given: dict[str, float], info: ValidationInfo[Context]) -> dict[str, float]:
        require_takers(given, info.context.registry.select_models(info.data.get("models")))
        return given

    @property
    def named_releases(self) -> tuple[str, ...] | None:
        return self.releases if isinstance(self.releases, tuple) else None

    @property
    def chosen_releases(self) -> Releases:
        return self.named_releases or (
            RecentReleases(self.active_within, self.max_releases) if self.releases else None
        )

    @cached_property
    def plan(self) -> Plan:
        mission = self.mission_time / timedelta(days=1)
        costs = Costs(**self.costs.model_dump(), mission=mission) if self.costs else None

        def settings(keys: ReadinessKeys) -> Settings:
            policy = keys.policy(keys.horizon / timedelta(days=1), mission)
            return Settings(policy, self.reliability_target, costs, stale_after=keys.stale_after)

        own = {name: self.readiness.overridden_by(keys.readiness) for name, keys in self.calendar.items()}
        return Plan(settings(self.readiness), {name: settings(keys) for name, keys in own.items()})

    def read_tags(self, directory: Path) -> Tags:
        return read_tags(directory / self.tags) if self.tags else {}

    def tracker(self, issues: Iterable[Issue], as_of: datetime, calendar: Calendar, tags: Tags) -> Tracker:
        """`calendar` is the source's own. The config's dates come before it, and the tags' after."""
        return with_tags(
            tracker_of(issues, self.failures, as_of, calendar_over(calendar, self.calendar)), tags
        )

    @property
    def poll_seconds(self) -> float:
        return self.poll_interval.total_seconds() if self.poll_interval else self.source.plugin.poll_seconds


class WebKeys(Keys):
    token_env: str | None = None
    token_file: str | None = None
    tls_cert_file: str | None = None
    tls_key_file: str | None = None

    @validator("tls_cert_file", "tls_key_file")
    @classmethod
    def _is_there(cls, name: str | None, info: ValidationInfo[Context]) -> str | None:
        if name is not None and not (info.context.directory / name).is_file():
            raise ValueError("there is no such file")
        return name

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.tls_cert_file is None) != (self.tls_key_file is None):
            raise ValueError("give both tls_cert_file and tls_key_file")
        if self.token_env is not None and self.token_file is not None:
            raise ValueError("give token_env or token_file, not both")
        return self


class Config(Keys):
    storage: str = Field(default="sqlite:///bugcast.db", repr=False)
    workers: int = Field(default=2, ge=1, le=256)
    dask_scheduler: str | None = None
    web: WebKeys = WebKeys()
    fit_timeout: Duration = timedelta(seconds=30)
    refit_interval: Duration = timedelta(hours=1)
    projects: tuple[Project, ...]

    @validator("dask_scheduler")
    @classmethod
    def _has_its_extra(cls, address: str | None) -> str | None:
        if address is not None:
            require_dask()
        return address

    @validator("storage")
    @classmethod
    def _is_a_database(cls, storage: str, info: ValidationInfo[Context]) -> str:
        anchored_url(storage, info.context.directory)
        return storage
