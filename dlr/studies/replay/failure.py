"""The failure of a replay whose input was sound."""


class ReplayError(Exception):
    """InfluxDB or the cluster failed. The message is a sentence for the user."""
