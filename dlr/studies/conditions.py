"""What a study holds fixed while it varies the conductor, the method or the air."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from dlr.studies.cases.columns import option_defaults
from dlr.thermal.balance import HeatBalance, solar_flux
from dlr.thermal.conductor import Conductor
from dlr.thermal.limits import LimitTemperatures, limit_temperatures


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """The defaults are the design case: a calm, with the sun overhead."""

    wind_speed_ms: float = 0.0
    attack_angle_deg: float = 0.0
    solar_flux_wm2: float | None = None
    latitude: float = 0.0
    azimuth_deg: float | None = None
    month: int | None = None
    elevation_m: float = 0.0
    subconductors: int = 1
    direct_current: bool = False
    clearance_temperature_c: float = float("nan")
    properties: Mapping[str, float] = field(default_factory=dict)
    """In place of each conductor's own."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Of any methods; each takes those that it knows."""

    def balance(self, conductor: Conductor, method: str, air_c: ArrayLike) -> HeatBalance:
        return HeatBalance(
            self._as_strung(conductor),
            method,
            air_temperature_c=air_c,
            wind_speed_ms=self.wind_speed_ms,
            attack_angle_deg=self.attack_angle_deg,
            solar_flux_wm2=self.flux_wm2(method),
            elevation_m=self.elevation_m,
            subconductors=self.subconductors,
            direct_current=self.direct_current,
            **self._options_of(method),
        )

    def limits(self, conductor: Conductor) -> LimitTemperatures:
        return limit_temperatures(self._as_strung(conductor), 0.0, self.clearance_temperature_c)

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
        wind = f"wind of {self.wind_speed_ms:g} m/s at {self.attack_angle_deg:g}° to the line"
        if self.solar_flux_wm2 is not None:
            sun = f"sun of {self.solar_flux_wm2:g} W/m²"
        else:
            sun = f"the design sun at latitude {self.latitude:g}°"
            sun += f" in month {self.month}" if self.month else ""
        return f"{wind if self.wind_speed_ms else 'a calm'}, {sun}"

    def _as_strung(self, conductor: Conductor) -> Conductor:
        return conductor.with_properties(**self.properties) if self.properties else conductor

    def _options_of(self, method: str) -> dict[str, Any]:
        return {key: value for key, value in self.options.items() if key in option_defaults(method)}
