"""Tables as loggers, historians and weather services write them."""

import math
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dlr.base.errors import InputError
from dlr.io.history import Layout, open_currents, open_weather
from dlr.io.history.directions import direction_in_words_deg, speed_and_direction
from dlr.io.history.records import NO_DIRECTION
from dlr.tables import ReadOptions

AIR, WIND, DIRECTION = "air_temperature_c", "wind_speed_ms", "wind_direction_deg"
NOON = "2023-03-02T12:00Z"
NOON_S = datetime.fromisoformat(NOON).timestamp()


@pytest.fixture
def read(tmp_path):
    """Keywords map columns. Afterwards `read.file` has the notes and the warnings."""

    def read(text, opener=open_weather, zone=None, encoding="utf-8", **columns):
        path = tmp_path / "export.csv"
        path.write_text(text, encoding)
        mapped = {key: [name] if isinstance(name, str) else name for key, name in columns.items()}
        read.file = opener(path, Layout(columns=mapped, options=ReadOptions(timezone=zone)))
        return list(read.file.records)

    return read


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Current A;Current B;Current C", "100;-300;200"),
        ("Current (A);Current (B);Current (C)", "100;-300;200"),
        ("Ic, kA;Ia, kA;Ib, kA", "0,2;0,1;-0,3"),
        ("I_L1 [A];I_L2 [A];I_L3 [A];I_N [A]", "100;-300;200;999"),
        ("Phase A current;Phase B current;Phase C current", "100 A;-0,3kA;200 A"),
        ("Ток А, А;Ток В, А;Ток С, А", "100;-300;200"),
        ("current_r;current_y;current_b", "100;-300;200"),
        ("IA_Avg;IB_Avg;IC_Avg", "100;-300;200"),
        ("Red phase amps;Yellow phase amps;Blue phase amps", "100;-300;200"),
        ("Amps U;Amps V;Amps W", "100;-300;200"),
    ],
)
def test_a_column_for_each_phase(read, header, cells):
    (record,) = read(f"time;{header}\n{NOON};{cells}\n", open_currents)
    assert record.values == {"current_a": [100, -300, 200]}


def test_a_phase_beside_the_mapped_one_brings_a_warning(read):
    read(f"time,Ia,Ib\n{NOON},1,2\n", open_currents, current_a="Ia")
    assert "named like phases: 'Ib'" in read.file.warnings[0]
    (record,) = read(f"time,current_a,I1,I2\n{NOON},7,1,2\n", open_currents)
    assert record.values == {"current_a": 7}
    assert "named like phases: 'I1', 'I2'" in read.file.warnings[0]


@pytest.mark.parametrize("names", ["F7.IA,F7.IB", "current_a,current_a_2", "Load 1,Load 2"])
def test_a_column_named_like_the_one_that_is_read_brings_a_warning(read, names):
    first, other = names.split(",")
    read(f"time,{names},MW\n{NOON},1,2,3\n", open_currents, current_a=first)
    assert f"named like phases: {other!r}." in read.file.warnings[0]


def test_a_unit_may_be_glued_to_a_name(read):
    (record,) = read(f"time,IkA\n{NOON},0.5\n", open_currents, current_a="IkA")
    assert record.values == {"current_a": 500}
    (record,) = read(f"time,sknt\n{NOON},9\n", wind_speed_ms="sknt")
    assert record.values == pytest.approx({WIND: 4.63})


@pytest.mark.parametrize(
    ("column", "labels", "mapped"),
    [
        ("Phase", ("red", "blue"), {}),
        ("Phase", ("A", ""), {}),
        ("Leiter", ("R", "S"), {"phase": "Leiter"}),
        ("Tag", ("F7_I_L1", "F7_I_L3"), {}),
        ("Path", ("bay2/Ia/mag", "bay2/Ic/mag"), {}),
    ],
)
def test_a_row_for_each_phase(read, column, labels, mapped):
    text = f"{column},time,current_a\n{labels[0]},{NOON},7\n{labels[1]},2023-03-02T12:01Z,5\n"
    first, second = read(text, open_currents, **mapped)
    assert first.values == {"current_a": [7]}
    assert second.values["current_a"] == pytest.approx([math.nan, 5], nan_ok=True)


@pytest.mark.parametrize("other", ["BAY5.IA", "BAY4.UA", "BAY4.MW"])
def test_tags_that_are_not_one_lines_phases_are_refused(read, other):
    with pytest.raises(InputError, match=f"Tag: got '{other}', .*'BAY4.IA'.* line=Tag"):
        read(f"Tag,time,current_a\nBAY4.IA,{NOON},7\n{other},{NOON},5\n", open_currents)


