"""The page, the API, the probes and the metrics as one application, with its security headers."""

from importlib.metadata import version

from fastapi import Depends, FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dlr.rating.ratings import Snapshot
from dlr.web.api import access, alarm_actions, alarms, journal, lines, status
from dlr.web.api import map as map_routes
from dlr.web.api.answers import (
    described_faults,
    error_responses,
    language_parameter,
    readers_language,
)
from dlr.web.api.ignored import IgnoredParameters
from dlr.web.health import health_routes
from dlr.web.history import History
from dlr.web.metrics import Metrics
from dlr.web.page import add_page
from dlr.web.view import ServiceView

API_PREFIX = "/api/v1"
SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'; "
        "require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # A proxy's copy of a rating would look fresh for ever.
    "Cache-Control": "no-store",
}


class WebApp:
    def __init__(self, view: ServiceView, history: History | None = None) -> None:
        self._history, self._metrics = history or History(), Metrics(view)
        self._line_json = lines.LineJsonCache()
        self.app = app = FastAPI(
            title="dlr",
            summary="Dynamic ratings of overhead lines. Units are in the names; times are UTC.",
            version=version("dlr"),
            generate_unique_id_function=lambda route: route.name,
            exception_handlers={
                RequestValidationError: _refuse_bad_request,
                HTTPException: _refuse,
            },
            # These two pages would load their scripts from the internet.
            docs_url=None,
            redoc_url=None,
        )
        app.state.view, app.state.history = view, self._history
        app.state.line_json, app.state.gate = self._line_json, access.Gate()
        app.add_middleware(IgnoredParameters, prefix=API_PREFIX)
        app.add_middleware(SecurityHeaders)
        for routes in (lines, map_routes, alarms, journal, alarm_actions, access, status):
            app.include_router(
                routes.router,
                prefix=API_PREFIX,
                dependencies=[Depends(language_parameter)],
                responses=error_responses({422: "A bad parameter or body"}),
            )
        app.include_router(health_routes(view.health))
        app.include_router(self._metrics.routes())
        add_page(app)

    def record(self, snapshot: Snapshot, tick_seconds: float) -> None:
        """Adds a tick to the history, the JSON cache and the metrics. Runs in the tick's thread."""
        self._history.record(snapshot)
        self._line_json.prepare(snapshot)
        self._metrics.tick_seconds.observe(tick_seconds)


async def _refuse(request: Request, error: HTTPException) -> Response:
    detail = readers_language(request).translated(error.detail)
    return JSONResponse({"detail": detail}, error.status_code, error.headers)


async def _refuse_bad_request(request: Request, error: RequestValidationError) -> Response:
    """Answers a bad parameter with a sentence in `detail`, as every other error does."""
    detail = described_faults(readers_language(request), error.errors())
    return JSONResponse({"detail": detail}, 422)


class SecurityHeaders:
    """Middleware that limits what a browser or a proxy may do with a response."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(SECURITY_HEADERS)
            await send(message)

        await self._app(scope, receive, send_with_headers)
