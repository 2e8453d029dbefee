"""A phase's bundle of like conductors, and its name as people write it: `2 x AC 300/39`."""

import re
from collections.abc import Callable
from typing import NamedTuple

from dlr.base.errors import Fault, InputError
from dlr.thermal.conductor import Conductor

MAX_SUBCONDUCTORS = 16
# The sign is a Latin or Cyrillic x, × or *, or is left out, as railways do: 2МФ-100.
_COUNT = re.compile(r"\s*([0-9]{1,9})\s*[xх×*]?\s*(?=\(?[^\W\d_])", re.IGNORECASE)


class Bundle(NamedTuple):
    conductor: Conductor
    subconductors: int | None = None
    """None where the name does not say."""

    @property
    def name(self) -> str:
        count = f"{self.subconductors} x " if self.subconductors else ""
        return f"{count}{self.conductor.name}"


def split_bundle(name: str) -> tuple[int | None, str]:
    """The count that a name starts with, if any, and the name of one conductor."""
    # In `2 x MF 100 + M 120` the count belongs to the first wire alone.
    if "+" in name or not (match := _COUNT.match(name)):
        return None, name
    return int(match[1]), name[match.end() :].strip().removeprefix("(").removesuffix(")")


def find_bundle(name: str, conductor_named: Callable[[str], Conductor]) -> Bundle:
    """The conductor or bundle of this name. A conductor may itself be named like a bundle."""
    count, single = split_bundle(name)
    try:
        return Bundle(conductor_named(name))
    except InputError:
        if count is None:
            raise
    if not 1 <= count <= MAX_SUBCONDUCTORS:
        expected = f"expected a bundle of 1 to {MAX_SUBCONDUCTORS}"
        raise InputError(Fault("conductor", f"got {name!r}, {expected}"))
    return Bundle(conductor_named(single), count)
