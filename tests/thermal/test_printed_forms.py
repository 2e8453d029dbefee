"""Each heat term as its source prints it, and the proof that dlr's faster form equals it.

The formulas here share no code with dlr. T and Ta are the conductor's and the air's temperatures
in °C, D is the diameter in metres, V the wind speed, and Y the elevation.
"""

import numpy as np
import pytest
from numpy import cos, exp, log, pi, radians, sin, sqrt

import dlr
from dlr.thermal.methods import method_named
from dlr.thermal.sun import Sun

COUNT = 4000
uniform = np.random.default_rng(601).uniform
D = uniform(0.005, 0.05, COUNT)
WIRE = D / uniform(3, 15, COUNT)
CORE = D * uniform(0.1, 0.6, COUNT)
TA, ANGLE, Y = uniform(-40, 50, COUNT), uniform(0, 90, COUNT), uniform(0, 3000, COUNT)
T = TA + uniform(0.1, 150, COUNT)
V = np.where(uniform(size=COUNT) < 0.1, 0, 10 ** uniform(-2, 1.1, COUNT))
TF = (T + TA) / 2
FLUX, PRESSURE, SLOPE = uniform(0, 1200, COUNT), uniform(7e4, 1.05e5, COUNT), uniform(0, 60, COUNT)
ALTITUDE, SIN_INCIDENCE = uniform(2, 90, COUNT), uniform(0.1, 1, COUNT)
EMISSIVITY, ABSORPTIVITY, CURRENT = 0.7, 0.8, 600
R20, ALUMINIUM_KG_M, STEEL_KG_M = 5e-8 / D**2, 1500 * D**2, 500 * D**2

STRANDED = dlr.Conductor(
    diameter_mm=1e3 * D,
    wire_diameter_mm=1e3 * WIRE,
    core_diameter_mm=1e3 * CORE,
    layers=3,
    r20_ohm_km=1e3 * R20,
    mass_kg_km=1e3 * (ALUMINIUM_KG_M + STEEL_KG_M),
    steel_mass_kg_km=1e3 * STEEL_KG_M,
    emissivity=EMISSIVITY,
    absorptivity=ABSORPTIVITY,
)
K_PSI = np.interp(ANGLE, range(20, 81, 10), [0.55, 0.67, 0.78, 0.88, 0.94, 0.98, 1])
STO_LAMBDA, STO_NU = 2.44e-2 * sqrt(1 + 0.0069 * TA), 13.28e-6 * (1 + 0.0069 * TA)
OUTER_WIRES = np.floor((D / WIRE - 1) * pi)
DENSITY = (1.293 - 1.525e-4 * Y + 6.379e-9 * Y**2) / (1 + 0.00367 * TF)
SIN_ANGLE, COS_ANGLE = sin(radians(ANGLE)), cos(radians(ANGLE))
STRANDED_ANGLE_FACTOR = np.where(
    ANGLE <= 24, 0.42 + 0.68 * SIN_ANGLE**1.08, 0.42 + 0.58 * SIN_ANGLE**0.90
)


def balance(method, conductor=STRANDED, **options):
    return dlr.HeatBalance(
        conductor,
        method,
        air_temperature_c=TA,
        wind_speed_ms=V,
        attack_angle_deg=ANGLE,
        solar_flux_wm2=FLUX,
        elevation_m=Y,
        pressure_hpa=PRESSURE / 100,
        **options,
    )


def flows(method, conductor=STRANDED, **options):
    return balance(method, conductor, **options).heat_flows(T, CURRENT)


def sky_flux(method, **options):
    sun = Sun(ALTITUDE, sin(radians(ALTITUDE)), SIN_INCIDENCE, Y, latitude=np.zeros(COUNT))
    method_type = method_named(method)
    return method_type.sky_flux_wm2(sun, method_type.options(options))


def assert_equal(found, printed):
    np.testing.assert_allclose(found, printed, rtol=1e-11)


def test_sto_section_5_joule_heat():
    resistance = 1.10 * 1.05 * R20 * (1 + 0.00403 * (T - 20))
    assert_equal(flows("sto").joule_w_m, CURRENT**2 * resistance)


