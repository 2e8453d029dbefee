"""Cases of unlike wires in parallel: a row for each wire, and each case's results from those."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlr.base.errors import Fault, InputError
from dlr.studies.cases.columns import CONDUCTOR_COLUMNS, PROPERTIES_OF_ALL_WIRES, ROUNDED_UP
from dlr.studies.cases.inputs import Cases
from dlr.studies.results import rounded_up
from dlr.thermal.arrays import Floats, Indices, floats
from dlr.thermal.bundle import Bundle
from dlr.thermal.checks import faults_where
from dlr.thermal.conductor import Conductor
from dlr.thermal.parallel import Shares, find_wires, shares_of, split_wires, wire_labels

ALONE = Shares(floats([1.0]), floats([1.0]))


def has_wires(cases: Cases) -> bool:
    """Whether any case needs more than one conductor as the catalogue has it."""
    in_parallel = np.strings.find(cases["conductor"], "+") >= 0
    return bool((in_parallel | cases.has("shares")).any())


def parsed_shares(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(word.rstrip(",").replace(",", ".")) for word in text.split())
    except ValueError:
        expected = "expected fractions with spaces between them, such as '0.45 0.55'"
        raise InputError(Fault("shares", f"got {text!r}, {expected}")) from None


class WireCases:
    """The same cases with a row for each wire."""

    def __init__(self, cases: Cases, conductor_named: Callable[[str], Conductor]) -> None:
        names, labels, shares, counts = list[str](), [], list[Shares](), []
        wires_of = cache(lambda *case: _wires(conductor_named, *case))
        keys = (
            cases["conductor"],
            cases["shares"],
            cases.or_default("direct_current", 0.0),
            cases.or_default("wear_pct", 0.0),
        )
        for index, case in enumerate(zip(*(each.tolist() for each in keys), strict=True)):
            try:
                wires, own_shares = wires_of(*case)
            except InputError as error:
                cases.record(Fault(each.key, each.problem, index=index) for each in error.faults)
                names.append(split_wires(case[0])[0])  # its other columns are still checked
                wires, own_shares = [], ALONE
            else:
                names += [wire.name for wire in wires] or [case[0]]
            labels += wire_labels(wires) or [""]
            shares.append(own_shares)
            counts.append(own_shares.most.size)
        self._is_parallel = np.array(counts) > 1
        for column in CONDUCTOR_COLUMNS.keys() - PROPERTIES_OF_ALL_WIRES:
            wrong = self._is_parallel & cases.has(column)
            expected = "nothing for wires in parallel; define such a wire under `conductors`"
            cases.record(faults_where(wrong, column, cases[column], expected))

        self._case: Indices = np.repeat(np.arange(cases.count), counts)
        self._first: Indices = np.cumsum(counts) - counts
        self._labels = np.array(labels)
        self.rows = cases.take(self._case)
        self.rows.values["conductor"] = np.array(names)
        self.rows.least_share, self.rows.share = np.hstack(shares)
        self.rows.in_parallel = self._is_parallel[self._case]

    def combined(self, of_wires: Mapping[str, Floats]) -> dict[str, NDArray[Any]]:
        """Each case's worst result among its wires, and the wire with the lowest rating."""
        results: dict[str, NDArray[Any]] = {
            column: (np.maximum if column in ROUNDED_UP else np.minimum).reduceat(each, self._first)
            for column, each in of_wires.items()
        }
        if not self._is_parallel.any():
            return results
        lowest = np.lexsort((of_wires["admissible_current_a"], self._case))[self._first]
        results["limiting_wire"] = np.where(self._is_parallel, self._labels[lowest], "")
        if "steady_temperature_c" in of_wires:
            results["wire_temperatures_c"] = self._listed(of_wires["steady_temperature_c"])
        return results

    def _listed(self, temperatures_c: Floats) -> NDArray[np.str_]:
        of_cases: list[list[str]] = [[] for _ in self._first]
        rounded_c = rounded_up(temperatures_c, 2)
        for row in np.flatnonzero(self.rows.in_parallel & ~np.isnan(rounded_c)):
            of_cases[self._case[row]].append(f"{self._labels[row]}: {rounded_c[row]:g}")
        return np.array(["; ".join(each) for each in of_cases])


def _wires(
    conductor_named: Callable[[str], Conductor],
    name: str,
    shares: str,
    direct_current: float,
    wear_pct: float,
) -> tuple[list[Bundle], Shares]:
    """A case's wires with their shares; none for a case of one conductor."""
    wires = find_wires(name, conductor_named) if "+" in name else []
    if len(wires) > 1:
        given = parsed_shares(shares)
        return wires, shares_of(
            wires, given, direct_current=bool(direct_current), wear_pct=wear_pct
        )
    if shares:
        expected = "expected them only for wires in parallel, such as MF 100 + M 120"
        raise InputError(Fault("shares", f"got {shares!r}, {expected}"))
    return [], ALONE
