"""Solutions of the heat balance C(θ)·dθ/dt = I²·R(θ) − net cooling(θ), for any method.

Each function takes flat arrays of one length (see `arrays.in_blocks`). Rows are independent: one
that holds NaN gives NaN, and one that is slow to converge costs the others nothing.

The transients treat dθ/dt as linear in θ over short stretches of temperature, where the balance
has an exact solution. That is stable for any time step and never passes the steady temperature.
"""

import numpy as np

from dlr.thermal.arrays import Floats, Rows
from dlr.thermal.method import Method

RUNAWAY_TEMPERATURE_C = 1500.0
"""The result for a conductor that would get hotter still. Every conductor has melted by then."""

STEADY_TOLERANCE_K = 1e-4
SECANT_ITERATIONS = 12
MOST_ITERATIONS = 400
# Fractions of the way from the start to the limit. They crowd toward the limit, where the
# conductor slows down and spends most of its time.
PATH_FRACTIONS = (1 - np.linspace(1.0, 0.0, 13) ** 1.6)[:, np.newaxis]
SHORT_TERM_TOLERANCE = 1e-3
"""Relative, in the number of time constants, before the last correction."""
LOG_TIME_CONSTANTS_RANGE = (np.log(1e-12), np.log(30.0))


def ampacity_a(terms: Method, limit_c: Floats) -> Floats:
    return terms.current_a(terms.net_cooling_w_m(limit_c) / terms.resistance_ohm_m(limit_c))


def steady_temperature_c(terms: Method, current_a: Floats) -> Floats:
    """By the secant method, kept within a bracket and falling back on bisection."""
    result_c = np.full(current_a.shape, np.nan)
    rows = np.arange(current_a.size)
    heating_a2 = terms.heating_a2(current_a)
    low_c = previous_c = terms.air_temperature_c + np.zeros_like(result_c)
    high_c = np.full_like(result_c, RUNAWAY_TEMPERATURE_C)
    previous_w_m = _surplus_w_m(terms, previous_c, heating_a2)
    guess_c = np.minimum(terms.steady_guess_c(heating_a2), high_c)
    for iteration in range(MOST_ITERATIONS):
        surplus_w_m = _surplus_w_m(terms, guess_c, heating_a2)
        low_c = np.where(surplus_w_m >= 0, guess_c, low_c)
        high_c = np.where(surplus_w_m < 0, guess_c, high_c)
        secant_c = guess_c - surplus_w_m * (guess_c - previous_c) / (surplus_w_m - previous_w_m)
        trusted = (low_c <= secant_c) & (secant_c <= high_c) & (iteration < SECANT_ITERATIONS)
        previous_c, previous_w_m = guess_c, surplus_w_m
        guess_c = np.where(trusted, secant_c, (low_c + high_c) / 2 + 0 * surplus_w_m)
        result_c[rows] = guess_c
        going = np.flatnonzero(np.abs(guess_c - previous_c) > STEADY_TOLERANCE_K)
        if going.size == 0:
            break
        if going.size < rows.size:
            terms, rows, heating_a2 = terms.take(going), rows[going], heating_a2[going]
            low_c, high_c, guess_c = low_c[going], high_c[going], guess_c[going]
            previous_c, previous_w_m = previous_c[going], previous_w_m[going]
    ran_away = result_c > RUNAWAY_TEMPERATURE_C - 2 * STEADY_TOLERANCE_K
    return np.where(ran_away, RUNAWAY_TEMPERATURE_C, result_c)