def test_several_stations_in_a_column_that_is_not_mapped_are_refused(read):
    with pytest.raises(InputError, match="station=STATIONS_ID"):
        read(f"STATIONS_ID,time,{AIR},{WIND}\n1,{NOON},7,1\n2,{NOON},5,1\n")


@pytest.mark.parametrize(
    ("text", "mapped"),
    [
        (f"time;Air temperature (°F);wind_speed_kmh\n{NOON};50;9\n", {}),
        (f"time;T [K];v {{km/h}}\n{NOON};283,15;9\n", {AIR: "T [K]", WIND: "v {km/h}"}),
        (f"time;T;v\n;°F;km/h\n{NOON};50;9\n", {AIR: "T", WIND: "v"}),
        (f"time;T;v\n{NOON};50°F;9,0\u00a0км/ч\n", {AIR: "T", WIND: "v"}),
        (
            f"time;T (°C);v (mph)\n{NOON};10°;2,500 m/s\n{NOON};0;0,5 m/s\n",
            {AIR: "T (°C)", WIND: "v (mph)"},
        ),
    ],
    ids=["our name", "a mapped name", "a row", "cells", "cells before the name"],
)
def test_the_unit_that_the_file_states_counts(read, text, mapped):
    assert read(text, **mapped)[0].values == pytest.approx({AIR: 10, WIND: 2.5})


@pytest.mark.parametrize(
    ("text", "mapped", "message"),
    [
        ("time,Wind (Bft)\n", {WIND: "Wind (Bft)"}, "its unit, 'Bft', needs --scale"),
        ("time,v (m/s*10)\n", {WIND: "v (m/s*10)"}, "needs --scale"),
        (f"time,{WIND}\n{NOON},5 °C\n", {}, "got '5 °C', expected a number, alone or in m/s"),
        (f"time;{WIND}\n{NOON};1,234 m/s\n", {}, "--decimal"),
        (f"time,{DIRECTION}\n{NOON},NO\n", {}, "got 'NO', expected degrees, one of the 16"),
        (f"time,{AIR},{AIR}\n", {}, "twice"),
        (f"time,{AIR},{WIND},note\n{NOON},5\n", {}, "line 2: got 2 cells, expected 4"),
        (f"time,{AIR},{WIND},\n{NOON},5,5,3\n", {}, "line 2: .* '3' has no name"),
        (f"time,{AIR}\n{NOON},5\nlost power\n{NOON},5\n", {}, "line 3: got 1 cells"),
        (f"time,{AIR}\n{NOON},5\n2023-03-02T1\n", {}, "line 3: got 1 cells"),
        (f"station,time,{AIR}\nn,{NOON},5\nn,,5\n", {}, "line 3: time: got nothing"),
        (f"when,{AIR}\n", {}, "--weather-column time=NAME"),
        (f"time,{AIR}\n1,5\n2,5\n", {}, "line 2: time: got '1'"),
        (f"Year,Month,Day,{AIR}\n2023,3,2,5\n", {"time": ["Year", "Month", "Day"]}, "expected a d"),
        (f"Year,DOY,Hour,{AIR}\n2023,366,1,5\n", {}, "a day of it from 1 to 365"),
        ("time,u50,v50,u100,v100\n", {}, "could be u50 or u100; choose with"),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_cause(read, text, mapped, message):
    with pytest.raises(InputError, match=message):
        read(text, **mapped)


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("YR,MO,DY,HR", "2023,3,2,12"),
        ("Day,Month,Year,Hour,Minute", "2,Mar,23,12,0"),
        ("YY,MM,DD,hh,mm", "2023,03,02,12,00"),
        ("a,b,c,d,e,f", "2023.0,3.0,2.0,12.0,0.0,0.0"),
        ("a,b,c", "2023,61,1200"),
        ("a,b,c,d", "2023,61,12,0"),
        ("Year,Day,Hour", "2023,61,12"),
        ("Year,Month,Day,Time", "2023,3,2,12:00"),
        ("YYYYMMDD,HH", "20230302,12"),
        ("Time,Date", "12:00,02.03.2023"),
        ("Date,Time,Half", "02.03.2023,12:00,PM"),
    ],
)
def test_a_time_in_parts(read, names, cells):
    (record,) = read(f"{names},{AIR}\n{cells},5\n", time=names.split(","))
    assert record.time_s == NOON_S


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("Timestamp", NOON),
        ("Date,Time", "2023-03-02,12:00"),
        ("year,month,day,hour", "2023,3,2,12"),
    ],
)
def test_customary_names_of_a_time_need_no_mapping(read, names, cells):
    assert read(f"{names},{AIR}\n{cells},5\n")[0].time_s == NOON_S


