"""Limits what a request may bring, and what a browser may do with an answer."""

from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_BODY_BYTES = 4096
HEADERS = {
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


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        await (_refusal(Headers(scope=scope)) or self._app)(scope, receive, send_with_headers)


def _refusal(headers: Headers) -> ASGIApp | None:
    """A body is read before the token is checked, so anybody could fill the memory with one."""
    if "transfer-encoding" in headers:
        return JSONResponse({"detail": "A body needs a Content-Length."}, 411)
    if int(headers.get("content-length", 0)) > LARGEST_BODY_BYTES:
        return JSONResponse({"detail": f"A body may have {LARGEST_BODY_BYTES} bytes."}, 413)
    return None
