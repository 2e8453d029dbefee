"""Reads a YAML file as lists, mappings and text, and remembers the line of each.

Scalars stay text, for the models to convert: YAML's own guesses turn the id 010 into 8 and NO
into false. The values are built from the parser's events, so that depth and aliases are bounded
before they cost anything.
"""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import yaml
from yaml.reader import Reader

from dlr.base.errors import Fault, InputError
from dlr.settings.problems import KeyPath, Problem, child, kind_of

MAX_FILE_MIB = 32
"""The YAML file."""
MAX_ALIASED_VALUES = 2_000_000
"""Values that its anchors and merge keys repeat, in all."""
MAX_NESTING = 32
"""Levels of its lists and mappings."""
NULLS = frozenset(("", "~", "null", "Null", "NULL"))
HARMLESS_TAGS = (None, *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool")))
QUOTING_ADVICE = "if it is text, put it in quotes"
COPY_PASTE_FAULTS = {
    r" *\t[^#]*\w": "it is indented with a tab, expected spaces",
    r"[ -]*(\w+:)?\u00a0": "it holds a no-break space, expected a plain one",
    r"```": "it is a Markdown code fence, expected the text within it alone",
}
LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class _Mapping(dict[str, Any]):
    __slots__ = ("lines",)
    lines: dict[str, int]


class _List(list[Any]):
    __slots__ = ("lines",)
    lines: dict[int, int]


@dataclass(frozen=True)
class YamlFile:
    path: Path
    data: dict[str, Any]
    problems: list[Problem]
    """Problems that do not keep the rest of the file from being checked."""

    def place_of(self, path: KeyPath) -> str:
        """The file and line of a key, or of the nearest entry around it that is written."""
        data: Any = self.data
        line = None
        for step in path:
            line = getattr(data, "lines", {}).get(step, line)
            data = child(data, step)
        return _place(self.path, line)


def read_yaml(path: Path, trimmed_line: Callable[[Any], Any] = lambda line: line) -> YamlFile:
    """`trimmed_line` may drop keys from each entry of `lines`, as soon as that has been read."""
    text = _text_of(path)
    builder = _Builder(path, yaml.parse(text, LOADER), trimmed_line)
    try:
        data = builder.document()
    except yaml.MarkedYAMLError as error:
        _refuse_syntax(path, text, error)
    if not isinstance(data, dict):
        found = "is empty" if data is None else f"holds {kind_of(data)}"
        _refuse(path, None, f"{found}, expected keys with values, such as `stations` and `lines`")
    return YamlFile(path, data, builder.problems)


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_MIB * 2**20 + 1)
    except OSError as error:
        _refuse(path, None, f"cannot be read: {error.strerror}")
    if len(content) > MAX_FILE_MIB * 2**20:
        _refuse(
            path, None, f"is over {MAX_FILE_MIB} MiB; list the sections in a CSV `sections_file`"
        )
    encoding = json.detect_encoding(content)  # YAML marks its encoding as JSON does
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        _refuse(path, line, "is not Unicode text; save the file as UTF-8")
    if control := Reader.NON_PRINTABLE.search(text):
        line = text.count("\n", 0, control.start()) + 1
        _refuse(path, line, "holds a control character, expected plain text")
    return text


