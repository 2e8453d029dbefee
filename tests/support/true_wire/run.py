"""Plays a scenario into the service's own parts, and checks the laws at every tick.

Each line has a twin with the same truth and sound sensors.
"""

import tempfile
from collections import namedtuple
from dataclasses import replace
from pathlib import Path

import numpy as np

from dlr.alarms import AlarmEngine
from dlr.io.mqtt.ratings import rating_messages
from dlr.io.mqtt.retained import RetainedReader
from dlr.io.storage.ratings import StateFile
from dlr.service.grid import Grid
from dlr.settings import settings_from
from tests.support.grids import NIGHT_S
from tests.support.true_wire.scenario import (
    CURRENT,
    CURRENT_AGE_S,
    FROZEN_S,
    HOLD_S,
    LENGTH_S,
    STEP_S,
    TICK_S,
)
from tests.support.true_wire.sensors import Sensors
from tests.support.true_wire.wire import true_temperatures_c

NOON_S = NIGHT_S + 12 * 3600
CLOCK_STEPS_S = {"clock forward": 7200, "clock back": -7200}
ADMISSIBLE_C, EMERGENCY_C, DELAY_S = 70.0, 90.0, 30
MARGIN_K, MARGIN_SHARE = 1.0, 0.05
"""The wire may be hotter than shown by a kelvin and this share of its rise above the air: the
weather is sampled every 10 s, and the temperature takes its wind as a mean of two samples."""
LOAD_KINDS = ("approaching", "overload", "emergency", "time_low", "over_temperature")

Violation = namedtuple("Violation", "law seed line time_s detail")


class Service:
    """What the daemon does with its grid and alarms, on a clock that the scenario sets."""

    def __init__(self, scenario, sensors, folder):
        self._scenario, self._sensors, self._folder = scenario, sensors, folder
        self.offset_s = NOON_S if scenario.by_day else NIGHT_S
        self.grid = self._new_grid("")
        self.alarms = AlarmEngine(self.grid.settings, self.grid.fleet)
        self._retained = {}

    def tick(self, time_s):
        retained, self._retained = self._retained, {}
        self.snapshot = self.grid.tick(self.offset_s + time_s, retained)
        self.alarms.evaluate(self.snapshot.ratings)

    def undergo(self, event, time_s):
        """At the end of any time that it was down."""
        old, now_s = self.grid, self.offset_s + time_s
        if event == "reload":
            self.grid = self._new_grid(" renamed")
            self.grid.inherit(old, now_s)
            self.alarms.reconfigure(self.grid.settings, self.grid.fleet)
        elif event in ("restart", "lost state"):
            self.grid = self._new_grid("")
            self.alarms = AlarmEngine(self.grid.settings, self.grid.fleet, self.alarms.active())
            if event == "restart":
                StateFile(self._folder).write(old.saved())
                self.grid.restore(StateFile(self._folder).read(), now_s)
            else:
                self._recover(now_s)
        elif event:  # a paused machine finds its clock stepped by the pause
            self.offset_s += CLOCK_STEPS_S.get(event, 0)
            step_s = CLOCK_STEPS_S.get(event, self._scenario.down_s)
            self.grid.shift_clock(step_s, self.offset_s + time_s)
            self.alarms.shift_clock(step_s)

    def _recover(self, now_s):
        self.grid.mark_record_lost()
        reader = RetainedReader("dlr", sharded=False)
        reader.open(self.grid.fleet.lines.ids, now_s, are_all=True)
        for topic, payload in rating_messages("dlr", self.snapshot, 3 * TICK_S):
            reader.receive(topic, payload, retained=True)
        self._retained, _ = reader.take()

    def _new_grid(self, suffix):
        keys = {
            "method": self._scenario.method,
            "interval_s": TICK_S,
            "fallback": {"hold_s": HOLD_S},
            "telemetry": {"frozen_after_s": FROZEN_S},
            "alarms": {"delay_s": DELAY_S, "max_raises_per_hour": 0},
            "iec104": {"links": [{"id": "rtu", "addresses": ["127.0.0.1:2405"]}]},
            "stations": [keys for each in self._sensors for keys in each.station_keys()],
            "lines": [each.line_keys(suffix) for each in self._sensors],
        }
        return Grid(settings_from(keys, self._folder))


