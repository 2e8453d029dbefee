"""Unlike wires in parallel, such as a railway catenary: `MF 100 + M 120`.

Wire i carries a share k_i of the current, and the whole is rated min(I_i / k_i) (Figurnov, below
eq. 3). A `Span` with a `share` takes and gives the current of the whole, so each wire is solved
alone, and the worst result counts.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dlr.base.errors import Fault, InputError
from dlr.thermal import metal
from dlr.thermal.arrays import Bools, Floats, Indices, floats
from dlr.thermal.bundle import Bundle, find_bundle
from dlr.thermal.checks import numbers
from dlr.thermal.conductor import Conductor

MAX_WIRES = 8
WEAR_RANGE_PCT = (0.0, 50.0)
SHARES_TOLERANCE = 0.0101
"""By how much the shares may miss 1, as three of 0.33 do."""


class Shares(NamedTuple):
    """Each wire's part of the current. The two differ only under wear."""

    least: Floats
    """For keeping ice off, so that stating wear never asks for less current."""
    most: Floats
    """For ratings, so that stating wear never raises one."""


def split_wires(name: str) -> list[str]:
    return [each.strip() for each in name.split("+")]


def find_wires(name: str, conductor_named: Callable[[str], Conductor]) -> list[Bundle]:
    """The one or more wires of this name. A conductor may itself have `+` in its name."""
    names = split_wires(name)
    try:
        return [find_bundle(name, conductor_named)]
    except InputError:
        if len(names) == 1:
            raise
    if len(names) > MAX_WIRES or not all(names):
        expected = f"expected 2 to {MAX_WIRES} names with + between them"
        raise InputError(Fault("conductor", f"got {name!r}, {expected}"))
    return [find_bundle(each, conductor_named) for each in names]


def wire_labels(wires: Sequence[Bundle]) -> list[str]:
    """Each wire's name, with a number after one that comes again."""
    seen, labels = Counter[str](), []
    for wire in wires:
        seen[wire.name] += 1
        labels.append(wire.name if seen[wire.name] == 1 else f"{wire.name} ({seen[wire.name]})")
    return labels


def is_contact_wire(conductor: Conductor) -> Bools:
    return np.isin(conductor.surface, ("contact", "oval"))


def usual_phases(conductors: Sequence[Conductor], *, direct_current: bool) -> int:
    """How many times a circuit has its wires: a catenary once, as the rails take the return."""
    if any(is_contact_wire(each) for each in conductors):
        return 1
    return 2 if direct_current else 3


def worn(conductor: Conductor, wear_pct: ArrayLike) -> Conductor:
    """Contact wires less this share of their cross-section, and other wires as they are (ours).

    The profile keeps its shape. A real wire wears flat, which leaves it more perimeter to cool by.
    """
    return _scaled(conductor, _section_left(conductor, wear_pct))


def unworn(conductor: Conductor, wear_pct: ArrayLike) -> Conductor:
    """The inverse of `worn`."""
    return _scaled(conductor, 1 / _section_left(conductor, wear_pct))


def _scaled(conductor: Conductor, left: Floats) -> Conductor:
    if np.all(left == 1):
        return conductor
    lengths = ("diameter_mm", "perimeter_mm")
    amounts = ("area_mm2", "mass_kg_km", "steel_area_mm2", "steel_mass_kg_km")
    resistances = ("r20_ohm_km", "r25_ohm_km", "r75_ohm_km")
    return conductor.with_properties(
        **{key: getattr(conductor, key) * np.sqrt(left) for key in lengths},
        **{key: getattr(conductor, key) * left for key in amounts},
        **{key: getattr(conductor, key) / left for key in resistances},
    )


def conductance_shares(
    new: Conductor,
    subconductors: ArrayLike,
    direct_current: ArrayLike,
    wear_pct: ArrayLike,
    whole: Indices,
) -> Shares:
    """k_i by conductance at 20 °C (ours), among the wires that have one number in `whole`.

    Wear in one place leaves the shares as they were, while even wear moves current to the other
    wires. So each wire has two shares, of which a caller takes the cautious one.
    """
    resistance_ohm_m = metal.resistance_ohm_m(new, direct_current)(floats(20.0))
    when_new = floats(subconductors) / resistance_ohm_m
    when_worn = when_new * _section_left(new, wear_pct)
    shares = [each / np.bincount(whole, each)[whole] for each in (when_new, when_worn)]
    return Shares(np.min(shares, axis=0), np.max(shares, axis=0))


def checked_shares(shares: ArrayLike, wires: int) -> Floats:
    """The user's k_i, made to add up to exactly 1."""
    fractions = np.atleast_1d(numbers("shares", shares))
    total = fractions.sum(axis=-1, keepdims=True)
    adds_up = np.abs(total - 1) <= SHARES_TOLERANCE
    if fractions.shape[-1] != wires or not np.all((fractions > 0) & adds_up):
        expected = f"a fraction above 0 for each of {wires} wires, adding up to 1"
        raise InputError(Fault("shares", f"got {fractions.tolist()}, expected {expected}"))
    return floats(fractions / total)


def shares_of(
    wires: Sequence[Bundle], given: Sequence[float], *, direct_current: bool, wear_pct: float
) -> Shares:
    """The k_i of one set of wires. It refuses shares and wear that do not fit them."""
    new = Conductor.stack([wire.conductor for wire in wires])
    if wear_pct and not is_contact_wire(new).any():
        names = " + ".join(wire.name for wire in wires)
        expected = f"expected a contact wire to wear, which {names!r} lacks"
        raise InputError(Fault("wear_pct", f"got {wear_pct:g}, {expected}"))
    if given and len(wires) == 1:
        expected = "expected them only for wires in parallel, such as MF 100 + M 120"
        raise InputError(Fault("shares", f"got {list(given)}, {expected}"))
    if given:
        fractions = checked_shares(given, len(wires))
        return Shares(fractions, fractions)
    counts = [wire.subconductors or 1 for wire in wires]
    return conductance_shares(new, counts, direct_current, wear_pct, np.zeros(len(wires), np.intp))


def _section_left(conductor: Conductor, wear_pct: ArrayLike) -> Floats:
    return floats(1 - is_contact_wire(conductor) * floats(wear_pct) / 100)
