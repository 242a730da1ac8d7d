"""From the export or the address that `bugcast init` is given to a source that can be read."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from pydantic import ValidationError

from bugcast.cli.connect import read_source
from bugcast.config.document import shown
from bugcast.config.schema import Context, Project
from bugcast.config.starter import Sample
from bugcast.errors import InputError, SourceError, did_you_mean
from bugcast.issues.issue import Issue
from bugcast.reading.layout import read_file
from bugcast.reading.options import ReadOptions
from bugcast.reading.plain import PlainData
from bugcast.registry import installed
from bugcast.sources.host import secret_path
from bugcast.sources.listing import Listing

_SECRET_PARAMETER = re.compile(
    r"(?i)[?&;#](?:[\w.-]*(?:token|passw(?:or)?d|secret|api[_-]?key|sessionid)|key|pwd|jwt|auth)="
)
_GENERIC_NAME = re.compile(
    r"(?i)(?:[\W\d_]|all|export|issues?|bugs?|tickets?|defects?|data|jira|query|search|request|results?|report)+"
)


@dataclass(frozen=True)
class Found:
    """A source that has been read."""

    keys: Mapping[str, object]
    """The config's `source`."""
    project: Project
    sample: Sample

    @property
    def is_export(self) -> bool:
        return self.keys["type"] == "file"


def is_address(source: str) -> bool:
    """Also true of an address that lacks its scheme, which must not be echoed as a missing file would be."""
    looks_like_one = re.match(r"[^/]*@[^/]*[:/]|[\w-]+(?:\.[\w-]+)+(?::\d+)?/", source)
    return "://" in source or (bool(looks_like_one) and not os.path.lexists(source))


def find_export(path: Path, options: ReadOptions, directory: Path) -> Found:
    content = read_file(path, options)
    if isinstance(content, PlainData):
        raise InputError(
            f"{path} holds plain failure data, and the agent watches a tracker's issues. "
            "`bugcast forecast` takes this file as it is, with no config."
        )
    if not path.is_file():
        raise InputError(f"{path} is not a regular file, so the agent could not watch it; save it first")
    keys = {"type": "file", "path": path_from(directory, path), **options.model_dump(exclude_defaults=True)}
    project = _project(_name_of(path, content.issues, directory), keys, directory)
    # The source is read too, since it alone decides how recent the agent will take the export to be.
    # It logs the reader's notes.
    listing = read_source(project, directory)
    return Found(keys, project, _sample(listing))


def _name_of(export: Path, issues: Sequence[Issue], directory: Path) -> str:
    """A file that is called export.csv says nothing of its project, but its keys or its folder may."""
    if not _GENERIC_NAME.fullmatch(export.stem):
        return export.stem
    keys = {(issue.key or issue.id).rpartition("-")[0] for issue in issues}
    if len(keys) == 1 and (key := keys.pop()):
        return key
    return directory.resolve().name


def find_tracker(
    url: str, kind: str | None, given: Mapping[str, str], directory: Path, most_pages: int
) -> Found:
    """The first source that recognises the address and can read it. No message repeats the address."""
    _require_plain_address(url)
    if "token_env" in given and not os.environ.get(given["token_env"]):
        raise InputError("--token-env takes the name of an environment variable, and that one is not set")
    if "token_file" in given and not os.path.lexists(secret_path(directory, given["token_file"])):
        raise InputError("token_file takes a file's path from the config's folder, and there is no such file")
    faults = []
    for name, keys in candidates(url, kind, given):
        try:
            project = _project(name, keys, directory)
            listing = read_source(project, directory, most_pages, may_wait=False)
        except (InputError, SourceError) as error:
            faults.append(f"  As {keys['type']}: {error}")
        else:
            return Found(keys, project, _sample(listing))
    if not faults:
        raise InputError(
            f"{f'the {kind} source does not recognise' if kind else 'no source recognises'} that address. "
            "Give the address of one project's page, such as its list of issues, or choose with --source "
            f"({', '.join(_address_readers())}) and give the source's keys with --set KEY=VALUE."
        )
    advice = "--token-env names a token's variable, --set gives other keys, and --source chooses the type."
    raise SourceError("\n".join(["the tracker could not be read.", *faults, advice]))


def candidates(
    url: str, kind: str | None, given: Mapping[str, str]
) -> Iterator[tuple[str, dict[str, object]]]:
    """A project's name and its `source`, for each kind that the address could be. No request is made."""
    for one in [kind] if kind else _address_readers():
        read_address = installed().source(one).keys_from_url
        try:
            keys = dict((read_address(url) if read_address else None) or {})
        except Exception:  # A plugin that fails must not keep the others from being tried.
            keys = {}
        if not keys and not (kind and given.keys() - {"token_env"}):
            continue
        if given.keys() & {"url", "token_file"}:
            keys.pop("token_env", None)  # The source offered this token for its own host alone.
        if not keys and "url" not in given and "url" in installed().source(one).settings.model_fields:
            keys = {**given, "url": url}  # A default address would take the token to another host.
        first_value = next(iter((keys or given).values()))  # Such as acme/widget.
        name = str(first_value).rpartition("/")[2]
        yield name, {"type": one, **keys, **given}


def _address_readers() -> list[str]:
    return [kind for kind, source in installed().sources.by_name.items() if source.keys_from_url]


def _require_plain_address(url: str) -> None:
    if "@" in url.partition("?")[0] or _SECRET_PARAMETER.search(unquote(url)):
        raise InputError(
            "the address seems to hold a user, a password or a token, so it was not used. Give the address "
            "alone, put the token in an environment variable, and name that with --token-env."
        )
    try:
        parts = urlsplit(url)
        is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise InputError(
            "there is no such file, and it is not a valid address either; "
            "write a tracker's address in full, as in https://github.com/acme/widget"
        )


def _project(name: str, keys: Mapping[str, object], directory: Path) -> Project:
    """A fault names its key but never its value, which could be a secret in the wrong place."""
    plain_name = re.sub(r"[^\w.]+", "-", name)[:60].strip("-.") or "project"
    try:
        return Project.model_validate(
            {"name": plain_name, "source": keys}, context=Context(directory, installed())
        )
    except ValidationError as error:
        fault = error.errors()[0]
    key = ".".join(map(str, fault["loc"][1:]))
    if fault["type"] == "extra_forbidden":
        known = installed().source(str(keys["type"])).settings.model_fields
        hint = did_you_mean(key, known) or f"; the keys are {', '.join(known)}"
        raise InputError(f"unknown key {shown(key)}{hint}")
    message = fault["msg"].removeprefix("Value error, ")
    raise InputError(f"{key}: {message}" if key else message)


def path_from(directory: Path, export: Path) -> str:
    """A file or a folder as a config in that directory must name it. A link stays a link."""
    folder, file = directory.resolve(), export.absolute().parent.resolve() / export.name
    if export.is_absolute() and not file.is_relative_to(folder):
        return str(export)
    return os.path.relpath(file, folder)


def _sample(listing: Listing) -> Sample:
    return Sample(listing.issues, listing.calendar, listing.as_of, listing.is_complete)