def test_measured_resistances_lie_on_a_line():
    r25, r75 = 1.1 * R20, 1.3 * R20
    measured = STRANDED.with_properties(r25_ohm_km=1e3 * r25, r75_ohm_km=1e3 * r75)
    resistance = (r75 - r25) / (75 - 25) * (T - 25) + r25
    assert_equal(flows("ieee738", measured).joule_w_m, CURRENT**2 * resistance)


def test_sto_section_7_heat_capacity():
    aluminium, steel = 886 * (1 + 0.000534 * T), 437 * (1 + 0.001076 * T)
    printed = aluminium * ALUMINIUM_KG_M + steel * STEEL_KG_M
    assert_equal(balance("sto").terms.heat_capacity_j_mk(T), printed)


def test_sto_section_7_heating_time():
    span, start_c = balance("sto"), (T + TA) / 2
    current, at_limit = 1.2 * span.ampacity(T) + 1, span.heat_flows(T, 0)
    alpha_f = (at_limit.convection_w_m + at_limit.radiation_w_m) / (T - TA)
    joule = 1.10 * 1.05 * current**2 * R20
    losing = alpha_f - joule * 0.00403
    steady_c = (joule * (1 - 20 * 0.00403) + at_limit.solar_w_m + alpha_f * TA) / losing
    tau = span.terms.heat_capacity_j_mk(T) / losing
    printed = tau * log((steady_c - start_c) / (steady_c - T))
    np.testing.assert_allclose(span.estimated_time_to_limit(start_c, current, T), printed, 1e-8)


@pytest.mark.parametrize("exact", [False, True])
def test_sto_annex_v_cooling(exact):
    hidden_deg = 2 * np.degrees(np.arcsin(sqrt(1 - 0.25 * (WIRE / (D - WIRE)) ** 2)))
    area = pi * (OUTER_WIRES * WIRE * (1 - hidden_deg / 360) if exact else 1.33 * D)
    calm = V < 0.6
    re = np.maximum(V, 0.6) * D / STO_NU
    gr = 9.81 / (TA + 273) * D**3 * (T - TA) / STO_NU**2
    re = np.where(calm, re + sqrt(0.5 * gr), sqrt(re**2 + 0.5 * gr))
    branches = [0.437 * re**0.5, 0.218 * re**0.6, 0.0201 * re**0.8]
    alpha_k = np.where(calm, 1, K_PSI) * np.max(branches, axis=0) * STO_LAMBDA / D
    alpha_l = 5.67 * EMISSIVITY / (T - TA) * (((273 + T) / 100) ** 4 - ((273 + TA) / 100) ** 4)

    found = flows("sto", exact_perimeter=exact)
    assert_equal(found.convection_w_m, alpha_k * area * (T - TA))
    assert_equal(found.radiation_w_m, alpha_l * area * (T - TA))
    # Ours takes the largest branch, where the standard goes by the range of Re.
    by_range = np.select([re <= 1e3, re <= 2e5], branches[:2], branches[2])
    np.testing.assert_allclose(np.max(branches, axis=0), by_range, rtol=0.005)


def test_sto_annex_g_sun():
    h = ALTITUDE
    w_p = 250.874 + 27.637 * h - 0.3394 * h**2 + 1.4435e-3 * h**3
    k_h = np.where(Y < 150, 1, 0.116 * np.log10(Y) + 0.752)
    assert_equal(sky_flux("sto"), k_h * w_p * SIN_INCIDENCE)
    assert_equal(flows("sto").solar_w_m, ABSORPTIVITY * D * FLUX)


def test_ieee_738_convection():
    mu = 1.458e-6 * (TF + 273) ** 1.5 / (TF + 383.4)  # eq. 13a
    k_f = 2.424e-2 + 7.477e-5 * TF - 4.407e-9 * TF**2  # eq. 15a
    re = np.minimum(D * DENSITY * V / mu, 50_000)  # eq. 2c, with our cap
    phi = radians(ANGLE)
    k_angle = 1.194 - cos(phi) + 0.194 * cos(2 * phi) + 0.368 * sin(2 * phi)  # eq. 4a
    q_c1 = k_angle * (1.01 + 1.35 * re**0.52) * k_f * (T - TA)  # eq. 3a
    q_c2 = k_angle * 0.754 * re**0.6 * k_f * (T - TA)  # eq. 3b
    q_cn = 3.645 * DENSITY**0.5 * D**0.75 * (T - TA) ** 1.25  # eq. 5a
    assert_equal(flows("ieee738").convection_w_m, np.max([q_c1, q_c2, q_cn], axis=0))


