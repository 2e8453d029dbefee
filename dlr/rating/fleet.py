"""The configured lines as arrays, built once so that a tick needs no loop over them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlr.rating.balance import MethodGroup, Wires
from dlr.rating.equipment import FleetEquipment, RatingCurves
from dlr.settings import Settings
from dlr.settings.grid import Line, Section, Sensor
from dlr.settings.wires import Wire, phases_of, wires_of
from dlr.survey import Survey
from dlr.thermal import sag
from dlr.thermal.arrays import Floats, Indices, floats, known_or
from dlr.thermal.conductor import Conductor
from dlr.thermal.limits import limit_temperatures
from dlr.thermal.method import Span
from dlr.thermal.methods import method_named
from dlr.thermal.parallel import worn
from dlr.thermal.sun import Site
from dlr.thermal.wind import height_factor

SECTION_CONDUCTOR_KEYS = (
    "emissivity",
    "absorptivity",
    "admissible_temperature_c",
    "emergency_temperature_c",
)


class FleetSurveys:
    def __init__(self, surveys: Sequence[Survey | None]) -> None:
        """A survey, or None, for each section."""
        given = [survey for survey in surveys if survey]
        self._rows = np.flatnonzero([survey is not None for survey in surveys])
        self._points = sag.ClearancePoints.concatenate([survey.points for survey in given])
        counts = np.array([survey.points.x_m.size for survey in given], dtype=np.intp)
        self._first_point = np.cumsum(counts) - counts
        self._section_of_point = np.repeat(self._rows, counts)
        self.clearance_temperature_c = np.full(len(surveys), np.nan)
        self.clearance_temperature_c[self._rows] = floats(
            [survey.clearance_temperature_c for survey in given]
        )

    def margin_m(self, temperature_c: Floats) -> Floats:
        """The least of each section's points; NaN where it has no survey."""
        result_m = np.full_like(temperature_c, np.nan)
        if self._rows.size:
            of_points_m = sag.margin_m(self._points, temperature_c[..., self._section_of_point])
            result_m[..., self._rows] = np.minimum.reduceat(of_points_m, self._first_point, axis=-1)
        return result_m


class FleetStations:
    """The stations as arrays."""

    def __init__(self, settings: Settings) -> None:
        stations = settings.stations
        self.ids = [station.id for station in stations]
        self.height_factor = height_factor([station.anemometer_height_m for station in stations])
        self.modelled = np.array([station.modelled for station in stations], dtype=bool)


