"""Checks of methods and surveys, which run once the rest of the configuration is valid."""

import logging
import math
from collections.abc import Iterator
from functools import cache
from typing import Any

from dlr.base.errors import Fault, InputError
from dlr.settings.grid import Line, Section
from dlr.settings.problems import KeyPath, Problem
from dlr.settings.root import Settings, in_terms_of_key
from dlr.survey.exemption import max_exempt_kv
from dlr.thermal.methods import method_named

logger = logging.getLogger(__name__)


def physics_problems(settings: Settings) -> Iterator[Problem]:
    @cache
    def method_faults(method: str, conductor: str, options: tuple[tuple[str, Any], ...]) -> Any:
        return list(_method_faults(settings, method, conductor, dict(options)))

    for line_number, line in enumerate(settings.lines):
        for number, section in enumerate(line.sections):
            path = ("lines", line_number, "sections", number)
            method = settings.method_of(line, section)
            options = tuple((section.method_options or {}).items())
            for keys, text in method_faults(method, section.conductor, options):
                yield Problem((*path, *keys), text)
            if (stricter := settings.firm.method) and stricter != method:
                for keys, text in method_faults(stricter, section.conductor, ()):
                    yield Problem((*path, *keys), f"{text}; firm.method names it")
            if section.survey or not section.clearance_limits_current:
                yield from _clearance_problems(settings, line, section, path)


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
    spans, wire = survey.spans if survey else (), settings.conductor_named(section.conductor)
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
