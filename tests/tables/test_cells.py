from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dlr import InputError
from dlr.tables import ReadOptions, Row, read_table

MIDSUMMER_S = 1_750_496_400  # 2025-06-21 09:00 UTC


@pytest.fixture(scope="module")
def column(tmp_path_factory):
    path = tmp_path_factory.mktemp("cells") / "table.csv"

    def column(parse, *cells, separator=";", **options):
        lines = [f"id{separator}value", *(f'a{separator}"{cell}"' for cell in cells)]
        path.write_text("\n".join(lines), encoding="utf-8")
        table = read_table(path, ["id", "value"], options=ReadOptions(**options))
        return [parse(row, "value") for row in table]

    return column


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\u00a0234,5", "1'234.5", "1,2345E+03"]
)
def test_spellings_of_a_number(column, text):
    assert column(Row.number, text) == [1234.5]


@pytest.mark.parametrize(
    "text", ["nan", "inf", "1e999", "1_0", "5 A", "1,23,4", "#N/A", "1 2", "10²"]
)
def test_what_is_no_number_is_refused(column, text):
    with pytest.raises(InputError, match=r"line 2: value: got .*, expected a number"):
        column(Row.number, text)


@pytest.mark.parametrize("cells", [["1,234"], ["1.234"], ["1,234", "2.5"], ["1.234", "2,5", "2.5"]])
def test_a_mark_that_may_group_thousands_needs_the_option(column, cells):
    with pytest.raises(InputError, match="--decimal"):
        column(Row.number, *cells)


def test_other_cells_the_separator_or_the_option_settle_the_mark(column):
    assert column(Row.number, "1,234", "0,125") == [1.234, 0.125]
    assert column(Row.number, "1.234", separator=",") == [1.234]
    assert column(Row.number, "1,234", "1.234", decimal="comma") == [1.234, 1234]
    assert column(Row.number, "1,234", "1.234", decimal="point") == [1234, 1.234]
    with pytest.raises(InputError, match="with a decimal comma"):
        column(Row.number, "2.5", decimal="comma")


def test_booleans(column):
    assert column(Row.boolean, "TRUE", "no", "1", "ЛОЖЬ", "") == [True, False, True, False, None]
    with pytest.raises(InputError, match="expected true or false"):
        column(Row.boolean, "maybe")


@pytest.mark.parametrize(
    "text",
    [
        *("2025-06-21T09:00:00Z", "2025-06-21 14:30+0530", "2025-06-21 09:00 UTC"),
        *("2025/6/21 9:00", "21.06.2025 09:00:00", "21.06.25 12:00 GMT+3", "21/06/2025 9:00"),
        *("6/21/2025 9:00 AM", "21-Jun-2025 09:00", "June 21, 2025, 4:00 am -05:00"),
        *("2025-06-20 24:00-09:00", "1750496400", "1750496400000"),
        *("2025062109", "202506210900", "20250621090000", "20250621:0900", "2025062109:00"),
    ],
)
def test_spellings_of_a_time(column, text):
    assert column(Row.time_s, text) == [MIDSUMMER_S]


@pytest.mark.parametrize(
    "text",
    [
        *("2025-06-21", "09:00", "45829.375", "2506210900", "25-06-21 09:00", "31.06.2025 09:00"),
        *("2025-06-21 25:00", "2025-06-21 13:00 pm", "2025-06-21 09:00 MSK", "0001-01-01T00:00"),
    ],
)
def test_what_is_no_whole_time_is_refused(column, text):
    with pytest.raises(InputError, match="line 2: value: got"):
        column(Row.time_s, text)


def test_the_column_tells_a_compact_time_from_epoch_seconds(column):
    epochs_s = [2_025_062_109 + 600 * step for step in range(9)]
    assert column(Row.time_s, *epochs_s) == epochs_s
    with pytest.raises(InputError, match="line 4: value: got '2025063209'"):
        column(Row.time_s, "2025062109", "2025062110", "2025063209")


@pytest.mark.parametrize(
    ("text", "zone", "meant"),
    [
        ("6/21/2025 5:00 AM EDT", "America/New_York", "2025-06-21T09:00Z"),
        ("21.06.2025 12:00 МСК", "Europe/Moscow", "2025-06-21T09:00Z"),
        ("2025-06-21 10:00 (CET)", "Europe/Berlin", "2025-06-21T09:00Z"),
        ("2025-10-26 02:30 CEST", "Europe/Berlin", "2025-10-26T00:30Z"),
        ("2025-10-26 02:30 CET", "Europe/Berlin", "2025-10-26T01:30Z"),
        ("2025-06-21 17:00 CST", "Asia/Shanghai", "2025-06-21T09:00Z"),
        ("2025-06-21 03:00 CST", "America/Regina", "2025-06-21T09:00Z"),
    ],
)
def test_an_abbreviation_is_read_if_it_is_the_given_zones(column, text, zone, meant):
    assert column(Row.time_s, text, timezone=zone) == [datetime.fromisoformat(meant).timestamp()]
    with pytest.raises(InputError, match="--timezone with a zone that has"):
        column(Row.time_s, text, timezone="Asia/Tokyo")


def test_day_and_month_are_settled_by_the_column_or_the_option(column):
    doubtful = "01/02/2025 00:00"
    with pytest.raises(InputError, match="--date-order"):
        column(Row.time_s, doubtful)
    first_of_february_s = datetime(2025, 2, 1, tzinfo=UTC).timestamp()
    assert column(Row.time_s, doubtful, "13/02/2025 00:00")[0] == first_of_february_s
    assert column(Row.time_s, doubtful, date_order="dmy") == [first_of_february_s]
    assert column(Row.time_s, doubtful, date_order="mdy") == [first_of_february_s - 30 * 86_400]


def test_a_time_without_an_offset_takes_the_zone_or_warns_once(column, caplog):
    assert column(Row.time_s, "2025-06-21 11:00", timezone="Europe/Berlin") == [MIDSUMMER_S]
    assert not caplog.records
    column(Row.time_s, "2025-06-21 11:00", "2025-06-21 12:00")
    assert caplog.text.count("taken as UTC") == 1


@pytest.mark.parametrize("text", ["2025-03-30 02:30", "2025-10-26 02:30"])
def test_an_hour_that_the_clocks_skip_or_repeat_is_refused(column, text):
    with pytest.raises(InputError, match="clocks of Europe/Berlin change"):
        column(Row.time_s, text, timezone="Europe/Berlin")


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(
    epoch_s=st.integers(0, 3 * 10**9),
    spelling=st.sampled_from(["%d.%m.%y %H:%M:%S", "%d/%m/%Y %I:%M:%S %p", "%d %B %Y %H:%M:%S"]),
)
def test_any_time_is_read_back(column, epoch_s, spelling):
    text = datetime.fromtimestamp(epoch_s, UTC).strftime(spelling)
    assert column(Row.time_s, text, date_order="dmy", timezone="UTC") == [epoch_s]
