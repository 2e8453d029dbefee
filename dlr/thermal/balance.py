"""The heat balance of spans in given weather: the Python API."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dlr.base.errors import Fault, InputError
from dlr.thermal import icing, solvers
from dlr.thermal.arrays import Floats, floats, known_or, solved
from dlr.thermal.checks import faults_where, numbers, within
from dlr.thermal.conductor import Conductor
from dlr.thermal.limits import limit_temperatures
from dlr.thermal.method import Span, Weather
from dlr.thermal.methods import DEFAULT_METHOD, method_named
from dlr.thermal.parallel import checked_shares
from dlr.thermal.sun import Site, measured_flux_wm2, split_flux_wm2
from dlr.thermal.wind import fold_angle_deg

ARGUMENT_RANGES = {
    "air_temperature_c": (-100.0, 100.0),
    "wind_speed_ms": (0.0, 150.0),
    "attack_angle_deg": (-720.0, 720.0),
    "solar_flux_wm2": (-50.0, 5000.0),
    "irradiance_wm2": (-50.0, 2000.0),
    "direct_irradiance_wm2": (-50.0, 1500.0),
    "diffuse_irradiance_wm2": (-50.0, 1000.0),
    "shade_factor": (0.0, 1.0),
    "pressure_hpa": (300.0, 1200.0),
    "elevation_m": (-500.0, 9000.0),
    "latitude": (-90.0, 90.0),
    "longitude": (-180.0, 360.0),
    "azimuth_deg": (-360.0, 360.0),
    "month": (1.0, 12.0),
    "current_a": (-1e6, 1e6),
    "temperature_c": (-100.0, solvers.RUNAWAY_TEMPERATURE_C),
    "start_c": (-100.0, solvers.RUNAWAY_TEMPERATURE_C),
    "limit_c": (-100.0, solvers.RUNAWAY_TEMPERATURE_C),
    "seconds": (0.0, 1e12),
    "share": (1e-9, 1.0),
}
"""The values beyond which an argument is impossible."""


@dataclass(frozen=True)
class HeatFlows:
    """The terms of the balance for one subconductor, in watts per metre, and its temperatures."""

    joule_w_m: Floats
    solar_w_m: Floats
    convection_w_m: Floats
    radiation_w_m: Floats
    surface_temperature_c: Floats
    """The temperature that convection and radiation act at: the insulation's, if there is any."""
    core_temperature_c: Floats
    """The core's temperature by the radial gradient of `cigre601`; NaN under other methods."""

    @property
    def net_w_m(self) -> Floats:
        """What is left to heat the conductor; 0 in the steady state."""
        return self.joule_w_m + self.solar_w_m - self.convection_w_m - self.radiation_w_m