class _Builder:
    def __init__(
        self, path: Path, events: Iterator[Any], trimmed_line: Callable[[Any], Any]
    ) -> None:
        self.problems: list[Problem] = []
        self._path, self._events, self._trimmed_line = path, events, trimmed_line
        self._anchored: dict[str, tuple[Any, int]] = {}
        self._written_values = self._aliased_values = 0

    def document(self) -> Any:
        data = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, ())
                if data is not None and value is not None:
                    self._refuse(event, "starts a second YAML document, expected one")
                data = data if value is None else value
        return data

    def _value(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._aliased(event)
        if event.tag not in HARMLESS_TAGS:
            self._refuse(event, f"a value that starts with '!' is a YAML tag; {QUOTING_ADVICE}")
        if len(path) > MAX_NESTING:
            self._refuse(event, f"is nested more than {MAX_NESTING} levels deep")
        values_before = self._written_values + self._aliased_values
        self._written_values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.value in NULLS and event.implicit[0] else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(path)
        else:
            value = self._mapping(path)
        if event.anchor:
            if value is None:
                self._refuse(
                    event, f"a value that starts with '&' is a YAML anchor; {QUOTING_ADVICE}"
                )
            size = self._written_values + self._aliased_values - values_before
            self._anchored[event.anchor] = value, size
        return value

    def _aliased(self, event: Any) -> Any:
        if event.anchor not in self._anchored:
            self._refuse(
                event, f"a value that starts with '*' needs an anchor above; {QUOTING_ADVICE}"
            )
        value, size = self._anchored[event.anchor]
        self._aliased_values += size
        if self._aliased_values > MAX_ALIASED_VALUES:
            self._refuse(event, f"aliases repeat more than {MAX_ALIASED_VALUES:,} values")
        return value

    def _list(self, path: KeyPath) -> _List:
        items = _List()
        items.lines = {}
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.lines[len(items)] = _line_of(event)
            item = self._value(event, (*path, len(items)))
            items.append(self._trimmed(item) if path == ("lines",) else item)
        return items

    def _trimmed(self, line: Any) -> Any:
        if (kept := self._trimmed_line(line)) is line:
            return line
        mapping = _Mapping(kept)
        mapping.lines = {key: line.lines[key] for key in kept}
        return mapping

    def _mapping(self, path: KeyPath) -> _Mapping:
        mapping = _Mapping()
        mapping.lines = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent) or event.anchor:
                self._refuse(event, f"expected a plain key; {QUOTING_ADVICE}")
            key = event.value
            value = self._value(next(self._events), (*path, key))
            if key in mapping:
                text = f"repeats the key on line {mapping.lines[key]}, expected each key once"
                place = _place(self._path, _line_of(event))
                self.problems.append(Problem((*path, key), text, place))
            else:
                mapping[key], mapping.lines[key] = value, _line_of(event)
        if "<<" in mapping:
            self._merge_into(mapping)
        return mapping

    def _merge_into(self, mapping: _Mapping) -> None:
        """YAML's merge key: the mapping's own keys win, then those of the earlier source."""
        sources, line = mapping.pop("<<"), mapping.lines.pop("<<")
        for source in sources if isinstance(sources, list) else [sources]:
            if not isinstance(source, _Mapping):
                _refuse(self._path, line, f"`<<` got {kind_of(source)}, expected a mapping")
            for key, value in source.items():
                mapping.setdefault(key, value)
                mapping.lines.setdefault(key, source.lines[key])

    def _refuse(self, event: Any, problem: str) -> NoReturn:
        _refuse(self._path, _line_of(event), problem)


def _refuse_syntax(path: Path, text: str, error: yaml.MarkedYAMLError) -> NoReturn:
    # The error's own text quotes the file, and so perhaps a secret.
    problem = re.sub(r"(character|found|handle|got) ['\"].*['\"]", r"\1 …", error.problem or "")
    if error.context and error.context_mark:
        problem += f" ({error.context} from line {error.context_mark.line + 1})"
    line = error.problem_mark.line + 1 if error.problem_mark else None
    advice = "indent with spaces, and put quotes around text with special characters"
    if line:  # the parser may stumble only on the line after the cause
        for number, written in [*enumerate(text.split("\n"), 1)][max(line - 2, 0) : line]:
            for pattern, cause in COPY_PASTE_FAULTS.items():
                if re.match(pattern, written):
                    _refuse(path, number, f"is not valid YAML: {cause}")
    _refuse(path, line, f"is not valid YAML: {problem}; {advice}")


def _line_of(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _place(path: Path, line: int | None) -> str:
    return str(path) if line is None else f"{path}, line {line}"


def _refuse(path: Path, line: int | None, problem: str) -> NoReturn:
    raise InputError(Fault("", problem, _place(path, line))) from None
