"""Posts JSON to one address: in order, with retries, from a thread of its own."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from http import HTTPStatus
from typing import Any

import httpx
from pydantic import SecretStr

from dlr.base.logs import Condition, Notice
from dlr.io.retry import Backoff, parse_retry_after_s
from dlr.io.tls import explain_tls_failure
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

MAX_WAITING = 20_000
"""Changes that wait for the webhook. Past that, the oldest are dropped."""
TIMEOUT_S = 10.0
"""The wait for the webhook's answer, after which it is tried again."""
CLOSE_TIMEOUT_S = 1.0
# These statuses blame the body, so retrying it for ever would only hold up later alarms.
REFUSAL_STATUSES = (400, 409, 413, 422)
MAX_TRIES_WHEN_REFUSED = 3
MAX_RESPONSE_BYTES = 4096
NO_PROXY_MOUNTS = dict.fromkeys(("all://localhost", "all://127.0.0.1", "all://[::1]"))


class Webhook:
    """A queue of numbered bodies to post. `settled` gets the last number that is done with."""

    def __init__(
        self,
        url: SecretStr | None,
        settled: Callable[[int], None],
        max_waiting: int = MAX_WAITING,
    ) -> None:
        self.url = url
        """The address, which may be changed at any time. Without one, bodies are discarded."""
        self._on_settled, self._max_waiting = settled, max_waiting
        self._waiting: deque[tuple[int, bytes]] = deque()
        self._changed, self._closing = threading.Condition(), threading.Event()
        # A daemon, so that a receiver that never answers cannot keep the process alive.
        self._sender = threading.Thread(target=self._send_forever, name="webhook", daemon=True)
        self._client: httpx.Client | None = None
        self._outage = Condition(logger)
        self._loss = Notice(logger, "The webhook has missed no more alarms")

    @property
    def problems(self) -> list[str | None]:
        self._loss.expire()
        return [self._outage.message if self.url else None, self._loss.message]

    def start(self) -> None:
        self._sender.start()

    def submit(self, bodies: Iterable[tuple[int, bytes]]) -> None:
        """Queue the bodies; a full queue drops its oldest. Never waits on the network."""
        with self._changed:
            self._waiting += bodies
            while len(self._waiting) > self._max_waiting:
                self._waiting.popleft()
                if self.url:
                    self._loss.report(Sentence("problems.webhook.overflow"))
            self._changed.notify()

    def close(self) -> None:
        """Stop, after sending what the receiver takes within `CLOSE_TIMEOUT_S`."""
        with self._changed:
            self._closing.set()
            self._changed.notify()
        if self._sender.is_alive():
            self._sender.join(CLOSE_TIMEOUT_S)
        with self._changed:
            self._waiting.clear()

    def _send_forever(self) -> None:
        backoff, refusals = Backoff(), 0
        while head := self._next():
            try:
                if url := self.url:
                    self._post(url, head[1])
                    self._outage.clear("The webhook takes alarms again")
            except _DeliveryError as failure:
                refusals += failure.status in REFUSAL_STATUSES
                if refusals < MAX_TRIES_WHEN_REFUSED:
                    self._outage.report(
                        Sentence("problems.webhook.waiting", failure=failure.problem)
                    )
                    if self._closing.wait(backoff.next_pause_s(failure.retry_after_s)):
                        break
                    continue
                self._loss.report(Sentence("problems.webhook.given_up", failure=failure.problem))
                self._outage.clear("Later alarms go on to the webhook")
            backoff, refusals = Backoff(), 0
            self._settle(head[0])
        if self._client:
            self._client.close()

    def _next(self) -> tuple[int, bytes] | None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closing.is_set())
            return self._waiting[0] if self._waiting else None

    def _settle(self, number: int) -> None:
        with self._changed:
            while self._waiting and (self._waiting[0][0] <= number or not self.url):
                number = max(number, self._waiting.popleft()[0])
        self._on_settled(number)

    def _post(self, url: SecretStr, body: bytes) -> None:
        headers = {"Content-Type": "application/json"}
        try:
            self._client = self._client or _new_client()
            with self._client.stream(
                "POST", url.get_secret_value(), content=body, headers=headers
            ) as response:
                status, retry_after = response.status_code, response.headers.get("Retry-After")
                _read_if_short(response)
        except Exception as error:
            raise _DeliveryError(_why_unreachable(error)) from None
        if not HTTPStatus.OK <= status < HTTPStatus.MULTIPLE_CHOICES:
            problem = Sentence("problems.webhook.status", status=status)
            raise _DeliveryError(problem, status, parse_retry_after_s(retry_after))


def probe_webhook(url: SecretStr) -> str | None:
    """Connect as for an alarm, and hang up before the request. Returns what went wrong."""

    def hang_up(event: str, info: dict[str, Any]) -> None:
        # A proxy is first asked for a tunnel, with CONNECT.
        if event.endswith("send_request_headers.started") and info["request"].method == b"POST":
            raise _HungUpError

    try:
        with _new_client() as client, suppress(_HungUpError):
            client.post(url.get_secret_value(), extensions={"trace": hang_up})
    except Exception as error:
        return _why_unreachable(error)
    return None


def _new_client() -> httpx.Client:
    # These libraries would log the address, which is a secret, with every request.
    for name in ("httpx", "httpcore"):
        logging.getLogger(name).setLevel(logging.WARNING)
    return httpx.Client(timeout=TIMEOUT_S, mounts=NO_PROXY_MOUNTS)


def _why_unreachable(error: Exception) -> str:
    """Never the error's own text, which could hold the address."""
    if reason := explain_tls_failure(error):
        return Sentence("problems.webhook.tls", reason=reason)
    return Sentence("problems.webhook.unreachable", error=type(error).__name__)


def _read_if_short(response: httpx.Response) -> None:
    """Read a short response, so that the connection is reused. A long one could be endless."""
    length = response.headers.get("Content-Length", "")
    short = length.isdecimal() and int(length) <= MAX_RESPONSE_BYTES
    if short or response.status_code == HTTPStatus.NO_CONTENT:
        with suppress(httpx.HTTPError):
            response.read()


class _HungUpError(Exception):
    pass


class _DeliveryError(Exception):
    def __init__(self, problem: str, status: int = 0, retry_after_s: float = 0.0) -> None:
        super().__init__(problem)
        self.problem, self.status, self.retry_after_s = problem, status, retry_after_s