class HeatBalance:
    """A conductor in steady weather. Every number may be an array, and arrays broadcast.

    Wind and sun are those at the conductor. What is left out takes the design value: a calm, wind
    along the line, and the method's design sun overhead. Currents are those of the whole bundle
    or, for a wire that carries a `share` among unlike wires, those of them all.
    Further keywords are the method's own options, such as `calm_floor` for `sto`.

    An impossible number raises `InputError`. Within an array it gives NaN in its own row instead,
    as NaN itself does.
    """

    def __init__(
        self,
        conductor: Conductor,
        method: str = DEFAULT_METHOD,
        *,
        air_temperature_c: ArrayLike,
        wind_speed_ms: ArrayLike = 0.0,
        attack_angle_deg: ArrayLike = 0.0,
        solar_flux_wm2: ArrayLike | None = None,
        elevation_m: ArrayLike = 0.0,
        pressure_hpa: ArrayLike | None = None,
        subconductors: ArrayLike = 1,
        direct_current: ArrayLike = False,
        share: ArrayLike = 1.0,
        **options: Any,
    ) -> None:
        if not isinstance(conductor, Conductor):
            expected = "a Conductor, such as dlr.conductor('AC 240/32')"
            raise InputError(Fault("conductor", f"got {conductor!r}, expected {expected}"))
        method_type = method_named(method)
        # First, or a keyword such as `latitude` would pass for an argument of `solar_flux`.
        self._options = method_type.options(options)
        if solar_flux_wm2 is None:
            solar_flux_wm2 = solar_flux(method, latitude=0.0, elevation_m=elevation_m, **options)
        self.span = Span(
            conductor,
            _bundle_size(subconductors),
            _checked("elevation_m", elevation_m),
            np.asarray(direct_current, dtype=bool),
            _checked("share", share),
        )
        self.weather = Weather(
            _checked("air_temperature_c", air_temperature_c),
            _checked("wind_speed_ms", wind_speed_ms),
            fold_angle_deg(_checked("attack_angle_deg", attack_angle_deg)),
            np.maximum(_checked("solar_flux_wm2", solar_flux_wm2), 0.0),
            _checked("pressure_hpa", pressure_hpa),
        )
        if faults := method_type.faults(conductor, self._options):
            raise InputError(*faults)
        self.terms = method_type(self.span, self.weather, self._options)

    def ampacity(self, limit_c: ArrayLike) -> Floats:
        """The current that holds the conductor at the limit; 0 if air and sun alone exceed it."""
        return self._solve(solvers.ampacity_a, limit_c=limit_c)

    def steady_temperature(self, current_a: ArrayLike) -> Floats:
        """The temperature at which the conductor settles, up to `RUNAWAY_TEMPERATURE_C`."""
        return self._solve(solvers.steady_temperature_c, current_a=current_a)

    def temperature_after(
        self, start_c: ArrayLike, current_a: ArrayLike, seconds: ArrayLike
    ) -> Floats:
        """The temperature after carrying a constant current, up to `RUNAWAY_TEMPERATURE_C`."""
        self._require_mass()
        return self._solve(
            solvers.temperature_after_c, start_c=start_c, current_a=current_a, seconds=seconds
        )

    def time_to_limit(self, start_c: ArrayLike, current_a: ArrayLike, limit_c: ArrayLike) -> Floats:
        """Seconds until the limit is reached: inf if never, 0 if it already is."""
        self._require_mass()
        return self._solve(
            solvers.time_to_limit_s, start_c=start_c, current_a=current_a, limit_c=limit_c
        )

    def estimated_time_to_limit(
        self, start_c: ArrayLike, current_a: ArrayLike, limit_c: ArrayLike
    ) -> Floats:
        """`time_to_limit` by the one exponential of STO 143-2013, section 7; a little too long."""
        self._require_mass()
        return self._solve(
            solvers.estimated_time_to_limit_s, start_c=start_c, current_a=current_a, limit_c=limit_c
        )

    def short_term_rating(
        self, start_c: ArrayLike, limit_c: ArrayLike, seconds: ArrayLike
    ) -> Floats:
        """The current that brings the conductor to the limit in this time, from below or above."""
        self._require_mass()
        return self._solve(
            solvers.short_term_rating_a, start_c=start_c, limit_c=limit_c, seconds=seconds
        )

    def solar_rise(self, current_a: ArrayLike) -> Floats:
        """The kelvins that the sun adds to the steady temperature."""
        night = replace(self.weather, solar_flux_wm2=floats(0.0))
        terms = type(self.terms)(self.span, night, self._options)
        at_night_c = solved(solvers.steady_temperature_c, terms, _checked("current_a", current_a))
        return self.steady_temperature(current_a) - at_night_c

    def parallel_ampacity(self, limit_c: ArrayLike, shares: ArrayLike | None = None) -> Floats:
        """The total current of unlike wires, along the last axis, when the first is at its limit.

        It is min(I_i / k_i) (Figurnov, below eq. 3). The `shares` k_i are the wires' fractions of
        the current; ours: by default they go as the conductances at 20 °C.
        """
        own_a = np.atleast_1d(self.ampacity(limit_c))
        if shares is None:
            conductance = self.span.subconductors / self.terms.resistance_ohm_m(floats(20.0))
            conductance = np.broadcast_to(conductance, own_a.shape)
            fractions = conductance / conductance.sum(axis=-1, keepdims=True)
        else:
            fractions = checked_shares(shares, own_a.shape[-1])
        return floats(np.min(own_a / fractions, axis=-1))[()]

    def anti_icing_current(self) -> Floats:
        """The least current that holds the surface at +2 °C in icing weather, by `perimeter`."""
        return self._shaped(icing.anti_icing_current_a(self.span, self.weather)).copy()[()]

    def anti_icing_limit(self, limit_c: ArrayLike | None = None) -> Floats:
        """The largest anti-icing current: that admissible in air of +2 °C, by `perimeter`.

        The limit is the conductor's own admissible temperature, unless one is given.
        """
        own_c = limit_temperatures(self.span.conductor).admissible_c
        admissible_c = own_c if limit_c is None else _checked("limit_c", limit_c)
        limit_a = icing.anti_icing_limit_a(self.span, self.weather, admissible_c)
        return self._shaped(limit_a).copy()[()]

    def heat_flows(self, temperature_c: ArrayLike, current_a: ArrayLike) -> HeatFlows:
        """The terms of the balance at this temperature and current."""
        terms, metal_c = self.terms, _checked("temperature_c", temperature_c)
        heating_a2 = terms.heating_a2(_checked("current_a", current_a))
        joule_w_m = self._shaped(heating_a2 * terms.resistance_ohm_m(metal_c))
        surface_c = terms.surface_temperature_c(metal_c)
        flows = np.broadcast_arrays(
            joule_w_m,
            terms.solar_w_m,
            terms.convection_w_m(surface_c),
            terms.radiation_w_m(surface_c),
            surface_c,
            metal_c + terms.radial_km_w * joule_w_m,
        )
        return HeatFlows(*(flow.copy()[()] for flow in flows))

    def _solve(self, solver: Callable[..., Floats], **arguments: ArrayLike) -> Floats:
        first, *others = (_checked(key, value) for key, value in arguments.items())
        return solved(solver, self.terms, self._shaped(first), *others)[()]

    def _shaped(self, values: Floats) -> Floats:
        """The values broadcast to the shape of all inputs, even those that the method ignores."""
        shapes = (np.shape(values), self.span.shape, self.weather.shape, self._options.shape)
        return np.broadcast_to(values, np.broadcast_shapes(*shapes))

    def _require_mass(self) -> None:
        mass_kg_km = self.span.conductor.mass_kg_km
        if np.size(mass_kg_km) and np.all(np.isnan(mass_kg_km)):
            raise InputError(Fault("mass_kg_km", "got nothing; a transient needs the mass"))


