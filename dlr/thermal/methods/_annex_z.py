"""The older handbook figures behind the tables of STO 143-2013, annex З.

The standard does not print them. They were recovered by fitting its tables.
"""

import copy

import numpy as np

from dlr.thermal.conductor import Conductor

FIGURES = {
    # The diameter in mm and the resistance in Ω/km: of annex А, then of the tables.
    "AC 70/11": (11.4, 0.4218, 11.4, 0.429),
    "AC 95/16": (13.5, 0.3007, 13.5, 0.306),
    "AC 120/19": (15.2, 0.244, 15.2, 0.249),
    "AC 120/27": (15.5, 0.2531, 15.4, 0.253),
    "AC 150/19": (16.8, 0.2046, 16.8, 0.199),
    "AC 150/34": (17.5, 0.2061, 17.5, 0.201),
    "AC 185/29": (18.8, 0.1591, 18.8, 0.162),
    "AC 185/43": (19.6, 0.1559, 19.6, 0.158),
    "AC 240/32": (21.6, 0.1182, 21.6, 0.121),
    "AC 240/39": (21.6, 0.1222, 21.6, 0.124),
    "AC 240/56": (22.4, 0.1197, 22.4, 0.122),
    "AC 300/39": (24.0, 0.0958, 24.0, 0.098),
    "AC 300/48": (24.1, 0.0978, 24.1, 0.099),
    "AC 300/66": (24.5, 0.1, 24.5, 0.102),
    "AC 400/22": (26.6, 0.0733, 26.6, 0.075),
    "AC 400/51": (27.5, 0.0733, 27.5, 0.075),
    "AC 400/64": (27.7, 0.0741, 27.7, 0.075),
    "AC 500/27": (29.4, 0.06, 29.4, 0.061),
    "AC 500/64": (30.6, 0.0588, 30.6, 0.06),
    "AC 600/72": (33.2, 0.0498, 33.2, 0.051),
    "AC 700/86": (36.2, 0.042, 36.2, 0.043),
    "A 70": (10.7, 0.4131, 10.7, 0.42),
    "A 95": (12.3, 0.3114, 12.3, 0.315),
    "A 120": (14.0, 0.2459, 14.0, 0.251),
    "A 150": (15.8, 0.1944, 15.8, 0.198),
    "A 185": (17.5, 0.1574, 17.5, 0.161),
    "A 240": (20.0, 0.1205, 20.0, 0.123),
    "A 300": (22.1, 0.1, 22.1, 0.102),
    "A 400": (25.6, 0.074, 25.6, 0.076),
    "A 500": (29.1, 0.0576, 29.1, 0.058),
}
_NAMES = np.array(sorted(FIGURES))
_COLUMNS = np.array([FIGURES[name] for name in _NAMES]).T


def as_tabulated(conductor: Conductor) -> Conductor:
    """With the tables' figures, unless the conductor has others than annex А gives it."""
    index = np.minimum(np.searchsorted(_NAMES, conductor.name), _NAMES.size - 1)
    listed_mm, listed_ohm_km, table_mm, table_ohm_km = _COLUMNS[:, index]
    unchanged = (conductor.diameter_mm == listed_mm) & (conductor.r20_ohm_km == listed_ohm_km)
    tabulated = unchanged & (_NAMES[index] == conductor.name)
    # Not `with_properties`, whose checks take far longer than a rating.
    changed = copy.copy(conductor)
    vars(changed).update(
        diameter_mm=np.where(tabulated, table_mm, conductor.diameter_mm),
        r20_ohm_km=np.where(tabulated, table_ohm_km, conductor.r20_ohm_km),
    )
    return changed
