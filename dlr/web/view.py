"""What the API and the page need of the running service."""

from typing import Protocol, runtime_checkable

from dlr.io.influxdb.sink import SinkStatus
from dlr.rating.forecast import LineForecast
from dlr.rating.ratings import Snapshot
from dlr.settings import Settings
from dlr.telemetry.status import SensorStatus
from dlr.web.api.alarm_view import AlarmView
from dlr.web.health import Health


class ServiceView(Protocol):
    """The running service, as the HTTP server's threads read it while ticks go on."""

    @property
    def settings(self) -> Settings: ...

    @property
    def latest(self) -> Snapshot | None:
        """The results of the latest tick, or None before the first."""

    @property
    def alarms(self) -> AlarmView: ...

    def health(self) -> Health: ...

    def sink_status(self) -> SinkStatus: ...

    def sensors(self, line_id: str | None = None) -> list[SensorStatus]:
        """The status of every sensor, or of those that one line uses."""

    def stale_sensors(self) -> int: ...

    def forecast(self, line_id: str) -> LineForecast | None:
        """A line's forecast ratings, or None if the line is not configured."""


@runtime_checkable
class DemoView(Protocol):
    """A service on simulated data: its page says so, and gets the token from the API."""

    demo_token: str
