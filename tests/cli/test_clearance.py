from pathlib import Path

import pytest

from tests.support.commands import refusal_of, rows_of

EXAMPLE = Path(__file__).parents[2] / "examples" / "survey.csv"
HEADER = (
    "span,conductor,length_m,start_altitude_m,end_altitude_m,temperature_c,"
    "x_m,wire_altitude_m,obstacle_altitude_m,least_clearance_m,populated\n"
)


def level(least_m, populated="", name=None):
    """Surveyed with 11 m at 15 °C; it has 9 m at 79 °C."""
    return f"{name or least_m},AC 240/32,300,20,20,15,150,11,0,{least_m},{populated}\n"


@pytest.fixture
def survey(tmp_path):
    def survey(*rows):
        (tmp_path / "survey.csv").write_text(HEADER + "".join(rows))
        return tmp_path / "survey.csv"

    return survey


def test_the_example_gives_the_worked_values(capsys):
    first, second, third = rows_of(capsys, f"clearance {EXAMPLE}")
    assert (first["clearance_temperature_c"], first["level_span_temperature_c"]) == (79.35, 79.74)
    assert (second["limiting_obstacle"], second["temperature_measured"]) == ("road", False)
    assert (first["residual_m"], second["residual_m"]) == (None, 0.02)
    assert third["clearance_temperature_c"] == 69.15  # 69.158, rounded to the safe side
    assert (third["limiting_x_m"], third["level_span_temperature_c"]) == (260, None)


@pytest.mark.parametrize(
    ("rows", "flags", "verdicts"),
    [
        ([level(8), level(9)], "", ["clear", "limits"]),
        ([level(9)], "--voltage-kv 220", ["exempt"]),
        ([level(9)], "--voltage-kv 330", ["limits"]),
        ([level(9, "no")], "--voltage-kv 500", ["exempt"]),
        ([level(9, "no")], "--voltage-kv 750", ["limits"]),
        ([level(9), level(10)], "--voltage-kv 110", ["limits", "fails"]),
        ([level(10)], "--voltage-kv 110 --highest-air-temperature-c 35", ["exempt"]),
    ],
)
def test_the_design_verdict(capsys, survey, rows, flags, verdicts):
    found = rows_of(capsys, f"clearance {survey(*rows)} {flags}")
    assert [row["verdict"] for row in found] == verdicts


def test_spans_within_a_metre_are_marked(capsys, survey):
    found = rows_of(capsys, f"clearance {survey(level(10), level(10.1), level(11.5))}")
    assert [row["surveyed_margin_m"] for row in found] == [1, 0.9, -0.5]
    assert [row["within_1m"] for row in found] == [False, True, True]


def test_a_plot_keeps_names_as_text_and_draws_a_hopeless_span(capsys, survey, tmp_path):
    file = survey(level(9, name=r"$\oops$"), level(25))
    rows_of(capsys, f"clearance {file} --plot {tmp_path}/profile.svg")
    picture = (tmp_path / "profile.svg").read_text()
    assert r"$\oops$: AC 240/32" in picture
    assert "drawn at -70" in picture


def test_a_plot_that_cannot_be_written_is_refused(capsys, tmp_path):
    assert ".png" in refusal_of(capsys, f"clearance {EXAMPLE} --plot {tmp_path}/profile.doc")
    assert "written" in refusal_of(capsys, f"clearance {EXAMPLE} --plot {tmp_path}/no/profile.png")
