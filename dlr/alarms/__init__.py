"""Alarm rules and their state machine, after ISA-18.2. No I/O and no clock."""

from dlr.alarms.alarm import SYSTEM, Alarm, Event, Kind, State
from dlr.alarms.engine import AlarmEngine
from dlr.alarms.rules import Severity

__all__ = ["SYSTEM", "Alarm", "AlarmEngine", "Event", "Kind", "Severity", "State"]
