import math
from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dlr.base.errors import InputError
from dlr.io.history import Layout, open_currents, open_weather
from dlr.io.history.records import FAILED, NO_DIRECTION
from dlr.tables import ReadOptions

TMY3_HEAD = """700000,"SOME FIELD",XX,-5.0,36.100,-79.950,273
Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,Dry-bulb (C),Pressure (mbar),\
Wdir (degrees),Wspd (m/s)
"""
EPW_HEAD = """LOCATION,Somewhere,-,IND,test,000000,19.10,72.85,5.5,14
DESIGN CONDITIONS,0
TYPICAL/EXTREME PERIODS,0
GROUND TEMPERATURES,0
HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0
COMMENTS 1,"Made up; for a test"
COMMENTS 2
DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31
"""
TOA5_HEAD = """"TOA5","mast","CR1000X","1","Std.5","CPU:mast.CR1X","1","Table10"
"TIMESTAMP","RECORD","AirTF_Avg","AirTF_Max","WS_mph_S_WVT","WindDir_D1_WVT","WindDir_SD1_WVT"
"TS","RN","Deg F","Deg F","miles/hour","Deg","Deg"
"","","Avg","Max","WVc","WVc","WVc"
"""
HALF_HOURLY_HEAD = EPW_HEAD.replace("PERIODS,1,1", "PERIODS,1,2")
ISD_HEAD = "STATION,DATE,LATITUDE,LONGITUDE,NAME,REPORT_TYPE,WND,TMP,SLP\n"


def isd_row(hour, wind="090,5,N,0046,5", air="-0123,5", report="FM-15"):
    stamp = f"2023-01-09T{hour:02}:53:00"
    return f'7200001,{stamp},44.9,-93.2,"A FIELD, US",{report},"{wind}","{air}","10132,5"\n'


def at(text):
    return datetime.fromisoformat(text).timestamp()


def epw_row(stamp, air=21.5, pascals=99_300, sun=410, direction=230, wind=3.1, minute=60):
    return (
        f"{stamp},{minute},?9?9,{air},5,40,{pascals},1200,1400,350,{sun},700,90,1,2,3,4,{direction},"
        f"{wind},5,5,20,77777,9,999999999,10,0.1,0,88,0.2,0,1\n"
    )


@pytest.fixture
def read(tmp_path):
    def read(text, opener=open_weather, **layout):
        path = tmp_path / "history"
        path.write_text(text)
        return list(opener(path, Layout(**layout)).records)

    return read


def test_the_published_tmy3_file_equals_its_normalised_copy(shared_weather):
    raw = open_weather(shared_weather / "greensboro_tmy3_raw_first200.csv", Layout())
    copy = open_weather(shared_weather / "greensboro_tmy3_hourly.csv", Layout())
    assert list(raw.records) == list(copy.records)[:200]
    assert (raw.format, raw.site.latitude, raw.site.longitude) == ("TMY3", 36.1, -79.95)


def test_tmy3_months_of_different_years_follow_one_another(read):
    rows = "02/28/1996,24:00,0,1,1,990,10,2\n03/01/1981,01:00,0,1,-9900,990,10,2\n"
    first, second = read(TMY3_HEAD + rows)
    assert (first.time_s, second.time_s) == (at("2023-03-01T05:00Z"), at("2023-03-01T06:00Z"))
    assert second.values["air_temperature_c"] == FAILED
    assert read(TMY3_HEAD + rows, year=2019)[0].time_s == at("2019-03-01T05:00Z")


def test_a_leap_day_stays_only_in_a_leap_year(read):
    text = TMY3_HEAD + "02/29/1996,12:00,0,1,1,990,10,2\n"
    assert read(text) == []
    assert read(text, year=2024)[0].time_s == at("2024-02-29T17:00Z")


def test_epw_fields_units_and_missing_codes(read):
    missing = epw_row("2017,6,21,14", 99.9, 999_999, 9999, 999, 999)
    whole, empty = read(EPW_HEAD + epw_row("2017,6,21,13") + missing)
    assert whole.time_s == at("2017-06-21T13:00+05:30")
    assert whole.values == {
        "air_temperature_c": 21.5,
        "wind_speed_ms": 3.1,
        "wind_direction_deg": 230,
        "irradiance_wm2": 410,
        "pressure_hpa": 993,
    }
    assert empty.values == {}


@pytest.mark.parametrize(
    ("stamps", "last"),
    [
        (["2016,12,31,24", "2017,1,1,1"], "2017-01-01T01:00+05:30"),
        (["1999,1,31,24", "2004,2,1,1"], "2023-02-01T01:00+05:30"),
    ],
)
def test_only_a_spliced_epw_year_is_dated_anew(read, stamps, last):
    records = read(EPW_HEAD + "".join(map(epw_row, stamps)))
    assert [record.time_s for record in records] == [at(last) - 3600, at(last)]


