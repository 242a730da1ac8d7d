"""The running agent: a store, a fitter, and a poller for each project of the current config."""

import logging
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from threading import Lock

from bugcast.config.load import config_directory, load_config
from bugcast.config.schema import Config
from bugcast.config.storage import anchored_url
from bugcast.daemon.fitter import Fitter
from bugcast.daemon.poller import Poller
from bugcast.errors import InputError
from bugcast.registry import installed
from bugcast.snapshot import ProjectStatus, Snapshot
from bugcast.sources.host import Host
from bugcast.store.store import Store, StoreError, StoreInUseError

READY_WITHIN_SECONDS = 30

log = logging.getLogger(__name__)


class Agent:
    """Starts when it is made. `snapshot` and `is_ready` never wait for a poll, a fit or a reload."""

    def __init__(self, config_path: Path) -> None:
        self._path = config_path
        self._plugin_problems = installed().problems
        for problem in self._plugin_problems:
            log.warning("plugin %s: %s", problem.plugin, problem.message)
        self._config = config = load_config(config_path, installed())
        self._host = Host(config_directory(config_path))
        self.token()  # A token that cannot be read stops the start.
        self._store = Store.open(self._store_url(config), exclusive=True)
        self._fitter = _fitter(config)
        self._pollers: tuple[Poller, ...] = ()
        self._changing = Lock()
        self._ready_at = time.monotonic() + READY_WITHIN_SECONDS
        self._apply(config)

    def snapshot(self) -> Snapshot:
        pollers, failures = self._pollers, self._fitter.failures()
        return Snapshot(
            taken=datetime.now(UTC),
            projects=tuple(poller.status() for poller in pollers),
            config_loaded=self._loaded,
            config_error=self._config_error,
            plugin_problems=self._plugin_problems,
            model_failures={model: failures.get(model, 0) for poller in pollers for model in poller.models},
            models_set_aside=self._fitter.set_aside(),
        )

    def token(self) -> str | None:
        """What requests must bear, if anything."""
        return self._host.secret(env=self._config.web.token_env, file=self._config.web.token_file)

    def tls_files(self) -> tuple[Path, Path] | None:
        certificate, key = self._config.web.tls_cert_file, self._config.web.tls_key_file
        return (
            (self._host.directory / certificate, self._host.directory / key) if certificate and key else None
        )

    def keep_claim(self) -> None:
        """Raises StoreInUseError if a standby took the store while its server was out of reach."""
        try:
            self._store.claim()
        except StoreInUseError:
            raise
        except StoreError as error:  # The pollers report an outage.
            log.debug("the claim on the store could not be renewed: %s", error)

    def poller(self, project: str) -> Poller | None:
        return next((poller for poller in self._pollers if poller.project.name == project), None)

    def is_ready(self) -> bool:
        """Whether every project has figures or has had its chance to. Once ready, always ready."""
        if all(_has_settled(poller.status()) for poller in self._pollers):
            self._ready_at = 0
        return self._ready_at <= time.monotonic()

    def reload(self) -> str:
        """Takes up the config file as it is now. Returns why the old one is kept instead, if it is."""
        with self._changing:
            try:
                config = load_config(self._path, installed())
                if self._store_url(config) != self._store_url(self._config):
                    raise InputError(f"{self._path}: a change of `storage` needs a restart")
                if config.web != self._config.web:
                    raise InputError(f"{self._path}: a change of `web` needs a restart")
            except InputError as error:
                log.error("the reload is refused, and the old config stays: %s", error)
                self._config_error = str(error)
            else:
                self._apply(config)
                log.info("reloaded %s", self._path)
            return self._config_error

    def close(self) -> None:
        with self._changing:
            _stop(self._pollers)
            self._fitter.close()
            self._store.close()

    def _store_url(self, config: Config) -> str:
        return anchored_url(config.storage, self._host.directory)

    def _apply(self, config: Config) -> None:
        """A project that has not changed runs on undisturbed."""
        fitting_changed = any(
            getattr(config, key) != getattr(self._config, key)
            for key in ("workers", "dask_scheduler", "fit_timeout", "refit_interval")
        )
        wanted = {project.name: project for project in config.projects}
        kept = {
            poller.project.name: poller
            for poller in self._pollers
            if not fitting_changed and wanted.get(poller.project.name) == poller.project
        }
        _stop([poller for poller in self._pollers if poller.project.name not in kept])
        if fitting_changed:
            self._fitter.close()
            self._fitter = _fitter(config)
        directory = self._host.directory
        new = {
            name: Poller(project, directory, config.refit_interval, self._store, self._fitter)
            for name, project in wanted.items()
            if name not in kept
        }
        for poller in new.values():
            poller.restore()
        for poller in new.values():
            poller.start()
        self._pollers = tuple(kept.get(name) or new[name] for name in wanted)
        self._config, self._loaded, self._config_error = config, datetime.now(UTC), ""


def _fitter(config: Config) -> Fitter:
    return Fitter(config.workers, config.fit_timeout.total_seconds(), config.dask_scheduler)


def _stop(pollers: Sequence[Poller]) -> None:
    for poller in pollers:
        poller.stop()
    for poller in pollers:
        poller.join()


def _has_settled(project: ProjectStatus) -> bool:
    if views := project.fits.views:
        return all(view.status != "pending" for view in views.values())
    return project.source.up is not None
