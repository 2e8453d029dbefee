import csv
import json
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest

import dlr
from dlr.cli.main import main
from dlr.studies.cases import columns
from dlr.thermal.methods import method_names, sto

PEER_CASES = Path(__file__).parents[3] / "shared/data/peer_cases.csv"
WIRE = "--conductor 'AC 240/32'"
BREEZE = f"{WIRE} --air-temperature-c 25 --wind-speed-ms 2 --attack-angle-deg 45 --solar-flux-wm2 0"


@pytest.fixture
def run(tmp_path, capsys):
    def run(flags, table=None):
        words = shlex.split(flags)
        if table is not None:
            (tmp_path / "cases.csv").write_text(table, encoding="utf-8")
            words.insert(0, str(tmp_path / "cases.csv"))
        return main(["rate", *words]), capsys.readouterr()

    return run


@pytest.fixture
def rate(run):
    def rate(flags, table=None):
        status, output = run(f"{flags} --format json", table)
        assert status == 0, output.err
        return json.loads(output.out)

    return rate


def test_the_worked_values_of_the_standard_method(rate):
    table = "air_temperature_c,wind_speed_ms,attack_angle_deg,solar_flux_wm2\n"
    rows = rate(f"{WIRE} --current-a 700", table + "25,0,,0\n25,0.6,0,0\n35,1,90,900\n-30,5,25,0\n")
    assert [list(row.values())[4:] for row in rows] == [
        pytest.approx(expected, abs=0.06)
        for expected in (
            [749.9, 887.6, 63.84],
            [585.2, 693.7, 91.29],
            [660.9, 835.9, 73.93],
            [1480.3, 1578.4, -13.27],
        )
    ]


def test_each_result_comes_only_with_its_inputs(rate):
    table = (
        "current_a,start_temperature_c,max_temperature_c\n1200,40,\n1200,,\n-1200,40,84.73\n9,40,"
    )
    emergency, steady, own_limit, light = rate(BREEZE, table)
    assert emergency["time_to_limit_s"] == pytest.approx(361.8, rel=0.01)
    assert emergency["rating_15min_a"] == pytest.approx(1065.7, rel=0.002)
    assert own_limit["time_to_limit_s"] == pytest.approx(300, rel=0.01)
    assert own_limit["ampacity_a"] < own_limit["rating_15min_a"] < emergency["rating_15min_a"]
    assert emergency["ampacity_a"] is steady["rating_15min_a"] is None
    assert steady["time_to_limit_s"] is light["time_to_limit_s"] is None
    assert "time_to_limit_s" not in rate(f"{BREEZE} --current-a 1200")[0]


def test_a_rating_is_never_rounded_up(rate):
    air_c = range(-30, 45)
    rows = rate(WIRE, "\n".join(["air_temperature_c", *map(str, air_c)]))
    exact_a = dlr.HeatBalance(dlr.conductor("AC 240/32"), air_temperature_c=air_c).ampacity(70)
    shortfall_a = exact_a - [row["admissible_current_a"] for row in rows]
    assert -1e-6 < shortfall_a.min() < shortfall_a.max() < 0.01


def test_the_sun_comes_from_a_time_or_a_measurement(rate):
    site = "--latitude 55.75 --longitude 37.62 --elevation-m 200 --azimuth-deg 90"
    table = "time,irradiance_wm2,solar_flux_wm2\n"
    table += "21.06.2025 12:00+03:00,,\n,,1002.1\n2025-06-21T09:00Z,400,\n,,472.3\n"
    rows = rate(f"{WIRE} --air-temperature-c 25 {site}", table)
    ratings_a = [row["admissible_current_a"] for row in rows]
    assert ratings_a[::2] == pytest.approx(ratings_a[1::2], abs=0.1)
    assert rows[0]["time"] == "2025-06-21T09:00:00Z"


def test_bundles_direct_current_and_options_apply_row_by_row(rate):
    table = "case,subconductors,direct_current,calm_floor\na,,,\nb,2,,\nc,,yes,\nd,,,true\n"
    flags = f"{WIRE} --air-temperature-c 25 --wind-speed-ms 0.6 --solar-flux-wm2 0"
    expected_a = [585.2, 2 * 585.2, 585.2 * (1.05 * 1.04) ** 0.5, 749.9]
    ratings_a = [row["admissible_current_a"] for row in rate(flags, table)]
    assert ratings_a == pytest.approx(expected_a, abs=0.15)