@pytest.mark.parametrize(
    ("minutes", "clocks"),
    [((30, 60), ("12:30", "13:00")), ((30, 0), ("12:30", "13:00")), ((0, 30), ("12:00", "12:30"))],
)
def test_an_epw_minute_lies_within_the_hour_that_ends_at_its_stamp(read, minutes, clocks):
    rows = "".join(epw_row("2017,6,21,13", minute=each) for each in minutes)
    times_s = [record.time_s for record in read(HALF_HOURLY_HEAD + rows)]
    assert times_s == [at(f"2017-06-21T{each}+05:30") for each in clocks]


def test_isd_is_unpacked_in_utc_without_what_is_missing_or_suspect(read):
    rows = [
        isd_row(1),
        isd_row(2, wind="999,9,C,0000,5", air="+9999,9"),
        isd_row(3, wind="999,9,V,0015,5", air="+0301,7"),
        isd_row(4, wind="270,5,N,0310,2"),
        isd_row(5, wind="999,9,9,9999,9", air="+9999,9", report="SOD  "),
    ]
    records = read(ISD_HEAD + "".join(rows), options=ReadOptions(timezone="America/Chicago"))
    assert records[0].time_s == at("2023-01-09T01:53Z")
    assert [record.values for record in records] == [
        {"air_temperature_c": -12.3, "wind_speed_ms": 4.6, "wind_direction_deg": 90},
        {"wind_speed_ms": 0, "wind_direction_deg": NO_DIRECTION},
        {"wind_speed_ms": 1.5, "wind_direction_deg": NO_DIRECTION},
        {"air_temperature_c": -12.3, "wind_direction_deg": 270},
    ]


def test_the_promice_logger_file(shared_weather):
    path = shared_weather / "promice_toa5_raw.dat"
    plain = open_weather(path, Layout())
    records = list(plain.records)
    assert (len(records), records[0].time_s) == (144, at("2016-08-01T00:00Z"))
    assert records[0].values == {
        "air_temperature_c": 4.218613,
        "wind_speed_ms": 6.073,
        "wind_direction_deg": 323.3,
        "pressure_hpa": 972.8766,
    }
    assert "ShortwaveRadiationIn_Avg was not read" in plain.warnings[0]  # it is a voltage
    scaled = open_weather(path, Layout(scales={"irradiance_wm2": 10 / 14.01}))
    assert next(scaled.records).values["irradiance_wm2"] == pytest.approx(125.78, abs=0.01)


def test_toa5_units_come_from_its_header(read):
    rows = '"2025-06-21 09:00:00",1,50,70,10,180,9\n"2025-06-21 09:10:00",2,"NAN",70,-7999,90,9\n'
    first, second = read(TOA5_HEAD + rows, options=ReadOptions(timezone="UTC-7"))
    assert first.time_s == at("2025-06-21T16:00Z")
    assert first.values == pytest.approx(
        {"air_temperature_c": 10, "wind_speed_ms": 4.4704, "wind_direction_deg": 180}
    )
    assert second.values == {
        "air_temperature_c": FAILED,
        "wind_speed_ms": FAILED,
        "wind_direction_deg": 90,
    }


@pytest.mark.parametrize(
    ("layout", "wind_ms"),
    [
        ({"scales": {"wind_speed_ms": 0.5}}, 2.2352),
        ({"scales": {"wind_speed_ms": 0.447}}, 4.4704),
        ({"units": {"wind_speed_ms": "km/h"}}, 10 / 3.6),
    ],
    ids=["a calibration", "the header's own factor", "another unit"],
)
def test_flags_and_a_toa5_header(read, layout, wind_ms):
    (record,) = read(TOA5_HEAD + '"2025-06-21 09:00:00",1,50,70,10,180,9\n', **layout)
    assert record.values["wind_speed_ms"] == pytest.approx(wind_ms)


def test_toa5_phases_with_their_units(read):
    head = "TOA5,bay\nTIMESTAMP,Current_A_Avg,Current_B_Avg\nTS,kiloamps,Amps\n,Avg,Avg\n"
    (record,) = read(head + "2025-06-21 09:00:00,0.5,600\n", open_currents)
    assert record.values == {"current_a": [500, 600]}


def test_mapped_columns_units_and_codes(read):
    text = "Day;Clock;Mast;T;Wind;Wind max\n21.06.2025;09:00;a;2931,5;36;70\n"
    text += "21.06.2025;10:00;a;-9999;99,9;NaN\n"
    first, second = read(
        text,
        columns={
            "time": ["Day", "Clock"],
            "station": ["Mast"],
            "air_temperature_c": ["T"],
            "wind_speed_ms": ["Wind"],
        },
        units={"air_temperature_c": "K", "wind_speed_ms": "km/h"},
        scales={"air_temperature_c": 0.1},
        missing=["99.9"],
        options=ReadOptions(timezone="Europe/Berlin"),
    )
    assert first[:2] == (at("2025-06-21T07:00Z"), "a")
    assert first.values == pytest.approx({"air_temperature_c": 20, "wind_speed_ms": 10})
    assert second.values == {"air_temperature_c": FAILED, "wind_speed_ms": FAILED}