def solar_flux(
    method: str = DEFAULT_METHOD,
    *,
    latitude: ArrayLike,
    longitude: ArrayLike | None = None,
    time: datetime | ArrayLike | None = None,
    azimuth_deg: ArrayLike | None = None,
    elevation_m: ArrayLike = 0.0,
    irradiance_wm2: ArrayLike | None = None,
    direct_irradiance_wm2: ArrayLike | None = None,
    diffuse_irradiance_wm2: ArrayLike | None = None,
    shade_factor: ArrayLike = 1.0,
    month: ArrayLike | None = None,
    **options: Any,
) -> Floats:
    """The flux on a conductor in W/m², for `HeatBalance`.

    With no `time` it is the method's design sun, for a `month` or the whole year. With a time (a
    datetime with a zone, or epoch seconds) it comes from the sun's true position, and from the
    horizontal irradiance where that is measured. Where both the direct (normal) and the diffuse
    irradiance are, they take precedence, and `shade_factor` of the direct one gets through.
    """
    method_type = method_named(method)
    chosen = method_type.options(options)
    site = Site(
        _checked("latitude", latitude),
        _checked("longitude", longitude),
        _checked("azimuth_deg", azimuth_deg),
        _checked("elevation_m", elevation_m),
    )
    if (direct_irradiance_wm2 is None) != (diffuse_irradiance_wm2 is None):
        lacking = "direct" if direct_irradiance_wm2 is None else "diffuse"
        problem = "got nothing; the direct and the diffuse irradiance need each other"
        raise InputError(Fault(f"{lacking}_irradiance_wm2", problem))
    if time is None:
        if irradiance_wm2 is not None or direct_irradiance_wm2 is not None:
            raise InputError(Fault("time", "got nothing; a measured irradiance needs its time"))
        return floats(method_type.design_flux_wm2(site, _checked("month", month), chosen))[()]
    if longitude is None:
        raise InputError(Fault("longitude", "got nothing; the sun's position at a time needs it"))
    sun = site.sun_at(_epoch_s(time))
    split_wm2 = split_flux_wm2(
        _checked("direct_irradiance_wm2", direct_irradiance_wm2),
        _checked("diffuse_irradiance_wm2", diffuse_irradiance_wm2),
        sun.sin_incidence,
        _checked("shade_factor", shade_factor),
    )
    level_wm2 = measured_flux_wm2(_checked("irradiance_wm2", irradiance_wm2), sun)
    return method_type.flux_from_measured_wm2(sun, known_or(split_wm2, level_wm2), chosen)[()]


def _checked(key: str, value: ArrayLike | None) -> Floats:
    return within(key, value, *ARGUMENT_RANGES[key])


def _bundle_size(subconductors: ArrayLike) -> Floats:
    count = numbers("subconductors", subconductors)
    wrong = ~(count >= 1) | (count != np.floor(count))
    if faults := faults_where(wrong, "subconductors", count, "a whole number from 1"):
        raise InputError(*faults)
    return count


def _epoch_s(time: datetime | ArrayLike) -> Floats:
    if isinstance(time, datetime):
        if time.tzinfo is None:
            raise InputError(Fault("time", f"got {time.isoformat()}, expected a time with a zone"))
        return floats(time.timestamp())
    if np.asarray(time).dtype.kind == "M":
        return floats((np.asarray(time) - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    return numbers("time", time)
