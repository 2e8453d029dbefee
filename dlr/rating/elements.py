"""One tick for the sections, and for the equipment."""

from dataclasses import replace

import numpy as np

from dlr.rating.allowance import Allowance
from dlr.rating.fleet import Fleet
from dlr.rating.hold import HeldRatings
from dlr.rating.ratings import ElementRatings, SectionRatings
from dlr.rating.weather import Assumed, SectionWeather
from dlr.thermal import icing, solvers
from dlr.thermal.arrays import Floats, either, floats
from dlr.thermal.limits import OVERLOAD_ALLOWANCE_S


def rate_sections(
    fleet: Fleet,
    weather: SectionWeather,
    held: HeldRatings,
    current_a: Floats,
    temperature_c: Floats,
    allowance: Allowance,
) -> SectionRatings:
    balance, limit_c = held.balance, fleet.sections.emergency_temperature_c
    lost = np.isnan(current_a)
    temperature_c = np.where(lost, np.nan, temperature_c)
    remaining_s = allowance.remaining_s(OVERLOAD_ALLOWANCE_S)
    time_to_limit_s = balance.solve(solvers.time_to_limit_s, temperature_c, current_a, limit_c)
    durations_s = 60 * floats(fleet.short_term_minutes)
    thermal_a = balance.short_term_ratings_a(temperature_c, durations_s)
    lasts = remaining_s[:, np.newaxis] >= durations_s[:, np.newaxis]
    ceiling_a = either(lasts, np.inf, held.admissible_current_a[:, np.newaxis])
    return SectionRatings(
        current_a=current_a,
        admissible_current_a=held.admissible_current_a,
        emergency_current_a=held.emergency_current_a,
        short_term_a=np.minimum(thermal_a, ceiling_a),
        overload_time_s=np.minimum(time_to_limit_s, remaining_s),
        conductor_temperature_c=temperature_c,
        time_to_limit_s=time_to_limit_s,
        good=weather.complete & ~lost,
        assumed=weather.assumed | Assumed.CURRENT_A.where(lost),
        hold_remaining_s=held.hold_remaining_s,
        losses_kw=_losses_kw(fleet, held, temperature_c, current_a),
        clearance_margin_m=fleet.sections.surveys.margin_m(temperature_c),
        anti_icing_current_a=_anti_icing_current_a(fleet, weather),
        weather=weather.at_conductor,
        governing_weather=balance.weather,
    )


def rate_equipment(
    fleet: Fleet, admissible_a: Floats, emergency_a: Floats, current_a: Floats, allowance: Allowance
) -> ElementRatings:
    """Equipment may carry its emergency current for its allowance, and no more for any time."""
    remaining_s = allowance.remaining_s(fleet.equipment.emergency_duration_s)
    lost = np.isnan(current_a)
    lasts = remaining_s[:, np.newaxis] >= 60.0 * np.c_[list(fleet.short_term_minutes)]
    short_term_a = np.where(lasts, emergency_a[:, np.newaxis], admissible_a[:, np.newaxis])
    overloaded_s = np.where(current_a > emergency_a, 0.0, remaining_s)
    overload_time_s = np.where(current_a > admissible_a, overloaded_s, OVERLOAD_ALLOWANCE_S)
    return ElementRatings(
        current_a=current_a,
        admissible_current_a=admissible_a,
        emergency_current_a=emergency_a,
        short_term_a=np.where(lost[:, np.newaxis], np.nan, short_term_a),
        overload_time_s=np.where(lost, np.nan, overload_time_s),
    )


def _losses_kw(fleet: Fleet, held: HeldRatings, temperature_c: Floats, current_a: Floats) -> Floats:
    """In three phases, or two poles, at the conductor's real temperature."""
    sections = fleet.sections
    if np.isnan(sections.length_km).all():
        return np.full_like(current_a, np.nan)
    wires = np.where(sections.span.direct_current, 2, 3) * sections.span.subconductors
    return held.balance.joule_w_m(temperature_c, current_a) * wires * sections.length_km


def _anti_icing_current_a(fleet: Fleet, weather: SectionWeather) -> Floats:
    """Here too little current is the danger, so the guesses that are safe for a rating are not.

    With no wind speed there is no figure, and wind of unknown direction blows across the line.
    """
    sections, at_conductor = fleet.sections, weather.at_conductor
    coldest_c, warmest_c = icing.ICING_AIR_RANGE_C
    air_c = at_conductor.air_temperature_c
    wanted = (coldest_c <= air_c) & (air_c <= warmest_c) & ~weather.lacks(Assumed.WIND_SPEED_MS)
    if not wanted.any():
        return np.full(wanted.shape, np.nan)
    no_angle = weather.lacks(Assumed.WIND_DIRECTION_DEG) | np.isnan(sections.azimuth_deg)
    angle_deg = np.where(no_angle, 90.0, at_conductor.attack_angle_deg)
    current_a = icing.anti_icing_current_a(
        sections.span, replace(at_conductor, attack_angle_deg=angle_deg)
    )
    return np.where(wanted, current_a, np.nan)
