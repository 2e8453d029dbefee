"""The Open-Meteo server that gives forecasts, and the weather of stations with no instruments."""

from typing import Annotated
from urllib.parse import urlsplit

from pydantic import Field

from dlr.settings.base import Model
from dlr.settings.connections import TokenFile, TokenOrFile
from dlr.settings.operation import SecretUrl

MINUTE_S, HOUR_S, DAY_S = 60, 3600, 86_400
FREE_CALLS = {MINUTE_S: 600, HOUR_S: 5000, DAY_S: 300_000 // 31}
"""By period, what the free service allows. A day's share of its month is under its 10,000 a day."""
AIR_MARGIN_K = 2.0

Calls = Annotated[int, Field(ge=1)]


class WeatherModel(Model):
    url: SecretUrl = Field(description="an Open-Meteo endpoint, as http://host:port/v1/forecast")
    """It may have parameters, such as `?models=icon_seamless`. There is no default, as the free
    server is for non-commercial use only."""
    api_key_file: TokenFile | None = None
    """A file that holds `api_key`, in its place."""
    api_key: TokenOrFile = None
    """Of the paid service; sent as `apikey`."""
    refresh_s: float = Field(default=3600.0, ge=1, le=DAY_S)
    """How often each place is asked for, if the limits on calls allow."""
    max_age_s: float = Field(default=21_600.0, gt=0, le=7 * DAY_S)
    """After this an answer has expired, for live ratings and forecasts."""
    air_margin_k: float = Field(default=AIR_MARGIN_K, ge=0, le=20)
    """Added to the air of modelled stations, live and forecast. The default is a choice, not a
    measured error."""
    wind_share: float | None = Field(default=None, ge=0, le=1)
    """The share of the model's wind in the live ratings of modelled stations; by default
    `forecast.wind_share`."""
    calls_per_minute: Calls | None = None
    """A limit of your own; the free service's always apply to it. Each place in a request is one
    call."""
    calls_per_day: Calls | None = None
    """Likewise. Shards divide both limits equally."""

    @property
    def is_free_service(self) -> bool:
        host = (urlsplit(self.url.get_secret_value()).hostname or "").rstrip(".")
        return host.endswith(".open-meteo.com") and not host.startswith("customer-")

    def call_limits(self, shards: int = 1) -> dict[int, int]:
        """The most calls in each period of so many seconds, for one of the shards."""
        limits = dict(FREE_CALLS) if self.is_free_service else {}
        for period_s, calls in ((MINUTE_S, self.calls_per_minute), (DAY_S, self.calls_per_day)):
            if calls:
                limits[period_s] = min(calls, limits.get(period_s, calls))
        return {period_s: max(calls // shards, 1) for period_s, calls in limits.items()}

    def round_s(self, places: int, shards: int = 1) -> float:
        """How often each place is asked for: `refresh_s`, or longer if the limits need it."""
        limits = self.call_limits(shards).items()
        return max([self.refresh_s, *(period_s * places / calls for period_s, calls in limits)])
