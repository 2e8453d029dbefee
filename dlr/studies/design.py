"""Design studies in fixed weather: rating tables, the choice of a conductor, and losses."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlr.catalogue.names import catalogue_key, normalised_name
from dlr.catalogue.pue import pue_current_a
from dlr.studies.cases.columns import STANDARD_HEIGHT_M, option_defaults
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.balance import HeatBalance, solar_flux
from dlr.thermal.bundle import Bundle
from dlr.thermal.conductor import Conductor
from dlr.thermal.limits import LimitTemperatures, limit_temperatures
from dlr.thermal.parallel import shares_of, wire_labels, worn
from dlr.thermal.wind import height_factor

OVERLOAD_FACTORS = np.arange(101, 121) / 100
"""Overloads as multiples of the emergency current (STO 143-2013, section 7)."""


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What a study holds fixed. The defaults are the design case: a calm, the sun overhead."""

    wind_speed_ms: float = 0.0
    """At the anemometer."""
    anemometer_height_m: float = STANDARD_HEIGHT_M
    height_m: float = STANDARD_HEIGHT_M
    attack_angle_deg: float = 0.0
    solar_flux_wm2: float | None = None
    latitude: float = 0.0
    azimuth_deg: float | None = None
    month: int | None = None
    elevation_m: float = 0.0
    pressure_hpa: float | None = None
    subconductors: int = 1
    direct_current: bool = False
    share: float = 1.0
    """Of the current, for one of several wires in parallel."""
    hot_spot_excess_k: float = 0.0
    clearance_temperature_c: float = float("nan")
    properties: Mapping[str, float] = field(default_factory=dict)
    """Conductor properties that override each conductor's own."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Options of any methods; each method takes those that it knows."""

    @property
    def conductor_wind_ms(self) -> float:
        factor = height_factor(self.height_m) / height_factor(self.anemometer_height_m)
        return self.wind_speed_ms * float(factor)

    def balance(self, conductor: Conductor, method: str, air_c: ArrayLike) -> HeatBalance:
        return HeatBalance(
            self._with_overrides(conductor),
            method,
            air_temperature_c=air_c,
            wind_speed_ms=self.conductor_wind_ms,
            attack_angle_deg=self.attack_angle_deg,
            solar_flux_wm2=self.flux_wm2(method),
            elevation_m=self.elevation_m,
            pressure_hpa=self.pressure_hpa,
            subconductors=self.subconductors,
            direct_current=self.direct_current,
            share=self.share,
            **self._options_of(method),
        )

    def limits(self, conductor: Conductor) -> LimitTemperatures:
        return limit_temperatures(
            self._with_overrides(conductor), self.hot_spot_excess_k, self.clearance_temperature_c
        )

    def flux_wm2(self, method: str) -> float:
        if self.solar_flux_wm2 is not None:
            return self.solar_flux_wm2
        design_wm2 = solar_flux(
            method,
            latitude=self.latitude,
            azimuth_deg=self.azimuth_deg,
            elevation_m=self.elevation_m,
            month=self.month,
            **self._options_of(method),
        )
        return float(design_wm2)

    def weather_in_words(self) -> str:
        wind = f"wind of {self.conductor_wind_ms:g} m/s at {self.attack_angle_deg:g}° to the line"
        if self.solar_flux_wm2 is not None:
            sun = f"sun of {self.solar_flux_wm2:g} W/m²"
        else:
            sun = f"the design sun at latitude {self.latitude:g}°"
            sun += f" in month {self.month}" if self.month else ""
        return f"{wind if self.wind_speed_ms else 'a calm'}, {sun}"

    def _with_overrides(self, conductor: Conductor) -> Conductor:
        return conductor.with_properties(**self.properties) if self.properties else conductor

    def _options_of(self, method: str) -> dict[str, Any]:
        return {key: value for key, value in self.options.items() if key in option_defaults(method)}


