"""The kinds of alarm, declared once: when each is present, and when it is gone by a margin."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Literal, TypeAlias

import numpy as np

from dlr.base.quantities import CURRENT, FLAGS
from dlr.rating.fleet import Fleet, FleetSections
from dlr.rating.ratings import MIN_RATING_FOR_LOADING_A, LineRatings, Ratings
from dlr.rating.sensors import SensorState
from dlr.settings import Settings
from dlr.thermal.arrays import Bools, Floats, floats, known_or

Severity: TypeAlias = Literal["warning", "major", "critical"]

ANY, PHASE = "any", "phase"
_LOSS_FLAGS = {ANY: sum(FLAGS.values()), PHASE: FLAGS[CURRENT.name], **FLAGS}
LOSSES = tuple(_LOSS_FLAGS)
"""`ANY` is the alarm's own condition. The others tell a further loss from those before it."""
_LOSS_MASKS = np.array([[flags] for flags in _LOSS_FLAGS.values()], dtype=np.uint16)

FIRST_READINGS_S = 5.0
"""Readings have this long to come after a connection, however short the delay is."""


class Thresholds:
    """The alarm thresholds, by line."""

    def __init__(self, settings: Settings, fleet: Fleet) -> None:
        def threshold(key: str) -> Floats:
            own = floats([getattr(line.alarms, key) for line in fleet.lines.configured])
            return known_or(own, getattr(settings.alarms, key))

        self.fleet = fleet
        self.approaching_share = threshold("approaching_pct") / 100
        self.against_firm = np.array(
            [
                (line.alarms.approaching_against or settings.alarms.approaching_against) == "firm"
                for line in fleet.lines.configured
            ],
            dtype=bool,
        )
        self.time_low_s = threshold("time_low_s")
        self.delay_s = threshold("delay_s")
        self.clearing_share = 1 - threshold("deadband_pct") / 100
        self.deadband_k = threshold("deadband_k")
        sections = len(fleet.sections.ids)
        self.limits_c = {
            rule.kind: np.broadcast_to(known_or(rule.limit_c(fleet.sections), np.inf), sections)
            for rule in RULES
            if rule.limit_c
        }
        """By kind and section."""


class Situation:
    """One tick as the rules see it. A lost current is NaN, so it is neither present nor gone."""

    def __init__(self, thresholds: Thresholds, ratings: Ratings) -> None:
        self.thresholds, self.ratings = thresholds, ratings
        self.lines = lines = ratings.lines
        self.share = thresholds.clearing_share
        rating_a = np.where(
            thresholds.against_firm, lines.firm_admissible_current_a, lines.admissible_current_a
        )
        self.approaching_a = (
            np.maximum(rating_a, MIN_RATING_FOR_LOADING_A) * thresholds.approaching_share
        )
        temperature_c = ratings.sections.conductor_temperature_c
        self.excess_k: dict[str, Floats] = {
            kind: thresholds.fleet.by_line(np.maximum, temperature_c - limit_c)
            for kind, limit_c in thresholds.limits_c.items()
        }
        """By kind: how far each line's worst section is above the temperature that it watches."""

    @cached_property
    def load_conditions(self) -> tuple[list[Bools], list[Bools]]:
        """By `LOAD_KINDS` and line: where each is present, and where it is gone."""
        # The phases that are known are a lower bound: they raise alarms, and clear none.
        has_phases = self.lines.missing & FLAGS[CURRENT.name] == 0
        present = [rule.present(self) for rule in RULES if rule.present]
        return present, [rule.gone(self) & has_phases for rule in RULES if rule.gone]

    def load_a(self, kind: str) -> Floats:
        """The current that a kind of alarm is judged by."""
        return self.lines.peak_a if kind == "emergency" else self.lines.sustained_a

    def faulty_sections(self, row: int) -> tuple[str, ...]:
        """The ids of a line's sections whose conductor sensor is lost or at fault."""
        fleet = self.thresholds.fleet
        rows = fleet.lines.section_rows(row)
        is_faulty = self.ratings.sections.sensor_state[rows] >= SensorState.LOST
        return tuple(compress(fleet.sections.ids[rows], is_faulty))

    def lasting_a(self) -> Floats:
        """A current that each line is known to carry for `time_low_s`."""
        durations_s = 60 * floats(self.thresholds.fleet.short_term_minutes)
        lasts = durations_s[:, np.newaxis] >= self.thresholds.time_low_s
        short_term_a = np.fmax.reduce(self.lines.short_term_a, axis=-2, where=lasts, initial=0.0)
        return floats(np.maximum(short_term_a, self.lines.admissible_current_a))


Condition: TypeAlias = Callable[[Situation], Bools]
Current: TypeAlias = Callable[[Situation], Floats]


@dataclass(frozen=True)
class Rule:
    kind: str
    severity: Severity
    present: Condition | None = None
    gone: Condition | None = None
    """None for the kinds that the engine watches itself."""
    limit_c: Callable[[FleetSections], Floats] | None = None
    """The temperature that it watches, if any."""
    special_case: tuple[str, Condition] | None = None
    """The text that it is raised with in place of `raised`, and where."""
    limit_a: Current | None = None
    """A current that the line can carry in this weather without the alarm."""


def _temperature_rule(
    kind: str, limit_c: Callable[[FleetSections], Floats], limit_a: Current
) -> Rule:
    return Rule(
        kind,
        "critical",
        present=lambda now: now.excess_k[kind] >= 0,
        gone=lambda now: now.excess_k[kind] < -now.thresholds.deadband_k,
        limit_c=limit_c,
        limit_a=limit_a,
    )


