"""The conductors that sections name: whether they are known, and bundles such as `2 x AC 300/39`.

It reads the data as written, and passes over whatever has the wrong shape.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any

from dlr import catalogue
from dlr.settings.problems import KeyPath, Problem, child, wrong_value
from dlr.thermal.bundle import MAX_SUBCONDUCTORS, split_bundle
from dlr.thermal.parallel import split_wires

MAX_SUGGESTIONS = 100
"""Each suggestion searches all the known names, which is slow when thousands are wrong."""


class ConductorNames:
    """The names that a section may use: the user's own, and the catalogue's."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        names = (child(each, "name") for each in _items(data.get("conductors")))
        self._own = {
            catalogue.normalised_name(str(name)): str(name) for name in names if name is not None
        }
        self._advice: dict[str, str] = {}
        # A large fleet repeats a few names.
        self._has = cache(
            lambda name: catalogue.normalised_name(name) in self._own or catalogue.has(name)
        )

    def lacks(self, value: object) -> bool:
        return isinstance(value, str | int | float) and self._unknown(str(value)) is not None

    def problem(self, path: KeyPath, value: object) -> Problem:
        name = self._unknown(str(value)) or str(value)
        if name not in self._advice and len(self._advice) < MAX_SUGGESTIONS:
            self._advice[name] = catalogue.advice(name, self._own.values())
        expected = "expected a name from `conductors` or from the catalogue (`dlr conductors`)"
        advice = self._advice.get(name)
        return wrong_value(path, name, f"{expected}; {advice}" if advice else expected)

    def _unknown(self, name: str) -> str | None:
        """The name if it is unknown; of wires in parallel, the first that is."""
        if self._has(name):
            return None
        if "+" not in name:
            return name
        singles = (each if self._has(each) else split_bundle(each)[1] for each in split_wires(name))
        return next((each for each in singles if not self._has(each)), None)


def with_bundles_split(data: Mapping[str, Any]) -> tuple[Mapping[str, Any], list[Problem]]:
    """A copy of the data in which each section's bundle is `conductor` and `subconductors`."""
    names, problems = ConductorNames(data), list[Problem]()

    def split(section: Any, path: KeyPath) -> Any:
        written = child(section, "conductor")
        if not names.lacks(written):
            return section
        count, single = split_bundle(str(written))
        if count is None:
            return section
        if not 1 <= count <= MAX_SUBCONDUCTORS:
            expected = f"expected a bundle of 1 to {MAX_SUBCONDUCTORS}"
            problems.append(wrong_value((*path, "conductor"), written, expected))
            return {**section, "conductor": single}
        if (given := section.get("subconductors", count)) not in (count, str(count)):
            expected = f"expected nothing or {count}, as in the conductor's name"
            problems.append(wrong_value((*path, "subconductors"), given, expected))
        return {**section, "conductor": single, "subconductors": count}

    lines = list(_items(data.get("lines")))
    for number, line in enumerate(lines):
        if sections := _items(child(line, "sections")):
            path = ("lines", number, "sections")
            split_sections = [split(each, (*path, index)) for index, each in enumerate(sections)]
            lines[number] = {**line, "sections": split_sections}
    return {**data, "lines": lines} if lines else data, problems


def _items(value: object) -> list[Any] | tuple[Any, ...]:
    return value if isinstance(value, list | tuple) else ()
