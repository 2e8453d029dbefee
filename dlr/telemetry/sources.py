"""Reads a device's own payload by the paths and units of a source."""

from collections.abc import Iterator
from datetime import UTC
from typing import Any
from zoneinfo import ZoneInfo

import jmespath
from jmespath.exceptions import JMESPathTypeError

from dlr.settings.sources import UNITS, FieldPath, Source
from dlr.telemetry.payload import number
from dlr.telemetry.refusal import Cause, RefusalError, quoted

# Loggers' marks and the ends of 16- and 32-bit registers, which a scale could make plausible.
RAW_SENTINELS = (-9999, -32_768, 32_767, 65_535, -(2**31), 2**31 - 1, 2**32 - 1)


class Search:
    """A JMESPath expression, which gives None where a message lacks what it looks for."""

    def __init__(self, expression: str) -> None:
        self.expression = expression
        self._compiled = jmespath.compile(expression)

    def __call__(self, message: Any) -> Any:
        try:
            return self._compiled.search(message)
        except (ValueError, TypeError, ArithmeticError) as error:
            if isinstance(error, JMESPathTypeError) and error.current_value is None:
                return None
            detail = f"{quoted(self.expression)} fails on {quoted(message)}"
            raise RefusalError(Cause.MALFORMED, detail) from None


class FieldReader:
    def __init__(self, quantity: str, field: FieldPath, sentinels: frozenset[float]) -> None:
        self.search = Search(field.path)
        self._quantity, self._scale, self._sentinels = quantity, field.scale, sentinels
        self._offset, self._factor = UNITS[quantity][field.unit] if field.unit else (0, 1)

    def find(self, record: Any) -> Any:
        found = self.search(record)
        return None if isinstance(found, list) and all(each is None for each in found) else found

    def converted(self, raw: Any) -> float:
        value = number(self._quantity, raw)
        if value in self._sentinels:
            raise RefusalError(Cause.SENTINEL, f"{self._quantity} is {value:.10g}, an error code")
        return (value * self._scale + self._offset) * self._factor


class SourceReader:
    def __init__(self, source: Source) -> None:
        sentinels = frozenset((*RAW_SENTINELS, *source.sentinels))
        self.zone = ZoneInfo(source.timezone) if source.timezone else UTC
        self.fields = {
            quantity: FieldReader(quantity, field, sentinels)
            for quantity, field in source.fields.quantities.items()
        }
        self._time = source.fields.time
        self._find_time = Search(self._time.path) if self._time else None
        self._records = Search(source.records) if source.records else None
        self._where = Search(source.where) if source.where else None

    def records(self, message: Any) -> Iterator[Any]:
        """Those that `where` lets through."""
        found = self._records(message) if self._records else [message]
        for record in found if isinstance(found, list) else [found]:
            if record is not None and (not self._where or _is_true(self._where(record))):
                yield record

    def time_of(self, record: Any) -> Any:
        """As the device wrote it; None for a source that has no times."""
        if not self._time or not self._find_time:
            return None
        if (found := self._find_time(record)) is None:
            # Its arrival will not do: with a misspelt path, every queued message would be fresh.
            raise RefusalError(Cause.BAD_TIME, f"there is no time at {quoted(self._time.path)}")
        return found if self._time.scale == 1 else number("time", found) * self._time.scale


def _is_true(value: Any) -> bool:
    """By JMESPath's rule, in which 0 is true."""
    return bool(value) or type(value) in (int, float)
