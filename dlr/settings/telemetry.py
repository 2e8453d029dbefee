"""What telemetry is believed."""

from dlr.settings.base import Model


class Telemetry(Model):
    """The limits of plausibility."""
