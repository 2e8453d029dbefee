"""When alarms are raised, and where they are sent."""

from dlr.settings.base import Model


class LineAlarms(Model):
    """A line's own thresholds."""


class Alarms(Model):
    """The thresholds of every line, and the webhook."""
