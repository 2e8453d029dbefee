"""Loads settings from a file or a mapping, and reports all their faults at once."""

import gc
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from dlr.base.errors import Fault, InputError
from dlr.settings.compact import with_compact_lines
from dlr.settings.conductor_names import with_bundles_split
from dlr.settings.environment import Environment
from dlr.settings.forecasts import forecast_problems
from dlr.settings.grid_rows import GridRows
from dlr.settings.links import link_problems
from dlr.settings.messages import validation_problems
from dlr.settings.physics import physics_problems
from dlr.settings.problems import KeyPath, Problem, key_name, kind_of
from dlr.settings.references import PlaceOf, reference_problems
from dlr.settings.root import VERSION, Settings
from dlr.settings.share import OwnsLine, Share
from dlr.settings.yaml_file import read_yaml


class Loaded(NamedTuple):
    """Settings, with where they were written. `GridRows` explains the sets of ids."""

    settings: Settings
    place_of: PlaceOf
    unlisted_lines: set[str]
    lines_off_their_sheet: set[str]


def load_settings(path: Path | str) -> Settings:
    """The settings of a YAML file, overridden by `DLR_*` variables. Raises `InputError`."""
    return load_with_places(path).settings


def load_share(path: Path | str, owns_line: OwnsLine) -> Settings:
    """As `load_settings`, with all stations but only some lines. The others are never held.

    Of those others it checks only what could harm its own: that each row and entry names a line
    that has sections, and that ids and IEC 104 addresses are unique.
    """
    share = Share(owns_line)
    settings = _load(Path(path), share).settings
    own = tuple(line for line in settings.lines if not share.leaves_out(line.id))
    return settings.model_copy(update={"lines": own})


def load_with_places(path: Path | str) -> Loaded:
    return _load(Path(path), Share())


def _load(path: Path, share: Share) -> Loaded:
    with _gc_paused():
        file = read_yaml(path, share.trimmed)
        environment = Environment(file.data)
        return _validate(
            environment.data,
            file.path.parent,
            lambda key: environment.place_of(key) or file.place_of(key),
            [*file.problems, *environment.problems],
            share,
        )


def settings_from(mapping: Mapping[str, Any], folder: Path) -> Settings:
    """The settings of a mapping, with paths relative to `folder` and no `DLR_*` overrides."""
    if not isinstance(mapping, Mapping):
        raise InputError(Fault("", f"got {kind_of(mapping)}, expected keys with values"))
    with _gc_paused():
        return _validate(mapping, folder, lambda key: "", [], Share()).settings


def _validate(
    written: Mapping[str, Any],
    folder: Path,
    written_place_of: PlaceOf,
    problems: list[Problem],
    share: Share,
) -> Loaded:
    _refuse_a_newer_version(written.get("version"), written_place_of(("version",)))
    folder = folder.absolute()
    table = GridRows(written, folder, share)
    data, bundle_problems = with_bundles_split(table.data)
    problems += bundle_problems

    def place_of(path: KeyPath) -> str:
        return table.place_of(path) or written_place_of(path)

    context = {"folder": folder}
    try:
        settings = Settings.model_validate(with_compact_lines(data, context), context=context)
    except ValidationError as error:
        problems += validation_problems(error)
    problems += reference_problems(
        data,
        folder,
        place_of,
        has_all_sections=table.has_all_sections,
        has_all_stations=table.has_all_stations,
        rated_elsewhere=share.rated_elsewhere,
    )
    if not problems and not table.faults:
        problems += physics_problems(settings)
        problems += link_problems(settings)
        problems += forecast_problems(settings)
        problems += settings.routes.problems
    faults = table.faults + [
        Fault(key_name(data, path), text, place or place_of(path))
        for path, text, place in problems
        if not table.has_reported(path)
    ]
    if faults:
        main_file = written_place_of(())
        raise InputError(
            *sorted(dict.fromkeys(faults), key=lambda fault: _reading_order(fault, main_file))
        )
    return Loaded(settings, place_of, table.unlisted_lines, table.lines_off_their_sheet)


def _refuse_a_newer_version(version: object, place: str) -> None:
    """Raise this fault alone, since the others may be valid in the newer version."""
    text = str(version)
    if text.isdecimal() and float(text) > VERSION:
        problem = f"got {float(text):g}, expected {VERSION}; this file needs a newer dlr"
        raise InputError(Fault("version", problem, place))


def _reading_order(fault: Fault, main_file: str) -> tuple[bool, str, int]:
    """Sort key for faults: the YAML file first, then the other sources, each by line."""
    match = re.fullmatch(r"(.*) (?:line |row |cell [A-Z]+)(\d+)", fault.place, re.DOTALL)
    source, line = match.groups() if match else (fault.place, "0")
    return not source.startswith(main_file), source, int(line)


@contextmanager
def _gc_paused() -> Iterator[None]:
    """Pause garbage collection, which would walk a large fleet's million objects repeatedly."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