class Wire(NamedTuple):
    """A conductor or bundle, alone or as one of several in parallel."""

    label: str
    conductor: Conductor
    conditions: Conditions

    def balance(self, method: str, air_c: ArrayLike) -> HeatBalance:
        return self.conditions.balance(self.conductor, method, air_c)

    @property
    def limits(self) -> LimitTemperatures:
        return self.conditions.limits(self.conductor)


def strung(
    bundles: Sequence[Bundle],
    conditions: Conditions,
    shares: Sequence[float] = (),
    wear_pct: float = 0.0,
) -> list[Wire]:
    """These bundles in parallel, each under the conditions with its own count and share."""
    own = shares_of(bundles, shares, direct_current=conditions.direct_current, wear_pct=wear_pct)
    return [
        Wire(
            label,
            worn(conductor, wear_pct),
            replace(conditions, subconductors=count or conditions.subconductors, share=share),
        )
        for label, (conductor, count), share in zip(
            wire_labels(bundles), bundles, own.most.tolist(), strict=True
        )
    ]


@dataclass(frozen=True)
class Ratings:
    """A conductor's ratings, with an entry for each air temperature."""

    admissible_current_a: Floats
    """Holds the conductor at its admissible temperature."""
    emergency_current_a: Floats
    """Holds it at its emergency temperature."""


@dataclass(frozen=True)
class HeatingTimes:
    """Overloads and their times: a row for each air temperature, a column for each factor."""

    current_a: Floats
    """The overload: that factor times the emergency current."""
    time_to_limit_s: Floats
    """Until the emergency temperature, from the admissible one, or from that of air and sun alone
    if it is higher."""
    estimated_time_to_limit_s: Floats
    """The same by the formula of STO section 7, for comparison; it errs long."""


@dataclass(frozen=True)
class PueRatings:
    """The electrical code's current, and the temperature to which it would heat the wire."""

    pue_current_a: Floats
    """What the Russian electrical code allows in this air; empty for a conductor that it lacks."""
    pue_temperature_c: Floats
    """The temperature that this current would cause in the study's weather. The code means 70
    °C."""


def pue_ratings(wires: Sequence[Wire], method: str, air_c: ArrayLike, /) -> PueRatings:
    by_wire_a = [
        pue_current_a(conductor.name, air_c) * conditions.subconductors / conditions.share
        for _, conductor, conditions in wires
    ]
    current_a = np.min(by_wire_a, axis=0)
    by_wire_c = [wire.balance(method, air_c).steady_temperature(current_a) for wire in wires]
    return PueRatings(current_a, np.max(by_wire_c, axis=0))


def rating_table(wires: Sequence[Wire], method: str, air_c: Floats, /) -> Ratings:
    return Ratings(*_ratings_by_wire_a(wires, method, air_c).min(axis=0))


def limiting_wires(wires: Sequence[Wire], method: str, air_c: Floats) -> NDArray[np.str_]:
    """In each air, the wire with the lowest admissible current."""
    lowest = _ratings_by_wire_a(wires, method, air_c)[:, 0].argmin(axis=0)
    labels: NDArray[np.str_] = np.array([wire.label for wire in wires])[lowest]
    return labels


def _ratings_by_wire_a(wires: Sequence[Wire], method: str, air_c: Floats) -> Floats:
    """By wire, by admissible and emergency, and by air."""
    balances = [(wire.balance(method, air_c), wire.limits) for wire in wires]
    return floats(
        [
            (balance.ampacity(limits.admissible_c), balance.ampacity(limits.emergency_c))
            for balance, limits in balances
        ]
    )


