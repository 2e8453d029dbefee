"""The range of currents that keep ice off each section."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from dlr.rating.balance import FleetBalance
from dlr.rating.fleet import Fleet, FleetSections
from dlr.rating.readings import AIR, MEAN, SPEED, StationReadings
from dlr.rating.wind import SIN4_WEIGHTS, attack_angle_deg, mean_fourth_power
from dlr.settings.wires import Wire
from dlr.thermal import icing
from dlr.thermal.arrays import Floats, floats, known_or
from dlr.thermal.method import Span, Weather

_LEAST_HEATED = WeakKeyDictionary[FleetSections, Span]()
"""Kept while a fleet lives, so that no tick loops over its sections."""


class AntiIcing(NamedTuple):
    """By time and section; NaN outside icing weather."""

    current_a: Floats
    limit_a: Floats


def anti_icing(fleet: Fleet, readings: StationReadings, rated: FleetBalance) -> AntiIcing:
    """The limit errs low, so it takes the weather of the ratings and never exceeds them.

    Bus work can lower the limit. Ours: it asks for no current, as it hangs in short spans.
    """
    sections, least_a = fleet.sections, _least_current_a(fleet, readings)
    if not (is_icing := ~np.isnan(least_a)).any():
        return AntiIcing(least_a, least_a)
    limit_a = icing.anti_icing_limit_a(
        sections.span, rated.weather, sections.admissible_temperature_c
    )
    return AntiIcing(
        np.where(sections.is_bus_work, np.nan, least_a),
        np.where(is_icing, np.minimum(limit_a, rated.admissible_current_a), np.nan),
    )


def _least_current_a(fleet: Fleet, readings: StationReadings) -> Floats:
    """By time and section, the most that the weather at any of its stations needs.

    Here too little current is the danger, so the guesses that are safe for a rating are not. With
    no fresh wind speed there is no figure, and wind of unknown direction blows across the line.
    """
    sections, links = fleet.sections, fleet.links
    result_a = np.full((len(readings.values), len(sections.ids)), np.nan)
    coldest_c, warmest_c = icing.ICING_AIR_RANGE_C
    station_air_c = readings.values[:, AIR]
    if not ((coldest_c <= station_air_c) & (station_air_c <= warmest_c)).any():
        return result_a

    # What one station does not measure is the worst that the others do.
    air_c = station_air_c[:, links.station]
    air_c = known_or(air_c, sections.of_stations(np.fmin, station_air_c)[:, links.section])
    at_10_m_ms = readings.wind_ms[:, MEAN] / fleet.stations.height_factor
    strongest_ms = sections.of_stations(np.fmax, at_10_m_ms)[:, links.section]
    unmeasured = np.isnan(at_10_m_ms)
    speed_ms = np.where(unmeasured[:, links.station], strongest_ms, at_10_m_ms[:, links.station])
    harmonics = np.where(unmeasured[..., np.newaxis], np.nan, readings.wind_harmonics[:, MEAN])
    angle_deg = 90 - attack_angle_deg(mean_fourth_power(fleet, harmonics, SIN4_WEIGHTS))

    is_fresh = ~unmeasured & ~(readings.hold_remaining_s[:, SPEED] > 0)
    has_wind = sections.of_stations(np.logical_or, is_fresh)[:, links.section]
    times, link = ((coldest_c <= air_c) & (air_c <= warmest_c) & has_wind).nonzero()
    rows, night = links.section[link], np.zeros(link.size)
    wind_ms = speed_ms[times, link] * sections.wind_factor[rows]
    weather = Weather(air_c[times, link], wind_ms, angle_deg[times, link], night, night + np.nan)
    needed_a = icing.anti_icing_current_a(_least_heated(sections).part(rows), weather)
    np.fmax.at(result_a, (times, rows), needed_a)
    return result_a


def _least_heated(sections: FleetSections) -> Span:
    if sections not in _LEAST_HEATED:
        wires, span = sections.configured, sections.span
        if (wear_pct := floats([each.wear_pct for each in wires])).any():
            shares = floats([each.least_share if isinstance(each, Wire) else 1.0 for each in wires])
            span = icing.least_heated(span, wear_pct, shares)
        _LEAST_HEATED[sections] = span
    return _LEAST_HEATED[sections]
