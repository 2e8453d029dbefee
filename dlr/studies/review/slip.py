"""Something valid that is probably not what the user meant."""

from typing import NamedTuple

from dlr.settings.problems import KeyPath


class Slip(NamedTuple):
    kind: str
    """What such slips are, in the plural."""
    path: KeyPath
    """The key to correct."""
    text: str
    line_id: str | None = None
