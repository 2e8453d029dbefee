import pytest

from dlr.base.quantities import QUANTITIES
from dlr.tables.units import split_unit, unit_spelt

AIR, WIND, SUN = "air_temperature_c", "wind_speed_ms", "irradiance_wm2"
PRESSURE, CURRENT = "pressure_hpa", "current_a"


@pytest.mark.parametrize(
    ("quantity", "spellings", "value", "ours"),
    [
        (AIR, "°C|ºC|℃|Deg C|degrees Celsius|Celcius|°С|Â°C|centigrade", 20, 20),
        (AIR, "°F|deg_F|Farenheit|Degrees Fahrenheit", 212, 100),
        (AIR, "K|Kelvin|degK", 300, 26.85),
        (AIR, "0.1 °C|tenths of degC", 215, 21.5),
        (AIR, "0.1 K", 3000, 26.85),
        (WIND, "m/s|m s-1|m s⁻¹|m s**-1|Meters per Second|metres/sec|mps|м/с", 5, 5),
        (WIND, "km/h|kmph|KPH|km/hr|kilometres per hour|км/ч", 36, 10),
        (WIND, "mph|mp/h|mi/h|Miles per hour", 100, 44.704),
        (WIND, "kn|kts|Knots", 3600, 1852),
        (WIND, "ft/s|feet per second", 10, 3.048),
        ("wind_direction_deg", "°|ø|Degrees|deg true|град", 90, 90),
        ("wind_direction_deg", "rad", 3.14159265, 180),
        (SUN, "W/m²|W m-2|watts per square metre|Watts/meter^2|Вт/м2", 700, 700),
        (SUN, "kW/m^2|kilowatts per square meter", 0.7, 700),
        (PRESSURE, "hPa|mb|Millibars|hectopascals", 1013.25, 1013.25),
        (PRESSURE, "mmHg|мм рт. ст.|Torr", 760, 1013.25),
        (PRESSURE, "in Hg|inches of mercury", 29.9213, 1013.25),
        (PRESSURE, "psi", 14.69595, 1013.25),
        (CURRENT, "kA|кА|kiloamperes", 0.455, 455),
    ],
)
def test_spellings_of_a_unit(quantity, spellings, value, ours):
    for text in spellings.split("|"):
        _, offset, factor = unit_spelt(quantity, text)
        assert (value + offset) * factor == pytest.approx(ours, rel=1e-5), text


@pytest.mark.parametrize("form", ["x ({})", "x[{}]", "x {{{}}}", "x <{}>", "x, {}", "x_{}", "x {}"])
def test_each_unit_of_a_device_is_found_in_a_name(form):
    for quantity, measured in QUANTITIES.items():
        for unit in set(measured.units) - {"A"}:
            assert split_unit(quantity, form.format(unit))[1] == unit


@pytest.mark.parametrize(
    ("quantity", "name", "unit"),
    [
        *((AIR, name, "degF") for name in ("OutdoorTempF", "tmpf", "AirTF_Avg", "T_F_2m")),
        *((AIR, name, None) for name in ("Sensor F", "F", "TA_F", "Mast K temp", "T (2 m)")),
        (AIR, "Probe F (°C)", "degC"),
        *((WIND, name, "km/h") for name in ("WindSpeedKmh", "ws_km_h_avg", "v (10 m, km/h)")),
        *((WIND, name, "mph") for name in ("windspeedmph", "wind in miles per hour", "WS_mph_2")),
        *((WIND, name, None) for name in ("WS10m", "KT_wind", "wind (mean)", "wind_10m_s")),
        (WIND, "FF (0,1 m/s)", "0.1 m/s"),
        *((CURRENT, name, "kA") for name in ("I kA (A)", "Ток, кА", "LoadKA", "Ia[kA]")),
        *((CURRENT, name, None) for name in ("Current A", "Kaluga")),
        (PRESSURE, "station_pressure_kPa", "kPa"),
    ],
)
def test_a_name_states_a_unit_or_none(quantity, name, unit):
    found = unit_spelt(quantity, split_unit(quantity, name)[1])
    assert (found and found.name) == unit
