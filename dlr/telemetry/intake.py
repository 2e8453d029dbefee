"""Checks each message, stores what is sound, and counts and logs the rest."""

import logging
from collections import Counter
from collections.abc import Sequence
from typing import Any

from dlr.errors import suggestion
from dlr.logs import Throttle
from dlr.settings.lines import Line
from dlr.settings.stations import Station
from dlr.telemetry.payload import decode
from dlr.telemetry.plausibility import checked_current_a, checked_time_s, checked_value
from dlr.telemetry.refusal import Cause, RefusalError, quoted
from dlr.telemetry.store import ReadingStore, Series

logger = logging.getLogger(__name__)


class Intake:
    """The way in for telemetry. `receive` is called from one thread at a time."""

    def __init__(self, prefix: str, stations: Sequence[Station], lines: Sequence[Line]) -> None:
        self.store = ReadingStore(stations, lines)
        self.topic_filters = [f"{prefix}/weather/+", f"{prefix}/current/+"]
        self.messages_taken = 0
        """Messages of which at least one field was used."""
        self.refusals = Counter(dict.fromkeys(Cause, 0))
        """Messages and single fields that were not used."""
        self._stations = {f"{prefix}/weather/{each.id}": row for row, each in enumerate(stations)}
        self._lines = {f"{prefix}/current/{each.id}": row for row, each in enumerate(lines)}
        self._throttle = Throttle(logger)

    def receive(self, topic: str, payload: bytes, arrival_s: float, retained: bool = False) -> None:
        if not payload:  # this is how a retained message is cleared
            return
        try:
            if (line := self._lines.get(topic)) is not None:
                self._take_current(line, decode(payload), arrival_s, retained)
            elif (station := self._stations.get(topic)) is not None:
                self._take_weather(topic, station, decode(payload), arrival_s, retained)
            else:
                raise RefusalError(Cause.UNKNOWN_TOPIC, "no such station or line is configured")
        except RefusalError as refusal:
            self._refuse(topic, refusal)

    def _take_current(self, line: int, message: Any, arrival_s: float, retained: bool) -> None:
        if not isinstance(message, dict):
            message = {"current_a": message}
        if "current_a" not in message:
            raise _no_known_field(message, ["current_a"])
        time_s = checked_time_s(message.get("time"), arrival_s, retained)
        self.store.add_current(line, time_s, checked_current_a(message["current_a"]))
        _require_fresh(self.store.current, line, arrival_s - time_s)
        self.messages_taken += 1

    def _take_weather(
        self, topic: str, station: int, message: Any, arrival_s: float, retained: bool
    ) -> None:
        if not isinstance(message, dict):
            raise RefusalError(Cause.MALFORMED, f"got {quoted(message)}, expected a JSON object")
        quantities = [quantity for quantity in self.store.weather if quantity in message]
        if not quantities:
            raise _no_known_field(message, list(self.store.weather))
        time_s = checked_time_s(message.get("time"), arrival_s, retained)
        taken = False
        for quantity in quantities:
            try:
                value = checked_value(quantity, message[quantity])
                self.store.add_weather(station, time_s, quantity, value)
                taken = True
            except RefusalError as refusal:
                self._refuse(topic, refusal)
        _require_fresh(self.store.weather[quantities[0]], station, arrival_s - time_s)
        self.messages_taken += taken

    def _refuse(self, topic: str, refusal: RefusalError) -> None:
        self.refusals[refusal.cause] += 1
        message = f"Refused on {topic[:300]!r} ({refusal.cause}): {refusal}"
        self._throttle.warn((topic, refusal.cause), message)


def _require_fresh(series: Series, row: int, age_s: float) -> None:
    """A reading that is lost on arrival is kept as the last known, but the operator must hear."""
    if age_s > series.max_age_s[row]:
        detail = f"it is {age_s:.0f} s old, and max_age_s is {series.max_age_s[row]:g}"
        raise RefusalError(Cause.TOO_OLD, detail)


def _no_known_field(message: dict[str, Any], known: Sequence[str]) -> RefusalError:
    keys = [key[:50] for key in message if key != "time"][:5]
    hint = next(filter(None, (suggestion(key, known) for key in keys)), "")
    detail = f"got the fields {quoted(keys)}, expected {' or '.join(known)}{hint}"
    return RefusalError(Cause.UNKNOWN_FIELD, detail)