def temperature_after_c(
    terms: Method, start_c: Floats, current_a: Floats, seconds: Floats
) -> Floats:
    """By strides in temperature, each with one evaluation of the heat terms, until time is up."""
    result_c = np.full(start_c.shape, np.nan)
    rows = np.arange(start_c.size)
    heating_a2 = terms.heating_a2(current_a)
    now_c, left_s = start_c, seconds
    rate_k_s = _rate_k_s(terms, now_c, heating_a2)
    expected_k = rate_k_s * left_s
    for _ in range(MOST_ITERATIONS):
        # Cooling bends most near the air's temperature, so strides are shortest there.
        longest_k = 1.0 + 0.6 * np.sqrt(np.abs(now_c - terms.air_temperature_c))
        longest_k = np.minimum(longest_k, terms.smooth_stretch_k(now_c))
        stride_k = np.copysign(np.minimum(np.abs(expected_k) + 0.02, longest_k), rate_k_s)
        ahead_k_s = _rate_k_s(terms, now_c + stride_k, heating_a2)
        slope_per_s = (ahead_k_s - rate_k_s) / stride_k
        crossing_s = _crossing_s(stride_k, rate_k_s, ahead_k_s)

        crossed = crossing_s < left_s
        now_c = np.where(crossed, now_c + stride_k, now_c)
        left_s = np.where(crossed, left_s - crossing_s, left_s)
        rate_k_s = np.where(crossed, ahead_k_s, rate_k_s)
        expected_k = rate_k_s * left_s * _expm1_ratio(slope_per_s * left_s)
        result_c[rows] = np.minimum(now_c + expected_k, RUNAWAY_TEMPERATURE_C)

        # A row that stops well short of its stride tries again with a shorter one.
        unsettled = crossed | (np.abs(stride_k - expected_k) > 0.2)
        ran_away = (now_c >= RUNAWAY_TEMPERATURE_C) & (rate_k_s > 0)
        going = np.flatnonzero(unsettled & ~ran_away)
        if going.size == 0:
            break
        if going.size < rows.size:
            terms, rows, heating_a2 = terms.take(going), rows[going], heating_a2[going]
            now_c, left_s = now_c[going], left_s[going]
            rate_k_s, expected_k = rate_k_s[going], expected_k[going]
    return result_c


def time_to_limit_s(terms: Method, start_c: Floats, current_a: Floats, limit_c: Floats) -> Floats:
    """0 for a conductor already at its limit, and inf for one that never reaches it."""
    spare_a = ampacity_a(terms, limit_c) - current_a
    # Adding NaN keeps a row with an unknown input unknown.
    result_s = np.where(start_c >= limit_c, 0.0, np.inf) + 0 * (spare_a + start_c)
    heating_a2 = terms.heating_a2(current_a)
    rows = np.flatnonzero((start_c < limit_c) & (_surplus_w_m(terms, limit_c, heating_a2) > 0))
    if rows.size:
        path = _Path(terms.take(rows), start_c[rows], limit_c[rows])
        result_s[rows] = path.duration_s(heating_a2[rows] - path.limit_a2)
    return result_s


def estimated_time_to_limit_s(
    terms: Method, start_c: Floats, current_a: Floats, limit_c: Floats
) -> Floats:
    """STO 143-2013, section 7: with the heat capacity and the cooling per kelvin of the limit."""
    # A limit at the air's own temperature has no cooling per kelvin, so take that just beside it.
    air_c = terms.air_temperature_c
    air_c = np.where(np.abs(limit_c - air_c) < 1e-3, limit_c - 1e-3, air_c)
    heating_a2 = terms.heating_a2(current_a)
    last_w_m = _surplus_w_m(terms, limit_c, heating_a2)
    slope_w_mk = (last_w_m - _surplus_w_m(terms, air_c, heating_a2)) / (limit_c - air_c)
    stride_k = limit_c - start_c
    first_w_m = last_w_m - slope_w_mk * stride_k
    time_s = terms.heat_capacity_j_mk(limit_c) * _crossing_s(stride_k, first_w_m, last_w_m)
    time_s = np.where((first_w_m > 0) & (last_w_m > 0), time_s, np.inf)
    return np.where(stride_k <= 0, 0.0, time_s) + 0 * first_w_m


def short_term_rating_a(terms: Method, start_c: Floats, limit_c: Floats, seconds: Floats) -> Floats:
    """The current that has the conductor at its limit when the time is up.

    With one time constant τ, the heating would have to exceed that which holds the limit by
    gap / (exp(t/τ) − 1), where gap is what holds the limit less what holds the start. The real τ
    mostly depends little on the current, so the logarithm of t/τ is a good unknown to search for.
    """
    path = _Path(terms, start_c, limit_c)
    excess_a2 = path.excess_a2(_log_time_constants(path, seconds))
    at_limit = np.abs(limit_c - start_c) < 1e-6
    return terms.current_a(path.limit_a2 + np.where(at_limit, 0 * seconds, excess_a2))


