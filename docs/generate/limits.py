"""The limits of each input: the code's constants, with the docstrings under them."""

from collections.abc import Iterator
from importlib import import_module

from docs.generate.markdown import table
from docs.generate.meanings import docstring

SOURCE = "the constants in `dlr` and their docstrings"
LIMITS = {
    "MQTT": {
        "telemetry.payload": "MAX_PAYLOAD_BYTES MAX_NESTING MAX_LIST_ENTRIES",
        "telemetry.currents": "MAX_PHASES",
        "telemetry.ammeter": "MAX_FEEDS",
        "io.mqtt.delivery": "MAX_WAIT_S",
        "io.mqtt.retained": "MAX_PAYLOAD_BYTES",
        "service.forecaster": "MAX_WAITING_BYTES MAX_TOPIC_BYTES",
        "telemetry.forecasts": "MAX_LEAD_HOURS",
    },
    "IEC 104": {
        "io.iec104.frames": "MAX_FRAME_BYTES",
        "io.iec104.server": "MAX_MASTERS",
        "io.iec104.session": "REQUEST_GAP_S",
    },
    "The weather model": {
        "io.open_meteo.client": "MAX_PLACES MAX_ANSWER_BYTES MAX_HOURS TIMEOUT_S"
    },
    "HTTP": {
        "web.server": "MAX_CONNECTIONS CLIENT_TIMEOUT_S KEEP_ALIVE_S MAX_UNSENT_BYTES "
        "MAX_REQUEST_BYTES MAX_BODY_BYTES",
        "web.api.alarm_actions": "MAX_BODY_BYTES_FOR_ONE",
        "web.api.ignored": "MAX_REPORTED",
        "web.api.access": "CHANGES_AT_ONCE CHANGES_PER_S WRONG_TOKENS_AT_ONCE WRONG_TOKENS_PER_S "
        "MAX_REMEMBERED",
    },
    "Alarms": {
        "io.storage.journal": "MAX_ENTRIES",
        "alarms.engine": "MAX_KEPT_OF_REMOVED_LINES",
        "io.webhook": "MAX_WAITING TIMEOUT_S",
    },
    "The configuration": {
        "settings.yaml_file": "MAX_FILE_MIB MAX_NESTING MAX_ALIASED_VALUES",
        "settings.base": "MAX_ID_LENGTH",
        "settings.connections": "MAX_SECRET_BYTES",
        "settings.grid_cells": "MAX_LIST_CHARACTERS",
    },
    "Tables": {
        "tables.source": "MAX_BYTES",
        "tables.delimited": "MAX_LINE_CHARACTERS",
        "tables.workbook": "MAX_SHEET_ROWS MAX_IN_MEMORY_BYTES",
        "tables.merged": "MAX_MERGED_RANGES",
        "tables.header": "MAX_ROWS_ABOVE_HEADER",
        "tables.table": "MAX_FAULTS",
        "io.history.rows": "MAX_NOTES_BELOW",
        "studies.replay.measured": "MAX_SECTIONS",
    },
    "Route files": {
        "routes.drawing": "MAX_BYTES MAX_POINTS MAX_NESTING MAX_ELEMENTS",
        "settings.routes": "MAX_POINTS_IN_ALL",
    },
}
"""By input and module of `dlr`."""
UNITS = {"S": " s", "HOURS": " h", "MIB": " MiB"}
"""By the end of a name."""


def blocks() -> Iterator[str]:
    yield "# Limits"
    yield (
        "A file past a limit is refused with the cause, unless its row says otherwise. "
        "The ranges of [keys](keys.md) and [parameters](routes.md#parameters) are on their pages."
    )
    for heading, modules in LIMITS.items():
        yield f"## {heading}"
        yield table(("limit", "of"), _rows(modules))


def _rows(modules: dict[str, str]) -> Iterator[tuple[str, str]]:
    for path, names in modules.items():
        module = import_module(f"dlr.{path}")
        for name in names.split():
            yield _amount(name, getattr(module, name)), docstring(module, name)


def _amount(name: str, value: float) -> str:
    if "_BYTES" in name:
        for unit, size in {"GiB": 2**30, "MiB": 2**20, "KiB": 2**10, "bytes": 1}.items():
            if value % size == 0:
                return f"{value // size:,} {unit}"
    if name.endswith("_PER_S"):
        return f"{value:g} a second" if value >= 1 else f"one in {1 / value:g} s"
    return f"{value:,.12g}{UNITS.get(name.rpartition('_')[2], '')}"
