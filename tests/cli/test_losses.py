import pytest

from tests.support.commands import refusal_of, rows_of

LINE = (
    "losses 'AC 240/32' --length-km 10 --hours 100 --air-temperature-c 25 "
    "--wind-speed-ms 2 --attack-angle-deg 45 --solar-flux-wm2 0"
)
# The worked case settles at 51.42 °C with 700 A.
WIRE_KW_KM = 700**2 * 1.05 * 1.04 * 0.1182e-3 * (1 + 0.00403 * (51.42 - 20))


@pytest.mark.parametrize("bundle", [1, 2])
def test_every_wire_of_three_phases_loses_at_its_real_temperature(capsys, bundle):
    (row,) = rows_of(capsys, f"{LINE} --current-a {700 * bundle} --subconductors {bundle}")
    assert row["losses_kw"] == pytest.approx(3 * bundle * 10 * WIRE_KW_KM, rel=1e-4)
    assert row["energy_kwh"] == pytest.approx(100 * row["losses_kw"])


def test_the_factors_scale_the_energy(capsys):
    factors = "--form-factor 1.1 --fittings-factor 1.02 --reactive-factor 0.99"
    (row,) = rows_of(capsys, f"{LINE} --current-a 700 {factors}")
    assert row["energy_kwh"] == pytest.approx(3000 * WIRE_KW_KM * 1.21 * 1.02 * 0.99, rel=1e-4)


def test_direct_current_flows_in_two_poles(capsys):
    (row,) = rows_of(capsys, f"{LINE} --current-a 700 --direct-current")
    resistance_ohm = 1.182 * (1 + 0.00403 * (row["conductor_temperature_c"] - 20))
    assert row["losses_kw"] == pytest.approx(2 * 700**2 * resistance_ohm / 1000, rel=1e-4)


def test_an_overload_is_told_and_a_runaway_refused(capsys, caplog):
    rows_of(capsys, f"{LINE} --current-a 1000")
    assert "beyond its admissible 70 °C" in caplog.text
    assert "melt" in refusal_of(capsys, f"{LINE} --current-a 50000")
