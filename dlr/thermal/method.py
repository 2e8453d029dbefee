"""What a rating method is: the terms of the heat balance, prepared once for given weather."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any, ClassVar, Self, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from dlr.base.errors import Fault, InputError, suggestion
from dlr.thermal import metal, surface
from dlr.thermal.arrays import Bools, Floats, Indices, Rows, floats, known_or
from dlr.thermal.checks import faults_where, numbers
from dlr.thermal.conductor import Conductor
from dlr.thermal.sun import Site, Sun, beam_wm2, measured_flux_wm2, month_factor

ResultT = TypeVar("ResultT")

FIRST_RISE_K = 30.0
"""Over the air, where a search for the steady temperature starts."""


@dataclass(frozen=True, eq=False)
class Span(Rows):
    """A conductor as it is strung."""

    conductor: Conductor
    subconductors: Floats
    elevation_m: Floats
    direct_current: Bools
    share: Floats = field(default_factory=lambda: floats(1.0))
    """Its part of the current, among unlike wires in parallel."""

    def once(self, derive: Callable[["Span"], ResultT]) -> ResultT:
        """`derive(span)`, kept while the span lives, so that a tick computes only what changes."""
        derived = _DERIVED.setdefault(self, {})
        if derive not in derived:
            if self in _WHOLES:
                whole, rows = _WHOLES[self]
                derived[derive] = _rows_of(whole.once(derive), rows)
            else:
                derived[derive] = derive(self)
        result: ResultT = derived[derive]
        return result

    def part(self, rows: Indices) -> "Span":
        """As `take`, but what was derived for the whole is not derived again."""
        part = self.once(_compacted).take(rows)
        _WHOLES[part] = self, rows
        return part


def _compacted(span: Span) -> Span:
    """Quicker to take rows of: without names, and with one number for a column of equal ones."""

    def compact(column: NDArray[Any]) -> NDArray[Any]:
        is_text = column.dtype.kind == "U"
        if column.size and (is_text or np.array_equal(column[1:], column[:-1], equal_nan=True)):
            return np.asarray(column[0])
        return column

    return span.map_arrays(compact)


def _rows_of(derived: Any, rows: Indices) -> Any:
    if isinstance(derived, Rows):
        return derived.take(rows)
    if isinstance(derived, tuple):
        return tuple(_rows_of(each, rows) for each in derived)
    return derived[rows] if np.ndim(derived) else derived


_DERIVED: WeakKeyDictionary[Span, dict[Callable[[Span], Any], Any]] = WeakKeyDictionary()
_WHOLES: WeakKeyDictionary[Span, tuple[Span, Indices]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Weather(Rows):
    """The weather at the conductor."""

    air_temperature_c: Floats
    wind_speed_ms: Floats
    attack_angle_deg: Floats
    """Between wind and conductor, from 0 to 90."""
    solar_flux_wm2: Floats
    """On the conductor's projected area."""
    pressure_hpa: Floats
    """NaN where it is not measured."""
    cooling_factor: Floats = field(default_factory=lambda: floats(1.0))
    """On convection and radiation: under 1 where a sensor shows that the span cools less."""


def between(lowest: float, highest: float) -> dict[str, Any]:
    """The metadata of a numeric option. A default of NaN leaves its value to the method."""
    return {"range": (lowest, highest)}


def one_of(*choices: str) -> dict[str, Any]:
    """The metadata of a text option."""
    return {"choices": choices}


@dataclass(frozen=True)
class Options(Rows):
    """A method's own settings: fields whose defaults are a bool, a float or text.

    Each becomes an array, in which None, NaN or empty text stands for the default.
    """

    def __post_init__(self) -> None:
        faults: list[Fault] = []
        for option in fields(self):
            try:
                vars(self)[option.name] = _checked_option(option, getattr(self, option.name))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        known = [option.name for option in fields(cls)]
        if unknown := [name for name in given if name not in known]:
            expected = f"not an option of this method, which has {', '.join(known) or 'none'}"
            raise InputError(*(Fault(name, expected + suggestion(name, known)) for name in unknown))
        return cls(**given)


