"""Checks of methods and surveys, which run once the rest of the configuration is valid."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from dlr.base.errors import Fault, InputError
from dlr.settings.grid import Line, Section
from dlr.settings.problems import KeyPath, Problem
from dlr.settings.root import Settings, in_terms_of_key
from dlr.settings.wires import bus_work_wires, equipment_labels, section_wires
from dlr.survey.exemption import max_exempt_kv
from dlr.thermal.methods import method_named
from dlr.thermal.parallel import find_wires

logger = logging.getLogger(__name__)


def physics_problems(settings: Settings) -> Iterator[Problem]:
    checks = _WireChecks(settings)
    for line_number, line in enumerate(settings.lines):
        for number, section in enumerate(line.sections):
            path = ("lines", line_number, "sections", number)
            yield from (problems := checks.problems(line, path, section_wires, section))
            if not problems and (section.survey or not section.clearance_limits_current):
                yield from _clearance_problems(settings, line, section, path)
        for number, label in enumerate(equipment_labels(line)):
            if (piece := line.equipment[number]).conductor:
                path = ("lines", line_number, "equipment", number)
                yield from checks.problems(line, path, bus_work_wires, piece, label)


class _WireChecks:
    """Whether a section or bus work has wires that its methods can rate."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        # A large fleet repeats a few cases.
        self._faults = cache(
            lambda method, conductor, options: list(
                _method_faults(settings, method, conductor, dict(options))
            )
        )

    def problems(
        self, line: Line, path: KeyPath, wires_of: Callable[..., Sequence[Section]], *part: Any
    ) -> list[Problem]:
        try:
            wires = wires_of(self._settings, line, *part)
        except InputError as error:
            return [Problem((*path, *each.key.split(".")), each.problem) for each in error.faults]
        problems = [each for wire in wires for each in self._method_problems(line, wire, path)]
        if len(wires) > 1:
            problems += _name_problems(line, wires, path)
        return problems

    def _method_problems(self, line: Line, wire: Section, path: KeyPath) -> Iterator[Problem]:
        method = self._settings.method_of(line, wire)
        options = tuple((wire.method_options or {}).items())
        for keys, text in self._faults(method, wire.conductor, options):
            # Bus work borrows the options of a section, under which their faults are told.
            if "equipment" not in path or keys == ("conductor",):
                yield Problem((*path, *keys), text)
        if (stricter := self._settings.firm.method) and stricter != method:
            for keys, text in self._faults(stricter, wire.conductor, ()):
                yield Problem((*path, *keys), f"{text}; firm.method names it")


def _name_problems(line: Line, wires: Sequence[Section], path: KeyPath) -> Iterator[Problem]:
    """Results and saved state are kept by a wire's id, so no other element may have it."""
    taken = {*(section.id for section in line.sections), *equipment_labels(line)}
    for wire in wires:
        if wire.id in taken:
            text = f"its wire is named {wire.id!r}, as another element is; rename that one"
            yield Problem((*path, "conductor"), text)


def _method_faults(
    settings: Settings, name: str, conductor: str, given: dict[str, Any]
) -> Iterator[tuple[KeyPath, str]]:
    method = method_named(name)
    try:
        options = method.options(given)
    except InputError as error:
        yield from ((("method_options", fault.key), fault.problem) for fault in error.faults)
        return
    for fault in method.faults(settings.conductor_named(conductor), options):
        yield ("conductor",), f"{conductor!r} does not suit the method {name}: {fault}"


def _clearance_problems(
    settings: Settings, line: Line, section: Section, path: KeyPath
) -> Iterator[Problem]:
    try:
        survey = settings.survey_of(line, section)
    except InputError as error:
        for fault in error.faults:
            problem = in_terms_of_key(fault, "survey_format").problem
            yield Problem((*path, "survey"), str(Fault(fault.key, problem)), fault.place)
        return
    spans = survey.spans if survey else ()
    wire = find_wires(section.conductor, settings.conductor_named)[0].conductor
    if mismatched := [span for span in spans if span.conductor.name != wire.name]:
        got = f"got {mismatched[0].conductor.name!r} in span {mismatched[0].name!r}"
        text = f"{got}, expected the section's conductor, {wire.name!r}"
        if len(mismatched) == len(spans):
            yield Problem((*path, "survey"), text)
        else:  # a span too many can only lower the limit
            logger.warning("%s: %s; it limits the section all the same", section.survey, text)
    highest_kv = max_exempt_kv(any(span.populated for span in spans))
    if not section.clearance_limits_current and (line.voltage_kv or math.inf) > highest_kv:
        text = f"got false, expected true unless the line has a voltage_kv of up to {highest_kv:g}"
        yield Problem((*path, "clearance_limits_current"), text)
    for warning in survey.warnings if survey else ():
        logger.warning("%s", warning)