@pytest.mark.parametrize(
    ("name", "clocks", "minutes"),
    [("c", (5, 130, 2400), (5, 90, 1440)), ("hhmm", (0, 10), (0, 10)), ("c", (1, 24), (60, 1440))],
)
def test_hhmm_without_leading_zeros_is_told_from_hours(read, name, clocks, minutes):
    rows = "".join(f"2023,61,{clock},5\n" for clock in clocks)
    records = read(f"a,b,{name},{AIR}\n{rows}", time=["a", "b", name])
    assert [(each.time_s - NOON_S) / 60 + 720 for each in records] == list(minutes)


@pytest.mark.parametrize(
    ("above", "name", "clock"),
    [
        ("", "Time (UTC+5:30)", "17:30"),
        ("", "Date Time, GMT -0330", "08:30"),
        ("", "time_utc", "12:00"),
        ("", "Zeit [Europe/Vienna]", "13:00"),
        ("elevation,utc_offset_seconds,timezone\n5,-14400,America/New_York\n\n", "time", "08:00"),
        ("Source,Time Zone,Local Time Zone\nNSRDB,-7,-6\n", "time", "05:00"),
        ("# Time zone: UTC+3\n", "time", "15:00"),
        ("Timezone,Asia/Kathmandu\n", "time", "17:45"),
        ("Time zone: (UTC+01:00) Berlin\n", "time", "21:00"),
        ("", "Local time", "21:00"),
        ("", "Start (-10 min)", "21:00"),
        ("", "Time (-03:00)", "09:00"),
    ],
)
def test_a_zone_that_the_file_states_goes_before_the_option(read, above, name, clock):
    text = f'{above}"{name}",{AIR}\n2023-03-02 {clock},5\n'
    assert read(text, zone="Asia/Tokyo", time=name)[0].time_s == NOON_S


@pytest.mark.parametrize(
    ("words", "degrees"),
    [
        ("n|North|С|северный|Ветер, дующий с севера", 0),
        ("wsw|West-Southwest|ЗЮЗ|Wind blowing from the west-southwest", 247.5),
        ("NE|св|CВ|С-В|северо-восточный|Ветер, дующий с северо-востока", 45),
        ("SSE|юго-юго-восток|Ветер, дующий с юго-юго-востока", 157.5),
        ("Calm|vrb|VARIABLE|Штиль, безветрие|Переменное направление|Calm, no wind", None),
    ],
)
def test_directions_in_words(words, degrees):
    assert {direction_in_words_deg(each) for each in words.split("|")} == {degrees}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_an_export_of_rp5(read, encoding):
    text = '# Метеостанция "Лесная", Россия\n#\n"Местное время в Лесной";"T";"DD";"Ff";"E";"E\'"\n'
    text += '"02.03.2023 15:00";"-3.5";"Ветер, дующий с запада";"2";"";"";\n'
    text += '"02.03.2023 12:00";"-5.0";"Штиль, безветрие";"штиль";"";"";\n'
    names = {"time": "Местное время в Лесной", AIR: "T", WIND: "Ff", DIRECTION: "DD"}
    assert read(text, zone="Europe/Moscow", encoding=encoding, **names) == [
        (NOON_S, None, {AIR: -3.5, WIND: 2, DIRECTION: 270}),
        (NOON_S - 10_800, None, {AIR: -5, WIND: 0, DIRECTION: NO_DIRECTION}),
    ]


@pytest.mark.parametrize(
    "text",
    [
        f"QC,time,QC,{AIR},QC\n1,{NOON},x,5,\n",
        f",time,{AIR}\n0,{NOON},5\n",
        f"time,{AIR}\n,[-]\n{NOON},5\n",
        f"time,{AIR},battery,event\n{NOON},5\n",
        f"time,{AIR}\n{NOON},5,,,\n",
        f"time,{AIR}\n# restarted\ntime,{AIR}\n{NOON},5\n",
        f"time,{AIR}\n{NOON},5\nMean,5\n\n1 row exported\n(c) Somebody, 2001-2023, all rights\n",
        f"time,{AIR},Wind,Line no,Station name\n{NOON},5,gusty,1,Hill\n",
        f"time,{AIR},Wind speed (Bft),Timestamp,Timestamp\n{NOON},5,4,a,b\n",
        f"month,year\n1,2016\ntime,{AIR}\n{NOON},5\n-----\n",
    ],
)
def test_what_was_not_asked_for_is_passed_over(read, text):
    assert read(text) == [(NOON_S, None, {AIR: 5})]


def ragged(*rows):
    return f"time,{AIR},{WIND},{DIRECTION},battery,event\n" + "".join(
        f"{NOON},{row}\n" for row in rows
    )


