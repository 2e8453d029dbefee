"""Reads back what the broker has retained of our own ratings and alarms."""

import logging
import math
import threading
from collections.abc import Collection
from typing import Annotated, Any, TypeVar

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from dlr.alarms import SYSTEM, Alarm, Kind, State
from dlr.alarms.rules import RULE_OF
from dlr.base.logs import Throttle
from dlr.base.quantities import CURRENT, HISTORY
from dlr.rating.carry import LastRating
from dlr.rating.sensors import LEAST_FACTOR
from dlr.thermal.solvers import RUNAWAY_TEMPERATURE_C

logger = logging.getLogger(__name__)

LISTEN_S = 10.0
"""A broker sends what it has retained at once, and marks no end."""
MAX_PAYLOAD_BYTES = 16_384
"""A retained rating or alarm that is read back. A larger one is ignored, with a warning."""

Celsius = Annotated[float, Field(ge=-100, le=RUNAWAY_TEMPERATURE_C)]
Seconds = Annotated[float, Field(ge=0, le=1e10)]


class _Payload(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    time: AwareDatetime


PayloadT = TypeVar("PayloadT", bound=_Payload)


class _Rating(_Payload):
    admissible_current_a: float = Field(ge=0, le=1e6)
    loading_pct: float = Field(default=math.nan, ge=0, le=1e8)
    conductor_temperature_c: Celsius = math.nan
    assumed_current_a: float = Field(default=math.nan, ge=0, le=1e6)
    assumed_temperature_c: Celsius = math.nan
    overload_time_s: Seconds = math.nan
    time_to_limit_s: Seconds = math.inf
    overload_used_s: Seconds = math.nan
    equipment_overload_used_s: Seconds = math.nan
    least_sensor_factor: float = Field(default=math.nan, ge=LEAST_FACTOR, le=1)
    assumed: str = ""

    def as_last_rating(self) -> LastRating:
        # Not `current_a`, which leaves out a lost phase.
        load_a = self.loading_pct / 100 * max(self.admissible_current_a, 1.0)
        is_lost = math.isnan(load_a)
        return LastRating(
            time_s=self.time.timestamp(),
            load_a=self.assumed_current_a if is_lost else load_a,
            temperature_c=self.assumed_temperature_c if is_lost else self.conductor_temperature_c,
            overload_time_s=self.overload_time_s,
            time_to_limit_s=self.time_to_limit_s,
            conductor_used_s=self.overload_used_s,
            equipment_used_s=self.equipment_overload_used_s,
            sensor_factor=self.least_sensor_factor,
            lacks_phase=not is_lost and CURRENT.name in self.assumed.split(","),
            past_unknown=HISTORY in self.assumed.split(","),
        )


class _Alarm(_Payload):
    line: str
    kind: Kind
    state: State
    message: str
    raised_at: AwareDatetime
    acknowledged_by: str | None = None
    acknowledged_at: AwareDatetime | None = None
    comment: str | None = None
    cause: str | None = None

    def as_alarm(self) -> Alarm:
        """With no shelf, nor a load alarm's cause: the currents that bound them are not sent."""
        return Alarm(
            *(self.time.timestamp(), self.line, self.kind, self.state, RULE_OF[self.kind].severity),
            *(self.message, self.raised_at.timestamp(), self.acknowledged_by),
            self.acknowledged_at.timestamp() if self.acknowledged_at else None,
            comment=self.comment,
            cause=self.cause if self.kind == "telemetry_lost" else None,
        )


class RetainedReader:
    """Listens for a short while after a start, and after a reload that adds lines.

    It is what brings back a line's heat, spent time and alarms where the state folder has none.
    """

    def __init__(self, prefix: str, *, sharded: bool) -> None:
        self._prefix, self._sharded = prefix, sharded
        self.topic_prefixes = (f"{prefix}/rating/", f"{prefix}/alarm/")
        self.topic_filters: list[str] = []
        self._line_ids: set[str] = set()
        self._opened_s, self._listened_s = math.nan, 0.0
        self._ratings: dict[str, LastRating] = {}
        self._alarms: dict[tuple[str, str], Alarm] = {}
        self._lock, self._throttle = threading.Lock(), Throttle(logger)

    def open(self, line_ids: Collection[str], now_s: float, *, are_all: bool) -> None:
        self._line_ids |= set(line_ids)
        self._opened_s, self._listened_s = now_s, 0.0
        lines = ["+"] if are_all and not self._sharded else list(line_ids)
        ratings, alarms = self.topic_prefixes
        self.topic_filters += [ratings + line for line in lines]
        # The few alarms of other shards cost less than a subscription for each line.
        self.topic_filters.append(f"{alarms}+/+")

    def close_after(self, connected_s: float) -> bool:
        """Counts time with a connection, and says whether that has just ended the listening."""
        self._listened_s += connected_s
        if not self.topic_filters or self._listened_s <= max(LISTEN_S, connected_s):
            return False
        self.topic_filters, self._line_ids = [], set()
        return True

    def receive(self, topic: str, payload: bytes, retained: bool) -> None:
        """Keep a retained message. Our own live ones come back too, and are ignored."""
        if not (retained and payload):
            return
        ratings, alarms = self.topic_prefixes
        if topic.startswith(ratings):
            line_id = topic.removeprefix(ratings)
            if line_id in self._line_ids and (rating := self._read(_Rating, topic, payload)):
                self._keep(self._ratings, line_id, rating.as_last_rating())
        elif (alarm := self._read(_Alarm, topic, payload)) and alarm.state != "cleared":
            key = alarm.line, alarm.kind
            is_ours = key == (SYSTEM, "broker_lost") or alarm.line in self._line_ids
            if is_ours and topic == f"{alarms}{alarm.line}/{alarm.kind}":
                self._keep(self._alarms, key, alarm.as_alarm())

    def take(self) -> tuple[dict[str, LastRating], list[Alarm]]:
        """The ratings by line, and the standing alarms, that have come since the last call."""
        with self._lock:
            ratings, alarms, self._ratings, self._alarms = self._ratings, self._alarms, {}, {}
        return ratings, list(alarms.values())

    def _keep(self, kept: dict[Any, Any], key: object, content: LastRating | Alarm) -> None:
        if isinstance(content, Alarm) or content.time_s < self._opened_s:
            with self._lock:
                kept[key] = content

    def _read(self, model: type[PayloadT], topic: str, payload: bytes) -> PayloadT | None:
        try:
            if len(payload) <= MAX_PAYLOAD_BYTES:
                return model.model_validate_json(payload)
            problem = f"it is over {MAX_PAYLOAD_BYTES} bytes"
        except ValidationError as error:
            first = error.errors()[0]
            problem = f"{'.'.join(map(str, first['loc'])) or 'payload'}: {first['msg']}"
        self._throttle.warn(topic, f"What is retained on {topic[:300]!r} is not ours ({problem})")
        return None