def violations(scenario, kind=Sensors):
    """Yields each breach of a law as it is found."""
    sequences = scenario.sequences
    sensors = [kind(f"L{n}", each, each.faults) for n, each in enumerate(sequences)]
    sensors += [kind(f"twin{n}", _as_twin(each), []) for n, each in enumerate(sequences)]
    with tempfile.TemporaryDirectory() as folder:
        service = Service(scenario, sensors, Path(folder))
        laws = Laws(scenario, true_temperatures_c(scenario, service.offset_s))
        up_s = scenario.event_s + scenario.down_s
        for time_s in range(0, LENGTH_S, STEP_S):
            if scenario.event_s < time_s <= up_s:
                continue
            if time_s == up_s + STEP_S:
                service.undergo(scenario.event, time_s)
                if scenario.event == "restart":  # a tick may well come before the first message
                    service.tick(time_s)
                    for law, line, detail in laws.check_twins(time_s, service):
                        yield Violation(law, scenario.seed, line, time_s, detail)
            clock_s = service.offset_s + time_s
            for each in sensors:
                each.deliver(service.grid, time_s, clock_s)
            if time_s % TICK_S == 0:
                service.tick(time_s)
                for law, line, detail in laws.check(time_s, service):
                    yield Violation(law, scenario.seed, line, time_s, detail)


def _as_twin(sequence):
    """Phases that are stamped apart prolong each load a little, and fewer phases do so less. A
    twin that is to measure a lost phase against therefore stamps them together."""
    fault = sequence.faults[0]
    return replace(sequence, skew_s=0) if fault.steady and fault.quantity == CURRENT else sequence


