"""Rates a history of weather and currents with the service's own checks and tick.

history ─▶ archive (sorted on disk) ─▶ feed (checks) ─▶ partition (ticks) ─▶ csv_rows ─▶ output
               └─▶ coverage                                 └─▶ statistics, alarms ─▶ report
"""


class ReplayError(Exception):
    """InfluxDB or the cluster failed. The message is a sentence for the user."""
