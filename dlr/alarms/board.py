"""The alarms that a dispatcher has yet to deal with, and what people do to them (ISA-18.2)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from dlr.alarms.alarm import Alarm, Key, Shelf


class AlarmBoard:
    """Holds an alarm while it stands, waits to be acknowledged or is shelved.

    There is one for each line and kind. The methods return the changes that they make.
    """

    def __init__(self, alarms: Iterable[Alarm] = ()) -> None:
        self._alarms = {alarm.key: alarm for alarm in alarms if not alarm.is_closed}

    def __iter__(self) -> Iterator[Alarm]:
        """Over a copy, so that alarms may be changed meanwhile."""
        return iter(list(self._alarms.values()))

    def get(self, key: Key) -> Alarm | None:
        return self._alarms.get(key)

    def standing(self, key: Key) -> Alarm | None:
        alarm = self.get(key)
        return alarm if alarm and alarm.stands else None

    def put(self, alarm: Alarm) -> Alarm:
        self._alarms[alarm.key] = alarm
        if alarm.is_closed:
            del self._alarms[alarm.key]
        return alarm

    def raise_(self, alarm: Alarm, *, is_worse: bool = False) -> Alarm:
        """An alarm that returns stays shelved, unless it brings something new."""
        old = self.get(alarm.key)
        if old and old.shelf and not is_worse:
            is_same = set(alarm.losses) <= set(old.losses) and alarm.cause == old.cause
            alarm = replace(alarm, shelf=old.shelf if is_same else None)
        return self.put(alarm)

    def clear(self, key: Key, time_s: float, message: str) -> Alarm:
        alarm = self._alarms[key].changed(time_s)
        unseen = alarm.state == "active"
        alarm = replace(alarm, raised_message=alarm.message if unseen else None)
        return self.put(
            replace(alarm, state="cleared", message=message, cleared_s=time_s, unseen=unseen)
        )

    def acknowledge(
        self, alarm: Alarm, time_s: float, user: str | None, comment: str | None
    ) -> Alarm | None:
        """The first acknowledgement stands."""
        if not alarm.awaits_acknowledgement:
            return None
        change = replace(
            alarm.changed(time_s, "acknowledged", user),
            state="acknowledged" if alarm.stands else "cleared",
            acknowledged_by=user,
            acknowledged_s=time_s,
            comment=comment,
            unseen=False,
        )
        return self.put(change)

    def shelve(self, alarm: Alarm, time_s: float, shelf: Shelf) -> Alarm:
        return self.put(replace(alarm.changed(time_s, "shelved", shelf.user), shelf=shelf))

    def unshelve(self, alarm: Alarm, time_s: float, user: str | None = None) -> Alarm | None:
        if alarm.shelf is None:
            return None
        return self.put(replace(alarm.changed(time_s, "unshelved", user), shelf=None))

    def expire(self, alarm: Alarm, time_s: float) -> Alarm:
        """Gives up on a cleared alarm."""
        return self.put(replace(alarm.changed(time_s, "expired"), unseen=False, shelf=None))
