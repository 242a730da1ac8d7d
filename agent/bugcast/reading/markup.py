"""XML, as Jira, Bugzilla, Mantis and Redmine save it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from xml.etree.ElementTree import ParseError

from bugcast.errors import InputError
from bugcast.reading.records import worth_scanning
from bugcast.reading.table import LIST_SEPARATOR, Row, Table

_RECORDS = ("item", "bug", "issue")
_ROOTS = ("rss", "bugzilla", "issues", "mantis")
_SKIPPED = (
    "long_desc",
    "attachment",
    "attachments",
    "comments",
    "description",
    "flag",
    "bugnotes",
    "journals",
)
_JIRA_NAMES = {"version": "Affects Version/s", "fixVersion": "Fix Version/s"}
_DEEPEST = 32
_MOST_FIELDS = 500
_MOST_ELEMENTS = 200_000
"""Within one issue, or between two."""
_CHUNK = 2**16
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*>")

Record = dict[str, list[str]]


def is_xml(start: str) -> bool:
    """Whether the text starts as an export does, and not as a page."""
    return re.search(rf"(?m)(?:^|>)[\s\ufeff]*<(?:{'|'.join(_ROOTS)})[\s>]", start) is not None


def declared_encoding(raw: bytes) -> str | None:
    found = re.match(rb"""\s*<\?xml[^>]*encoding=["']([A-Za-z][\w.-]{1,30})["']""", raw[:200])
    try:
        return found[1].decode() if found and "a".encode(found[1].decode()) == b"a" else None
    except (LookupError, UnicodeError):
        return None


def xml_table(name: str, text: str, named: Collection[str], notes: tuple[str, ...]) -> Table:
    # A declaration is allowed only at the very start, and has no more to say once the text is decoded.
    text, collector = _DECLARATION.sub(r"\1", text.lstrip("\ufeff"), count=1), _Collector(name)
    header, count = dict[str, None](), 0
    for record in worth_scanning(_records(text, collector), bool(named)):
        count += 1
        if len(header) < _MOST_FIELDS:
            header |= dict.fromkeys(record)
    if collector.total > count:
        notes += (
            f"the search had {collector.total:,} issues, but the file has only {count:,}; export them all",
        )
    if collector.withheld:
        notes += (f"bugs that the tracker would not show, and that are left out: {collector.withheld}",)
    return Table(
        name, partial(_rows, name, text, [*header] or ["id", "created"]), "XML", "entry", notes=notes
    )


def _rows(name: str, text: str, header: list[str]) -> Iterator[Row]:
    yield 0, header
    for number, record in enumerate(_records(text, _Collector(name)), start=1):
        yield number, [LIST_SEPARATOR.join(record.get(key, ())) for key in header]


def _records(text: str, collector: "_Collector") -> Iterator[Record]:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser

    # Bugzilla names its DTD, which is allowed and is never fetched.
    parser = DefusedXMLParser(target=collector, forbid_dtd=False, forbid_entities=True, forbid_external=True)
    try:
        for start in range(0, len(text), _CHUNK):
            parser.feed(text[start : start + _CHUNK])
            yield from collector.take()
        parser.close()
    except DefusedXmlException:
        raise InputError(
            f"{collector.name}: the XML declares an entity, which no tracker's export does"
        ) from None
    except ParseError as error:
        cause = str(error).rpartition(": line")[0] or str(error)
        cut = "; is the file cut short?" if cause.startswith(("no element", "unclosed")) else ""
        raise InputError(f"{collector.name}, line {error.position[0]}: not valid XML: {cause}{cut}") from None
    yield from collector.take()


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    text: list[str] = field(default_factory=list)


class _Collector:
    """The parser's target. It keeps only the record that is being read, since a file may be large."""

    def __init__(self, name: str) -> None:
        self.name, self.total, self.withheld = name, 0, 0
        self._path: list[_Element] = []
        self._record: Record | None = None
        self._record_depth, self._custom_field = 0, ""
        self._done: list[Record] = []
        self._elements = 0

    def take(self) -> list[Record]:
        done, self._done = self._done, []
        return done

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._path.append(_Element(tag, attributes))
        if len(self._path) > _DEEPEST:
            raise InputError(f"{self.name}: the XML is nested more than {_DEEPEST} levels deep")
        self._elements += 1
        if self._elements > _MOST_ELEMENTS:
            raise InputError(
                f"{self.name}: the XML has over {_MOST_ELEMENTS:,} elements in a row that complete no issue"
            )
        if self._record is None:
            total = attributes.get("total") or attributes.get("total_count", "")
            if total.isdecimal() and len(total) < 10:
                self.total = int(total)
            elif tag in _RECORDS:
                self._record, self._record_depth = {}, len(self._path)

    def data(self, text: str) -> None:
        if self._record is not None and not self._is_skipped:
            self._path[-1].text.append(text)

    def end(self, _: str) -> None:
        if self._record is not None and len(self._path) == self._record_depth:
            if "error" in self._path[-1].attributes:
                self.withheld += 1
            else:
                if "summary" in self._record:  # Jira's title is then the key and the summary together.
                    self._record.pop("title", None)
                self._done.append(self._record)
                self._elements = 0
            self._record = None
        elif self._record is not None and not self._is_skipped:
            self._keep(self._record, self._path[-1])
        self._path.pop()

    def close(self) -> Any:
        return None

    @property
    def _is_skipped(self) -> bool:
        return len(self._path) > self._record_depth and self._path[self._record_depth].tag in _SKIPPED

    def _keep(self, record: Record, element: _Element) -> None:
        tag, attributes, text = element.tag, element.attributes, "".join(element.text).strip()
        key = None
        if tag == "customfieldname":
            self._custom_field = f"Custom field ({text})"
        elif tag == "customfieldvalue":
            key = self._custom_field
        elif tag == "value" and "name" in self._path[-2].attributes:
            key = self._path[-2].attributes["name"]
        elif tag == "label":
            key = "labels"
        elif tag == "statusCategory":
            key, text = "status category", attributes.get("key", "")
        elif len(self._path) == self._record_depth + 1:
            key = _JIRA_NAMES.get(tag, tag) if self._path[0].tag == "rss" else tag
            text = text or attributes.get("name", "")
            if tag == "key" and "id" in attributes:
                record["id"] = [attributes["id"]]
            if "is_closed" in attributes:
                record["is_open"] = [str(attributes["is_closed"] != "true")]
        if key:
            record.setdefault(key, []).extend([text] if text else [])
