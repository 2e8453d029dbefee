"""Times as the outputs write them."""

from datetime import UTC, datetime


def iso_time(time_s: float) -> str:
    """Epoch seconds as ISO 8601 in UTC, to the second."""
    return datetime.fromtimestamp(time_s, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
