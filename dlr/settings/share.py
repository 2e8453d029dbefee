"""Leaves out the lines of other shards while a configuration is read, so that they cost little."""

from collections.abc import Callable
from typing import Any

from pydantic import TypeAdapter, ValidationError

from dlr.settings.base import TopicId

OwnsLine = Callable[[str], bool]
"""Whether the line of this id is to be loaded."""

FLEET_WIDE_KEYS = ("id", "points")
"""The keys of a line that must be unique among all lines, and so are checked by every shard."""

_LINE_ID: TypeAdapter[str] = TypeAdapter(TopicId)


class Share:
    """The lines that one load keeps. With no `owns_line`, that is all of them."""

    def __init__(self, owns_line: OwnsLine | None = None) -> None:
        self._owns_line = owns_line
        self._own_ids: set[str] = set()
        self.rated_elsewhere: set[str] = set()
        """The ids of the lines whose sections were left out."""

    def leaves_out(self, line_id: object) -> bool:
        """A faulty id is never left out: it may be a slip for a line of any shard."""
        if self._owns_line is None or not isinstance(line_id, str) or line_id in self._own_ids:
            return False
        if line_id in self.rated_elsewhere:
            return True
        try:
            _LINE_ID.validator.validate_python(line_id)
        except ValidationError:
            return False
        if self._owns_line(line_id):
            self._own_ids.add(line_id)
            return False
        return True

    def trimmed(self, line: Any) -> Any:
        """A listed line as written; of another shard's, only the fleet-wide keys.

        It keeps its position in the list, by which faults find their place in the file.
        """
        if not isinstance(line, dict) or not self.leaves_out(line.get("id")):
            return line
        if line.get("sections"):
            self.rated_elsewhere.add(line["id"])
        return {key: line[key] for key in FLEET_WIDE_KEYS if key in line}
