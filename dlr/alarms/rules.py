"""When each kind of alarm is present on a line, and when it is gone by a clear margin."""

import numpy as np

from dlr.alarms.alarm import SEVERITIES, Kind
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings
from dlr.settings import Settings
from dlr.thermal.arrays import Bools, Floats, floats, known_or

LINE_KINDS: tuple[Kind, ...] = tuple(kind for kind in SEVERITIES if kind != "broker_lost")
"""The rows of every matrix here, whose columns are the lines."""

FIRST_READINGS_S = 5.0
"""Readings have this long to come after a connection, however short the delay is."""


class Rules:
    """Thresholds by line. A lost current is NaN, so what needs it is neither present nor gone."""

    def __init__(self, settings: Settings, fleet: Fleet) -> None:
        def threshold(key: str) -> Floats:
            own = floats([getattr(line.alarms, key) for line in fleet.lines.configured])
            return known_or(own, getattr(settings.alarms, key))

        self.fleet = fleet
        self.approaching_pct = threshold("approaching_pct")
        self.time_low_s = threshold("time_low_s")
        self.delay_s = threshold("delay_s")
        self._clearing_share = 1 - threshold("deadband_pct") / 100
        self._deadband_k = threshold("deadband_k")

        sections = fleet.sections
        self.limits_c: dict[Kind, Floats] = {
            "over_temperature": np.broadcast_to(sections.material_temperature_c, len(sections.ids)),
            "clearance": known_or(sections.clearance_temperature_c, np.inf),
        }
        self._limits_c = np.array(list(self.limits_c.values()))

        station_age_s = floats([station.max_age_s for station in settings.stations])
        set_age_s = station_age_s[sections.station_sets].max(axis=1)
        self._weather_age_s = fleet.by_line(np.maximum, set_age_s[sections.station_set])
        self._current_age_s = floats([line.max_age_s for line in fleet.lines.configured])
        durations_s = 60.0 * floats(fleet.short_term_minutes)
        self._lasts_long_enough = durations_s[:, np.newaxis] >= self.time_low_s

    def present(self, ratings: Ratings, listened_s: float, after_outage: bool) -> Bools:
        """`listened_s` is how long the broker has been connected without a break, or NaN."""
        lines = ratings.lines
        silent = ~lines.good & (listened_s + self.delay_s >= FIRST_READINGS_S)
        if after_outage:
            # The outage had its one alarm, and a sensor is not to blame before it could report.
            lost = np.isnan(lines.current_a)
            silent &= listened_s >= np.where(lost, self._current_age_s, self._weather_age_s)
        return np.array(
            [
                silent,
                lines.loading_pct >= self.approaching_pct,
                lines.current_a > lines.admissible_current_a,
                lines.current_a > lines.emergency_current_a,
                lines.overload_time_s < self.time_low_s,
                *(self._excess_k(ratings) >= 0),
            ]
        )

    def gone(self, ratings: Ratings) -> Bools:
        lines, share = ratings.lines, self._clearing_share
        # Near a limit, one ampere moves the overload time from seconds to a day. So its deadband
        # is on the current: under one that the line is known to carry for long enough.
        lasting_a = np.fmax.reduce(
            lines.short_term_a, axis=-2, where=self._lasts_long_enough, initial=0.0
        )
        lasting_a = np.maximum(lasting_a, lines.admissible_current_a)
        return np.array(
            [
                lines.good,
                lines.loading_pct < share * self.approaching_pct,
                lines.current_a <= share * lines.admissible_current_a,
                lines.current_a <= share * lines.emergency_current_a,
                (lines.overload_time_s >= self.time_low_s) & (lines.current_a <= share * lasting_a),
                *(self._excess_k(ratings) < -self._deadband_k),
            ]
        )

    def _excess_k(self, ratings: Ratings) -> Floats:
        """How far each line's worst section is above each of its limits."""
        excess_k = ratings.sections.conductor_temperature_c - self._limits_c
        return np.maximum.reduceat(excess_k, self.fleet.lines.first_section, axis=1)
