"""The spans that every library is given, as plain arrays."""

from dataclasses import dataclass

import numpy as np

import dlr
from benchmarks.fleets import CONDUCTORS

TRANSIENT_S = 900


@dataclass(frozen=True)
class Spans:
    wires: dict
    """The keywords of `dlr.Conductor`."""
    weather: dict
    """The keywords of `dlr.HeatBalance`."""
    limit_c: np.ndarray
    current_a: np.ndarray
    start_c: np.ndarray


def varied_spans(count):
    """No two alike, in all seasons, from a calm to a gale, at 20 to 110 % of their ratings."""
    random = np.random.default_rng(738)
    listed = dlr.Conductor.stack([dlr.conductor(name) for name in CONDUCTORS])
    listed = listed.take(random.integers(0, len(CONDUCTORS), count))
    r25_ohm_km = np.where(np.isnan(listed.r25_ohm_km), 1.05 * listed.r20_ohm_km, listed.r25_ohm_km)
    wires = {
        "diameter_mm": listed.diameter_mm,
        "wire_diameter_mm": listed.wire_diameter_mm,
        "mass_kg_km": listed.mass_kg_km,
        "steel_mass_kg_km": listed.core_mass_kg_km,
        "r25_ohm_km": r25_ohm_km,
        "r75_ohm_km": 1.195 * r25_ohm_km,
        "emissivity": random.uniform(0.3, 0.9, count),
        "absorptivity": random.uniform(0.3, 0.9, count),
    }
    weather = {
        "air_temperature_c": random.uniform(-25, 40, count),
        "wind_speed_ms": 4 * random.weibull(1.8, count),
        "attack_angle_deg": random.uniform(0, 90, count),
        "solar_flux_wm2": np.maximum(random.uniform(-600, 1100, count), 0),
        "elevation_m": random.uniform(0, 1500, count),
    }
    limit_c = random.uniform(70, 100, count)
    balance = dlr.HeatBalance(dlr.Conductor(**wires), "ieee738", **weather)
    before_a, current_a = balance.ampacity(limit_c) * random.uniform(0.2, 1.1, (2, count))
    return Spans(wires, weather, limit_c, current_a, balance.steady_temperature(before_a))