def test_each_phase_is_kept_and_a_missing_one_is_marked(read):
    text = "time,a,b\n2025-06-21T09:00Z,-620,300\n2025-06-21T09:01Z,,300\n"
    records = read(text, open_currents, columns={"current_a": ["a", "b"]})
    assert [record.values for record in records] == [
        {"current_a": [-620, 300]},
        {"current_a": [FAILED, 300]},
    ]


def local_currents(*clocks):
    rows = (f"2025-10-26 {clock},{line},1\n" for clock in clocks for line in "AB")
    return "time,line,current_a\n" + "".join(rows)


def test_the_order_of_rows_tells_the_hour_that_the_clocks_repeat(read):
    text = local_currents("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")
    records = read(text, open_currents, options=ReadOptions(timezone="Europe/Berlin"))
    expected_s = [at("2025-10-25T23:30Z") + 1800 * step for step in range(6) for _ in "AB"]
    assert [record.time_s for record in records] == expected_s


@pytest.mark.parametrize(
    ("clocks", "last"),
    [(("04:00", "03:00", "02:00", "02:00"), "00:00"), (("08:00", "05:00", "02:00"), "01:00")],
)
def test_a_steady_step_tells_the_repeated_hour_with_the_newest_row_first(read, clocks, last):
    options = ReadOptions(timezone="Europe/Berlin")
    records = read(local_currents(*clocks), open_currents, options=options)
    assert records[-1].time_s == at(f"2025-10-26T{last}Z")


@pytest.mark.parametrize(
    "clocks",
    [("02:30",), ("03:00", "02:30"), ("00:00", "02:30"), ("01:30", *["02:00", "02:30"] * 3)],
)
def test_a_repeated_hour_that_order_cannot_tell_is_refused(read, clocks):
    with pytest.raises(InputError, match="clocks of Europe/Berlin change"):
        read(local_currents(*clocks), open_currents, options=ReadOptions(timezone="Europe/Berlin"))


@pytest.mark.parametrize(
    ("text", "layout", "message"),
    [
        ("time,humidity\n", {}, "has no readings"),
        ("time,wind_speed_ms\n,3\n", {}, "line 2: time: got nothing"),
        ("time,wind_speed_ms\n1750000000,ice\n", {}, "line 2: .* got 'ice'.* --missing"),
        ("time,station,wind_speed_ms\n1750000000,,3\n", {}, "station: got nothing"),
        ("time,T\n", {"columns": {"wind_speed_ms": ["WS"]}}, "WS: this column is missing"),
        (TOA5_HEAD.replace("AirTF_Max", "AirTC"), {}, "could be AirTF_Avg or AirTC"),
        (TOA5_HEAD, {"columns": {"irradiance_wm2": ["RECORD"]}}, "its unit, 'RN', needs --scale"),
        (TMY3_HEAD + "13/01/1988,01:00,0,1,1,990,10,2\n", {}, "line 3: Date .* got '13/01/1988'"),
        (TMY3_HEAD.partition("\n")[2], {}, "expected the station's row"),
        (EPW_HEAD + epw_row("2017,6,21,25"), {}, "line 9: year: got '2017,6,21,25'"),
        (EPW_HEAD.replace("PERIODS,1,1", "PERIODS,1,7"), {}, "got '7' records an hour"),
        (HALF_HOURLY_HEAD + epw_row("2017,6,21,13") * 2, {}, "line 10: minute: got '60'"),
        (ISD_HEAD + isd_row(1) + isd_row(2, wind="90,1,N"), {}, "line 3: WND: got '90,1,N'"),
    ],
)
def test_faults_name_their_cause(read, text, layout, message):
    with pytest.raises(InputError, match=message):
        read(text, **layout)


SAMPLES = [
    TMY3_HEAD + "06/21/1988,12:00,800,1,25,990,10,2\n",
    EPW_HEAD + epw_row("2017,6,21,13") + epw_row("2017,6,21,14"),
    TOA5_HEAD + '"2025-06-21 09:00:00",1,50,70,10,180,9\n',
    ISD_HEAD + isd_row(1) + isd_row(2),
    "Time zone: UTC+1\nyear,doy,hhmm,u10,v10,air temperature (°F)\n2025,172,930,1,-2,50 °F\n",
]


@pytest.mark.parametrize("text", SAMPLES, ids=["TMY3", "EPW", "TOA5", "ISD", "table"])
def test_case_and_trailing_spaces_change_nothing(read, text):
    assert read(text.upper().replace("\n", "  \r\n")) == read(text) != []


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(SAMPLES), st.floats(0, 1), st.integers(0, 30), st.text('019,-"\n e', max_size=4)
)
def test_a_damaged_file_gives_finite_readings_or_a_fault(read, text, where, cut, put):
    start = int(where * len(text))
    with suppress(InputError):
        for time_s, _, values in read(text[:start] + put + text[start + cut :]):
            assert all(map(math.isfinite, (time_s, *values.values())))
