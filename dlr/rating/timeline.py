"""Arrays whose first axis is time: a block of ticks, computed at once."""

from collections.abc import Sequence

import numpy as np

from dlr.thermal.arrays import Bools, Floats, RecordT


def latest(known: Bools, values: Floats, before: Floats) -> Floats:
    """At each time, the value from the latest time that was `known`, or else `before`."""
    result = np.where(known, values, before)
    reach = 1
    while reach < len(result):
        result[reach:] = np.where(known[reach:], result[reach:], result[:-reach])
        known = np.concatenate([known[:reach], known[reach:] | known[:-reach]])
        reach *= 2
    return result


def first(known: Bools) -> Bools:
    """True at the first time that is `known`, and at no other."""
    return known & (known.cumsum(axis=0) == 1) if len(known) > 1 else known


def previous(values: Floats, before: Floats) -> Floats:
    """At each time, the value of the time before."""
    return np.concatenate([before[np.newaxis], values[:-1]])


def stacked(records: Sequence[RecordT]) -> RecordT:
    """Records of plain arrays, one for each time, as one record."""
    first = records[0]
    return type(first)(
        **{key: np.array([getattr(each, key) for each in records]) for key in vars(first)}
    )


def during(record: RecordT, times: slice) -> RecordT:
    """Some times of a record."""
    return record.map_arrays(lambda array: array[times])


def moment(record: RecordT, index: int) -> RecordT:
    """One time of a record."""
    return record.map_arrays(lambda array: array[index])
