"""What a rating method is: the terms of the heat balance, prepared once for given weather."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from dlr.errors import Fault, InputError, suggestion
from dlr.thermal import metal
from dlr.thermal.arrays import Bools, Floats, Rows
from dlr.thermal.conductor import Conductor
from dlr.thermal.sun import Site, Sun, beam_wm2, month_factor


@dataclass(frozen=True)
class Span(Rows):
    """A conductor as it is strung."""

    conductor: Conductor
    subconductors: Floats
    elevation_m: Floats
    direct_current: Bools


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


@dataclass(frozen=True)
class Options(Rows):
    """A method's own settings, as fields with defaults. Each may be an array."""


class Method(Rows, ABC):
    """The heat terms of one subconductor, per metre.

    A subclass computes in `__init__` all that depends on span and weather alone, and keeps it in
    array attributes, so that the solvers can take any rows of it. Resistance, heat capacity and
    the sun are those of STO 143-2013 unless it overrides them.
    """

    options_type: ClassVar[type[Options]] = Options

    solar_w_m: Floats

    def __init__(self, span: Span, weather: Weather, options: Any) -> None:
        self.air_temperature_c = weather.air_temperature_c
        self.subconductors = span.subconductors
        self.resistance_ohm_m = metal.resistance_ohm_m(span.conductor, span.direct_current)
        self.heat_capacity_j_mk = metal.heat_capacity_j_mk(span.conductor)

    @abstractmethod
    def convection_w_m(self, temperature_c: Floats) -> Floats:
        """Heat carried off by the air; negative below the air's temperature."""

    @abstractmethod
    def radiation_w_m(self, temperature_c: Floats) -> Floats:
        """Heat radiated; negative below the air's temperature."""

    def net_cooling_w_m(self, temperature_c: Floats) -> Floats:
        """The Joule heat that holds the conductor at this temperature."""
        cooling_w_m = self.convection_w_m(temperature_c) + self.radiation_w_m(temperature_c)
        return cooling_w_m - self.solar_w_m

    def heating_a2(self, current_a: Floats) -> Floats:
        """What multiplies the resistance to give Joule heat, for the whole bundle's current."""
        return (current_a / self.subconductors) ** 2

    def current_a(self, heating_a2: Floats) -> Floats:
        """The inverse of `heating_a2`; 0 where air and sun alone heat too much."""
        return np.sqrt(np.maximum(heating_a2, 0.0)) * self.subconductors

    @classmethod
    def sky_flux_wm2(cls, sun: Sun, options: Any) -> Floats:
        """The flux on the conductor where no irradiance is measured."""
        return beam_wm2(sun) * sun.sin_incidence

    @classmethod
    def design_flux_wm2(cls, site: Site, month: Floats, options: Any) -> Floats:
        """The flux on the conductor where no time is given. The month is NaN for the whole year."""
        return cls.sky_flux_wm2(site.design_sun(), options) * month_factor(month, site.latitude)

    @classmethod
    def options(cls, given: Mapping[str, Any]) -> Options:
        """This method's options; a name that it does not know is an error."""
        known = [field.name for field in fields(cls.options_type)]
        if unknown := [name for name in given if name not in known]:
            expected = f"not an option of this method, which has {', '.join(known) or 'none'}"
            raise InputError(*(Fault(name, expected + suggestion(name, known)) for name in unknown))
        return cls.options_type(**{name: np.asarray(value) for name, value in given.items()})
