"""The page on choosing a method says what the code does."""

import re

import pytest

import dlr
from dlr.thermal.methods import method_names
from tests.support.paths import ROOT

PAGE = (ROOT / "docs/engineer/methods.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", method_names())
def test_the_side_by_side_figures(method):
    span = dlr.HeatBalance(
        dlr.conductor("AC 240/32"),
        method,
        air_temperature_c=25,
        wind_speed_ms=[0, 0.6, 2, 10],
        attack_angle_deg=[0, 0, 45, 90],
        solar_flux_wm2=900,
    )
    (row,) = re.findall(rf"^\| \[?`{method}`\S* \|([ \d|]+)\|", PAGE, re.MULTILINE)
    assert [float(cell) for cell in row.split("|")] == pytest.approx(span.ampacity(70), abs=0.6)


def test_the_guide_names_functions_that_exist():
    page = (ROOT / "docs/contributor/development.md").read_text(encoding="utf-8")
    guide = page.partition("## Where each term is in the code")[2].partition("\n## ")[0]
    rows = re.findall(r"^\|.*\|(.*\.py.*)\|(.*)\|$", guide, re.MULTILINE)
    assert rows
    for files, functions in rows:
        paths = [ROOT / "dlr/thermal" / name for name in re.findall(r"`(\S+\.py)`", files)]
        if "the method's file" in files:
            paths.append(ROOT / "dlr/thermal/methods/perimeter.py")
            paths.append(ROOT / "dlr/thermal/methods/sto.py")
        code = "".join(path.read_text(encoding="utf-8") for path in paths)
        for name in re.findall(r"`(\w+)`", functions):
            assert re.search(rf"(def|class) {name}\(", code), name
