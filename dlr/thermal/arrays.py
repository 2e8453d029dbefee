"""Array types, and records whose fields are arrays with one entry a row."""

import copy
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

BLOCK_ROWS = 8192
"""Rows solved at a time: few enough for every temporary array to stay in the processor's cache."""


def floats(value: ArrayLike | None) -> Floats:
    """The value as an array of floats; None, for "unknown", becomes NaN."""
    return np.asarray(value, dtype=np.float64)


def known_or(value: ArrayLike, default: ArrayLike) -> Floats:
    """The value where it is known, and the default where it is NaN."""
    return np.where(np.isnan(value), default, value)


class Rows:
    """A record of arrays that broadcast together; a scalar field holds for every row."""

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*{array.shape for array in self._arrays()})

    def take(self, rows: Indices | Bools | slice | int) -> Self:
        """The same record for some of its rows, which run along the last axis."""
        return self.map_arrays(lambda array: array[..., rows])

    def map_arrays(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Self:
        """A copy with every array changed, in nested records too."""
        changed = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                if value.ndim:
                    vars(changed)[name] = change(value)
            elif isinstance(value, Rows):
                vars(changed)[name] = value.map_arrays(change)
        return changed

    def _arrays(self) -> Iterator[NDArray[Any]]:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                yield value
            elif isinstance(value, Rows):
                yield from value._arrays()


def in_blocks(solve: Callable[..., Floats], record: Rows, *arguments: ArrayLike) -> Floats:
    """Call `solve(record, *arguments)` on flat blocks of rows, and restore the inputs' shape."""
    arrays = [floats(argument) for argument in arguments]
    shape = np.broadcast_shapes(record.shape, *(array.shape for array in arrays))

    def flatten(array: NDArray[Any]) -> NDArray[Any]:
        return (array if array.shape == shape else np.broadcast_to(array, shape)).reshape(-1)

    record, arrays = record.map_arrays(flatten), [flatten(array) for array in arrays]
    result = np.empty(shape).reshape(-1)
    # NaN and inf are answers here ("unknown" and "never"), not accidents to warn of.
    with np.errstate(all="ignore"):
        for start in range(0, result.size, BLOCK_ROWS):
            block = slice(start, start + BLOCK_ROWS)
            result[block] = solve(record.take(block), *(array[block] for array in arrays))
    return result.reshape(shape)
