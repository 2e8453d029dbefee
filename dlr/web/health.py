"""The probes for an orchestrator or a watchdog."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from pydantic import ConfigDict, with_config

from dlr.io import LinkStatus, ModelStatus


# The docstrings of its fields, and of its parts' fields, are their meanings in /openapi.json.
@with_config(ConfigDict(use_attribute_docstrings=True))
@dataclass(frozen=True)
class Health:
    ticking: bool
    """A tick has succeeded within three intervals."""
    last_tick: str | None
    """The time of the latest ratings."""
    broker_connected: bool
    messages_taken: int
    """Since the start."""
    refusals: dict[str, int]
    """The number of refused messages and fields since the start, by cause."""
    points_waiting: int
    """Not yet written to InfluxDB, or to the file that stands in for it."""
    problems: list[str]
    """What fails at present, as sentences. They do not change the status code."""
    broker_enabled: bool = True
    """False with `mqtt.enabled: false`."""
    links: list[LinkStatus] = field(default_factory=list)
    """The IEC 104 links."""
    masters: int = 0
    """Connected to the IEC 104 server."""
    weather_model: ModelStatus | None = None
    shard_index: int = 0
    """The I of `--shard I/N`; 0 without that flag."""
    shard_count: int = 1
    """The N of `--shard I/N`; 1 without that flag."""

    @property
    def is_ready(self) -> bool:
        if self.broker_enabled:
            return self.broker_connected
        return all(link.connected for link in self.links)


def health_routes(health: Callable[[], Health]) -> APIRouter:
    router = APIRouter(tags=["health"])

    @router.get("/healthz", response_model=Health, responses={503: {"model": Health}})
    async def healthz() -> JSONResponse:
        """200 while ticks are running."""
        now = health()
        return JSONResponse(asdict(now), 200 if now.ticking else 503)

    @router.get("/readyz", response_model=Health, responses={503: {"model": Health}})
    async def readyz() -> JSONResponse:
        """200 while the broker is connected; with no broker, while every IEC 104 link is."""
        now = health()
        return JSONResponse(asdict(now), 200 if now.is_ready else 503)

    return router
