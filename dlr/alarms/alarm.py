"""An alarm, as of one of its changes."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple, Self, TypeAlias

from dlr.alarms.rules import RULE_OF, Severity
from dlr.alarms.worded import Text, in_language
from dlr.base.times import iso_time

if TYPE_CHECKING:
    Kind: TypeAlias = str
else:
    Kind = Literal[tuple(RULE_OF)]
State: TypeAlias = Literal["active", "acknowledged", "cleared"]
Event: TypeAlias = Literal[
    "raised", "acknowledged", "cleared", "shelved", "unshelved", "updated", "expired"
]
Key: TypeAlias = tuple[str, str]
"""The line and the kind."""

SYSTEM = "system"
"""The `line` of `broker_lost`. A real line may have this id too; the kind tells them apart."""

_SEVERITY_RANKS = {"critical": 0, "major": 1, "warning": 2}
_KIND_RANKS = {kind: rank for rank, kind in enumerate(reversed(RULE_OF))}


@dataclass(frozen=True)
class Shelf:
    until_s: float
    user: str | None
    reason: str
    load_a: float
    """The line's current when the alarm was shelved; 0 if unknown."""


@dataclass(frozen=True)
class Alarm:
    """The journal stores these fields, so a new one needs a default."""

    time_s: float
    """Of this change."""
    line: str
    kind: Kind
    state: State
    severity: Severity
    message: Text
    raised_s: float
    acknowledged_by: str | None = None
    acknowledged_s: float | None = None
    losses: tuple[str, ...] = ()
    """The quantities or the sensors' sections that it was raised for; a further one is news."""
    line_name: str | None = None
    cause: Text | None = None
    cause_holds_to_a: float | None = None
    """Of a load alarm: above this current it would stand without its cause."""
    cleared_s: float | None = None
    unseen: bool = False
    """It has cleared, and still waits to be acknowledged."""
    comment: str | None = None
    shelf: Shelf | None = None
    action: Event | None = None
    """What this change was, if `state` does not say."""
    user: str | None = None
    """Who made this change."""
    raised_message: Text | None = None
    """What it said while it stood, if it cleared before anyone acknowledged it."""

    @property
    def key(self) -> Key:
        return self.line, self.kind

    @property
    def event(self) -> Event:
        return self.action or ("raised" if self.state == "active" else self.state)

    @property
    def stands(self) -> bool:
        return self.state != "cleared"

    @property
    def awaits_acknowledgement(self) -> bool:
        return self.state == "active" or self.unseen

    @property
    def is_closed(self) -> bool:
        """Only the journal has any more use for it."""
        return not (self.stands or self.unseen or self.shelf)

    def changed(self, time_s: float, action: Event | None = None, user: str | None = None) -> Self:
        return replace(self, time_s=time_s, action=action, user=user)

    def payload(self, language: str | None = None) -> dict[str, str]:
        """The alarm as it goes to the API, MQTT and the webhook, without what is unknown.

        Its texts are in the language of that code, or else in the one that was then configured.
        """
        shelf = self.shelf
        fields = {
            "time": iso_time(self.time_s),
            "line": self.line,
            "kind": self.kind,
            "state": self.state,
            "severity": self.severity,
            "message": self.message,
            "raised_at": iso_time(self.raised_s),
            "acknowledged_by": self.acknowledged_by,
            "acknowledged_at": _iso_time(self.acknowledged_s),
            "event": self.event,
            "user": self.user,
            "line_name": self.line_name,
            "cause": self.cause,
            "cleared_at": _iso_time(self.cleared_s),
            "comment": self.comment,
            "shelved_until": iso_time(shelf.until_s) if shelf else None,
            "shelved_by": shelf.user if shelf else None,
            "shelve_reason": shelf.reason if shelf else None,
            "raised_message": self.raised_message,
        }
        return {
            name: in_language(text, language) for name, text in fields.items() if text is not None
        }


class Target(NamedTuple):
    """The alarm that someone means to act on."""

    line: str
    kind: str
    raised_s: float | None = None
    """Given, it spares an alarm that was raised anew since they saw it."""

    @property
    def key(self) -> Key:
        return self.line, self.kind

    def means(self, alarm: Alarm) -> bool:
        # Times are published to the second.
        return self.raised_s is None or int(self.raised_s) == int(alarm.raised_s)


def _iso_time(time_s: float | None) -> str | None:
    return None if time_s is None else iso_time(time_s)


def urgency(alarm: Alarm) -> tuple[bool, int, bool, int, float, str]:
    """The most urgent first: standing, then by severity, unacknowledged, by kind, the newest."""
    return (
        not alarm.stands,
        _SEVERITY_RANKS[alarm.severity],
        not alarm.awaits_acknowledgement,
        _KIND_RANKS[alarm.kind],
        -alarm.raised_s,
        alarm.line,
    )
