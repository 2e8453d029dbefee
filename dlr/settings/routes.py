"""Reads the files that lines name as their `route`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from dlr.base.errors import InputError
from dlr.routes.network import Network
from dlr.settings.grid import Line
from dlr.settings.problems import Problem
from dlr.thermal.arrays import Floats

MAX_POINTS_IN_ALL = 500_000
"""Points in the routes of all lines together, since every open map holds them all."""


class Routes:
    def __init__(self, lines: Sequence[Line]) -> None:
        self.pieces: dict[str, list[Floats]] = {}
        """By line id. A piece has a row of longitude and latitude for each point."""
        self._points = 0
        by_file: dict[Path, dict[int, Line]] = defaultdict(dict)
        for row, line in enumerate(lines):
            if line.route:
                by_file[line.route][row] = line
        self.problems = [
            Problem(("lines", row, "route"), text)
            for path, users in by_file.items()
            for row, text in self._read(path, users)
        ]

    def _read(self, path: Path, lines: dict[int, Line]) -> Iterator[tuple[int, str]]:
        """Yields the row of each line at fault, and why. A damaged file is reported once."""
        if self._points > MAX_POINTS_IN_ALL:
            return
        row = next(iter(lines))
        try:
            network = Network(path)
            names = [name for line in lines.values() for name in _names(line)]
            # Else a misspelt id would draw its line over the whole network.
            needs_names = any(map(network.is_one_of_several, names))
            for row, line in lines.items():
                if needs_names and not any(map(network.has, _names(line))):
                    expected = f"expected one named {' or '.join(map(repr, _names(line)))}"
                    yield row, f"{path.name} has the routes of other lines; {expected}"
                    continue
                pieces = network.route(_names(line)).pieces
                self._points += sum(map(len, pieces))
                if self._points > MAX_POINTS_IN_ALL:
                    yield row, f"the routes have more than the limit of {MAX_POINTS_IN_ALL} points"
                    return
                self.pieces[line.id] = [
                    np.array([(each.longitude, each.latitude) for each in piece])
                    for piece in pieces
                ]
        except InputError as error:
            yield from ((row, str(fault)) for fault in error.faults)


def _names(line: Line) -> list[str]:
    return [line.id, line.name] if line.name else [line.id]