# From the least urgent to the most. Their sentences are the texts `alarms.<kind>`.
RULES = (
    #: One of the line's conductor sensors is `lost` or at `fault`. Clears when none is.
    Rule("sensor_fault", "warning"),
    #: `quality` is `fallback`. Clears when it is `good` or `modelled`.
    Rule("telemetry_lost", "warning"),
    #: The current is at or above `approaching_pct` of the admissible current, or of the firm one if
    #: so chosen. Clears a deadband under that.
    Rule(
        "approaching",
        "warning",
        present=lambda now: now.lines.sustained_a >= now.approaching_a,
        gone=lambda now: now.lines.sustained_a < now.share * now.approaching_a,
        limit_a=lambda now: now.approaching_a,
    ),
    #: The current is above the admissible current, or a section above its admissible temperature.
    #: Clears a deadband under that current, once the wire has cooled to that temperature.
    Rule(
        "overload",
        "major",
        present=lambda now: (
            (now.lines.sustained_a > now.lines.admissible_current_a)
            | (now.excess_k["overload"] > 0)
        ),
        gone=lambda now: now.lines.sustained_a <= now.share * now.lines.admissible_current_a,
        limit_c=lambda sections: sections.admissible_temperature_c,
        special_case=("hot", lambda now: now.lines.sustained_a <= now.lines.admissible_current_a),
        limit_a=lambda now: now.lines.admissible_current_a,
    ),
    #: The broker is away, or the connection keeps breaking; its line is `system`. Clears once
    #: connected.
    Rule("broker_lost", "major"),
    #: A reading since the last tick is above the emergency current. Clears when all are a deadband
    #: under it.
    Rule(
        "emergency",
        "critical",
        present=lambda now: now.lines.peak_a > now.lines.emergency_current_a,
        gone=lambda now: now.lines.peak_a <= now.share * now.lines.emergency_current_a,
        special_case=("brief", lambda now: ~(now.lines.load_a > now.lines.emergency_current_a)),
        limit_a=lambda now: now.lines.emergency_current_a,
    ),
    #: `overload_time_s` is under `time_low_s`. Clears when it no longer is, and the current is a
    #: deadband under one that the line can carry for that long.
    Rule(
        "time_low",
        "critical",
        present=lambda now: now.lines.overload_time_s < now.thresholds.time_low_s,
        # Near a limit, one ampere moves the time from seconds to a day; so the deadband is on that.
        gone=lambda now: now.lines.load_a <= now.share * now.lasting_a(),
        limit_a=lambda now: now.lines.admissible_current_a,
    ),
    #: A section is at or above its material's emergency temperature, less `hot_spot_excess_k`.
    #: Clears when every section is `deadband_k` under it.
    _temperature_rule(
        "over_temperature",
        lambda sections: sections.material_temperature_c,
        lambda now: now.lines.emergency_current_a,
    ),
    #: A section is at or above its clearance temperature. Clears when every section is `deadband_k`
    #: under it.
    _temperature_rule(
        "clearance",
        lambda sections: sections.clearance_temperature_c,
        lambda now: now.lines.admissible_current_a,
    ),
)
RULE_OF = {rule.kind: rule for rule in RULES}
LOAD_KINDS = tuple(rule.kind for rule in RULES if rule.present)
LATCHED_KINDS = (*LOAD_KINDS, "sensor_fault")
"""Those with one latch a line. `telemetry_lost` has one for each of `LOSSES`."""
LINE_KINDS = ("telemetry_lost", *LATCHED_KINDS)


def conditions(now: Situation, sensors_due: Bools) -> tuple[Bools, Bools]:
    """By `LATCHED_KINDS` and line: where each is present, and where it is gone."""
    present, gone = now.load_conditions
    is_faulty = now.lines.sensor_fault
    return np.array([*present, is_faulty & sensors_due]), np.array([*gone, ~is_faulty])


class LossWatch:
    def __init__(self, settings: Settings, fleet: Fleet, delay_s: Floats) -> None:
        station_age_s = floats([station.max_age_s for station in settings.stations])
        section_age_s = fleet.sections.of_stations(np.maximum, station_age_s)
        self._weather_age_s = fleet.by_line(np.maximum, section_age_s)
        self._current_age_s = floats([line.max_age_s for line in fleet.lines.configured])
        sensor_age_s = np.zeros(len(fleet.sections.ids))
        sensor_age_s[fleet.sensors.section] = fleet.sensors.max_age_s
        self._sensor_age_s = fleet.by_line(np.maximum, sensor_age_s)
        self._delay_s = delay_s

    def sensors_due(self, listened_s: float, after_outage: bool) -> Bools:
        """The lines whose conductor sensors have had their time to report."""
        is_due = listened_s + self._delay_s >= FIRST_READINGS_S
        return is_due & (listened_s >= self._sensor_age_s) if after_outage else is_due

    def conditions(
        self, lines: LineRatings, listened_s: float, after_outage: bool
    ) -> tuple[Bools, Bools]:
        """By `LOSSES` and line: where a loss is to be announced, and where there is none.

        `listened_s` is how long the broker has been connected without a break, or NaN.
        """
        lacks = lines.missing & _LOSS_MASKS > 0
        lacks[LOSSES.index(CURRENT.name)] &= np.isnan(lines.current_a)
        is_due = listened_s + self._delay_s >= FIRST_READINGS_S
        if after_outage:
            # The outage had its one alarm, and a sensor is not to blame before it could report.
            no_phase = lacks[LOSSES.index(PHASE)]
            is_due &= listened_s >= np.where(no_phase, self._current_age_s, self._weather_age_s)
        return lacks & is_due, ~lacks
