"""A tick's results, and how sections, equipment and lines come by theirs.

In a block of ticks, every array has a leading time axis.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlr.base.quantities import FLAGS, WIND_SPEED
from dlr.rating.anti_icing import AntiIcing
from dlr.rating.balance import FleetBalance
from dlr.rating.fields import FIELDS
from dlr.rating.firm import WorstCase
from dlr.rating.fleet import Fleet
from dlr.rating.sensors import SensorState
from dlr.rating.state import Allowance, State
from dlr.rating.steady import Currents, static_rating_a, table_rating_a
from dlr.rating.temperature import ConductorHeat
from dlr.rating.timeline import moment
from dlr.rating.weather import SectionWeather, fallback_air_temperature_c
from dlr.settings import Settings
from dlr.thermal import solvers
from dlr.thermal.arrays import Bools, Floats, Indices, Rows, either, floats
from dlr.thermal.limits import OVERLOAD_ALLOWANCE_S, regime
from dlr.thermal.method import Weather

# A rating of 0 A would make the loading infinite, which cannot be stored.
MIN_RATING_FOR_LOADING_A = 1.0


@dataclass(frozen=True, kw_only=True)
class ElementRatings(Rows):
    """What sections, equipment and lines have in common. What needs a lost current is NaN."""

    current_a: Floats
    load_a: Floats
    """The current that the results assume: the measured one, or a larger lost phase's last."""
    admissible_current_a: Floats
    emergency_current_a: Floats
    short_term_a: Floats
    """Its last axis but one runs over the fleet's `short_term_minutes`."""
    overload_time_s: Floats
    firm_admissible_current_a: Floats
    firm_short_term_a: Floats
    firm_overload_time_s: Floats

    @property
    def loading_pct(self) -> Floats:
        rating_a = np.maximum(self.admissible_current_a, MIN_RATING_FOR_LOADING_A)
        return 100 * self.load_a / rating_a

    @property
    def regime(self) -> NDArray[np.int8]:
        return regime(self.load_a, self.admissible_current_a, self.emergency_current_a)


@dataclass(frozen=True, kw_only=True)
class ThermalRatings(ElementRatings):
    conductor_temperature_c: Floats
    time_to_limit_s: Floats
    """inf if never."""
    missing: NDArray[Any]
    """`FLAGS` of what should be known, and is not."""
    assumed: NDArray[Any]
    """`FLAGS`."""
    hold_remaining_s: Floats
    losses_kw: Floats
    clearance_margin_m: Floats
    anti_icing_current_a: Floats
    anti_icing_limit_a: Floats
    """Both NaN outside icing weather."""
    modelled: Bools
    """One of its stations is."""

    @property
    def fallback(self) -> Bools:
        return self.missing.astype(bool)

    @property
    def good(self) -> Bools:
        return ~self.fallback & ~self.modelled

    @property
    def quality(self) -> NDArray[np.int8]:
        """As a number into `QUALITIES`."""
        return (~self.fallback * (1 + self.modelled)).astype(np.int8)


@dataclass(frozen=True, kw_only=True)
class SectionRatings(ThermalRatings):
    weather: Weather
    """That of the ratings and times: as measured, with what is lost held or replaced."""
    weather_only_temperature_c: Floats
    """As with no conductor sensor. What follows is as in `SensorFindings`."""
    measured_temperature_c: Floats
    temperature_residual_k: Floats
    effective_wind_ms: Floats
    sensor_factor: Floats
    sensor_state: NDArray[Any]


@dataclass(frozen=True, kw_only=True)
class LineRatings(ThermalRatings):
    limiting_element: Indices
    """The element with the lowest admissible current, as a number in `Fleet.element_labels`."""
    static_rating_a: Floats
    table_rating_a: Floats
    """NaN where the static rating is configured."""
    peak_a: Floats
    """The load, or a larger reading since the last tick."""
    sustained_a: Floats
    """The larger of the load now and its mean since the last tick."""
    sensor_fault: Bools
    """One of its conductor sensors is lost or at fault."""


@dataclass(frozen=True)
class Ratings:
    time_s: float
    sections: SectionRatings
    equipment: ElementRatings
    lines: LineRatings
    station_missing: NDArray[Any]
    """By station, `FLAGS` of what it is expected to send, and does not."""


