"""A conductor's construction: one conductor, or many as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dlr.base.errors import Fault, InputError
from dlr.thermal.arrays import Bools, Floats, Rows, known_or
from dlr.thermal.checks import faults_where, numbers

METALS = ("aluminium", "copper", "steel")
SURFACES = ("stranded", "smooth", "contact", "oval")
TEXT_PROPERTIES = ("name", "metal", "surface")
PROPERTY_RANGES = {
    "area_mm2": (0.5, 10_000.0),
    "steel_area_mm2": (0.0, 10_000.0),
    "diameter_mm": (1.0, 200.0),
    "wire_diameter_mm": (0.0, 20.0),
    "outer_wires": (3.0, 200.0),
    "layers": (0.0, 10.0),
    "core_diameter_mm": (0.0, 200.0),
    "insulation_thickness_mm": (0.0, 50.0),
    "insulation_conductivity_w_mk": (0.05, 5.0),
    "mass_kg_km": (5.0, 50_000.0),
    "steel_mass_kg_km": (0.0, 50_000.0),
    "r20_ohm_km": (0.0, 100.0),
    "r25_ohm_km": (0.0, 100.0),
    "r75_ohm_km": (0.0, 100.0),
    "skin_factor": (1.0, 2.0),
    "modulus_n_mm2": (10_000.0, 300_000.0),
    "expansion_per_k": (1e-6, 1e-4),
    "emissivity": (0.0, 1.0),
    "absorptivity": (0.0, 1.0),
    "admissible_temperature_c": (20.0, 300.0),
    "emergency_temperature_c": (20.0, 300.0),
    "perimeter_mm": (3.0, 1000.0),
}
"""The numeric properties, and the values beyond which each must be a mistake."""

STEEL_KG_KM_PER_MM2 = 7.82
# Resistance times the area within the metal's diameter. Solid copper has 17e-9 and stranded steel
# some 300e-9, so a value outside this range was given in another unit.
PLAUSIBLE_RESISTIVITY_OHM_M = (15e-9, 1000e-9)


@dataclass(frozen=True, kw_only=True, eq=False)
class Conductor(Rows):
    """What a data sheet says of a conductor. Every number may be an array; NaN means unknown.

    It needs `diameter_mm`, and either `r20_ohm_km` (direct current, at 20 °C) or `r25_ohm_km` with
    `r75_ohm_km` (as measured in service, which then take precedence). Transients need the mass.
    """

    if TYPE_CHECKING:

        def __init__(self, **properties: ArrayLike | None) -> None: ...

    name: Any = ""
    """What it is called. In a configuration it replaces a catalogue conductor of that name, and
    inherits nothing from it."""
    metal: Any = "aluminium"
    """The conducting metal; aluminium if left out."""
    surface: Any = "stranded"
    """Round strands (the default), a smooth cylinder, or a grooved contact wire that is round or
    oval."""
    area_mm2: Floats | float = np.nan
    """The cross-section of the conducting metal, without the core."""
    steel_area_mm2: Floats | float = np.nan
    """The cross-section of a steel core. Without this or the core's mass, there is no core."""
    diameter_mm: Floats | float = np.nan
    """The diameter over any insulation; for a contact wire, the mean of width and height."""
    wire_diameter_mm: Floats | float = np.nan
    """The diameter of one wire in the outer layer; 0 for a smooth surface. Some methods need it."""
    outer_wires: Floats | float = np.nan
    """The number of wires in the outer layer; by default as many as fit."""
    layers: Floats | float = np.nan
    """The number of aluminium layers over a steel core, for its magnetic loss; by default one, the
    worst."""
    core_diameter_mm: Floats | float = np.nan
    """For the radial gradient of `cigre601`; by default no core, the hotter case."""
    insulation_thickness_mm: Floats | float = np.nan
    """Of a covered wire; by default the wire is bare."""
    insulation_conductivity_w_mk: Floats | float = np.nan
    """The thermal conductivity of that cover."""
    mass_kg_km: Floats | float = np.nan
    """The whole mass, with the core. It gives the heat capacity."""
    steel_mass_kg_km: Floats | float = np.nan
    """The mass of a steel core; by default from its area."""
    r20_ohm_km: Floats | float = np.nan
    """The resistance to direct current at 20 °C. Needed, unless the next two are given."""
    r25_ohm_km: Floats | float = np.nan
    """The resistance at 25 °C as measured in service, so no skin or core factor is added. With
    `r75_ohm_km`, it overrides `r20_ohm_km`."""
    r75_ohm_km: Floats | float = np.nan
    """The same at 75 °C."""
    skin_factor: Floats | float = np.nan
    """A measured skin-effect factor; by default 1.05 with a steel core, else 1."""
    modulus_n_mm2: Floats | float = np.nan
    """The elastic modulus, for surveys."""
    expansion_per_k: Floats | float = np.nan
    """The thermal expansion, for surveys."""
    emissivity: Floats | float = np.nan
    """Of the surface; by default the method's."""
    absorptivity: Floats | float = np.nan
    """Of the surface, for sunlight; by default the method's."""
    admissible_temperature_c: Floats | float = np.nan
    """The maker's limit for lasting load; by default 70."""
    emergency_temperature_c: Floats | float = np.nan
    """The maker's limit in an overload; by default 90, or 80 for copper."""
    perimeter_mm: Floats | float = np.nan
    """The measured outline of any other profile, for the method `perimeter` and for icing."""

    def __post_init__(self) -> None:
        values = vars(self)
        for key in TEXT_PROPERTIES:
            if not isinstance(values[key], str):
                values[key] = np.asarray(values[key], dtype=str)
        for key in PROPERTY_RANGES:
            array = numbers(key, values[key])
            values[key] = array if array.ndim else float(array)
        if faults := self._faults_of_single_values() or self._faults_of_combinations():
            raise InputError(*faults)
        # Kept as flags because comparing arrays of text at every tick is slow.
        values["_flags"] = _Flags(self.metal, self.surface)

    def __repr__(self) -> str:
        known = {
            key: value
            for key, value in self.properties().items()
            if not (isinstance(value, float) and np.isnan(value))
        }
        return f"Conductor({', '.join(f'{key}={value!r}' for key, value in known.items())})"

    @classmethod
    def stack(cls, conductors: Sequence["Conductor"]) -> Self:
        """Single conductors as one, with an entry for each."""
        keys = [field.name for field in fields(cls)]
        return cls(**{key: [getattr(each, key) for each in conductors] for key in keys})

    def properties(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def with_properties(self, **properties: Any) -> Self:
        """A copy with some properties changed, such as the emissivity of a new conductor."""
        return replace(self, **properties)

    @property
    def diameter_m(self) -> Floats:
        return np.asarray(self.diameter_mm * 1e-3)

    @property
    def is_smooth(self) -> Bools:
        """Whether the outermost surface is free of strands: solid, shaped or insulated."""
        flags: _Flags = vars(self)["_flags"]
        return np.asarray(~flags.stranded | self.is_insulated | (self.wire_diameter_mm == 0))

    @property
    def is_insulated(self) -> Bools:
        return np.asarray(self.insulation_thickness_mm > 0)

    @property
    def metal_diameter_m(self) -> Floats:
        return self.diameter_m - 2e-3 * known_or(self.insulation_thickness_mm, 0.0)

    @property
    def core_mass_kg_km(self) -> Floats:
        """The steel core's mass: as given, or from its area, or none."""
        from_area = known_or(self.steel_area_mm2, 0.0) * STEEL_KG_KM_PER_MM2
        return known_or(self.steel_mass_kg_km, from_area)

    @property
    def has_steel_core(self) -> Bools:
        return np.asarray((self.steel_area_mm2 > 0) | (self.steel_mass_kg_km > 0))

    def by_metal(self, *, aluminium: float, copper: float, steel: float) -> Floats:
        """The value that belongs to each conductor's conducting metal."""
        flags: _Flags = vars(self)["_flags"]
        return np.where(flags.copper, copper, np.where(flags.steel, steel, aluminium))

    def by_surface(
        self, *, stranded: ArrayLike, smooth: float, contact: float, oval: float
    ) -> Floats:
        """The value that belongs to each conductor's outermost surface."""
        flags: _Flags = vars(self)["_flags"]
        cases = [self.is_insulated, flags.contact, flags.oval, self.is_smooth]
        return np.select(cases, [smooth, contact, oval, smooth], stranded)

    def _faults_of_single_values(self) -> list[Fault]:
        faults = []
        for key, allowed in (("metal", METALS), ("surface", SURFACES)):
            value = getattr(self, key)
            faults += faults_where(~np.isin(value, allowed), key, value, " or ".join(allowed))
        for key, (lowest, highest) in PROPERTY_RANGES.items():
            value = getattr(self, key)
            wrong = (value < lowest) | (value > highest)
            faults += faults_where(wrong, key, value, f"{lowest:g} to {highest:g}")
        return faults

    def _faults_of_combinations(self) -> list[Fault]:
        no_r25, no_r75 = np.isnan(self.r25_ohm_km), np.isnan(self.r75_ohm_km)
        no_resistance = np.isnan(self.r20_ohm_km) & no_r25 & no_r75
        rise = np.divide(self.r75_ohm_km, np.maximum(self.r25_ohm_km, 1e-12))
        metal_mm = self.metal_diameter_m * 1e3
        no_conductivity = self.is_insulated & np.isnan(self.insulation_conductivity_w_mk)
        # Wires lie side by side around a circle; a tenth is allowed for rounded diameters.
        crowded = self.outer_wires * self.wire_diameter_mm > 1.1 * np.pi * (
            self.diameter_mm - self.wire_diameter_mm
        )
        # No strands give more than π/2 times the circle around them.
        outline = self.perimeter_mm / (np.pi * self.diameter_mm)
        rules: list[tuple[ArrayLike, str, str]] = [
            (np.isnan(self.diameter_mm), "diameter_mm", "the outer diameter"),
            (no_resistance, "r20_ohm_km", "a resistance, or r25_ohm_km with r75_ohm_km"),
            (no_r25 & ~no_r75, "r25_ohm_km", "a value beside r75_ohm_km"),
            (no_r75 & ~no_r25, "r75_ohm_km", "a value beside r25_ohm_km"),
            ((rise < 1) | (rise > 1.4), "r75_ohm_km", "1 to 1.4 times r25_ohm_km"),
            (metal_mm <= 0, "insulation_thickness_mm", "under half of diameter_mm"),
            (no_conductivity, "insulation_conductivity_w_mk", "a value beside its thickness"),
            (self.core_diameter_mm >= metal_mm, "core_diameter_mm", "under the metal's diameter"),
            (self.outer_wires % 1 > 0, "outer_wires", "a whole number"),
            (crowded, "outer_wires", "no more than fit around the conductor"),
            ((outline < 0.9) | (outline > 1.6), "perimeter_mm", "0.9 to 1.6 times π·diameter_mm"),
            (self.layers % 1 > 0, "layers", "a whole number"),
            (self.wire_diameter_mm >= self.diameter_mm, "wire_diameter_mm", "under diameter_mm"),
            (self.core_mass_kg_km > self.mass_kg_km, "mass_kg_km", "at least the steel's mass"),
        ]
        lowest, highest = PLAUSIBLE_RESISTIVITY_OHM_M
        per_ohm_km = np.pi / 4 * 1e-9 * metal_mm**2
        for key in ("r20_ohm_km", "r25_ohm_km"):
            resistivity_ohm_m = getattr(self, key) * per_ohm_km
            wrong = (resistivity_ohm_m < lowest) | (resistivity_ohm_m > highest)
            rules.append(
                (
                    wrong & (metal_mm > 0),
                    key,
                    "ohms per kilometre; this is implausible for its diameter",
                )
            )
        return [
            fault
            for wrong, key, expected in rules
            for fault in faults_where(wrong, key, getattr(self, key), expected)
        ]


class _Flags(Rows):
    def __init__(self, metal: Any, surface: Any) -> None:
        self.copper: Bools = np.asarray(metal == "copper")
        self.steel: Bools = np.asarray(metal == "steel")
        self.stranded: Bools = np.asarray(surface == "stranded")
        self.contact: Bools = np.asarray(surface == "contact")
        self.oval: Bools = np.asarray(surface == "oval")
