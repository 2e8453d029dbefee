"""The page, the API, the probes and the metrics as one application."""

from fastapi import FastAPI

from dlr.rating.snapshot import Snapshot
from dlr.web.health import health_routes
from dlr.web.history import History
from dlr.web.metrics import Metrics
from dlr.web.view import ServiceView


class WebApp:
    def __init__(self, view: ServiceView) -> None:
        self._history, self._metrics = History(), Metrics(view)
        self.app = FastAPI(title="dlr", docs_url=None, redoc_url=None)
        self.app.include_router(health_routes(view.health))
        self.app.include_router(self._metrics.routes())

    def record(self, snapshot: Snapshot, tick_seconds: float) -> None:
        """Called after each tick, in its thread."""
        self._history.record(snapshot)
        self._metrics.tick_seconds.observe(tick_seconds)
