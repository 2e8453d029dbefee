"""Tells a history's format from its content, and checks the user's layout against all its files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from dlr.base.errors import Fault, suggestion
from dlr.io.history import isd, toa5, typical_year
from dlr.io.history.columns import CURRENTS, WEATHER, Kind, read_columns
from dlr.io.history.names import TIME_NAMES, positions_of
from dlr.io.history.records import COMPONENTS, HistoryFile, Layout
from dlr.io.history.strays import without_strays
from dlr.tables import OpenedFile

WEATHER_KEYS = ("time", "station", *WEATHER.quantities, *COMPONENTS)
CURRENT_KEYS = ("time", "line", "current_a", "phase")
TOP_ROWS = 12


def open_weather(path: Path | str, layout: Layout) -> HistoryFile:
    file = _opened(path, layout, *WEATHER_KEYS, *typical_year.TELLING_NAMES, "WND", "TMP")
    top = file.top_rows(TOP_ROWS)
    if typical_year.is_epw(top):
        return typical_year.read_epw(file, layout, top)
    if typical_year.is_tmy3(file):
        return typical_year.read_tmy3(file, layout)
    return isd.read_isd(file) if isd.is_isd(file, top) else _read(file, layout, WEATHER)


def open_currents(path: Path | str, layout: Layout) -> HistoryFile:
    return _read(_opened(path, layout, *CURRENT_KEYS, "current_b", "current_c"), layout, CURRENTS)


def layout_faults(files: Sequence[HistoryFile], layout: Layout, kind: Kind) -> Iterator[Fault]:
    """What the user says of the files of one kind must hold for at least one of them."""
    if not files:
        return
    header = [name for file in files for name in file.header]
    converts = any(key in kind.quantities for key in (*layout.units, *layout.scales))
    if not any(file.columns for file in files) and (converts or (layout.columns and not header)):
        problem = f"has fixed columns and units; leave out {kind.flag}, --unit and --scale"
        yield Fault("", problem, files[0].name)
        return
    place = ", ".join(file.name for file in files)
    for name in (name for names in layout.columns.values() for name in names):
        if not positions_of(name, header):
            yield Fault(name, f"this column is missing{suggestion(name, header)}", place)


def settle_units(files: Sequence[HistoryFile]) -> None:
    """Keeps `--unit` from a file that states another unit, if it can be meant for some other."""
    groups = [
        [column for column in file.columns if column.quantity == quantity]
        for file in files
        for quantity in file.quantities
    ]
    contradicting = [each for each in groups if all(c.contradicts_given_unit for c in each)]
    served = {group[0].quantity for group in groups if group not in contradicting}
    for column in (column for group in contradicting for column in group):
        if column.quantity in served:
            column.given_unit = ""


def _opened(path: Path | str, layout: Layout, *own_names: str) -> OpenedFile:
    mapped = [name for names in layout.columns.values() for name in names]
    telling = (*own_names, *mapped, *TIME_NAMES, "year", "hour", *toa5.TELLING_NAMES)
    return OpenedFile(path, telling, layout.options)


def _read(file: OpenedFile, layout: Layout, kind: Kind) -> HistoryFile:
    read = toa5.read_toa5 if toa5.is_toa5(file.top_rows(1)) else read_columns
    history = read(file, layout, kind)
    history.records = without_strays(history.records, history.warnings)
    return history
