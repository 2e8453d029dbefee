"""The messages of a line's meter and stations, with their faults or without."""

import orjson

from tests.support.true_wire.scenario import (
    CURRENT,
    CURRENT_AGE_S,
    END_OF_SCALE,
    QUANTITIES,
    STEP_S,
    WEATHER_AGE_S,
)
from tests.support.true_wire.wire import CONDUCTOR, PLACE

PERIOD_S, SET_BACK_S = 10, 3600
SILENT = object()


class Sensors:
    def __init__(self, name, sequence, faults):
        self.name, self._sequence, self._faults = name, sequence, faults
        self.stations = [f"{name}-{number}" for number in range(len(sequence.weather))]
        self._weather = [
            {quantity: values.tolist() for quantity, values in station.items()}
            for station in sequence.weather
        ]
        self._phases_a = sequence.phases_a.T.tolist()

    def station_keys(self):
        measures = {"measures": list(QUANTITIES)} if self._sequence.listed else {}
        return [{"id": each, "max_age_s": WEATHER_AGE_S} | measures for each in self.stations]

    def line_keys(self, suffix):
        """A reload changes the suffix of every name within the line."""
        sequence, fields = self._sequence, {"time": "t", CURRENT: "i"}
        sources = {
            "topics": [{"topic": f"{self.name}/{each}", "fields": fields} for each in "ABC"],
            "records": [{"topic": self.name, "records": "@", "fields": fields}],
        }
        section = {"id": f"span{suffix}", "conductor": CONDUCTOR, "stations": self.stations}
        section |= PLACE | {"azimuth_deg": sequence.azimuth_deg, "sheltered": sequence.sheltered}
        return {
            "id": self.name,
            "max_age_s": CURRENT_AGE_S,
            "sources": sources.get(sequence.form, []),
            "sections": [section],
            "equipment": [{"name": f"CT{suffix}", "admissible_a": 950, "emergency_a": 1300}],
        }

    def deliver(self, grid, time_s, clock_s):
        for topic, payload in self.messages(time_s, clock_s):
            grid.intake.receive(topic, payload, clock_s)

    def messages(self, time_s, clock_s):
        """Topics and payloads. A meter reports every change, and all report every ten seconds."""
        step, is_due = time_s // STEP_S, time_s % PERIOD_S == 0
        fault = next((each for each in self._faults if each.at(time_s)), None)
        of_meter = fault and fault.quantity == CURRENT
        if is_due:
            for number, station in enumerate(self.stations):
                own = fault if fault and not of_meter and fault.sensor == number else None
                payloads = self._station(f"dlr/weather/{station}", number, step, clock_s, own)
                yield from _sent(payloads, own)
        changed = self._phases_a[step] != self._phases_a[step - 1]
        if is_due or changed or (of_meter is None and self._just_mended(time_s)):
            own = fault if of_meter else None
            yield from _sent(self._meter(self._phases_a[step], clock_s, own), own)

    def _just_mended(self, time_s):
        return any(each.end_s == time_s for each in self._faults)

    def _station(self, topic, number, step, clock_s, fault):
        values = {quantity: each[step] for quantity, each in self._weather[number].items()}
        if fault and fault.kind == "stuck":
            stuck = self._weather[number][fault.quantity][(fault.start_s - PERIOD_S) // STEP_S]
            values[fault.quantity] = round(max(stuck, 0.1) - 0.01 * (step // 5 % 2), 2)
        elif fault and not fault.is_whole:
            values[fault.quantity] = _failed(fault, -9999)
        stamp = {"time": _stamp_s(clock_s, fault)}
        yield topic, stamp | {key: each for key, each in values.items() if each is not SILENT}

    def _meter(self, phases_a, clock_s, fault):
        form, topic = self._sequence.form, f"dlr/current/{self.name}"
        if fault and not fault.is_whole:
            phases_a = [*phases_a]
            phases_a[fault.sensor] = _failed(fault, 6553.5)
        stamp_s, skew_s = _stamp_s(clock_s, fault), self._sequence.skew_s
        sent = [
            (label, stamp_s - (2 - number) * skew_s, value)
            for number, (label, value) in enumerate(zip("ABC", phases_a, strict=False))
            if value is not SILENT
        ]
        if form == "list":
            yield topic, {"time": stamp_s, CURRENT: [value for _, _, value in sent]}
        elif form == "named":
            named = {f"current_{label.lower()}": value for label, _, value in sent}
            yield topic, {"time": stamp_s} | named
        elif form == "records":
            yield self.name, [{"t": at_s, "i": value} for _, at_s, value in sent]
        for label, at_s, value in sent if form not in ("list", "named", "records") else ():
            if form == "topics":
                yield f"{self.name}/{label}", {"t": at_s, "i": value}
            else:
                labelled = {"phase": label} if form == "labelled" else {}
                yield topic, {"time": at_s, CURRENT: value} | labelled


def _failed(fault, code):
    values = {"silent": SILENT, "null": None, "error code": code}
    return END_OF_SCALE[fault.quantity] if fault.kind == "end of scale" else values[fault.kind]


def _stamp_s(clock_s, fault):
    return clock_s - SET_BACK_S * bool(fault and fault.kind.endswith("clock back"))


def _sent(payloads, fault):
    kind = fault.kind if fault and fault.is_whole else ""
    for topic, payload in payloads if not kind.endswith("silent") else ():
        encoded = orjson.dumps(payload)
        yield topic, encoded[:-3] if kind.endswith("garbled") else encoded
