"""Tells apart the series of a file that has a row for each phase, or for each historian's tag."""

import math
import re
from collections import defaultdict
from collections.abc import Collection

from dlr.io.history.rows import Rows
from dlr.tables.header import normalised
from dlr.tables.table import quoted
from dlr.telemetry.currents import MAX_PHASES

PHASE_NAMES = re.compile(r"phase(?:id|name|label)?|фаза")
_TAG_NAMES = re.compile(
    r"(?:tag|point|channel|item|variable|parameter)(?:id|name|path)?|signal(?:id|name)|name"
    r"|тег|сигнал|параметр"
)
_OWNER_NAMES = re.compile(r"(?:stations?|location|site|line)(?:id|name)|(?:feeder|circuit)(?:id)?")
_PHASE_TAG = re.compile(r".[\W_](?:i_?(?:[abc]|l?[123])|ph(?:ase)?[_ ]?[abc123])(?![^\W_])", re.I)
# The part of a tag that names its phase: the A of `BAY4.IA`, or the 1 of `I_L1`.
_LABEL = re.compile(r"(?:(?<=[iIlL])|(?<=[iI]_)|(?<=(?i:phase)[ _]))[123](?!\d)|[a-cA-CаАвВсС]")


def tag_position(rows: Rows, read: Collection[int], is_long: bool, has_owners: bool) -> int | None:
    """An unread column that may tell series apart. A long table has one column of readings."""
    keys = {at: normalised(name) for at, name in enumerate(rows.names) if at not in read}
    tags = [at for at, key in keys.items() if is_long and _TAG_NAMES.fullmatch(key)]
    tags += [at for at in keys if is_long and _PHASE_TAG.search(rows.first(at))]
    tags += [at for at, key in keys.items() if not has_owners and _OWNER_NAMES.fullmatch(key)]
    return next(iter(tags), None)


class Labels:
    """The labels that a column has for each station or line. Each is a phase, or a fault."""

    def __init__(self, rows: Rows, position: int, are_phases: bool, owner_key: str, flag: str):
        self._rows, self._position, self._are_phases = rows, position, are_phases
        self.name = rows.names[position]
        self._may_be_phases = owner_key == "line" and not _OWNER_NAMES.fullmatch(
            normalised(self.name)
        )
        self._advice = f"give {flag} {owner_key}={self.name} if they are {owner_key}s' ids, "
        if owner_key == "line":
            self._advice += f"or {flag} phase={self.name} if they are one line's phases, "
        self._places: defaultdict[str | None, dict[str, int]] = defaultdict(dict)
        self._label = ""

    def place(self, line: int, owner: str | None, cells: list[str]) -> int:
        """The place of the row's label in the list of its line's phases."""
        label = cells[self._position] if self._position < len(cells) else ""
        # A tag may be written only above its rows. An empty phase is a label like any other.
        self._label = label = label if label or self._are_phases else self._label
        if not label and not self._are_phases:
            return 0
        places = self._places[owner]
        if label not in places:
            first = next(iter(places), label)
            if not (self._are_phases or first == label or self._is_other_phase(first, label)):
                expected = f"only {quoted(first)}; {self._advice}or export a file for each"
                self._rows.refuse(line, self.name, label, expected)
            places[label] = min(len(places), MAX_PHASES - 1)
        return places[label]

    def described(self) -> list[str]:
        labels = list(next(iter(self._places.values()), ()))[:MAX_PHASES]
        listed = ", ".join(map(quoted, labels))
        sentence = f"The rows of {listed} in {self.name!r} are phases, and the largest counts."
        return [sentence] if len(labels) > 1 else []

    def _is_other_phase(self, first: str, other: str) -> bool:
        return self._may_be_phases and differ_in_phase(first, other)


def differ_in_phase(first: str, other: str) -> bool:
    """Whether two tags differ in one sign alone, which is a phase's."""
    if len(first) != len(other):
        return False
    differing = [index for index, sign in enumerate(first) if sign != other[index]]
    return len(differing) == 1 and all(_LABEL.match(tag, *differing) for tag in (first, other))


def as_phase(current_a: float, place: int) -> list[float]:
    return [*[math.nan] * place, current_a]