@pytest.mark.parametrize(
    ("usual", "longer", "message"),
    [
        ("21.5,1.5,200,12.8", "21.5,1,5,200,12.8", f"{WIND}: got '1,5'"),
        ("21.5,1.5,200", "-21,5,1,5,200", f"{AIR}: got '-21,5'"),
        ("20,1,200,55", "25,5,2,200,55", f"{AIR}: got '25,5'"),
    ],
)
def test_a_decimal_comma_does_not_hide_in_ragged_rows(read, tmp_path, usual, longer, message):
    with pytest.raises(InputError, match=f"line 3: {message}, .*--decimal point"):
        read(ragged(usual, longer, usual))
    settled = Layout(options=ReadOptions(decimal="point"))
    assert len(list(open_weather(tmp_path / "export.csv", settled).records)) == 3


def test_a_row_that_fits_either_way_brings_a_warning(read):
    read(ragged("21.5,1.5,20", "22,2,0", "21.5,1,20,55"))
    assert read.file.warnings == []
    read(ragged("21.5,1.5,20", "22,2,0", "21.5,1,5,20"))
    assert f"line 4, with '1,5' for '{WIND}'" in read.file.warnings[0]


@pytest.mark.parametrize("usual", ["21.5,1.5,200", "20,1,200"])
@pytest.mark.parametrize("longer", ["22,2,230,55", "22,2,20,650,1", "9,2,5,12.8,open", "22,2,5,,"])
def test_whole_numbers_in_a_longer_row_are_no_decimal_comma(read, usual, longer):
    assert read(ragged(usual, longer, usual))[1].values[WIND] == 2


def test_a_column_that_may_be_a_missing_quantity_brings_a_warning(read):
    read(f"time,{AIR},wind_sped_ms\n{NOON},5,3\n")
    assert f"--weather-column '{WIND}=wind_sped_ms'" in read.file.warnings[0]


@pytest.mark.parametrize(
    ("names", "cells", "mapped"),
    [
        ("U10M,V10M,U50M,V50M", "-3,-4,9,9", {}),
        ("northward_wind,eastward_wind", "-4,-3", {}),
        ("u10 (km/h),v10 (km/h)", "-10.8,-14.4", {}),
        ("Ux,Uy", "-3,-4", {"wind_east_ms": "Ux", "wind_north_ms": "Uy"}),
    ],
)
def test_the_winds_components(read, names, cells, mapped):
    (record,) = read(f"time,{names}\n{NOON},{cells}\n", **mapped)
    assert record.values == pytest.approx({WIND: 5, DIRECTION: 36.8699})


def test_humidity_and_speed_are_not_components(read):
    assert read(f"time,{AIR},U,V\n{NOON},5,80,3\n")[0].values == {AIR: 5}


@given(st.floats(0.1, 50), st.floats(0.1, 359.9))
def test_components_point_away_from_the_direction(speed_ms, from_deg):
    towards = math.radians(from_deg + 180)
    found = speed_and_direction(speed_ms * math.sin(towards), speed_ms * math.cos(towards))
    assert found == pytest.approx((speed_ms, from_deg))


def history(*times):
    return f"time,{AIR}\n" + "".join(f"{each},5\n" for each in times)


@pytest.mark.parametrize("count", [3, 1001])
@pytest.mark.parametrize(
    "strays",
    [
        ["1970-01-01T00:03Z"],
        ["1970-03-04T10:00Z", "1970-03-04T10:10Z"],
        [f"2000-01-01T00:0{minute}Z" for minute in range(5)],
        ["2099-12-31T00:00Z"],
        ["0"],
        ["1899-12-30 00:00:00"],
    ],
)
def test_rows_of_a_clock_that_was_not_set_are_left_out(read, strays, count):
    times_s = [int(NOON_S) + 60 * step for step in range(count)]
    for times in ([*strays, *times_s], [*times_s, *strays]):
        assert [each.time_s for each in read(history(*times))] == times_s
        assert read.file.warnings[0].startswith(f"{len(strays)} row")


@pytest.mark.parametrize(
    "times",
    [
        [f"1970-01-01T0{hour}:00Z" for hour in range(4)],
        [f"{year}-06-01T0{hour}:00Z" for year in (1975, 2023) for hour in range(4)],
        [10**9 + step for step in range(999)] + [int(NOON_S) + step for step in range(50)],
    ],
    ids=["old throughout", "two campaigns", "a second that starts with a batch's last row"],
)
def test_old_rows_that_are_no_strays_are_read(read, times):
    assert len(read(history(*times))) == len(times)
    assert read.file.warnings == []
