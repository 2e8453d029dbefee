"""Array types, and records whose fields are arrays with one entry a row."""

import math
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

BLOCK_ROWS = 16_384
"""Rows solved at a time: enough to outweigh the calls, and few enough to stay in the cache."""


def floats(value: ArrayLike | None) -> Floats:
    """The value as an array of floats; None, for "unknown", becomes NaN."""
    return np.asarray(value, dtype=np.float64)


def known_or(value: ArrayLike, default: ArrayLike) -> Floats:
    """The value where it is known, and the default where it is NaN."""
    return np.where(np.isnan(value), default, value)


def either(condition: Bools, chosen: ArrayLike, other: ArrayLike) -> Floats:
    """`np.where` that does no work if all rows agree: it then gives that side, in its own shape."""
    if not condition.any():
        return floats(other)
    return floats(chosen) if condition.all() else np.where(condition, chosen, other)


class Rows:
    """A record of arrays that broadcast together; a scalar field holds for every row."""

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*{array.shape for array in self._arrays()})

    def take(self, rows: Indices | Bools | slice | int) -> Self:
        """The same record for some of its rows, which run along the last axis."""
        if isinstance(rows, np.ndarray) and rows.dtype.kind == "i":  # quicker than indexing
            return self.map_arrays(lambda array: array.take(rows, axis=-1))
        return self.map_arrays(lambda array: array[..., rows])

    def map_arrays(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Self:
        """A copy with every array changed, in nested records too."""
        changed = object.__new__(type(self))
        values = vars(changed)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                values[name] = change(value) if value.ndim else value
            else:
                values[name] = value.map_arrays(change) if isinstance(value, Rows) else value
        return changed

    def _arrays(self) -> Iterator[NDArray[Any]]:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                yield value
            elif isinstance(value, Rows):
                yield from value._arrays()


RecordT = TypeVar("RecordT", bound=Rows)
DerivedT = TypeVar("DerivedT", bound=Rows)


def derived_where(
    wanted: Bools,
    derive: Callable[[RecordT, Floats], DerivedT],
    record: RecordT,
    argument: Floats,
    otherwise: DerivedT,
) -> DerivedT:
    """`derive(record, argument)` for the wanted rows alone; the rest get `otherwise`'s scalars."""
    if not wanted.any():
        return otherwise
    if wanted.all():
        return derive(record, argument)
    shape = np.broadcast_shapes(record.shape, wanted.shape)
    rows = np.nonzero(np.broadcast_to(wanted, shape))

    def chosen(array: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(array, shape)[rows]

    derived = derive(record.map_arrays(chosen), chosen(argument))
    for name, values in vars(derived).items():
        vars(derived)[name] = spread = np.full(shape, getattr(otherwise, name))
        spread[rows] = values
    return derived


class Flat:
    """A record that is broadcast to a shape and flattened, as the solvers need it."""

    def __init__(self, record: Rows, shape: tuple[int, ...]) -> None:
        self._shape, self._size = shape, math.prod(shape)
        self._record = record.map_arrays(self._flattened)

    def solve(self, solver: Callable[..., Floats], *arguments: ArrayLike) -> Floats:
        """Call the solver on flat rows, and restore the shape behind any axes that it adds."""
        # NaN and inf are answers here ("unknown" and "never"), not accidents to warn of.
        with np.errstate(all="ignore"):
            result = solver(self._record, *(self._flattened(floats(each)) for each in arguments))
        return result.reshape(result.shape[:-1] + self._shape)

    def _flattened(self, array: NDArray[Any]) -> NDArray[Any]:
        whole = array.size == self._size
        return (array if whole else np.broadcast_to(array, self._shape)).reshape(-1)


def solved(solver: Callable[..., Floats], record: Rows, *arguments: ArrayLike) -> Floats:
    """Call `solver(record, *arguments)` on flat rows, and restore the inputs' shape."""
    shape = np.broadcast_shapes(record.shape, *map(np.shape, arguments))
    return Flat(record, shape).solve(solver, *arguments)


def blockwise(solver: Callable[..., Floats], max_rows: int = BLOCK_ROWS) -> Callable[..., Floats]:
    """Wrap `solver(record, *arrays)` so that it solves its flat rows a block at a time."""

    @wraps(solver)
    def in_blocks(record: Rows, *arrays: Floats) -> Floats:
        if (size := arrays[0].size) <= max_rows:
            return solver(record, *arrays)
        blocks = (slice(start, start + max_rows) for start in range(0, size, max_rows))
        parts = [solver(record.take(rows), *(each[rows] for each in arrays)) for rows in blocks]
        return np.concatenate(parts, axis=-1)

    return in_blocks