def test_ieee_738_radiation_differs_only_by_its_rounded_constants():
    q_r = 17.8 * D * EMISSIVITY * (((T + 273) / 100) ** 4 - ((TA + 273) / 100) ** 4)  # eq. 7a
    np.testing.assert_allclose(flows("ieee738").radiation_w_m, q_r, rtol=0.003)


def test_ieee_738_sun():
    h = ALTITUDE
    q_s = -42.2391 + 63.8044 * h - 1.922 * h**2 + 3.46921e-2 * h**3  # eq. 18
    q_s += -3.61118e-4 * h**4 + 1.94318e-6 * h**5 - 4.07608e-9 * h**6
    k_solar = 1 + 1.148e-4 * Y - 1.108e-8 * Y**2  # eq. 20
    assert_equal(sky_flux("ieee738"), k_solar * q_s * SIN_INCIDENCE)


def by_ranges(x, *ranges):
    """B·xⁿ from rows of (lowest x, B, n), and whether that is above the next range's start."""
    value, cut = np.zeros(COUNT), np.zeros(COUNT, dtype=bool)
    for lowest, b, n in ranges:
        cut |= (x < lowest) & (value > b * lowest**n)
        value = np.where(x >= lowest, b * x**n, value)
    return value, cut


def assert_cigre_convection(span, conductivity, nu, prandtl, re, smooth, angle_factor, tilt=1):
    if smooth:
        ranges = [(35, 0.583, 0.471), (5000, 0.148, 0.633)]
    else:
        rough = WIRE / (2 * (D - WIRE)) > 0.05
        high = (2650, np.where(rough, 0.048, 0.178), np.where(rough, 0.8, 0.633))
        ranges = [(100, 0.641, 0.471), high]
    nu_90, forced_cut = by_ranges(np.minimum(re, 50_000), *ranges)  # eq. 21, table 4
    grashof = D**3 * (T - TA) * 9.807 / ((TF + 273.15) * nu**2)
    table_5 = [(0.1, 1.02, 0.148), (1e2, 0.85, 0.188), (1e4, 0.48, 0.25), (1e7, 0.125, 0.333)]
    nu_nat, natural_cut = by_ranges(grashof * prandtl, *table_5)  # eq. 23
    nusselt = np.maximum(angle_factor * nu_90, tilt * nu_nat)
    printed = pi * conductivity * (T - TA) * nusselt  # eq. 17

    # Ours cuts the end of a range down to the start of the next, or ramps up to a higher start.
    (_, low_b, low_n), (high_from, _, _) = ranges
    ramp = low_b * high_from**low_n * (re / high_from) ** (200 / np.clip(abs(T - TA), 1, 200))
    ramped = (re >= high_from) & (ramp < nu_90)
    found, cut = span.terms._stepped_convection_w_m(T), forced_cut | ramped | natural_cut
    assert cut.mean() < 0.05
    assert np.all(abs(found) <= abs(printed) * (1 + 1e-12))
    assert_equal(found[~cut], printed[~cut])
    np.testing.assert_allclose(found, printed, rtol=0.01)


@pytest.mark.parametrize("smooth", [False, True])
def test_tb_601_convection(smooth):
    conductivity = 2.368e-2 + 7.23e-5 * TF - 2.763e-8 * TF**2  # eq. 18
    mu = (17.239 + 4.635e-2 * TF - 2.03e-5 * TF**2) * 1e-6  # eq. 19
    nu = mu / DENSITY
    smooth_factor = (SIN_ANGLE**2 + 0.0169 * COS_ANGLE**2) ** 0.225
    wires = STRANDED.with_properties(surface="smooth" if smooth else "stranded")
    assert_cigre_convection(
        balance("cigre601", wires, slope_deg=SLOPE),
        conductivity,
        nu,
        prandtl=1005 * mu / conductivity,
        re=V * D / nu,
        smooth=smooth,
        angle_factor=smooth_factor if smooth else STRANDED_ANGLE_FACTOR,
        tilt=1 - (1.58e-4 * SLOPE**1.5 if smooth else 1.76e-6 * SLOPE**2.5),  # eq. 24
    )