@dataclass(frozen=True)
class RatingsBlock:
    times_s: Floats
    sections: SectionRatings
    equipment: ElementRatings
    lines: LineRatings
    station_missing: NDArray[Any]

    def at(self, index: int) -> Ratings:
        return Ratings(
            float(self.times_s[index]),
            moment(self.sections, index),
            moment(self.equipment, index),
            moment(self.lines, index),
            self.station_missing[index],
        )


@dataclass(frozen=True)
class Snapshot:
    """A tick's results. They never change, so any thread may read them."""

    settings: Settings
    fleet: Fleet
    ratings: Ratings
    state: State
    """After the tick."""


def rate_sections(
    fleet: Fleet,
    weather: SectionWeather,
    balance: FleetBalance,
    worst: WorstCase,
    *,
    firm_wind_ms: Floats,
    current_a: Floats,
    load_a: Floats,
    heat: ConductorHeat,
    allowance: Allowance,
    missing: NDArray[Any],
    assumed: NDArray[Any],
    phase_held_s: Floats,
    icing: AntiIcing,
) -> SectionRatings:
    """`missing` and `assumed` are the line's own flags, which join those of the weather."""
    limit_c = fleet.sections.emergency_temperature_c
    is_lost, findings = np.isnan(load_a), heat.findings
    temperature_c = either(is_lost, load_a, heat.temperature_c)
    remaining_s = allowance.remaining_s(OVERLOAD_ALLOWANCE_S)
    durations_s = 60 * floats(fleet.short_term_minutes)
    lasts = remaining_s[:, np.newaxis] >= durations_s[:, np.newaxis]

    def to_limit_s(in_weather: FleetBalance) -> Floats:
        return in_weather.solve(solvers.time_to_limit_s, temperature_c, load_a, limit_c)

    def thermal_a(in_weather: FleetBalance) -> Floats:
        return in_weather.short_term_ratings_a(temperature_c, durations_s)

    def within_allowance_a(short_term_a: Floats, admissible_a: Floats) -> Floats:
        return np.minimum(short_term_a, either(lasts, np.inf, admissible_a[:, np.newaxis]))

    time_to_limit_s = to_limit_s(balance)
    overload_time_s = np.minimum(time_to_limit_s, remaining_s)
    short_term_a = within_allowance_a(thermal_a(balance), balance.admissible_current_a)
    firm_a = np.minimum(worst.admissible_a(firm_wind_ms), balance.admissible_current_a)
    firm_short_term_a = within_allowance_a(worst.least(thermal_a), firm_a)
    return SectionRatings(
        current_a=current_a,
        load_a=load_a,
        admissible_current_a=balance.admissible_current_a,
        emergency_current_a=balance.emergency_current_a,
        short_term_a=short_term_a,
        overload_time_s=overload_time_s,
        firm_admissible_current_a=firm_a,
        firm_short_term_a=np.minimum(firm_short_term_a, short_term_a),
        firm_overload_time_s=np.minimum(worst.least(to_limit_s), overload_time_s),
        conductor_temperature_c=temperature_c,
        time_to_limit_s=time_to_limit_s,
        missing=weather.missing | missing,
        assumed=weather.assumed | assumed,
        modelled=np.broadcast_to(fleet.sections.modelled, load_a.shape),
        hold_remaining_s=np.fmax(weather.hold_remaining_s, phase_held_s),
        losses_kw=_losses_kw(fleet, balance, temperature_c, load_a),
        clearance_margin_m=fleet.sections.surveys.margin_m(temperature_c),
        anti_icing_current_a=icing.current_a,
        anti_icing_limit_a=icing.limit_a,
        weather=weather.at_conductor,
        weather_only_temperature_c=either(is_lost, load_a, heat.weather_only_c),
        measured_temperature_c=findings.measured_temperature_c,
        temperature_residual_k=either(is_lost, load_a, findings.temperature_residual_k),
        effective_wind_ms=findings.effective_wind_ms,
        sensor_factor=findings.sensor_factor,
        sensor_state=findings.sensor_state,
    )


