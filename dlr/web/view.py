"""What the API and the page need of the running service."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from dlr.adapters.points.sink import SinkStatus
    from dlr.alarms import AlarmDesk
    from dlr.forecast.ratings import LineForecast
    from dlr.rating.snapshot import Snapshot
    from dlr.settings import Settings
    from dlr.telemetry.status import SensorStatus
    from dlr.web.health import Health


class ServiceView(Protocol):
    """Read from the HTTP server's threads, while ticks go on."""

    @property
    def settings(self) -> Settings: ...

    @property
    def latest(self) -> Snapshot | None:
        """None until the first tick."""

    @property
    def alarms(self) -> AlarmDesk: ...

    def health(self) -> Health: ...

    def sink_status(self) -> SinkStatus: ...

    def sensors(self, line_id: str | None = None) -> list[SensorStatus]:
        """All of them, or a line's current and its stations' sensors."""

    def stale_sensors(self) -> int: ...

    def forecast(self, line_id: str) -> LineForecast | None:
        """None until the line's forecast ratings have been computed."""
