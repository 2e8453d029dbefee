"""The flags by which `dlr replay` is told its files and their columns."""

import argparse
import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from pathlib import Path

from dlr.base.errors import Fault, InputError, suggestion
from dlr.cli.table_options import read_options
from dlr.io.history import HistoryFile, Layout, open_currents, open_weather
from dlr.io.history.columns import CURRENTS, WEATHER
from dlr.io.history.files import CURRENT_KEYS, WEATHER_KEYS, layout_faults, settle_units
from dlr.studies.replay.history import Input
from dlr.tables.units import unit_names, unit_spelt

YEARS = range(1971, 2200)
QUANTITIES = (*WEATHER.quantities, *CURRENTS.quantities)
JOINED_KEYS = ("time", "current_a")


def add_history_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--weather",
        action="append",
        required=True,
        metavar="[STATION=]FILE",
        help="a table, TOA5, TMY3, EPW or ISD; may be repeated; '*=FILE' is for every station",
    )
    parser.add_argument(
        "--current", action="append", default=[], metavar="[LINE=]FILE", help="likewise, currents"
    )
    group = parser.add_argument_group("other columns and units; KEY is one of our column names")
    for flag, metavar, text in (
        (
            "--weather-column",
            "KEY=NAME",
            "such as wind_speed_ms=WS; time once for each of its parts",
        ),
        ("--current-column", "KEY=NAME", "likewise; current_a once for each phase"),
        ("--unit", "KEY=UNIT", "such as air_temperature_c=degF"),
        ("--scale", "KEY=FACTOR", "multiplies, before the unit"),
        ("--missing", "VALUE", "a number or word that stands for no reading"),
    ):
        group.add_argument(flag, action="append", default=[], metavar=metavar, help=text)
    group.add_argument("--current-timezone", metavar="ZONE", help="if not that of --timezone")
    group.add_argument("--year", type=int, help="into which a TMY3 or EPW year is put")


def opened_inputs(arguments: argparse.Namespace) -> list[Input]:
    weather, currents = _layouts(arguments)
    inputs: list[Input] = []
    faults: list[Fault] = []

    def opened(
        texts: list[str], open_file: Callable[[str, Layout], HistoryFile], layout: Layout
    ) -> Iterator[tuple[HistoryFile, str | None]]:
        for text in texts:
            owner, path = owner_and_path(text)
            try:
                yield open_file(path, layout), owner
            except InputError as error:
                faults.extend(error.faults)

    for file, owner in opened(arguments.weather, open_weather, weather):
        inputs.append(Input(file, "station", owner))
    for file, owner in opened(arguments.current, open_currents, currents):
        inputs.append(Input(file, "line", owner))
    if faults:
        raise InputError(*faults)
    for kind, layout in ((WEATHER, weather), (CURRENTS, currents)):
        files = [each.file for each in inputs if each.kind == kind.owner_key]
        faults += layout_faults(files, layout, kind)
        settle_units(files)
    if weather.year and not any(each.file.format in ("TMY3", "EPW") for each in inputs):
        faults.append(Fault("--year", "dates only TMY3 and EPW files, and none was given"))
    if faults:
        raise InputError(*faults)
    return inputs


def owner_and_path(text: str) -> tuple[str | None, str]:
    """A file's name may hold an equals sign too."""
    for position, sign in enumerate(text):
        if sign == "=" and not Path(text).exists() and Path(text[position + 1 :]).exists():
            return text[:position], text[position + 1 :]
    return None, text


def _layouts(arguments: argparse.Namespace) -> tuple[Layout, Layout]:
    faults: list[Fault] = []

    def pairs(flag: str, keys: Collection[str]) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for text in getattr(arguments, flag.strip("-").replace("-", "_")):
            key, _, value = map(str.strip, text.partition("="))
            if key not in keys or not value:
                hint = suggestion(key, keys) if key not in keys else ""
                expected = f"KEY=…, with one of {', '.join(keys)}{hint}"
                faults.append(Fault(flag, f"got {text!r}, expected {expected}"))
            elif key in found and not (flag.endswith("column") and key in JOINED_KEYS):
                faults.append(Fault(flag, f"got {key} twice, expected it once"))
            else:
                found.setdefault(key, []).append(value)
        return found

    weather, currents = (
        pairs("--weather-column", WEATHER_KEYS),
        pairs("--current-column", CURRENT_KEYS),
    )
    units = {key: unit for key, (unit,) in pairs("--unit", QUANTITIES).items()}
    scales = {key: text for key, (text,) in pairs("--scale", QUANTITIES).items()}
    faults += [
        Fault("--unit", f"got {unit!r} for {key}, expected one of {', '.join(unit_names(key))}")
        for key, unit in units.items()
        if not unit_spelt(key, unit)
    ] + [
        Fault("--scale", f"got {text!r} for {key}, expected a number other than 0")
        for key, text in scales.items()
        if not _is_factor(text)
    ]
    if arguments.year is not None and arguments.year not in YEARS:
        faults.append(Fault("--year", f"got {arguments.year}, expected {YEARS[0]} to {YEARS[-1]}"))
    if faults:
        raise InputError(*faults)
    options = read_options(arguments)
    layout = Layout(
        units=units,
        scales={key: float(text) for key, text in scales.items()},
        missing=arguments.missing,
        year=arguments.year,
        options=options,
    )
    current_options = replace(options, timezone=arguments.current_timezone or options.timezone)
    return replace(layout, columns=weather), replace(
        layout, columns=currents, options=current_options
    )


def _is_factor(text: str) -> bool:
    try:
        return math.isfinite(float(text)) and float(text) != 0
    except ValueError:
        return False
