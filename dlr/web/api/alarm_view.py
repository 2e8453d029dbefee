"""What the API needs of the running alarms."""

from collections.abc import Sequence
from typing import Protocol

from dlr.alarms.alarm import Alarm, Target
from dlr.io.storage.journal import Entry, Selection


class AlarmView(Protocol):
    revision: str
    """Differs whenever the lists do. Read it before them."""

    def active(self) -> list[Alarm]:
        """The alarms that have not cleared, the most urgent first."""

    def listed(self) -> list[Alarm]:
        """The same, and after them those that have cleared but are unacknowledged or shelved."""

    def journal(self, selection: Selection, limit: int) -> list[Entry]:
        """Changes of alarms, the newest first."""

    def acknowledge(
        self, targets: Sequence[Target], time_s: float, user: str | None, comment: str | None
    ) -> list[Alarm | None]:
        """Each target's alarm, or None if there is none."""

    def shelve(
        self,
        targets: Sequence[Target],
        time_s: float,
        user: str | None,
        minutes: float,
        reason: str,
    ) -> list[Alarm | None]:
        """Each target's alarm, or None if there is none. No minutes take it off the shelf."""
