"""Builds the lines' models one at a time, so that a large fleet takes a third of the memory."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from dlr.settings.grid import Line, Section


class _SectionKeys:
    """Copies of a plain object's dict share their table of keys (PEP 412), unlike a model's."""

    def __init__(self) -> None:
        for key in Section.model_fields:
            setattr(self, key, None)


def with_compact_lines(data: Mapping[str, Any], context: dict[str, Any]) -> Mapping[str, Any]:
    """The data with each valid line as its model. A faulty one stays, to be reported in place."""
    blank = vars(_SectionKeys())
    # A fleet has few different sets of written keys, and frozen models can share them.
    key_sets: dict[frozenset[str], set[str]] = {}

    def built(written: Any) -> Any:
        try:
            line = Line.model_validate(written, context=context)
        except ValidationError:
            return written
        for section in line.sections:
            keys = section.model_fields_set
            shared_keys = key_sets.setdefault(frozenset(keys), keys)
            object.__setattr__(section, "__pydantic_fields_set__", shared_keys)
            object.__setattr__(section, "__dict__", blank | vars(section))
        return line

    lines = data.get("lines")
    return {**data, "lines": list(map(built, lines))} if isinstance(lines, list) else data