def heating_times(wires: Sequence[Wire], method: str, air_c: Floats, /) -> HeatingTimes:
    """The time that each overload takes from the admissible to the emergency temperature.

    Where air and sun alone hold the wire above the admissible temperature, it starts from there.
    Of wires in parallel, those that do not limit start as the admissible current leaves them.
    """
    air_c = air_c[:, np.newaxis]
    by_wire_a = _ratings_by_wire_a(wires, method, air_c)
    admissible_a, emergency_a = by_wire_a.min(axis=0)
    current_a, times_s = emergency_a * OVERLOAD_FACTORS, []
    for wire, own_a in zip(wires, by_wire_a[:, 0], strict=True):
        balance, limits = wire.balance(method, air_c), wire.limits
        at_limit_c = np.maximum(limits.admissible_c, balance.steady_temperature(0.0))
        start_c = np.where(
            own_a > admissible_a, balance.steady_temperature(admissible_a), at_limit_c
        )
        case = start_c, current_a, limits.emergency_c
        times_s.append((balance.time_to_limit(*case), balance.estimated_time_to_limit(*case)))
    return HeatingTimes(current_a, *np.min(times_s, axis=0))


@dataclass(frozen=True)
class Candidate:
    """A conductor, with the results of all the wires that it is strung among."""

    conductor: Conductor
    wires: Sequence[Wire]
    admissible_current_a: float
    emergency_current_a: float
    steady_temperature_c: float
    """Of the hottest wire, at the required current."""


def family_of(conductor: Conductor) -> str:
    """The first word of the conductor's name: AC for AC 240/32."""
    return str(conductor.name).split()[0]


def is_of_family(conductor: Conductor, family: str) -> bool:
    """A family may also be another mark of its sizes, such as АСК or АСО, and SIP is SIP-3."""
    own, size = family_of(conductor), str(conductor.name).partition(" ")[2]
    if normalised_name(family) in map(normalised_name, (own, own.partition("-")[0])):
        return True
    return catalogue_key(f"{family} {size}") == catalogue_key(conductor.name)


def rate_candidate(
    conductor: Conductor, wires: Sequence[Wire], method: str, air_c: float, current_a: float
) -> Candidate:
    ratings = rating_table(wires, method, floats(air_c))
    return Candidate(
        conductor,
        wires,
        float(ratings.admissible_current_a),
        float(ratings.emergency_current_a),
        max(float(wire.balance(method, air_c).steady_temperature(current_a)) for wire in wires),
    )


def smallest(candidates: Iterable[Candidate], count: int) -> list[Candidate]:
    """The `count` smallest candidates of each family, the smallest first."""
    taken: defaultdict[str, int] = defaultdict(int)
    chosen = []
    for each in sorted(candidates, key=_size):
        taken[family_of(each.conductor)] += 1
        if taken[family_of(each.conductor)] <= count:
            chosen.append(each)
    return chosen


def _size(candidate: Candidate) -> tuple[float, float]:
    """Sort key: the conducting area (if unknown, the area of the diameter), then the mass."""
    conductor = candidate.conductor
    area_mm2 = float(conductor.area_mm2)
    if math.isnan(area_mm2):
        area_mm2 = math.pi / 4 * float(conductor.diameter_mm) ** 2
    return area_mm2, float(conductor.mass_kg_km)


@dataclass(frozen=True)
class Losses:
    conductor_temperature_c: float
    losses_kw: float


def steady_losses(balance: HeatBalance, current_a: float, length_km: float, phases: int) -> Losses:
    """The steady temperature, and the losses I²·R(θ) summed over every wire of one circuit."""
    temperature_c = balance.steady_temperature(current_a)
    wire_w_m = balance.heat_flows(temperature_c, current_a).joule_w_m
    line_w_m = float(wire_w_m * balance.span.subconductors) * phases
    return Losses(float(temperature_c), line_w_m * length_km)


def energy_kwh(
    mean_load_losses_kw: float,
    hours: float,
    *,
    form_factor: float,
    fittings_factor: float,
    reactive_factor: float,
) -> float:
    """The energy lost, by the mean-load method: ΔP·k_fittings·k_PQ·k_form²·T."""
    return mean_load_losses_kw * fittings_factor * reactive_factor * form_factor**2 * hours
