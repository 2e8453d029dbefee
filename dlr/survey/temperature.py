"""The wire's temperature at the survey, where it was not measured.

Caution runs the other way here than in a rating. Each kelvin by which the surveyed wire is thought
too hot is added to the clearance temperature, so whatever is unknown is taken to cool the wire.
"""

from collections.abc import Mapping

from dlr.thermal.balance import HeatBalance
from dlr.thermal.conductor import Conductor

COLDEST = {
    "current_a": (0.0, "no current"),
    "attack_angle_deg": (90.0, "wind across the line"),
    "solar_flux_wm2": (0.0, "no sun"),
}


def computed_temperature_c(conductor: Conductor, values: Mapping[str, float]) -> tuple[float, str]:
    """The steady temperature in the recorded current and weather, and how it was found."""
    if "wind_speed_ms" not in values:
        return values["air_temperature_c"], "that of the air, as no wind_speed_ms was recorded"
    given = {column: values.get(column, coldest) for column, (coldest, _) in COLDEST.items()}
    balance = HeatBalance(
        conductor,
        "sto",
        air_temperature_c=values["air_temperature_c"],
        wind_speed_ms=values["wind_speed_ms"],
        attack_angle_deg=given["attack_angle_deg"],
        solar_flux_wm2=given["solar_flux_wm2"],
        subconductors=values["subconductors"],
        direct_current=bool(values["direct_current"]),
        calm_floor=True,
    )
    assumed = [words for column, (_, words) in COLDEST.items() if column not in values]
    how = f"computed for {values['subconductors']:g} × {conductor.name}"
    if assumed:
        how += f", assuming {' and '.join(assumed)}"
    return float(balance.steady_temperature(given["current_a"])), how
