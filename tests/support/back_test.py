"""Loads wires to the published ratings in the weather that followed, apart from replay's code."""

import csv
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from dlr import catalogue
from dlr.rating.fleet import Fleet
from dlr.rating.state import State
from dlr.rating.tick import ticks
from dlr.settings import settings_from
from dlr.telemetry.intake import Intake
from dlr.thermal.arrays import floats
from dlr.thermal.method import Span, Weather
from dlr.thermal.methods import method_named
from dlr.thermal.sun import Site
from tests.support.grids import grid, line, section
from tests.support.paths import SHARED

RECORDS = {
    "Lyngby": ("lyngby_dtu_1min.csv", 55.791, 12.525, 50),
    "Jena": ("jena_roof_10min.csv", 50.91, 11.56, 220),
    "Lamont": ("lamont_arm_1min.csv", 36.605, -97.485, 318),
    "Alamosa": ("alamosa_surfrad_1min.csv", 37.70, -105.92, 2317),
}
AZIMUTHS_DEG = floats([0, 45, 90, 135])
NEEDED = ("air_temperature_c", "wind_speed_ms", "wind_direction_deg")
EULER_STEP_S = 30


@dataclass
class Record:
    times_s: np.ndarray
    weather: dict
    place: tuple
    """Latitude, longitude and elevation."""
    conductor: str = "AC 240/32"

    @classmethod
    def named(cls, name, folder=SHARED / "data" / "weather"):
        file, *place = RECORDS[name]
        with (folder / file).open() as text:
            rows = [row for row in csv.DictReader(text) if all(row[key] for key in NEEDED)]
        times_s = floats([datetime.fromisoformat(row["time"]).timestamp() for row in rows])
        keys = (*NEEDED, "irradiance_wm2")
        weather = {key: floats([row.get(key) or "nan" for row in rows]) for key in keys}
        return cls(times_s, weather, tuple(place))

    def ratings(self, max_age_s=900, **keys):
        """At each azimuth, through the real intake and tick."""
        place = dict(zip(("latitude", "longitude", "elevation_m"), self.place, strict=True))
        place["conductor"] = self.conductor
        sections = [section(id=f"{each}", azimuth_deg=each, **place) for each in AZIMUTHS_DEG]
        stations = [{"id": "north", "max_age_s": max_age_s}]
        keys = grid(stations=stations, lines=[line(sections=sections)], **keys)
        settings = settings_from(keys, Path())
        intake, fleet, readings = Intake(settings), Fleet(settings), []
        columns = {key: each.tolist() for key, each in self.weather.items() if each[0] == each[0]}
        for row, time_s in enumerate(self.times_s.tolist()):
            intake.take_recorded_weather(0, time_s, {key: columns[key][row] for key in columns})
            readings.append(intake.store.take_readings(time_s))
        return ticks(fleet, self.times_s, readings, State.initial(fleet))[0].sections

    def excess_k(self, rating_a, method="sto", minutes=60):
        """By start and azimuth, the peak over 70 °C of a wire that starts there."""
        step_s = np.median(np.diff(self.times_s))
        starts = len(self.times_s) - (rows := int(np.ceil(60 * minutes / step_s)))
        physics, (latitude, longitude, elevation_m) = method_named(method), self.place
        air_c, wind_ms, from_deg, sun_wm2 = (each[:, np.newaxis] for each in self.weather.values())
        sun = Site(latitude, longitude, AZIMUTHS_DEG, elevation_m).sun_at(self.times_s[:, None])
        flux_wm2 = physics.live_flux_wm2(sun, sun_wm2 + 0 * AZIMUTHS_DEG, physics.options({}))
        angle_deg = np.degrees(np.arcsin(np.abs(np.sin(np.radians(from_deg - AZIMUTHS_DEG)))))
        span = Span(
            catalogue.conductor(self.conductor), floats(1), floats(elevation_m), np.array(False)
        )
        wire_c = peak_c = np.full((starts, AZIMUTHS_DEG.size), 70.0)
        for row in range(rows):
            now = (each[row : row + starts] for each in (air_c, wind_ms, angle_deg, flux_wm2))
            terms = physics(span, Weather(*now, floats(None)), physics.options({}))
            for _ in range(int(min(step_s, 60 * minutes - row * step_s)) // EULER_STEP_S):
                surplus_w_m = terms.surplus_w_m(wire_c, rating_a[:starts] ** 2)
                wire_c = wire_c + EULER_STEP_S * surplus_w_m / terms.heat_capacity_j_mk(wire_c)
                peak_c = np.maximum(peak_c, wire_c)
        return peak_c - 70

    def score(self, rating_a, **wire):
        """Per cent overheated and the worst excess, at the worst azimuth; and the mean current."""
        excess_k = self.excess_k(rating_a, **wire)
        return 100 * (excess_k > 1).mean(axis=0).max(), excess_k.max(), rating_a.mean()
