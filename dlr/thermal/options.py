"""A method's own settings: their defaults, and the values that they may take."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dlr.errors import Fault, InputError, suggestion
from dlr.thermal.arrays import Rows, known_or
from dlr.thermal.checks import faults_where, numbers


def between(lowest: float, highest: float) -> dict[str, Any]:
    """The metadata of a numeric option. A default of NaN leaves its value to the method."""
    return {"range": (lowest, highest)}


def one_of(*choices: str) -> dict[str, Any]:
    """The metadata of a text option."""
    return {"choices": choices}


@dataclass(frozen=True)
class Options(Rows):
    """Fields whose defaults are a bool, a float or text.

    Each becomes an array, in which None, NaN or empty text stands for the default.
    """

    def __post_init__(self) -> None:
        faults: list[Fault] = []
        for option in fields(self):
            try:
                vars(self)[option.name] = _checked(option, getattr(self, option.name))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        known = [option.name for option in fields(cls)]
        if unknown := [name for name in given if name not in known]:
            expected = f"not an option of this method, which has {', '.join(known) or 'none'}"
            raise InputError(*(Fault(name, expected + suggestion(name, known)) for name in unknown))
        return cls(**given)


def _checked(option: Field[Any], given: Any) -> NDArray[Any]:
    default: Any = option.default
    if isinstance(default, str):
        values = np.asarray(given)
        if values.dtype.kind != "U":
            values = np.where(np.equal(values, np.array(None)), "", values).astype(str)
        values = np.where(values == "", default, values)
        choices = option.metadata["choices"]
        wrong, expected = ~np.isin(values, choices), " or ".join(choices)
    else:
        values = known_or(numbers(option.name, given), default)
        if isinstance(default, bool):
            wrong, expected = (values != 0) & (values != 1), "true or false"
        else:
            lowest, highest = option.metadata.get("range", (-np.inf, np.inf))
            wrong, expected = (values < lowest) | (values > highest), f"{lowest:g} to {highest:g}"
    if faults := faults_where(wrong, option.name, values, expected):
        raise InputError(*faults)
    return values.astype(bool) if isinstance(default, bool) else values
