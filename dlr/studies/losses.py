"""The power that a line loses, at the temperature that its load and the weather give it."""

from dataclasses import dataclass

from dlr.thermal.balance import HeatBalance

ALTERNATING_PHASES = 3
DIRECT_POLES = 2


@dataclass(frozen=True)
class Losses:
    conductor_temperature_c: float
    losses_kw: float


def steady_losses(balance: HeatBalance, current_a: float, length_km: float) -> Losses:
    """I²·R(θ) in every wire of one circuit."""
    temperature_c = balance.steady_temperature(current_a)
    bundles = DIRECT_POLES if balance.span.direct_current else ALTERNATING_PHASES
    wire_w_m = balance.heat_flows(temperature_c, current_a).joule_w_m
    line_w_m = float(wire_w_m * balance.span.subconductors) * bundles
    return Losses(float(temperature_c), line_w_m * length_km)


def energy_kwh(
    mean_load_losses_kw: float,
    hours: float,
    *,
    form_factor: float,
    fittings_factor: float,
    reactive_factor: float,
) -> float:
    """The mean-load method: ΔP·k_fittings·k_PQ·k_form²·T."""
    return mean_load_losses_kw * fittings_factor * reactive_factor * form_factor**2 * hours
