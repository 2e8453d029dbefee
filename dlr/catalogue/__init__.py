"""The conductors that ship with dlr, found by name."""

import csv
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from dlr.base.errors import Fault, InputError
from dlr.catalogue.names import IMPLIED_STEEL, catalogue_key, mark_and_size, normalised_name
from dlr.thermal.bundle import split_bundle
from dlr.thermal.conductor import PROPERTY_RANGES, TEXT_PROPERTIES, Conductor

__all__ = ["advice", "all_conductors", "conductor", "has", "normalised_name", "source_of"]

FILES = (
    "gost.csv",
    "annex_z.csv",
    "international.csv",
    "gost_other_sizes.csv",
    "contact.csv",
    "covered.csv",
    "composite.csv",
)
GOST_SOURCE = "STO 143-2013, annex А"
ALLOY_CONTACT_MARKS = ("nlf", "nlfo", "brf", "brfo")


def conductor(name: str) -> Conductor:
    """The catalogue's conductor of this name, however it is spaced, cased or transliterated."""
    return _conductor_by_key(_key_of(name))


def has(name: str) -> bool:
    return catalogue_key(name) in _entries()


def all_conductors() -> tuple[Conductor, ...]:
    return tuple(map(_conductor_by_key, _entries()))


def source_of(name: str) -> str:
    """Where the catalogue's figures for this conductor come from."""
    return _entries()[_key_of(name)].get("source", GOST_SOURCE)


def advice(name: str, own_names: Iterable[str] = ()) -> str:
    """What to tell someone who asked for an unknown name; empty if nothing is near."""
    count, single = split_bundle(name)
    if count is not None and has(single):
        return f"this is a bundle: give {conductor(single).name!r}, with subconductors of {count}"
    if mark_and_size(name)[0] in ALLOY_CONTACT_MARKS:
        return "alloy contact wires conduct less than MF, so give the maker's figures as your own"
    names = {catalogue_key(each): each for each in (*_alike(name), *own_names)}
    near = get_close_matches("".join(mark_and_size(name)), names, cutoff=0.55)
    return f"did you mean {' or '.join(repr(names[key]) for key in near)}?" if near else ""


def _alike(name: str) -> list[str]:
    """The names that may be offered for this one. A wire of another kind would be rated wrongly."""
    mark, size = mark_and_size(name)
    mark = "ac" if mark in IMPLIED_STEEL else mark
    if not size:
        return list(_marks_and_sizes())
    same_mark = {each: its[1] for each, its in _marks_and_sizes().items() if its[0] == mark}
    if same_mark:
        area = size.partition("/")[0]
        same_area = [each for each, its in same_mark.items() if its.partition("/")[0] == area]
        return same_area or list(same_mark)
    # A mistyped mark: a size with two areas still tells the kind.
    return [each for each, its in _marks_and_sizes().items() if its[1] == size and "/" in size]


def _key_of(name: str) -> str:
    if has(str(name)):
        return catalogue_key(str(name))
    hint = advice(str(name)) or "`dlr conductors` lists them"
    raise InputError(Fault("conductor", f"got {name!r}, expected a catalogue name; {hint}"))


@cache
def _conductor_by_key(key: str) -> Conductor:
    entry = _entries()[key]
    texts = {name: entry[name] for name in TEXT_PROPERTIES if entry.get(name)}
    numbers = {name: float(entry[name]) for name in PROPERTY_RANGES if entry.get(name)}
    return Conductor(**texts, **numbers)


@cache
def _marks_and_sizes() -> dict[str, tuple[str, str]]:
    return {entry["name"]: mark_and_size(entry["name"]) for entry in _entries().values()}


@cache
def _entries() -> dict[str, dict[str, str]]:
    entries: dict[str, dict[str, str]] = {}
    for file in FILES:
        lines = Path(__file__).with_name(file).read_text(encoding="utf-8").splitlines()
        entries |= {catalogue_key(row["name"]): row for row in csv.DictReader(lines)}
    return entries