class Laws:
    def __init__(self, scenario, true_c):
        self._scenario, self._true_c = scenario, true_c
        self._count = count = len(scenario.sequences)
        self._used_s, self._hot_s, self._emergency_a = np.zeros((3, count))
        self._twin_alarm_s = {}
        self._up_s = scenario.event_s + scenario.down_s

    def check(self, time_s, service):
        lines, state = service.snapshot.ratings.lines, service.snapshot.state
        standing = {each.key for each in service.alarms.active()}
        true_c, good = self._true_c[time_s // STEP_S], lines.good
        air_c = service.snapshot.ratings.sections.weather.air_temperature_c
        for line, sequence in enumerate(self._scenario.sequences):
            alarms = {kind for kind in LOAD_KINDS if (f"L{line}", kind) in standing}
            twins = {kind for kind in LOAD_KINDS if (f"twin{line}", kind) in standing}
            least_c = true_c[line] - MARGIN_K - MARGIN_SHARE * max(true_c[line] - air_c[line], 0)
            found = [
                *self._faults_show(time_s, sequence, good[line]),
                *self._time_stays_spent(line, state),
                *self._nothing_looks_safer(time_s, line, lines, alarms, twins),
                *self._alarms_follow(time_s, line, lines, least_c, alarms),
            ]
            if good[line] and not lines.conductor_temperature_c[line] >= least_c:
                shown = f"{lines.conductor_temperature_c[line]:.1f} °C"
                found.append(("hotter than shown", f"{true_c[line]:.1f} °C, shown as {shown}"))
            yield from ((law, line, detail) for law, detail in found)
        yield from self.check_twins(time_s, service)

    def check_twins(self, time_s, service):
        missing = service.snapshot.ratings.lines.missing[self._count :]
        for line in np.flatnonzero(missing).tolist() if not self._is_excused(time_s) else ():
            yield "sound sensors distrusted", line, f"flags {missing[line]}"

    def _is_excused(self, time_s):
        """Sound sensors are lost at the start, and while they age by a long outage or a step."""
        scenario, just_up = self._scenario, self._up_s < time_s <= self._up_s + TICK_S
        is_brief = scenario.event in ("reload", "restart") and scenario.down_s < CURRENT_AGE_S
        return time_s < TICK_S or (just_up and not is_brief) or scenario.event == "lost state"

    def _faults_show(self, time_s, sequence, good):
        for fault in sequence.faults:
            # A service that was down starts counting anew.
            overlaps = fault.start_s - TICK_S <= self._up_s < fault.end_s
            since_s = self._up_s if overlaps and self._scenario.down_s else fault.start_s
            if good and since_s + fault.shows_within_s <= time_s < fault.end_s:
                yield "fault not shown", f"{fault}, {sequence.form}"

    def _time_stays_spent(self, line, state):
        """No run is long enough for an allowance to refill."""
        used_s = state.sections.allowance.used_s[line] + state.equipment.used_s[line]
        if used_s < self._used_s[line]:
            yield "spent time forgotten", f"{self._used_s[line]} s became {used_s} s"
        self._used_s[line] = used_s

    def _alarms_follow(self, time_s, line, lines, least_c, alarms):
        good, sequence = lines.good[line], self._scenario.sequences[line]
        if good and least_c > EMERGENCY_C and "over_temperature" not in alarms:
            yield "no alarm", f"over {least_c:.1f} °C"
        just_up = self._up_s < time_s <= self._up_s + TICK_S
        is_hot = good and least_c > ADMISSIBLE_C and not just_up
        self._hot_s[line] = (self._hot_s[line] + TICK_S) * is_hot
        if self._hot_s[line] > DELAY_S + TICK_S and "overload" not in alarms:
            yield "no alarm", f"over {ADMISSIBLE_C} °C for {self._hot_s[line]} s"
        steps = slice(max(time_s - TICK_S, 0) // STEP_S + 1, time_s // STEP_S + 1)
        peak_a = sequence.phases_a[:, steps].max(initial=0)
        is_seen = not any(
            each.quantity == CURRENT and each.start_s <= time_s <= each.end_s + TICK_S
            for each in sequence.faults
        )
        is_over = peak_a > max(lines.emergency_current_a[line], self._emergency_a[line])
        self._emergency_a[line] = lines.emergency_current_a[line]
        if is_seen and is_over and not just_up and "emergency" not in alarms:
            yield "no alarm", f"a peak of {peak_a} A"

    def _nothing_looks_safer(self, time_s, line, lines, alarms, twins):
        fault, twin = self._scenario.sequences[line].faults[0], self._count + line
        for kind in LOAD_KINDS:
            before_s = self._twin_alarm_s.get((line, kind), 0)
            self._twin_alarm_s[line, kind] = (before_s + TICK_S) * (kind in twins - alarms)
        forgotten = self._scenario.event == "lost state" and self._up_s < time_s
        if not (fault.steady and fault.at(time_s)) or forgotten:
            return
        figures = {
            "admissible current": (lines.admissible_current_a, 0.01),
            "emergency current": (lines.emergency_current_a, 0.01),
            "short-term rating": (lines.short_term_a[0], 0.5),
            "firm rating": (lines.firm_admissible_current_a, 0.01),
            "firm short-term rating": (lines.firm_short_term_a[0], 0.5),
            "overload time": (lines.overload_time_s, 1 + 0.01 * lines.overload_time_s[twin]),
            # Phases that are stamped apart step at slightly different times.
            "temperature": (-lines.conductor_temperature_c, 0.2),
        }
        for name, (values, rounding) in figures.items():
            if values[line] > values[twin] + rounding:
                yield "looks safer", f"{name} {values[line]:.2f} for {values[twin]:.2f}; {fault}"
        for kind in twins - alarms if not np.isnan(lines.current_a[line]) else ():
            if self._twin_alarm_s[line, kind] > DELAY_S + TICK_S:
                yield "looks safer", f"no {kind}; {fault}"
