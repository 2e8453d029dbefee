"""The currents that keep ice off a conductor, by the `perimeter` method whatever rates it."""

from dataclasses import replace

import numpy as np

from dlr.thermal import solvers
from dlr.thermal.arrays import Floats, floats, solved
from dlr.thermal.method import Options, Span, Weather
from dlr.thermal.methods.perimeter import Perimeter
from dlr.thermal.parallel import unworn

ICE_FREE_C = 2.0
"""Figurnov takes +1 to +2 °C as the coldest air in which no ice forms."""
ICING_AIR_RANGE_C = (-10.0, ICE_FREE_C)


def icing_factor(air_c: Floats) -> Floats:
    """k_д: cooling by air that carries droplets over that by dry air (Figurnov eq. 7).

    The paper has 1 above 0 °C. Ours: the curve is continued there, which asks for more current.
    """
    return 1.6 + 0.65 * np.exp(0.31 * air_c)


def anti_icing_current_a(span: Span, weather: Weather) -> Floats:
    """The current that holds a wet surface at +2 °C with no sun (ours, by Figurnov eq. 17)."""
    terms = _WetPerimeter(span, weather, Options())
    surface_c = floats(ICE_FREE_C)
    loss_w_m = icing_factor(weather.air_temperature_c) * terms.convection_w_m(surface_c)
    loss_w_m = np.maximum(loss_w_m + terms.radiation_w_m(surface_c), 0.0)
    metal_c = surface_c + terms.insulation_km_w * loss_w_m
    return terms.current_a(loss_w_m / terms.resistance_ohm_m(metal_c))


def least_heated(span: Span, wear_pct: Floats, least_share: Floats) -> Span:
    """A worn span where ice forms first (ours): at an unworn spot, with its least share."""
    return replace(span, conductor=unworn(span.conductor, wear_pct), share=least_share)


def anti_icing_limit_a(span: Span, weather: Weather, admissible_c: Floats) -> Floats:
    """The largest anti-icing current: that admissible in dry air of +2 °C (Figurnov eq. 3)."""
    thaw = replace(weather, air_temperature_c=ICE_FREE_C + 0 * weather.air_temperature_c)
    return solved(solvers.ampacity_a, Perimeter(span, thaw, Options()), admissible_c)


class _WetPerimeter(Perimeter):
    # Here too little current is the danger, so unknown strands count as the finest.
    unknown_strands_factor = np.pi / 2
