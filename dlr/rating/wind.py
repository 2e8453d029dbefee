"""The wind that a section is rated in: of all that it may be feeling, the one that cools least."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dlr.rating.fleet import Fleet
from dlr.rating.readings import SPEED, StationReadings
from dlr.thermal import solvers
from dlr.thermal.arrays import Bools, Floats, Indices, Rows, floats, solved
from dlr.thermal.method import Method, Weather

# cos⁴δ = 3/8 + cos 2δ / 2 + cos 4δ / 8, and sin⁴δ the same with the second term's sign turned.
COS4_WEIGHTS = floats([1 / 2, 1 / 2, 1 / 8, 1 / 8])
SIN4_WEIGHTS = floats([-1 / 2, -1 / 2, 1 / 8, 1 / 8])
ROUNDING = 1e-12
"""The fourth root would turn so small an error in those sums into a twentieth of a degree."""
TIE_RISE_K, TIE_WEIGHT = 2.0, 1e-6
AT_CALM_LIMIT_MS = 1e-9
"""Added to `calm_below_ms`, which lies that far under the method's round figure."""


@dataclass(frozen=True)
class Winds(Rows):
    """Winds that sections may be feeling."""

    entry: Indices
    """The time and section, as a flat index."""
    speed_ms: Floats
    angle_deg: Floats
    held: Bools
    """It comes from an anemometer that is lost."""


class ChosenWind(NamedTuple):
    """The wind that cools least, by time and section."""

    weather: Weather
    held: Bools
    admissible_cap_a: Floats
    """Where winds were compared: another may rate a little lower at the admissible temperature."""


def mean_fourth_power(fleet: Fleet, harmonics: Floats, weights: Floats) -> Floats:
    """By time and link, the mean of cos⁴ or sin⁴ of the wind's angle to the line; 1 if unknown."""
    of_links = np.take(harmonics * weights, fleet.links.station, axis=1)
    mean = 3 / 8 + np.einsum("tlh,lh->tl", of_links, fleet.links.harmonics)
    mean[mean < ROUNDING] = 0.0
    return floats(np.fmin(mean, 1.0))


def attack_angle_deg(mean_cos4: Floats) -> Floats:
    """The angle of a steady wind with this mean. For a swinging one it leans toward the line, as
    cooling does, and it never lies outside the readings. By `sto` it credits at most 1 % more
    cooling than they give on average.
    """
    return floats(np.arccos(np.sqrt(np.sqrt(mean_cos4))) * (180 / np.pi))


def least_cooling(
    fleet: Fleet, readings: StationReadings, views: tuple[int, int], air: Weather, *, rated: bool
) -> ChosenWind:
    """`air` with the worst wind of each section's stations, in the worse of two views of each.

    A lower speed is not always the worse: some methods' calm cools more than a light wind along
    the line. So wherever a wind counts as a calm, the light wind that it may be is tried too.
    """
    links, sections = fleet.links, len(fleet.sections.ids)
    first, second = (readings.wind_harmonics[:, view] for view in views)
    mean_cos4 = mean_fourth_power(fleet, first, COS4_WEIGHTS)
    if not np.array_equal(first, second, equal_nan=True):
        mean_cos4 = np.maximum(mean_cos4, mean_fourth_power(fleet, second, COS4_WEIGHTS))
    angle_deg = attack_angle_deg(mean_cos4)
    measured_ms = readings.wind_ms[:, views]
    slower_ms, faster_ms = measured_ms.min(axis=1), measured_ms.max(axis=1)
    speed_ms = slower_ms.take(links.station, axis=1) * links.wind_factor
    held = (readings.hold_remaining_s[:, SPEED] > 0).take(links.station, axis=1)

    def winds(times: Indices, link: Indices, speeds_ms: Floats) -> Winds:
        entry = times * sections + links.section[link]
        return Winds(entry, speeds_ms, angle_deg[times, link], held[times, link])

    times, link = _places(~np.isnan(speed_ms[:, sections:]))
    others = [winds(times, link + sections, speed_ms[times, link + sections])]

    times, link = _places(speed_ms < links.calm_below_ms)
    light_ms = np.full(link.size, np.nan)
    for each_ms in (faster_ms[times, links.station[link]], slower_ms[times, links.station[link]]):
        limit_ms = links.calm_below_ms[link]
        at_least_ms = np.maximum(each_ms * links.wind_factor[link], limit_ms + AT_CALM_LIMIT_MS)
        is_wind = each_ms * links.unsheltered_factor[link] >= limit_ms
        light_ms = np.where(is_wind, at_least_ms, light_ms)
    others.append(_only(winds(times, link, light_ms), ~np.isnan(light_ms)))

    # With no anemometer left there is no wind, unless one that is held cools less.
    is_held = readings.hold_remaining_s[:, SPEED] > 0
    has_wind = fleet.sections.of_main_stations(np.logical_or, ~np.isnan(slower_ms) & ~is_held)
    # Nor does another station make up for a model's wind that is lost.
    if (model_is_held := is_held & fleet.stations.modelled).any():
        has_wind &= ~fleet.sections.of_stations(np.logical_or, model_is_held)
    windless = np.flatnonzero(~has_wind)
    none = np.zeros(windless.size)
    others.append(Winds(windless, none, none, none.astype(bool)))

    first_ms, first_deg = speed_ms[:, :sections], angle_deg[:, :sections]
    weather = replace(air, wind_speed_ms=first_ms, attack_angle_deg=first_deg)
    return _chosen(fleet, weather, held[:, :sections], _joined(others), rated)


