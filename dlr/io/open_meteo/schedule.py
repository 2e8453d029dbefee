"""Which places to ask a weather model for, and when. Times are of a steady clock, and given."""

from collections import deque
from collections.abc import Mapping, Sequence
from http import HTTPStatus

from dlr.io.open_meteo.client import MAX_PLACES
from dlr.io.retry import Backoff
from dlr.settings.weather_model import DAY_S, MINUTE_S, WeatherModel

FIRST_PAUSE_S = 4.0
LONGEST_PAUSE_S = (30.0, 900.0)
"""After failures: `refresh_s`, kept within these."""
EARLY_SHARE = 0.1
"""A place that is due within this share of a round joins a request that is sent anyway."""


class Schedule:
    def __init__(self, shards: int = 1) -> None:
        self._shards = shards
        self._calls: deque[tuple[float, int]] = deque()
        """The time and the places of each request that a limit still counts."""

    def plan(self, model: WeatherModel, ages_s: Mapping[str, float], now_s: float) -> None:
        """Start anew, from the age of each place's answer, which is inf if it has none."""
        self._limits = model.call_limits(self._shards)
        self._round_s = model.round_s(len(ages_s), self._shards)
        self._due_s = {place: now_s + self._round_s - age_s for place, age_s in ages_s.items()}
        shortest_s, longest_s = LONGEST_PAUSE_S
        self._longest_pause_s = min(max(model.refresh_s, shortest_s), longest_s)
        self._backoff, self._paused_until_s = self._new_backoff(), now_s

    def take_due(self, now_s: float) -> list[str]:
        """The places of the next request, which counts as sent; none if it is not yet time."""
        if now_s < self._paused_until_s or min(self._due_s.values(), default=now_s) > now_s:
            return []
        soon_s = now_s + EARLY_SHARE * self._round_s
        due = [place for place, due_s in self._due_s.items() if due_s <= soon_s]
        places = sorted(due, key=self._due_s.__getitem__)[: min(MAX_PLACES, self._room(now_s))]
        if places and self._limits:
            self._calls.append((now_s, len(places)))
        # Should the request fail, the others that are due go first.
        self._due_s |= dict.fromkeys(places, now_s)
        return places

    def succeeded(self, places: Sequence[str], asked_s: float) -> None:
        self._due_s |= dict.fromkeys(places, asked_s + self._round_s)
        self._backoff = self._new_backoff()

    def failed(self, now_s: float, status: int = 0, retry_after_s: float = 0.0) -> None:
        # Open-Meteo does not say how long to wait, and its shortest limit is a minute's.
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            retry_after_s = max(retry_after_s, min(MINUTE_S, self._round_s))
        self._paused_until_s = now_s + self._backoff.next_pause_s(retry_after_s)

    def _new_backoff(self) -> Backoff:
        return Backoff(FIRST_PAUSE_S, self._longest_pause_s)

    def _room(self, now_s: float) -> int:
        """How many more calls the limits allow now. Those that failed count too."""
        while self._calls and self._calls[0][0] <= now_s - DAY_S:
            self._calls.popleft()
        rooms = [
            most - sum(calls for at_s, calls in self._calls if at_s > now_s - period_s)
            for period_s, most in self._limits.items()
        ]
        return max(min(rooms, default=MAX_PLACES), 0)
