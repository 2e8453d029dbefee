"""Protocols and stored formats, with a folder or a file for each outside system.

The service holds a list of inputs and a list of outputs, and knows them only by these protocols.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, TypeAlias, TypeVar

if TYPE_CHECKING:
    from dlr.alarms import Alarm
    from dlr.rating.ratings import Snapshot
    from dlr.settings import Settings
    from dlr.telemetry.intake import Intake

EncodedT = TypeVar("EncodedT")

SharedIntake: TypeAlias = AbstractContextManager["Intake"]
"""Lends the intake to one thread at a time. A reload replaces it, so it must not be kept."""


@dataclass(frozen=True)
class LinkStatus:
    """Of a link to an outstation."""

    id: str
    connected: bool
    reading: bool
    """It is connected, and its last interrogation was answered."""
    address: str | None
    """The one in use."""
    connections: int
    """Made since the start."""
    values_received: int
    """Measured values since the start."""


@dataclass(frozen=True)
class ModelStatus:
    """Of the weather model."""

    places: int
    """The distinct positions of the stations."""
    fresh_places: int
    """Those whose answer covers this hour, and has not expired."""
    last_answer: str | None
    """When the latest came."""
    requests: int
    """Sent since the start."""
    failures: int
    """Those of `requests` that brought nothing usable."""


class Part(Protocol):
    """Something that runs for as long as the service does."""

    @property
    def problem(self) -> str | None:
        """What is wrong now, as a sentence for `/healthz`."""

    def start(self) -> None:
        """Never waits for a server."""

    def close(self) -> None:
        """Also called if it was never started."""


class Input(Part, Protocol):
    """Hands readings to the intake, from a thread of its own. It is built with a `SharedIntake`."""

    def reconfigure(self, settings: "Settings") -> None:
        """After a reload, and before the next tick."""


class Output(Part, Protocol[EncodedT]):
    """Takes each tick's results, on the tick's thread. It never waits for a server."""

    def encode(self, snapshot: "Snapshot") -> EncodedT:
        """A reload shows as a snapshot with other settings and another fleet."""

    def send(self, encoded: EncodedT, alarms: Sequence["Alarm"]) -> None:
        """Called in the order of the service's list, with the alarms that stand after the tick."""