def rate_equipment(
    fleet: Fleet,
    steady: Currents,
    firm: Currents,
    current_a: Floats,
    load_a: Floats,
    allowance: Allowance,
) -> ElementRatings:
    """Equipment may carry its emergency current for its allowance, and no more for any time."""
    remaining_s = allowance.remaining_s(fleet.equipment.emergency_duration_s)
    lasts = remaining_s[:, np.newaxis] >= 60.0 * np.c_[list(fleet.short_term_minutes)]

    def short_term_a(ratings: Currents) -> Floats:
        admissible_a, emergency_a = (each[:, np.newaxis] for each in ratings)
        rating_a = np.where(lasts, emergency_a, admissible_a)
        return np.where(np.isnan(load_a[:, np.newaxis]), np.nan, rating_a)

    return ElementRatings(
        current_a=current_a,
        load_a=load_a,
        admissible_current_a=steady.admissible_a,
        emergency_current_a=steady.emergency_a,
        short_term_a=short_term_a(steady),
        overload_time_s=equipment_overload_time_s(steady, load_a, remaining_s),
        firm_admissible_current_a=firm.admissible_a,
        firm_short_term_a=short_term_a(firm),
        firm_overload_time_s=equipment_overload_time_s(firm, load_a, remaining_s),
    )


def equipment_overload_time_s(ratings: Currents, load_a: Floats, remaining_s: Floats) -> Floats:
    overloaded_s = np.where(load_a > ratings.emergency_a, 0.0, remaining_s)
    time_s = np.where(load_a > ratings.admissible_a, overloaded_s, OVERLOAD_ALLOWANCE_S)
    return np.where(np.isnan(load_a), np.nan, time_s)


def _losses_kw(
    fleet: Fleet, balance: FleetBalance, temperature_c: Floats, current_a: Floats
) -> Floats:
    """The Joule loss of all phases or poles, at the conductor's real temperature."""
    sections = fleet.sections
    if np.isnan(sections.length_km).all():
        return np.full_like(current_a, np.nan)
    wires = fleet.lines.phases[sections.line] * sections.span.subconductors
    return balance.joule_w_m(temperature_c, current_a) * wires * sections.length_km


def rate_lines(
    fleet: Fleet,
    times_s: Floats,
    steady: Currents,
    sections: SectionRatings,
    equipment: ElementRatings,
    peak_a: Floats,
    mean_a: Floats,
) -> LineRatings:
    """Each field that `FIELDS` says how to combine is the worst of the line's elements."""
    values: dict[str, NDArray[Any]] = {
        "admissible_current_a": steady.admissible_a,
        "emergency_current_a": steady.emergency_a,
    }
    for field in FIELDS:
        if field.of_line and field.name not in values:
            of_sections, pieces = (
                getattr(sections, field.name),
                getattr(equipment, field.name, None),
            )
            values[field.name] = fleet.by_line(field.of_line, of_sections, pieces)
    # A section that has lost its wind may need more than all the others.
    windless = values["assumed"] & FLAGS[WIND_SPEED.name] > 0
    values["anti_icing_current_a"][windless] = np.nan
    # Equipment, and sections that are clear of ice, carry that current too.
    limit_a = np.fmin(values["anti_icing_limit_a"], steady.admissible_a)
    values["anti_icing_limit_a"] = limit_a + 0 * values["anti_icing_current_a"]

    first = fleet.lines.first_section
    load_a, fallback_air_c = sections.load_a[:, first], fallback_air_temperature_c(fleet, times_s)
    air_c = fleet.by_line(np.maximum, sections.weather.air_temperature_c)
    return LineRatings(
        **values,
        current_a=sections.current_a[:, first],
        load_a=load_a,
        peak_a=np.fmax(peak_a, load_a),
        sustained_a=np.fmax(np.minimum(mean_a, peak_a), load_a),
        missing=fleet.by_line(np.bitwise_or, sections.missing),
        modelled=fleet.by_line(np.logical_or, sections.modelled),
        sensor_fault=fleet.by_line(np.logical_or, sections.sensor_state >= SensorState.LOST),
        limiting_element=fleet.lowest_element(
            sections.admissible_current_a, equipment.admissible_current_a
        ),
        static_rating_a=static_rating_a(fleet, fallback_air_c, air_c),
        table_rating_a=table_rating_a(fleet, air_c),
    )
