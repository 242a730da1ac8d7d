"""From a file to a valid Config."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from bugcast.config.document import Document, Place
from bugcast.config.mistakes import keys_below, refusal, validated
from bugcast.config.schema import Config, Context
from bugcast.errors import InputError
from bugcast.registry import Registry


def load_config(path: Path, registry: Registry) -> Config:
    _require_file(path)
    document = Document(path)
    if not isinstance(document.value, dict):
        raise InputError(f"{path}: a config needs the key `projects`, with a list of projects under it")
    context = Context(config_directory(path), registry)
    config = validated(document, Config, context, lambda place: _keys_at(place, document.value, registry))
    if mistakes := [*_repeats(config, document), *_blank_limits(document)]:
        raise refusal(document, mistakes)
    return config


def config_directory(path: Path) -> Path:
    """Where relative paths start. A link is not followed, since its target may move at each deployment."""
    return path.absolute().parent


def _require_file(path: Path) -> None:
    try:
        path.lstat()
    except FileNotFoundError:
        raise InputError(
            f"there is no config at {path}. To write one, give `bugcast init` an export or your tracker's "
            "URL, as in `bugcast init export.csv`. If your config is elsewhere, name it with --config.file."
        ) from None
    except OSError:
        pass  # Reading the file names any other fault.


def _keys_at(place: Place, value: Any, registry: Registry) -> list[str]:
    """The keys that the schema allows at a place. Those of a source come from its plugin."""
    if len(place) >= 3 and place[2] == "source":
        try:
            settings = registry.source(value["projects"][place[1]]["source"]["type"]).settings
        except (InputError, KeyError, TypeError):  # That mistake is named in its own place.
            return []
        return keys_below(settings, place[3:]) + ([] if place[3:] else ["type"])
    return keys_below(Config, place)


def _repeats(config: Config, document: Document) -> Iterator[tuple[Place, str]]:
    def repeated(what: str, names: Sequence[str], within: Place) -> Iterator[tuple[Place, str]]:
        first: dict[str, int] = {}
        for index, name in enumerate(names):
            if first.setdefault(name, index) != index:
                line = document.line((*within, first[name]))
                yield (*within, index), f"this {what} is named twice, first on line {line}"

    yield from repeated("project", [project.name for project in config.projects], ("projects",))
    for index, project in enumerate(config.projects):
        yield from repeated("release", project.named_releases or (), ("projects", index, "releases"))


def _blank_limits(document: Document) -> Iterator[tuple[Place, str]]:
    """A limit whose number was lost would otherwise let every release through."""
    for place in document.blanks:
        if place[-2:-1] == ("readiness",):
            yield place, f"{place[-1]} has no value; give one, or write null for no limit"