def test_a_cell_beats_a_flag_which_beats_the_catalogue(rate):
    rows = rate(
        f"{BREEZE} --admissible-temperature-c 90", "case,admissible_temperature_c\na,70\nb,"
    )
    assert [row["admissible_temperature_c"] for row in rows] == [70, 90]
    assert [row["admissible_current_a"] for row in rows] == pytest.approx([890.7, 1044.3], abs=0.06)


def test_a_further_method_brings_its_own_columns(rate, monkeypatch, request, caplog):
    @dataclass(frozen=True)
    class ShadedOptions(sto.StoOptions):
        shade: float = 0.0

    class Shaded(sto.Sto):
        options_type = ShadedOptions

        def __init__(self, span, weather, options):
            super().__init__(span, weather, options)
            self.solar_w_m = self.solar_w_m * (1 - options.shade)

    monkeypatch.setitem(sys.modules, "dlr.thermal.methods.shaded", SimpleNamespace(METHOD=Shaded))
    for module in ("thermal.methods", "studies.cases.columns"):
        monkeypatch.setattr(f"dlr.{module}.method_names", lambda: ("shaded", "sto"))
    for cached in (columns.option_columns, columns.input_columns):
        cached.cache_clear()
        request.addfinalizer(cached.cache_clear)

    sunny, shaded = rate(f"{WIRE} --air-temperature-c 25 --shade 1", "method\nsto\nShaded\n")
    assert sunny["admissible_current_a"] < 700
    assert shaded["admissible_current_a"] == pytest.approx(749.9, abs=0.06)
    assert "shade is not used: it is an option of shaded" in caplog.text


def test_results_that_belong_to_a_method_fill_only_its_rows(rate, caplog):
    flags = "--conductor 'AC 120/19' --air-temperature-c -5 --wind-speed-ms 5 --attack-angle-deg 90"
    flags += " --current-a 1100 --start-temperature-c 40"
    standard, paper, cigre = rate(flags, "method\nsto\nperimeter\ncigre601\n")
    assert 1 < standard["estimated_time_to_limit_s"] / standard["time_to_limit_s"] < 1.05
    assert paper["anti_icing_current_a"] == pytest.approx(451, abs=0.5)
    assert paper["anti_icing_limit_a"] < paper["admissible_current_a"]
    assert 0 < paper["solar_rise_k"] < 10
    assert cigre["core_temperature_c"] > cigre["steady_temperature_c"] + 10
    assert standard["solar_rise_k"] is paper["core_temperature_c"] is None
    assert "gives no" not in caplog.text
    assert "solar_rise_k" not in rate(flags)[0]


def test_an_insulated_wire_has_a_surface_temperature(rate):
    wire = "--diameter-mm 16 --insulation-thickness-mm 2.35 --insulation-conductivity-w-mk 0.4"
    weather = "--air-temperature-c 25 --pressure-hpa 1000 --solar-flux-wm2 0"
    (row,) = rate(f"{wire} --r20-ohm-km 0.363 {weather} --method covered --current-a 327.2")
    found_c = (row["steady_temperature_c"], row["surface_temperature_c"])
    assert found_c == pytest.approx((90, 83.11), abs=0.03)


def test_direct_and_diffuse_irradiance_make_the_flux(rate):
    table = "direct_irradiance_wm2,diffuse_irradiance_wm2,solar_flux_wm2\n500,100,\n,,664.159\n"
    site = "--latitude 55 --longitude 37 --time 2025-06-21T09:00Z --shade-factor 0.7"
    split, whole = rate(f"{WIRE} --air-temperature-c 25 {site}", table)
    assert split["admissible_current_a"] == pytest.approx(whole["admissible_current_a"], abs=0.011)


def test_a_method_that_ignores_the_wind_says_so(rate, caplog):
    rate(f"{BREEZE} --method still-air")
    assert "wind_speed_ms is not used by this method" in caplog.text


@pytest.mark.parametrize("method", method_names())
def test_a_pressure_that_changes_nothing_gives_a_warning(rate, caplog, method):
    low, high = rate(f"{BREEZE} --method {method}", "pressure_hpa\n770\n1010\n")
    unchanged = low["admissible_current_a"] == high["admissible_current_a"]
    assert ("pressure_hpa is not used" in caplog.text) == unchanged


def test_a_sections_limit_among_the_columns_gives_a_warning(rate, caplog):
    rate(BREEZE, "current_a,sheltered\n600,yes\n")
    assert "the ratings do not allow for sheltered" in caplog.text


