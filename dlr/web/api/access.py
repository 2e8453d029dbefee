"""Who is asking: tokens, and the limits on how often they are tried and used."""

import logging
import math
import secrets
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import BaseModel, Field

from dlr.base.logs import Throttle
from dlr.settings import Settings
from dlr.settings.connections import Http
from dlr.web.api.answers import View, error_responses, json_response, page_error, refusal

logger = logging.getLogger(__name__)

CHANGES_AT_ONCE = 1000
"""Requests with one token in a burst."""
CHANGES_PER_S = 10.0
"""Their rate after that. More get 429. Reading is not limited by rate."""
WRONG_TOKENS_AT_ONCE = 10
"""Wrong tokens from one address in a burst."""
WRONG_TOKENS_PER_S = 1 / 6
"""Their rate after that. Past it even a right token gets 429, unless that address has used it."""
MAX_REMEMBERED = 1024
"""Addresses with recent wrong tokens. Any further ones share one limit."""
TOKEN_ERRORS = {
    401: "Wrong token",
    403: "No token is set",
    429: "Too many requests, or wrong tokens; `Retry-After` gives the wait",
}

router = APIRouter(tags=["alarms"])


class RateLimit:
    """A token bucket for each key. Past `MAX_REMEMBERED` busy keys, the rest share one."""

    def __init__(
        self, at_once: int, per_s: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._each_s, self._burst_s, self._clock = 1 / per_s, (at_once - 1) / per_s, clock
        self._full_at_s: dict[Hashable, float] = {}

    def wait_s(self, key: Hashable) -> float:
        """How long until this key may act; 0 if it may now."""
        full_at_s = self._full_at_s.get(self._bucket(key), -math.inf)
        return max(full_at_s - self._burst_s - self._clock(), 0.0)

    def count(self, key: Hashable) -> None:
        key, now_s = self._bucket(key), self._clock()
        self._full_at_s[key] = max(self._full_at_s.get(key, now_s), now_s) + self._each_s

    def _bucket(self, key: Hashable) -> Hashable:
        if len(self._full_at_s) >= MAX_REMEMBERED:
            now_s = self._clock()
            self._full_at_s = {each: at_s for each, at_s in self._full_at_s.items() if at_s > now_s}
        return key if key in self._full_at_s or len(self._full_at_s) < MAX_REMEMBERED else None


@dataclass(frozen=True)
class Caller:
    name: str | None
    """From `http.users`; None for the shared token."""

    def recorded_as(self, typed: str | None, http: Http) -> str | None:
        """The name for the journal. One typed with the shared token cannot pass for a user's."""
        if self.name or not typed:
            return self.name
        is_taken = any(typed.casefold() == user.name.casefold() for user in http.users)
        return f"{typed} (http.token)" if is_taken else typed


class Gate:
    """Checks tokens. Only the server's event loop uses it, so it needs no lock."""

    def __init__(self) -> None:
        self._changes = RateLimit(CHANGES_AT_ONCE, CHANGES_PER_S)
        self._wrong_tokens = RateLimit(WRONG_TOKENS_AT_ONCE, WRONG_TOKENS_PER_S)
        self._admitted: dict[tuple[str, Caller | None], None] = {}
        """Addresses and who has been let in from them, the latest last."""
        self._throttle = Throttle(logger)

    def admit(self, settings: Settings, address: str, token: str) -> Caller:
        """Raises the refusal, if any."""
        if not settings.http.has_tokens:
            raise page_error(403, "page.error.no_token_set")
        caller = _owner(settings.http, token)
        # A guess must not learn that it is right, and a stray script must not lock out a desk
        # that is at work behind the same proxy.
        if (address, caller) not in self._admitted:
            _wait_for(self._wrong_tokens, address, "too_many_wrong_tokens")
        if caller is None:
            if token:
                self._wrong_tokens.count(address)
                self._throttle.warn(address, f"A wrong API token came from {address[:64]!r}")
            challenge = {"WWW-Authenticate": "Bearer"}
            raise page_error(401, "page.error.wrong_token", challenge)
        self._remember(address, caller)
        _wait_for(self._changes, caller, "too_many_changes")
        self._changes.count(caller)
        return caller

    def _remember(self, address: str, caller: Caller) -> None:
        self._admitted.pop((address, caller), None)
        self._admitted[address, caller] = None
        if len(self._admitted) > MAX_REMEMBERED:
            del self._admitted[next(iter(self._admitted))]


def _owner(http: Http, token: str) -> Caller | None:
    """Compares with every token, in a time that does not tell how near a guess is."""
    known = [(None, http.token), *((user.name, user.token) for user in http.users)]
    owners = [
        Caller(name)
        for name, secret in known
        if secret and secrets.compare_digest(token.encode(), secret.get_secret_value().encode())
    ]
    return owners[0] if owners else None


def _wait_for(limit: RateLimit, key: Hashable, text: str) -> None:
    if seconds := math.ceil(limit.wait_s(key)):
        raise refusal(429, text, {"Retry-After": str(seconds)}, seconds=seconds)


_bearer = HTTPBearer(auto_error=False, description="A token of `http.users`, or `http.token`")


async def _caller(
    request: Request,
    view: View,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> Caller:
    gate: Gate = request.app.state.gate
    address = request.client.host if request.client else ""
    return gate.admit(view.settings, address, given.credentials if given else "")


Admitted = Annotated[Caller, Depends(_caller)]


class User(BaseModel):
    name: str | None = Field(description="As the journal records it; null for the shared token")
    shared: bool = Field(description="The token is `http.token`, and no user's")


@router.get("/user", response_model=User, responses=error_responses(TOKEN_ERRORS))
def get_user(caller: Admitted) -> Response:
    """Whose token this is."""
    return json_response({"name": caller.name, "shared": caller.name is None})
