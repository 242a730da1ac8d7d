"""Which of a YouTrack project's fields are read, and whether the token can see them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from bugcast.plugin import SourceError
from bugcast_plugins.sources.tracker import name

PRIORITY = ("priority", "приоритет")
USUAL = {
    "type_field": ("type", "тип", "typ"),
    "severity_field": ("severity",),
    "release_field": ("affected versions", "affected version"),
    "target_field": ("fix versions", "fix version"),
    "component_field": ("subsystem", "subsystems", "component", "подсистема"),
}
"""By key, the fields that are read unless the config names another."""
_DECISIVE = {
    "severity_field": (*USUAL["severity_field"], *PRIORITY),
    "release_field": USUAL["release_field"],
    "target_field": USUAL["target_field"],
}
"""Without one of these, a blocker can pass for a lesser bug or for another release's."""
_PERMISSION = "the permission Read Issue Private Fields"

Chosen = Mapping[str, str | None]
"""What the config has for each key of USUAL. An empty name says that the project does without the field."""


def require_visible(
    project: str, chosen: Chosen, listed: list[dict[str, Any]] | None, read_shown: Callable[[], set[str]]
) -> None:
    """An issue leaves out a field that the token may not see, which would pass for an empty one.

    `listed` has the project's fields, if the token may list them. `read_shown` gives the folded names of
    those that some issues show, at the cost of a request.
    """
    is_public = {name(one.get("field")): bool(one.get("isPublic")) for one in listed or ()}
    in_doubt = list(_fields_in_doubt(project, chosen, is_public))
    if is_public and not in_doubt:
        return
    shown = read_shown()
    if not shown:  # The project has no issues yet.
        return
    for key, field in in_doubt:
        if field.casefold() not in shown:
            raise SourceError(
                f"the issues of {project} show no field {field}; "
                f"check `{key}`, and that the token has {_PERMISSION}"
            )
    has_only_found_in = shown.isdisjoint(USUAL["target_field"]) and (
        chosen["release_field"] or not shown.isdisjoint(USUAL["release_field"])
    )
    if not is_public and chosen["target_field"] is None and has_only_found_in:
        raise SourceError(
            f"the issues of {project} show no field Fix versions; give the token {_PERMISSION}, "
            'or name the field in `target_field`, which is "" if the project has none'
        )


def _fields_in_doubt(
    project: str, chosen: Chosen, is_public: Mapping[str, bool]
) -> Iterator[tuple[str, str]]:
    """The key and the name of each field that is needed, and is not known to be public."""
    known = {field.casefold() for field in is_public}
    public = {field.casefold() for field in is_public if is_public[field]}
    for key, named in chosen.items():
        if named is None:
            needed = [field for field in is_public if field.casefold() in _DECISIVE.get(key, ())]
        elif named and known and named.casefold() not in known:
            raise SourceError(f"{project} has no field {named}; it has {', '.join(is_public)}")
        else:
            needed = [named] if named else []
        yield from ((key, field) for field in needed if field.casefold() not in public)