def _checked_option(option: Field[Any], given: Any) -> NDArray[Any]:
    default: Any = option.default
    if isinstance(default, str):
        values = np.asarray(given)
        if values.dtype.kind != "U":
            values = np.where(np.equal(values, np.array(None)), "", values).astype(str)
        values = np.where(values == "", default, values)
        choices = option.metadata["choices"]
        wrong, expected = ~np.isin(values, choices), " or ".join(choices)
    else:
        values = known_or(numbers(option.name, given), default)
        if isinstance(default, bool):
            wrong, expected = (values != 0) & (values != 1), "true or false"
        else:
            lowest, highest = option.metadata.get("range", (-np.inf, np.inf))
            wrong, expected = (values < lowest) | (values > highest), f"{lowest:g} to {highest:g}"
    if faults := faults_where(wrong, option.name, values, expected):
        raise InputError(*faults)
    return values.astype(bool) if isinstance(default, bool) else values


def _current_ratio(span: Span) -> Floats:
    return floats(span.subconductors / span.share)


def _resistance_ohm_m(span: Span) -> metal.Linear:
    return metal.resistance_ohm_m(span.conductor, span.direct_current)


def _insulation_km_w(span: Span) -> Floats:
    return surface.insulation_km_w(span.conductor)


class Method(Rows, ABC):
    """The heat terms of one subconductor, per metre.

    A subclass computes in `__init__` all that depends on span and weather alone, and keeps it in
    array attributes, so that the solvers can take any rows of it. Resistance, heat capacity and
    the sun are those of STO 143-2013 unless it overrides them.

    Convection and radiation depend on the temperature of the surface, and all else on that of the
    metal. The two differ under insulation.
    """

    options_type: ClassVar[type[Options]] = Options
    uses_wind: ClassVar[bool] = True
    allows_for_thin_air: ClassVar[bool] = False
    calm_below_ms: ClassVar[float] = 0.0
    """Under this speed the method has a rule for calms, which may cool more than a light wind."""
    least_cooling_wind_ms: ClassVar[float] = 0.0
    """Of all winds along the line, the one that cools least."""
    specific_heats: ClassVar[Mapping[str, metal.Linear]] = metal.STO_SPECIFIC_HEATS
    min_strides: ClassVar[int] = 8
    """Temperature steps in a short-term rating's integral. Cooling with sharp bends needs more."""
    guesses_closely: ClassVar[bool] = False
    """Whether `steady_guess_c` is mostly the answer, so that the solver need only check it."""

    solar_w_m: Floats
    radiation_w_m: surface.Radiator

    def __init__(self, span: Span, weather: Weather, options: Any) -> None:
        self.air_temperature_c = weather.air_temperature_c
        self.cooling_factor = weather.cooling_factor
        self.current_ratio = span.once(_current_ratio)
        """The line's current over that in one subconductor."""
        self.resistance_ohm_m = span.once(_resistance_ohm_m)
        self.heat_capacity_j_mk = span.once(self._heat_capacity_j_mk)
        self.insulation_km_w = span.once(_insulation_km_w)
        self.radial_km_w = floats(None)
        """Radial thermal resistance from core to surface in K·m/W; NaN if the method has none."""

    @abstractmethod
    def convection_w_m(self, surface_c: Floats) -> Floats:
        """Heat carried off by the air; negative below the air's temperature."""

    def surface_loss_w_m(self, surface_c: Floats) -> Floats:
        cooling_w_m = self.convection_w_m(surface_c) + self.radiation_w_m(surface_c)
        if self.cooling_factor.ndim or self.cooling_factor != 1:
            cooling_w_m = self.cooling_factor * cooling_w_m
        return cooling_w_m - self.solar_w_m

    def surface_temperature_c(self, temperature_c: Floats) -> Floats:
        if not self.insulation_km_w.any():
            return temperature_c
        return surface.surface_temperature_c(
            temperature_c, self.air_temperature_c, self.insulation_km_w, self.surface_loss_w_m
        )

    def net_cooling_w_m(self, temperature_c: Floats) -> Floats:
        """The Joule heat that holds the metal at this temperature."""
        return self.surface_loss_w_m(self.surface_temperature_c(temperature_c))

    def surplus_w_m(self, temperature_c: Floats, heating_a2: Floats) -> Floats:
        """The heat left to warm the metal: I²·R + sun − convection − radiation (STO annex Ж)."""
        joule_w_m = heating_a2 * self.resistance_ohm_m(temperature_c)
        return joule_w_m - self.net_cooling_w_m(temperature_c)

    def net_cooling_at_air_w_m(self) -> Floats:
        """The net cooling at the air's temperature, where only the sun acts on a bare wire."""
        if self.insulation_km_w.any():
            return self.net_cooling_w_m(self.air_temperature_c)
        return -self.solar_w_m

    def max_stride_k(self, temperature_c: Floats) -> Floats:
        """The largest temperature step of a transient; small near the air, where cooling bends."""
        return floats(1.0 + 0.6 * np.sqrt(np.abs(temperature_c - self.air_temperature_c)))

    def steady_guess_c(self, heating_a2: Floats) -> Floats:
        """Where the search for the steady temperature starts; above the air's."""
        return self.air_temperature_c + FIRST_RISE_K

    def heating_a2(self, current_a: Floats) -> Floats:
        """I² of the Joule heat I²·R in one subconductor, from the whole bundle's current."""
        return (current_a / self.current_ratio) ** 2

    def current_a(self, heating_a2: Floats) -> Floats:
        """The inverse of `heating_a2`; 0 where air and sun alone heat too much."""
        return np.sqrt(np.maximum(heating_a2, 0.0)) * self.current_ratio

    @classmethod
    def faults(cls, conductor: Conductor, options: Any) -> list[Fault]:
        """The properties that this method needs and the conductor lacks, by index."""
        return []

    @classmethod
    def live_flux_wm2(cls, sun: Sun, irradiance_wm2: Floats, options: Any) -> Floats:
        """The flux on the conductor at a moment. The irradiance is NaN where none is measured."""
        return cls.flux_from_measured_wm2(sun, measured_flux_wm2(irradiance_wm2, sun), options)

    @classmethod
    def flux_from_measured_wm2(cls, sun: Sun, on_wire_wm2: Floats, options: Any) -> Floats:
        """The flux to rate with: the measured one, or the method's own sun where that is NaN."""
        if on_wire_wm2.shape == sun.shape and not (options.shape or np.isnan(on_wire_wm2).any()):
            return on_wire_wm2
        return known_or(on_wire_wm2, cls.sky_flux_wm2(sun, options))

    @classmethod
    def sky_flux_wm2(cls, sun: Sun, options: Any) -> Floats:
        """The flux where no irradiance is measured. Ours: STO's, for a source that has none."""
        return beam_wm2(sun) * sun.sin_incidence

    @classmethod
    def design_flux_wm2(cls, site: Site, month: Floats, options: Any) -> Floats:
        """The flux on the conductor where no time is given. The month is NaN for the whole year."""
        return cls.sky_flux_wm2(site.design_sun(), options) * month_factor(month, site.latitude)

    @classmethod
    def options(cls, given: Mapping[str, Any]) -> Options:
        """This method's options; a name that it does not know is an error."""
        return cls.options_type.of(given)

    @classmethod
    def _heat_capacity_j_mk(cls, span: Span) -> metal.Linear:
        return metal.heat_capacity_j_mk(span.conductor, cls.specific_heats)
