"""Tells a client which of its query parameters a route does not know.

Refusing them would break clients that have always sent one, such as a cache buster.
"""

from urllib.parse import quote

import orjson
from fastapi.dependencies.models import Dependant
from starlette.datastructures import MutableHeaders, QueryParams
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_REPORTED = 20
"""Unknown parameters, or keys of a body, that an answer names as ignored."""
MAX_NAME_LENGTH = 40
OF_EVERY_ROUTE = {"language"}


class IgnoredParameters:
    """Middleware that names them in a header, and first in an answer that is a JSON object."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not (scope["path"].startswith(self._prefix) and scope["query_string"]):
            await self._app(scope, receive, send)
            return
        opening = b""

        async def send_with_report(message: Message) -> None:
            nonlocal opening
            if message["type"] == "http.response.start" and (names := _ignored(scope)):
                headers = MutableHeaders(scope=message)
                headers["Dlr-Ignored-Parameters"] = ", ".join(quote(name) for name in names)
                if headers.get("Content-Type") == "application/json":
                    # Every answer is an object with members, so its brace can be replaced.
                    opening = b'{"ignored_parameters":%b,' % orjson.dumps(names)
                    length = int(headers["Content-Length"]) + len(opening) - 1
                    headers["Content-Length"] = str(length)
            elif opening:
                message["body"], opening = opening + message["body"][1:], b""
            await send(message)

        await self._app(scope, receive, send_with_report)


def _ignored(scope: Scope) -> list[str]:
    if (route := scope.get("route")) is None:
        return []
    known = _parameters_of(route.dependant) | OF_EVERY_ROUTE
    return reported([name for name in QueryParams(scope["query_string"]) if name not in known])


def reported(unknown: list[str]) -> list[str]:
    """As much of the unknown names as an answer repeats."""
    return [name[:MAX_NAME_LENGTH] for name in unknown[:MAX_REPORTED]]


def _parameters_of(dependant: Dependant) -> set[str]:
    own = {parameter.alias for parameter in dependant.query_params}
    return own.union(*map(_parameters_of, dependant.dependencies))
