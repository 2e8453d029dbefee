"""A stand-in on loopback for Open-Meteo's `/v1/forecast`, as its documentation describes it."""

import time
from datetime import UTC, datetime

from tests.support.mock_http import MockHttp, Reply

MAX_PLACES = 1000
CELL_DEG = 0.0625
VARIABLES = {"temperature_2m": "°C", "wind_speed_10m": "km/h", "wind_direction_10m": "°"}


def error(status, reason):
    return Reply(status, {"error": True, "reason": reason})


class MockOpenMeteo(MockHttp):
    """`weather(latitude, time_s)` gives air in °C, wind in m/s and its direction, or three None."""

    def __init__(self, weather=lambda _latitude, _time_s: (23.0, 6.0, 90), api_key=None):
        super().__init__(self.forecast)
        self.weather, self.api_key = weather, api_key
        self.settings = {"url": f"{self.url}/v1/forecast"}
        if api_key:
            self.settings["api_key"] = api_key

    @property
    def places_asked(self):
        """How many in each request."""
        return [each.query["latitude"].count(",") + 1 for each in list(self.requests)]

    def forecast(self, request):
        query = request.query
        if request.path != "/v1/forecast":
            return error(404, "Not Found")
        if self.api_key != (key := query.get("apikey", request.headers["X-Api-Key"])):
            return error(400, f"The supplied API key {key} is invalid")
        latitudes, longitudes = (query[name].split(",") for name in ("latitude", "longitude"))
        if len(latitudes) != len(longitudes) or len(latitudes) > MAX_PLACES:
            return error(400, "Parameter 'latitude' and 'longitude' must have the same length")
        if int(query.get("forecast_days", 7)) > 16:
            return error(400, "Forecast days is invalid. Allowed range 0 to 16.")
        places = zip(map(float, latitudes), map(float, longitudes), strict=True)
        answers = [self._place(query, *each) for each in places]
        return Reply(200, answers if len(answers) > 1 else answers[0])

    def _place(self, query, latitude, longitude):
        midnight_s = int(time.time() // 86_400 * 86_400)
        times = [midnight_s + 3600 * n for n in range(24 * int(query.get("forecast_days", 7)))]
        rows = [self.weather(latitude, each) for each in times]
        columns, units = (
            dict(zip(VARIABLES, zip(*rows, strict=True), strict=True)),
            VARIABLES.copy(),
        )
        if query.get("wind_speed_unit") == "ms":
            units["wind_speed_10m"] = "m/s"
        else:
            columns["wind_speed_10m"] = [each and 3.6 * each for each in columns["wind_speed_10m"]]
        if (time_unit := query.get("timeformat", "iso8601")) != "unixtime":
            times = [f"{datetime.fromtimestamp(each, UTC):%Y-%m-%dT%H:%M}" for each in times]
        names = query["hourly"].split(",")
        return {
            "latitude": round(latitude / CELL_DEG) * CELL_DEG,
            "longitude": round(longitude / CELL_DEG) * CELL_DEG,
            "utc_offset_seconds": 0,
            "hourly_units": {"time": time_unit} | {name: units[name] for name in names},
            "hourly": {"time": times} | {name: columns[name] for name in names},
        }
