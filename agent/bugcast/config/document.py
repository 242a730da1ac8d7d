"""Reading YAML into plain values, with the line of each."""

import re
from collections.abc import Iterator
from pathlib import Path

import yaml

from bugcast.errors import InputError

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 100_000
"""Counted with aliases expanded."""

Place = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD = "tag:yaml.org,2002:"
_TOO_DEEP = f"nested more than {MAX_DEPTH} levels deep"


class Document:
    """A YAML file in which every scalar but null is text.

    YAML would read 3.10 as 3.1 and NO as false. Here the schema, which knows what is meant, converts.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[Place, int] = {}
        self.blanks: list[Place] = []
        """The keys with nothing after them. Their value is None, as is that of a written null."""
        root = self._parse(_read_text(path))
        self.value = None if root is None else self._plain(root, (), root)

    def line(self, place: Place) -> int:
        """The line of a value or, if it is missing, of what should hold it."""
        while place and place not in self._lines:
            place = place[:-1]
        return self._lines.get(place, 1)

    def _parse(self, text: str) -> yaml.Node | None:
        try:
            # Depth is checked on the flat stream of events, since building the tree recurses.
            depth = 0
            for event in yaml.parse(text, _LOADER):
                if isinstance(event, yaml.CollectionStartEvent):
                    depth += 1
                elif isinstance(event, yaml.CollectionEndEvent):
                    depth -= 1
                if depth > MAX_DEPTH:
                    raise self._error(event.start_mark.line + 1 if event.start_mark else 1, _TOO_DEEP)
            root: yaml.Node | None = yaml.compose(text, _LOADER)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            raise self._error(line, f"not valid YAML: {_syntax_fault(error, text, line)}") from None
        return root

    def _plain(self, node: yaml.Node, place: Place, marker: yaml.Node) -> object:
        self._lines[place] = line = marker.start_mark.line + 1
        if len(place) > MAX_DEPTH:
            raise self._error(line, _TOO_DEEP)
        if len(self._lines) > MAX_VALUES:
            raise self._error(line, f"more than {MAX_VALUES:,} values, with aliases expanded")
        if not node.tag.startswith(_STANDARD) or node.tag.startswith(f"{_STANDARD}python"):
            raise self._error(line, "tags are not supported; put text that starts with ! in quotes")
        if isinstance(node, yaml.MappingNode):
            entries = self._entries(node, {}, depth=0)
            return {name: self._plain(value, (*place, name), key) for name, (key, value) in entries.items()}
        if isinstance(node, yaml.SequenceNode):
            return [self._plain(item, (*place, index), item) for index, item in enumerate(node.value)]
        is_null = node.tag == f"{_STANDARD}null"
        if is_null and not node.value:
            self.blanks.append(place)
        return None if is_null else node.value

    def _entries(self, node: yaml.Node, known: dict[yaml.Node, "_Entries"], depth: int) -> "_Entries":
        """A mapping's keys and values, with those that `<<` merges in. `known` keeps that linear."""
        if node in known:
            return known[node]
        if depth > MAX_DEPTH:
            raise self._error(node.start_mark.line + 1, _TOO_DEEP)
        own: _Entries = {}
        merged: _Entries = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(line, "a key must be plain text")
            if key.tag == f"{_STANDARD}merge":
                for other in self._merged(value, line):
                    merged = self._entries(other, known, depth + 1) | merged
            elif key.value in own:
                first = own[key.value][0].start_mark.line + 1
                raise self._error(line, f"the key {shown(key.value)} is given twice, first on line {first}")
            else:
                own[key.value] = key, value
        known[node] = merged | own
        return known[node]

    def _merged(self, value: yaml.Node, line: int) -> Iterator[yaml.Node]:
        for other in value.value if isinstance(value, yaml.SequenceNode) else [value]:
            if not isinstance(other, yaml.MappingNode):
                raise self._error(line, "<< takes keys and values, or an alias of them")
            yield other

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {message}")


_Entries = dict[str, tuple[yaml.Node, yaml.Node]]


def is_word(text: str) -> bool:
    """Whether text looks like a key or a name, and so is not a token pasted in the wrong place."""
    return re.fullmatch(r"[A-Za-z]?[a-z_ -]{0,28}[0-9]{0,2}", text) is not None


def shown(text: str) -> str:
    return repr(text) if is_word(text) else "(not shown)"


def _syntax_fault(error: yaml.MarkedYAMLError, text: str, line: int) -> str:
    # The error's own text quotes the line, and its parts quote aliases: either may be a password.
    fault = re.sub(r" '[^']{3,}'", "", ", ".join(filter(None, [error.context, error.problem])))
    written = "".join(text.split("\n")[line - 1 : line])
    if re.match(r" *\t", written):
        return f"{fault}; indent with spaces, not tabs"
    if re.search(r'"[^"]*\\', written):
        return f"{fault}; put text with a backslash in single quotes"
    return fault


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: the file may have at most {MAX_BYTES:,} bytes")
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: not {encoding} text; save the file as UTF-8") from None
    if control := yaml.reader.Reader.NON_PRINTABLE.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}, line {line}: the control character U+{ord(control[0]):04X} is not allowed")
    return text


def _encoding(raw: bytes) -> str:
    """By the byte-order mark or, as YAML specifies, by the zero bytes of the first character."""
    for encoding in ("UTF-32-LE", "UTF-32-BE", "UTF-16-LE", "UTF-16-BE"):
        first = raw[: len("a".encode(encoding))].decode(encoding, errors="replace")
        if first == "\ufeff" or first.isascii():
            return encoding
    return "UTF-8"