def _chosen(fleet: Fleet, air: Weather, is_held: Bools, rivals: Winds, rated: bool) -> ChosenWind:
    """`air` has the wind of each section's first station, or NaN."""
    shape, sections = is_held.shape, len(fleet.sections.ids)
    speed_ms, angle_deg = air.wind_speed_ms.flatten(), air.attack_angle_deg.flatten()
    held, cap_a = is_held.flatten(), np.full(speed_ms.size, np.inf)

    def take_winds(winds: Winds) -> None:
        speed_ms[winds.entry], angle_deg[winds.entry] = winds.speed_ms, winds.angle_deg
        held[winds.entry] = winds.held

    def own_winds(entry: Indices) -> Winds:
        return Winds(entry, speed_ms[entry], angle_deg[entry], held[entry])

    # Most are settled with no physics.
    calm_below_ms = fleet.links.calm_below_ms[rivals.entry % sections]
    take_winds(_only(rivals, _is_no_better(rivals, own_winds(rivals.entry), calm_below_ms)))
    rivals = _only(rivals, ~_is_no_better(own_winds(rivals.entry), rivals, calm_below_ms))
    if rivals.entry.size:
        contested = np.zeros(speed_ms.size, dtype=bool)
        contested[rivals.entry] = True
        tried = _joined([rivals, own_winds(np.flatnonzero(contested))])
        cooling_w_m, admissible_a = _tried(fleet, air, tried, rated)
        least_w_m = np.full(speed_ms.size, np.inf)
        np.minimum.at(least_w_m, tried.entry, cooling_w_m)
        np.minimum.at(cap_a, tried.entry, admissible_a)
        is_least = ~(cooling_w_m > least_w_m[tried.entry])
        take_winds(_only(tried, is_least & tried.held))
        take_winds(_only(tried, is_least & ~tried.held))  # a hold that changes nothing is not shown
    weather = replace(
        air, wind_speed_ms=speed_ms.reshape(shape), attack_angle_deg=angle_deg.reshape(shape)
    )
    return ChosenWind(weather, held.reshape(shape), cap_a.reshape(shape))


def _places(condition: Bools) -> tuple[Indices, Indices]:
    """As `nonzero`, which is several times slower in two dimensions."""
    return np.divmod(np.flatnonzero(condition), max(condition.shape[1], 1))


def _is_no_better(one: Winds, other: Winds, calm_below_ms: Floats) -> Bools:
    """Whether one wind surely cools no more than the other, or the other is unknown."""
    alike = (one.speed_ms < calm_below_ms) == (other.speed_ms < calm_below_ms)
    is_weaker = (one.speed_ms <= other.speed_ms) & (one.angle_deg <= other.angle_deg)
    return np.asarray((alike & is_weaker & (one.held <= other.held)) | np.isnan(other.speed_ms))


def _only(winds: Winds, wanted: Bools) -> Winds:
    return winds.take(np.flatnonzero(wanted))


def _joined(winds: list[Winds]) -> Winds:
    return Winds(*map(np.concatenate, zip(*(vars(each).values() for each in winds), strict=True)))


def _tried(fleet: Fleet, air: Weather, winds: Winds, rated: bool) -> tuple[Floats, Floats]:
    """In each wind: the cooling at the emergency temperature, and the admissible current."""
    sections = fleet.sections
    rows = winds.entry % len(sections.ids)
    air_c, flux_wm2, pressure_hpa = (
        each.take(winds.entry)
        for each in (air.air_temperature_c, air.solar_flux_wm2, air.pressure_hpa)
    )
    weather = Weather(air_c, winds.speed_ms, winds.angle_deg, flux_wm2, pressure_hpa)
    cooling_w_m, admissible_a = np.full((2, rows.size), np.inf)
    several = len(sections.groups) > 1
    for number, group in enumerate(sections.groups):
        members = np.flatnonzero(sections.group_of[rows] == number) if several else slice(None)
        own, places = rows[members], sections.place_in_group[rows[members]]
        terms = group.method(
            group.span.part(places), weather.take(members), group.options.take(places)
        )
        cooling_w_m[members] = solved(_cooling_w_m, terms, sections.emergency_temperature_c[own])
        if rated:
            limit_c = sections.admissible_temperature_c[own]
            admissible_a[members] = solved(solvers.ampacity_a, terms, limit_c)
    return cooling_w_m, admissible_a


def _cooling_w_m(terms: Method, limit_c: Floats) -> Floats:
    """Where natural convection hides the wind at the limit, a cooler wire breaks the tie."""
    near_air_w_m = terms.convection_w_m(terms.air_temperature_c + TIE_RISE_K)
    return terms.net_cooling_w_m(limit_c) + TIE_WEIGHT * near_air_w_m
