"""The probes for an orchestrator or a watchdog."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field

from fastapi import APIRouter
from fastapi.responses import JSONResponse

from dlr.io import LinkStatus, ModelStatus


@dataclass(frozen=True)
class Health:
    ticking: bool
    last_tick: str | None
    broker_connected: bool
    messages_taken: int
    refusals: dict[str, int]
    """The number of refused messages and fields, by cause."""
    points_waiting: int
    problems: list[str]
    broker_enabled: bool = True
    links: list[LinkStatus] = field(default_factory=list)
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
