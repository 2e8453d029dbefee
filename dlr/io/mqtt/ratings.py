"""The broker as an output: each line's rating, retained."""

from collections.abc import Iterator, Sequence

import numpy as np
import orjson

from dlr.alarms import Alarm
from dlr.base.times import VALID_FOR_INTERVALS, iso_time
from dlr.io.mqtt.link import MqttLink
from dlr.rating.fields import Fields, line_fields, records
from dlr.rating.ratings import Snapshot
from dlr.rating.state import Allowance
from dlr.thermal.arrays import Floats, Indices

Messages = Iterator[tuple[str, bytes]]


class MqttOutput:
    """Publishes through the input's link; the input starts, watches and closes that."""

    problem = None

    def __init__(self, link: MqttLink) -> None:
        self._link = link

    def start(self) -> None:
        pass

    def close(self) -> None:
        pass

    def encode(self, snapshot: Snapshot) -> Messages:
        valid_for_s = VALID_FOR_INTERVALS * snapshot.settings.interval_s
        return rating_messages(snapshot.settings.mqtt.prefix, snapshot, valid_for_s)

    def send(self, encoded: Messages, alarms: Sequence[Alarm]) -> None:
        if self._link.connected:
            self._link.publish_ratings(encoded)


def rating_messages(prefix: str, snapshot: Snapshot, valid_for_s: float) -> Messages:
    """A topic and a payload for each line. Being retained, each says when it goes stale."""
    fleet, ratings = snapshot.fleet, snapshot.ratings
    times = {
        #: Of the tick.
        "time": iso_time(ratings.time_s),
        #: Three intervals after `time`. A retained rating outlives the service: do not act on it
        #: after this.
        "valid_until": iso_time(ratings.time_s + valid_for_s),
    }
    rows = records(line_fields(fleet, ratings.lines) | _for_recovery(snapshot))
    for line_id, row in zip(fleet.lines.ids, rows, strict=True):
        yield f"{prefix}/rating/{line_id}", orjson.dumps(times | row)


def _for_recovery(snapshot: Snapshot) -> Fields:
    """Extra fields from which a lost state is rebuilt; unknown where they are not needed."""
    fleet, state = snapshot.fleet, snapshot.state
    is_lost = np.isnan(snapshot.ratings.lines.load_a)
    lost_s = np.fmax(state.lines.tick_s - state.lines.time_s, 0.0)

    def used_s(allowance: Allowance, line: Indices) -> Floats:
        """An overload goes on while its current is lost."""
        is_overloaded = (allowance.rested_s == 0) & (allowance.used_s > 0)
        return allowance.used_s + np.where(is_overloaded, lost_s[line], 0.0)

    of_sections = used_s(state.sections.allowance, fleet.sections.line)
    of_equipment = used_s(state.equipment, fleet.equipment.line)
    conductor_s = fleet.by_line(np.maximum, of_sections)
    equipment_s = fleet.by_line(np.maximum, 0 * of_sections, of_equipment)
    is_spent = conductor_s + equipment_s > 0
    temperature_c = fleet.by_line(np.maximum, state.sections.temperature_c)
    return {
        #: The most that any section has spent of its overload allowance; only while this or the
        #: next is above 0.
        "overload_used_s": np.where(is_spent, conductor_s, np.nan),
        #: The same of any piece of equipment.
        "equipment_overload_used_s": np.where(is_spent, equipment_s, np.nan),
        #: While the current is lost: the last load. For recovery only; do not act on it.
        "assumed_current_a": np.where(is_lost, state.lines.load_a, np.nan),
        #: The temperature that this load would give; likewise.
        "assumed_temperature_c": np.where(is_lost, temperature_c, np.nan),
        #: The lowest `sensor_factor` of the line's sections, if it has a conductor sensor.
        "least_sensor_factor": fleet.by_line(np.fmin, snapshot.ratings.sections.sensor_factor),
    }
