"""The sun on a surveyed wire, from the sky and latitude that STO table 6.1 records."""

from collections.abc import Mapping

from dlr.thermal.balance import solar_flux

SKIES = ("evening", "overcast", "cloudy", "clear")
"""From the weakest sun to the strongest. In the evening there is none (STO annex Г)."""
_RUSSIAN = {"вечернее время": 0, "вечер": 0, "пасмурно": 1, "облачно": 2, "ясно": 3}
SKY_RANGES = {"latitude": (-90.0, 90.0), "month": (1.0, 12.0), "azimuth_deg": (0.0, 360.0)}
"""The columns that are read beside `sky`."""
WEAKEST_MONTH_NORTH, WEAKEST_MONTH_SOUTH = 12, 6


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
        return 0.0, {"latitude": "none, as sky needs latitude"}
    latitude = values["latitude"]
    flux_wm2 = solar_flux(
        "sto",
        sky=sky,
        latitude=latitude,
        month=values.get("month", WEAKEST_MONTH_NORTH if latitude >= 0 else WEAKEST_MONTH_SOUTH),
        azimuth_deg=values.get("azimuth_deg", 0.0),
    )
    assumed = {"month": "the sun of midwinter", "azimuth_deg": "a line along the meridian"}
    return float(flux_wm2), {key: words for key, words in assumed.items() if key not in values}