def test_a_property_that_a_method_lacks_is_reported_beside_other_faults(run):
    table = "method,air_temperature_c\nsto,5\ncigre601,5\nsto,500\n"
    status, output = run("--diameter-mm 21.6 --r20-ohm-km 0.12", table)
    assert status == 2
    assert "line 3: wire_diameter_mm: got nothing, expected an outer wire's" in output.err
    assert "line 4: air_temperature_c" in output.err


def test_it_says_what_it_assumed_and_warns_of_runaway(rate, caplog):
    rate(f"{WIRE} --air-temperature-c 25 --current-a 90000", "wind_speed_ms,x\n,a\n2,b\n")
    for remark in (
        "a calm in 1 of 2 rows",
        "along the line",
        "design sun",
        "runaway",
        "unread: 'x'",
    ):
        assert remark in caplog.text


@pytest.mark.parametrize(
    ("written", "meant"),
    [("hot_spot", "hot_spot_excess_k"), ("Clearance", "clearance_temperature_c")],
)
def test_it_warns_of_a_limit_that_passes_through_unread(rate, caplog, written, meant):
    rate(f"{WIRE} --air-temperature-c 25", f"{written},wind_speed_ms,case\n50,2,a\n")
    [warning] = [each.message for each in caplog.records if each.levelname == "WARNING"]
    assert warning == f"'{written}' is not read, and changes no rating; did you mean {meant}?"


def test_its_own_output_is_rated_afresh(run, rate):
    _, first = run(f"{BREEZE} --current-a 700")
    (row,) = rate("--subconductors 2", first.out)
    assert row["admissible_current_a"] == pytest.approx(2 * 890.7, abs=0.15)


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        (WIRE, None, "--air-temperature-c: got nothing"),
        (WIRE, "current_a\n1\n", "air_temperature_c: got no such column or flag"),
        (f"{BREEZE} --current-a nan", None, "--current-a: got 'nan'"),
        (f"{BREEZE} --subconductors 0", "current_a\n1\n", "--subconductors: got 0"),
        (f"{BREEZE} --method ohm", None, "--method: got 'ohm'"),
        (f"{BREEZE} --r20-ohm-km 1.2e-4", None, "implausible"),
        (f"{BREEZE} --irradiance-wm2 400", None, "either it or solar_flux_wm2"),
        (
            f"{WIRE} --air-temperature-c 5 --time 2025-06-21T09:00Z",
            None,
            "--longitude: got nothing",
        ),
        (f"{WIRE} --air-temperature-c 5 --month 1", None, "--latitude: got nothing"),
        (BREEZE, "current_a,emisivity\n1,0.3\n", "is it 'emissivity'"),
        (BREEZE, "current_a\n", "no rows"),
        (BREEZE, "current_a,ampacity_a,ampacity_a,\n1,2,3,\n", "'ampacity_a' twice"),
        (
            "--air-temperature-c 5 --diameter-mm 21.6 --r20-ohm-km 0.12 --start-temperature-c 40",
            None,
            "--mass-kg-km: got nothing",
        ),
    ],
)
def test_bad_input_is_refused(run, flags, table, message):
    status, output = run(flags, table)
    assert (status, output.out) == (2, "")
    assert message in output.err


def test_every_fault_is_reported_once_with_its_line(run):
    table = "conductor,air_temperature_c,emissivity,sky\nM 71,5,,\nM 70,warm,,\n\n"
    _, output = run("", table + "M 70,-9999,,\nM 70,5,2,\nM 70,5,,blue\n")
    assert [
        line.split(", line ")[1].split(", expected")[0] for line in output.err.splitlines()
    ] == [
        "2: conductor: got 'M 71'",
        "3: air_temperature_c: got 'warm'",
        "5: air_temperature_c: got -9999",
        "6: emissivity: got 2",
        "7: sky: got 'blue'",
    ]


@pytest.mark.skipif(not PEER_CASES.exists(), reason="the reference data is not beside the checkout")
def test_a_table_with_other_results_keeps_every_cell(run):
    given = list(csv.reader(PEER_CASES.read_text().splitlines()))
    status, output = run(str(PEER_CASES))
    assert status == 0
    assert [row[: len(given[0])] for row in csv.reader(output.out.splitlines())] == given


def test_one_case_imports_no_heavy_library():
    script = (
        f"import sys; from dlr.cli.main import main; main({['rate', *shlex.split(BREEZE)]});"
        "print({'scipy', 'pydantic', 'openpyxl', 'rich'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert result.stdout.endswith("1044.29\nset()\n")
