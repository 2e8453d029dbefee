import pytest

from dlr.settings.warnings import settings_warnings

MODEL = "weather_model: {url: 'http://127.0.0.1:9/v1/forecast'}\n"
PLACE = "latitude: 55, longitude: 37"


def with_station(fleet, keys):
    return fleet.replace("{id: north}", f"{{id: north, {keys}}}")


@pytest.mark.parametrize(
    ("keys", "rest", "expected"),
    [
        ("modelled: true", MODEL, "modelled: got true, expected a latitude and a longitude"),
        (f"modelled: true, {PLACE}", "", "modelled: got true, expected a `weather_model`"),
        (f"modelled: true, {PLACE}, measures: [wind_speed_ms]", MODEL, "expected no `measures`"),
        (PLACE, "weather_model: {refresh_s: 60}", "weather_model.url: missing"),
        ("forecast_sources: [{topic: a}]", "mqtt: {enabled: false}", "`mqtt.enabled` is false"),
        ("forecast_sources: [{topic: a, fields: {air_temperature_c: t}}]", "", "both `time`"),
    ],
)
def test_what_cannot_work_is_refused(faults, fleet, keys, rest, expected):
    [fault] = faults(with_station(fleet, keys) + rest)
    assert expected.lower() in fault.lower().replace("'", "")


@pytest.mark.parametrize(
    "keys",
    [
        "url: 'ftp://127.0.0.1/v1/forecast?apikey=s3cr3t'",
        "url: 'http://127.0.0.1', api_key: ' s3cr3t'",
        "url: 'http://127.0.0.1', apikey: s3cr3t",
        "url: 'http://127.0.0.1', api_key:s3cr3t",
    ],
)
def test_no_fault_shows_a_secret(faults, fleet, keys):
    assert "s3cr3t" not in "".join(faults(f"{fleet}weather_model: {{{keys}}}"))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("url: 'https://api.open-meteo.com/v1/forecast'", "non-commercial"),
        ("url: 'http://127.0.0.1', calls_per_day: 12", "every 7,200 s, not every 3,600 s"),
        ("url: 'http://127.0.0.1', max_age_s: 60", "will expire before"),
    ],
)
def test_warnings(load, fleet, keys, expected):
    [warning] = settings_warnings(load(f"{with_station(fleet, PLACE)}weather_model: {{{keys}}}"))
    assert expected in warning