def test_tb_207_convection():
    nu = 1.32e-5 + 9.5e-8 * TF
    assert_cigre_convection(
        balance("cigre207"),
        2.42e-2 + 7.2e-5 * TF,
        nu,
        prandtl=0.715 - 2.5e-4 * TF,
        re=exp(-1.16e-4 * Y) * V * D / nu,
        smooth=False,
        angle_factor=np.maximum(STRANDED_ANGLE_FACTOR, np.where(V < 0.5, 0.55, 0)),
    )


def test_tb_601_radiation_core_and_heat_capacity():
    found = flows("cigre601")
    p_r = pi * D * 5.670374e-8 * EMISSIVITY * ((T + 273.15) ** 4 - (TA + 273.15) ** 4)  # eq. 27
    assert_equal(found.radiation_w_m, p_r)
    shape = 1 / 2 - CORE**2 / (D**2 - CORE**2) * log(D / CORE)  # eq. 15 and 16
    assert_equal(found.core_temperature_c, T + found.joule_w_m / (2 * pi * 0.7) * shape)
    aluminium, steel = 897 * (1 + 3.8e-4 * (T - 20)), 481 * (1 + 1e-4 * (T - 20))
    printed = aluminium * ALUMINIUM_KG_M + steel * STEEL_KG_M
    assert_equal(balance("cigre601").terms.heat_capacity_j_mk(T), printed)


def test_cigre_sun():
    sin_h, albedo = sin(radians(ALTITUDE)), 0.2
    i_b0 = 1280 * sin_h / (sin_h + 0.314)  # TB 601 eq. 10
    i_b = i_b0 * (1 + 1.4e-4 * Y * (1367 / i_b0 - 1))  # eq. 11
    direct = i_b * (SIN_INCIDENCE + pi / 2 * albedo * sin_h)
    i_d = (430.5 - 0.3288 * i_b) * sin_h  # eq. 13
    assert_equal(sky_flux("cigre601", albedo=albedo), direct + i_d * (1 + pi / 2 * albedo))
    i_d = (570 - 0.47 * i_b) * sin_h**1.2  # TB 207 p. 38
    assert_equal(sky_flux("cigre207", albedo=albedo), direct + i_d * pi / 2 * (1 + albedo))


def test_figurnov():
    d_e_mm = WIRE / D * (OUTER_WIRES + 2) / 2 * D * 1e3  # eq. 4
    re = 105 * np.maximum(V, 0.6) * d_e_mm  # eq. 16
    branches = [0.702 * re**0.477, 0.197 * re**0.642]  # eq. 13
    k_v = 0.66 + 0.34 * (K_PSI - 0.55) / 0.45  # ours
    fourth_powers = ((T + 273) / 100) ** 4 - ((TA + 273) / 100) ** 4

    found = flows("perimeter")
    assert_equal(found.convection_w_m, 0.051 * k_v * np.max(branches, axis=0) * (T - TA))  # eq. 17
    assert_equal(found.radiation_w_m, 5.67 * EMISSIVITY * pi * d_e_mm * 1e-3 * fourth_powers)
    assert_equal(found.solar_w_m, ABSORPTIVITY * FLUX * d_e_mm * 1e-3)  # eq. 25
    # Ours takes the larger branch, where the paper goes by the range of Re.
    np.testing.assert_allclose(np.max(branches, axis=0), np.where(re <= 2200, *branches), 0.001)


def test_sukhichev():
    alpha = 0.46 * STO_LAMBDA * (9.81 / 273.15 * (T - TA) / (D * STO_NU**2)) ** 0.25  # eq. 10
    assert_equal(flows("still-air").convection_w_m, alpha * pi * D * (T - TA))


def test_the_covered_paper():
    air_k = TA + 273.15
    forced = 0.044 * K_PSI * (PRESSURE * V) ** 0.6 / (air_k * D) ** 0.4  # eq. 8
    natural = 0.0749 * sqrt(PRESSURE / air_k) * ((T - TA) / D) ** 0.25  # eq. 9
    p_r = D * pi * EMISSIVITY * 5.67e-8 * ((T + 273.15) ** 4 - air_k**4)  # eq. 5

    found = flows("covered")
    assert_equal(found.convection_w_m, D * np.maximum(forced, natural) * pi * (T - TA))  # eq. 4
    assert_equal(found.radiation_w_m, p_r)
