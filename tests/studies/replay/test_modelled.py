from tests.support.grids import BREEZE
from tests.support.replays import every


def test_a_modelled_stations_file_stands_for_the_model(replay):
    keys = {
        "weather_model": {"url": "http://127.0.0.1:9/v1/forecast"},
        "stations": [{"id": "north", "latitude": 55.7, "longitude": 37.6, "modelled": True}],
    }
    weather, currents = every(600, 3, **BREEZE), every(60, 45, current_a=300)
    assert replay.run(weather, currents, **keys) == 0
    rows = replay.rows("sections.csv")
    seen = [(each["quality"], each["air_temperature_c"], each["wind_speed_ms"]) for each in rows]
    assert (seen[0], seen[-1]) == (("modelled", 27, 0), ("fallback", 40, 0))
    assert "taken as a model's, not as measured, for station 'north'" in replay.report()
