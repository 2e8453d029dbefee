"""The sun on a surveyed wire, from the sky and latitude that STO table 6.1 records."""

from collections.abc import Mapping

import numpy as np

from dlr.thermal.arrays import floats
from dlr.thermal.balance import solar_flux
from dlr.thermal.sun import J2000_EPOCH_S, Site, beam_wm2

SKIES = ("evening", "overcast", "cloudy", "clear")
"""In place of a flux: the sky, from the least sun to the most, for the noon sun of STO annex Г.
Under thick cloud or far from noon write `evening`, which has none."""
_RUSSIAN = {"вечернее время": 0, "вечер": 0, "пасмурно": 1, "облачно": 2, "ясно": 3}
SKY_RANGES = {
    #: With `sky`: degrees north. If left out, no sun.
    "latitude": (-90.0, 90.0),
    #: With `sky`. If left out, midwinter, whose sun is the weakest.
    "month": (1.0, 12.0),
    #: With `sky`: of the span. If left out, along the meridian, which takes the least sun.
    "azimuth_deg": (0.0, 360.0),
}
"""The columns that are read beside `sky`."""
WEAKEST_MONTH_NORTH, WEAKEST_MONTH_SOUTH = 12, 6
LOW_SUN_DEG = 30.0
"""Under a higher noon sun the standard's figure stands."""


def sky_number(word: str) -> int | None:
    """The sky's place in `SKIES`, from its English or Russian name."""
    word = word.casefold()
    return SKIES.index(word) if word in SKIES else _RUSSIAN.get(word)


def sun_of_sky(values: Mapping[str, float]) -> tuple[float, dict[str, str]]:
    """The flux by STO annex Г, and what was assumed. What is unknown is taken to weaken the sun."""
    sky = SKIES[int(values["sky"])]
    if sky == "evening":
        return 0.0, {}
    if "latitude" not in values:
        return 0.0, {"latitude": "no sun, as sky needs latitude"}
    latitude = values["latitude"]
    month = values.get("month", WEAKEST_MONTH_NORTH if latitude >= 0 else WEAKEST_MONTH_SOUTH)
    azimuth_deg = values.get("azimuth_deg", 0.0)
    by_standard_wm2 = solar_flux(
        "sto", sky=sky, latitude=latitude, month=month, azimuth_deg=azimuth_deg
    )
    flux_wm2 = min(float(by_standard_wm2), _low_sun_wm2(sky, latitude, month))
    assumed = {"month": "the sun of midwinter", "azimuth_deg": "a line along the meridian"}
    return flux_wm2, {key: words for key, words in assumed.items() if key not in values}


def _low_sun_wm2(sky: str, latitude: float, month: float) -> float:
    """The most that a month of low sun can give (ours); annex Г has sun even in the polar night."""
    days = np.round((month - 1) * 365 / 12) + np.arange(31)
    site = Site(floats(latitude), floats(0.0), floats(None), floats(0.0))
    noons = site.sun_at(J2000_EPOCH_S + 86_400 * days)
    return float(beam_wm2(noons, sky).max()) if noons.altitude_deg.max() < LOW_SUN_DEG else np.inf
