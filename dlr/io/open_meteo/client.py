"""One request to Open-Meteo's forecast endpoint.

The address and the key are secrets, and a server or a library may quote them. So no error here
carries any text of theirs.
"""

import logging
import time
from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

import httpx
import orjson

from dlr.io.retry import parse_retry_after_s
from dlr.io.tls import explain_tls_failure
from dlr.io.webhook import NO_PROXY_MOUNTS
from dlr.settings.weather_model import WeatherModel
from dlr.telemetry.forecast_services import OPEN_METEO
from dlr.telemetry.forecasts import Checks, ForecastMessage, read_forecast
from dlr.telemetry.status import Cause, RefusalError
from dlr.texts import Sentence

MAX_PLACES = 100
"""Places in one request. The server takes 1,000, but a proxy may not take so long an address."""
MAX_ANSWER_BYTES = 8 * 2**20
"""One answer. A larger one counts as a failure."""
MAX_HOURS = 1000
"""Hours for one place in an answer."""
TIMEOUT_S = 30.0
"""The wait for an answer."""
QUERY = {
    "hourly": ",".join(names[0] for names, _ in OPEN_METEO.values()),
    "wind_speed_unit": "ms",
    "timeformat": "unixtime",
    "timezone": "GMT",
    # Days count from midnight. Eleven cover 240 hours, and the twelfth an answer that is ageing.
    "forecast_days": "12",
}
ADVICE = {400: "request", 401: "key", 403: "key", 404: "address", 429: "limit"}


class ModelError(Exception):
    def __init__(self, problem: str, status: int = 0, retry_after_s: float = 0.0) -> None:
        super().__init__(problem)
        self.problem, self.status, self.retry_after_s = problem, status, retry_after_s


def fetch(model: WeatherModel, places: Sequence[str], timeout_s: float = TIMEOUT_S) -> list[Any]:
    """An answer for each place, in their order. Raises `ModelError`."""
    latitudes, longitudes = zip(*(place.split(",") for place in places), strict=True)
    query = QUERY | {"latitude": ",".join(latitudes), "longitude": ",".join(longitudes)}
    if model.api_key:
        query["apikey"] = model.api_key.get_secret_value()
    try:
        answers = orjson.loads(_get(model.url.get_secret_value(), query, timeout_s))
    except orjson.JSONDecodeError:  # a 200 can end in plain error text
        raise ModelError(Sentence("problems.model.not_json")) from None
    answers = answers if isinstance(answers, list) else [answers]
    # Coordinates come back as those of the model's cell, so only the order tells the places apart.
    if len(answers) != len(places):
        raise ModelError(Sentence("problems.model.count", got=len(answers), asked=len(places)))
    return answers


def read_answer(answer: Any, asked_s: float, checks: Checks) -> ForecastMessage:
    """One place's hours, as they start. Raises `RefusalError` if it has none."""
    hourly = answer.get("hourly") if isinstance(answer, dict) else None
    if not isinstance(hourly, dict) or not isinstance(hourly.get("time"), list):
        raise RefusalError(Cause.MALFORMED, "it has no hourly times")
    if len(hourly["time"]) > MAX_HOURS:
        raise RefusalError(Cause.TOO_LARGE, f"it has over {MAX_HOURS} hours")
    forecast = read_forecast(answer, asked_s, checks)
    if not forecast.hours:
        raise forecast.refusals[0]
    return forecast


def _get(url: str, query: dict[str, str], timeout_s: float) -> bytes:
    for name in ("httpx", "httpcore"):  # they would log the address with every request
        logging.getLogger(name).setLevel(logging.WARNING)
    try:
        with (
            httpx.Client(timeout=timeout_s, mounts=NO_PROXY_MOUNTS) as client,
            client.stream("GET", httpx.URL(url).copy_merge_params(query)) as response,
        ):
            return _body(response, time.monotonic() + timeout_s)
    except ModelError:
        raise
    except Exception as error:
        if reason := explain_tls_failure(error):
            raise ModelError(Sentence("problems.model.tls", reason=reason)) from None
        problem = Sentence("problems.model.unreachable", error=type(error).__name__)
        raise ModelError(problem) from None


def _body(response: httpx.Response, deadline_s: float) -> bytes:
    if (status := response.status_code) != HTTPStatus.OK:
        problem = Sentence(f"problems.model.status.{ADVICE.get(status, 'other')}", status=status)
        raise ModelError(problem, status, parse_retry_after_s(response.headers.get("Retry-After")))
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > MAX_ANSWER_BYTES:
            raise ModelError(Sentence("problems.model.too_large", limit=MAX_ANSWER_BYTES >> 20))
        if time.monotonic() > deadline_s:
            raise TimeoutError
    return bytes(body)