class FleetSections:
    """The sections as arrays, line after line.

    A row is a wire (`dlr.settings.wires`): a catenary has several, and bus work may have one.
    """

    def __init__(self, settings: Settings, lines: Sequence[Line]) -> None:
        of_lines = [wires_of(settings, line) for line in lines]
        self.configured = sections = [section for own in of_lines for section in own]
        self.ids = [section.id for section in sections]
        self.line = np.repeat(np.arange(len(lines)), np.array(list(map(len, of_lines)), np.intp))
        with_lines = [
            (line, each) for line, own in zip(lines, of_lines, strict=True) for each in own
        ]
        self.share, self.is_bus_work = np.ones(len(sections)), np.zeros(len(sections), dtype=bool)
        for row, wire in enumerate(sections):
            if type(wire) is Wire:
                self.share[row], self.is_bus_work[row] = wire.share, wire.bus_work is not None

        # Most sections share their stations with others, so weather is merged once for each set.
        station_sets, self.station_set = _distinct([section.stations for section in sections])
        station_rows = {station.id: row for row, station in enumerate(settings.stations)}
        widest = max(map(len, station_sets), default=1)
        self.station_sets: Indices = np.array(
            [[station_rows[id_] for id_ in (ids * widest)[:widest]] for ids in station_sets],
            dtype=np.intp,
        ).reshape(-1, widest)
        """A row of station numbers for each set, filled up with repeats."""
        ages_s = floats([station.max_age_s for station in settings.stations])
        self.max_age_s: Floats = self.of_stations(np.maximum, ages_s)
        """Of the station that may report least often."""
        modelled = np.array([station.modelled for station in settings.stations], dtype=bool)
        self.modelled = self.of_stations(np.logical_or, modelled)
        """One of its stations is."""
        in_sets = modelled[self.station_sets]
        measuring = self.station_sets[np.arange(len(in_sets)), in_sets.argmin(axis=1), np.newaxis]
        is_beside = in_sets & ~in_sets.all(axis=1, keepdims=True)
        self._main_sets = np.where(is_beside, measuring, self.station_sets)

        self.length_km = _column(sections, "length_km")
        self.azimuth_deg = _column(sections, "azimuth_deg")
        self.wind_along_line = _column(sections, "wind_along_line") > 0
        self.site = Site(
            _column(sections, "latitude"),
            _column(sections, "longitude"),
            self.azimuth_deg,
            _column(sections, "elevation_m"),
        )
        height_m = _column(sections, "height_m")
        self.wind_factor = height_factor(
            height_m,
            np.array([section.terrain for section in sections], dtype=str),
            [section.sheltered for section in sections],
        )
        self.open_wind_factor = height_factor(height_m)
        self.span = Span(
            _conductors(settings, sections),
            _column(sections, "subconductors"),
            self.site.elevation_m,
            np.array([line.direct_current for line in lines], dtype=bool)[self.line],
            self.share,
        )
        self.surveys = FleetSurveys(
            [settings.survey_of(line, section) for line, section in with_lines]
        )
        self.clearance_temperature_c = np.fmin(
            _column(sections, "clearance_temperature_c"), self.surveys.clearance_temperature_c
        )
        exempt = _column(sections, "clearance_limits_current") == 0
        limits = limit_temperatures(
            self.span.conductor,
            _column(sections, "hot_spot_excess_k"),
            np.where(exempt, np.nan, self.clearance_temperature_c),
        )
        self.admissible_temperature_c = limits.admissible_c
        self.emergency_temperature_c = limits.emergency_c
        self.material_temperature_c = limits.material_c
        self.methods = [settings.method_of(line, section) for line, section in with_lines]
        self.groups = list(self._method_groups(sections))
        self.wires = Wires(self.groups, limits.admissible_c, limits.emergency_c)
        self.group_of, self.place_in_group = np.zeros((2, len(sections)), dtype=np.intp)
        for number, group in enumerate(self.groups):
            self.group_of[group.rows] = number
            self.place_in_group[group.rows] = np.arange(group.span.subconductors.size)

    def of_stations(self, worst: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """For each section the worst of its stations' values, by a function such as `np.fmax`."""
        of_sets: NDArray[Any] = worst.reduce(values[..., self.station_sets], axis=-1)
        return of_sets.take(self.station_set, axis=-1)

    def of_main_stations(self, worst: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """The same without a modelled station beside a measuring one, which it never replaces."""
        of_sets: NDArray[Any] = worst.reduce(values[..., self._main_sets], axis=-1)
        return of_sets.take(self.station_set, axis=-1)

    def _method_groups(self, sections: Sequence[Section]) -> Iterator[MethodGroup]:
        names, numbers = _distinct(self.methods)
        for number, name in enumerate(names):
            method, members = method_named(name), np.flatnonzero(numbers == number)
            options = _option_columns([sections[row] for row in members.tolist()])
            rows = members if len(names) > 1 else slice(None)
            yield MethodGroup(method, rows, self.span.take(rows), method.options(options))


class FleetLinks:
    """The pairs of a section and one of its stations: each section's first, then the rest."""

    def __init__(self, sections: FleetSections, stations: FleetStations) -> None:
        of_sections = sections.station_sets[sections.station_set]
        is_link = of_sections != of_sections[:, :1]
        is_link &= np.logical_and.accumulate(is_link | (np.arange(is_link.shape[1]) == 0), axis=1)
        is_link[:, 0] = True
        column, self.section = is_link.T.nonzero()
        self.station: Indices = of_sections[self.section, column]

        at_10_m = 1 / stations.height_factor[self.station]
        self.wind_factor = sections.wind_factor[self.section] * at_10_m
        """From the anemometer to the conductor."""
        self.unsheltered_factor = np.maximum(sections.open_wind_factor[self.section] * at_10_m, 1.0)
        """The most that the wind there could be with no allowance for terrain or shelter."""
        calm_below_ms = np.zeros(len(sections.ids))
        for group in sections.groups:
            calm_below_ms[group.rows] = group.method.calm_below_ms
        self.calm_below_ms = calm_below_ms[self.section]
        # With no azimuth a vane tells nothing, so the wind is along the line (STO section 8).
        azimuth_deg = np.where(sections.wind_along_line, np.nan, sections.azimuth_deg)
        twice = 2 * np.radians(azimuth_deg[self.section])
        harmonics = [f(n * twice) for n in (1, 2) for f in (np.cos, np.sin)]
        self.harmonics = np.stack(harmonics, axis=-1)
        """As `StationReadings.wind_harmonics`, of the line's azimuth."""


class FleetSensors:
    """The conductor sensors as arrays, in the order of their sections."""

    def __init__(self, sections: FleetSections, lines: "FleetLines") -> None:
        configured, wires = sections.configured, sections.wires
        by_row = {row: each.sensor for row, each in enumerate(configured) if each.sensor}
        sensors, pairs = list(by_row.values()), []
        for number, (row, sensor) in enumerate(by_row.items()):
            ids = {_spoken_as(configured[row]), *sensor.speaks_for}
            rows = lines.section_rows(sections.line[row])
            of_line = enumerate(configured[rows], rows.start)
            pairs += [(number, other) for other, each in of_line if _spoken_as(each) in ids]
        self.section: Indices = np.array(list(by_row), dtype=np.intp)
        self.error_k, self.max_age_s = _column(sensors, "error_k"), _column(sensors, "max_age_s")
        self.speaker, self.spoken_for = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        """Pairs of a sensor and a section that it corrects, its own wires included."""
        self.corrected: Indices = np.unique(self.spoken_for)
        self.wires, self.corrected_wires = wires.part(self.section), wires.part(self.corrected)


class FleetLines:
    """The lines as arrays."""

    def __init__(self, settings: Settings, lines: Sequence[Line], line_of_section: Indices) -> None:
        self.configured = lines
        self.ids = [line.id for line in lines]
        self.row_of = {line_id: row for row, line_id in enumerate(self.ids)}
        counts = np.bincount(line_of_section, minlength=len(lines))
        self.first_section = np.cumsum(counts) - counts
        self._end_section = np.cumsum(counts)
        self.voltage_kv = _column(lines, "voltage_kv")
        self.has_static_rating = np.array([bool(line.static_rating_a) for line in lines], bool)
        self.given_static_rating_a = RatingCurves([line.static_rating_a or 0.0 for line in lines])
        self.direct_current = np.array([line.direct_current for line in lines], dtype=bool)
        self.phases = floats([phases_of(settings, line) for line in lines])

    def section_rows(self, line: int) -> slice:
        return slice(self.first_section[line], self._end_section[line])


class Fleet:
    """All the lines of a configuration, or those given."""

    def __init__(self, settings: Settings, lines: Sequence[Line] | None = None) -> None:
        lines = settings.lines if lines is None else lines
        self.fallback, self.firm = settings.fallback, settings.firm
        self.short_term_minutes = settings.short_term_minutes
        self.stations = FleetStations(settings)
        self.sections = FleetSections(settings, lines)
        self.lines = FleetLines(settings, lines, self.sections.line)
        self.firm_wires = [wires := self.sections.wires]
        """The sections by each method that the firm ratings hold for."""
        if self.firm.method and set(self.sections.methods) != {self.firm.method}:
            self.firm_wires.append(wires.by_method(method_named(self.firm.method)))
        self.sensors = FleetSensors(self.sections, self.lines)
        self.links = FleetLinks(self.sections, self.stations)
        self.equipment = FleetEquipment(lines)
        self.element_labels = self.sections.ids + self.equipment.labels
        """An element is a section or a piece of equipment; the sections come first."""

    def by_line(
        self, worst: np.ufunc, of_sections: NDArray[Any], of_equipment: NDArray[Any] | None = None
    ) -> NDArray[Any]:
        """The worst value in each line, where `worst` is a function such as `np.minimum`."""
        if of_sections.shape[-1] == len(self.lines.ids):  # one each, where `reduceat` is slow
            result = of_sections.copy()
        else:
            result = worst.reduceat(of_sections, self.lines.first_section, axis=-1)
        if of_equipment is not None and self.equipment.labels:
            lines = self.equipment.equipped_lines
            of_lines = worst.reduceat(of_equipment, self.equipment.first_piece, axis=-1)
            result[..., lines] = worst(result[..., lines], of_lines)
        return result

    def lowest_element(self, of_sections: Floats, of_equipment: Floats | None = None) -> Indices:
        """In each line, the first element that has the lowest value, as in `element_labels`."""
        lowest = self.by_line(np.minimum, of_sections, of_equipment)

        def candidates(values: Floats, line: Indices, first: int) -> Indices:
            numbers = first + np.arange(line.size)
            return np.where(values > lowest[..., line], len(self.element_labels), numbers)

        pieces = None
        if of_equipment is not None:
            pieces = candidates(of_equipment, self.equipment.line, len(self.sections.ids))
        return self.by_line(np.minimum, candidates(of_sections, self.sections.line, 0), pieces)


def _option_columns(sections: Sequence[Section]) -> dict[str, list[Any]]:
    """The options that any of these sections sets, with None where one does not."""
    columns: dict[str, list[Any]] = {}
    for row, section in enumerate(sections):
        if section.method_options or section.calm_floor:
            floor = {"calm_floor": True} if section.calm_floor else {}
            for name, value in ((section.method_options or {}) | floor).items():
                if name not in columns:
                    columns[name] = [None] * len(sections)
                columns[name][row] = value
    return columns


def _spoken_as(section: Section) -> str:
    """The name by which a sensor speaks for a wire: its section's, or its bus work's."""
    if not isinstance(section, Wire):
        return section.id
    return section.bus_work.name if section.bus_work else section.part_of


def _column(models: Sequence[Section | Line | Sensor], key: str) -> Floats:
    return floats([getattr(model, key) for model in models])


def _distinct(values: Sequence[Any]) -> tuple[list[Any], Indices]:
    """The distinct values, and for each value its number among them."""
    numbers: dict[Any, int] = {}
    index = np.array([numbers.setdefault(value, len(numbers)) for value in values], dtype=np.intp)
    return list(numbers), index


def _conductors(settings: Settings, sections: Sequence[Section]) -> Conductor:
    names, numbers = _distinct([section.conductor for section in sections])
    conductors = Conductor.stack([settings.conductor_named(name) for name in names]).take(numbers)
    return worn(conductors, _column(sections, "wear_pct")).with_properties(
        **{
            key: known_or(_column(sections, key), getattr(conductors, key))
            for key in SECTION_CONDUCTOR_KEYS
        }
    )