def _log_time_constants(path: "_Path", seconds: Floats) -> Floats:
    """By the secant method, falling back on bisection where the cooling has a kink."""
    result = np.full(seconds.shape, np.nan)
    rows = np.arange(seconds.size)
    guess = np.zeros_like(result)
    # Unbounded until a guess has fallen on that side.
    low, high, previous, previous_late = guess - np.inf, guess + np.inf, guess, result.copy()
    for iteration in range(MOST_ITERATIONS):
        late = np.log(path.duration_s(path.excess_a2(guess)) / seconds)
        low, high = np.where(late < 0, guess, low), np.where(late > 0, guess, high)
        secant = guess - late * (guess - previous) / (late - previous_late)
        trusted = (low <= secant) & (secant <= high) & (iteration < SECANT_ITERATIONS)
        fallback = np.where(np.isfinite(high - low), (low + high) / 2, guess - late)
        previous, previous_late = guess, late
        guess = np.clip(np.where(trusted, secant, fallback), *LOG_TIME_CONSTANTS_RANGE)
        result[rows] = guess
        going = np.flatnonzero(np.abs(guess - previous) > SHORT_TERM_TOLERANCE)
        if going.size == 0:
            break
        if going.size < rows.size:
            path, rows, seconds = path.take(going), rows[going], seconds[going]
            low, high, guess = low[going], high[going], guess[going]
            previous, previous_late = previous[going], previous_late[going]
    return result


class _Path(Rows):
    """The heat terms at a few temperatures from a start to a limit; they serve every current."""

    def __init__(self, terms: Method, start_c: Floats, limit_c: Floats) -> None:
        temperatures_c = start_c + (limit_c - start_c) * PATH_FRACTIONS
        resistance_ohm_m = terms.resistance_ohm_m(temperatures_c)
        holding_a2 = terms.net_cooling_w_m(temperatures_c) / resistance_ohm_m
        self.limit_a2: Floats = holding_a2[-1]
        self.shortfall_a2: Floats = self.limit_a2 - holding_a2
        self._rate_per_a2 = resistance_ohm_m / terms.heat_capacity_j_mk(temperatures_c)
        self._strides_k = np.diff(temperatures_c, axis=0)

    def excess_a2(self, log_time_constants: Floats) -> Floats:
        """The extra heating that reaches the limit in so many time constants, if τ is fixed."""
        excess_a2: Floats = self.shortfall_a2[0] / np.expm1(np.exp(log_time_constants))
        return excess_a2

    def duration_s(self, excess_a2: Floats) -> Floats:
        """From start to limit, with this much more heating than holds the limit."""
        rates_k_s = (self.shortfall_a2 + excess_a2) * self._rate_per_a2
        total_s: Floats = _crossing_s(self._strides_k, rates_k_s[:-1], rates_k_s[1:]).sum(axis=0)
        return total_s


def _surplus_w_m(terms: Method, temperature_c: Floats, heating_a2: Floats) -> Floats:
    return heating_a2 * terms.resistance_ohm_m(temperature_c) - terms.net_cooling_w_m(temperature_c)


def _rate_k_s(terms: Method, temperature_c: Floats, heating_a2: Floats) -> Floats:
    return _surplus_w_m(terms, temperature_c, heating_a2) / terms.heat_capacity_j_mk(temperature_c)


def _crossing_s(stride_k: Floats, first_k_s: Floats, last_k_s: Floats) -> Floats:
    """The time to cross a stride over which the rate changes linearly; inf if it comes to rest."""
    ratio = np.maximum(last_k_s / first_k_s, 0.0)
    slowing = np.where(ratio == 1, 1.0, np.log(ratio) / (ratio - 1))
    return np.abs(stride_k / first_k_s) * slowing


def _expm1_ratio(exponent: Floats) -> Floats:
    """(eˣ − 1) / x, kept finite."""
    exponent = np.minimum(exponent, 50.0)
    return np.where(exponent == 0, 1.0, np.expm1(exponent) / exponent)
