"""Builds the lines' models one at a time, so that a large fleet takes less memory."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from dlr.settings.grid import Line


def with_compact_lines(data: Mapping[str, Any], context: dict[str, Any]) -> Mapping[str, Any]:
    """The data with each valid line as its model. A faulty one stays, to be reported in its place.

    pydantic gives every model a set of the keys that were written, which is half of a section's
    size. A fleet has few different sets, and frozen models can share them.
    """
    key_sets: dict[frozenset[str], set[str]] = {}

    def built(written: Any) -> Any:
        try:
            line = Line.model_validate(written, context=context)
        except ValidationError:
            return written
        for model in (line, *line.sections):
            keys = model.model_fields_set
            shared = key_sets.setdefault(frozenset(keys), keys)
            object.__setattr__(model, "__pydantic_fields_set__", shared)
        return line

    lines = data.get("lines")
    return {**data, "lines": list(map(built, lines))} if isinstance(lines, list) else data
