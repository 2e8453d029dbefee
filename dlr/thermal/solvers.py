"""Solutions of the heat balance C(θ)·dθ/dt = I²·R(θ) − net cooling(θ) (STO annex Ж), by any method.

Each function takes flat arrays of one length (see `arrays.solved`). Rows are independent: one
that holds NaN gives NaN, and one that is slow to converge costs the others nothing. Where most rows
are easy, a quick pass takes them all, and the few that it leaves in doubt are solved together.

The transients treat dθ/dt as linear in θ over short stretches of temperature, where the balance
has an exact solution. That is stable for any time step and never passes the steady temperature.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from dlr.thermal.arrays import Floats, Rows, blockwise, either, floats, known_or
from dlr.thermal.fastmath import exp_minus_one
from dlr.thermal.method import FIRST_RISE_K, Method

RUNAWAY_TEMPERATURE_C = 1500.0
"""The result for a conductor that would get hotter still. Every conductor has melted by then."""

STEADY_TOLERANCE_K = 1e-4
STEADY_ESTIMATES = 4
SECANT_ITERATIONS = 12
MAX_ITERATIONS = 400
TIME_TO_LIMIT_STRIDES = 16
PATH_BLOCK_ENTRIES = 49_152
"""The size of a block that is solved at a time: its rows times their strides."""
MAX_ERROR_K = 0.08
"""A short-term rating with a larger estimated error is solved again with shorter strides."""
TIME_CONSTANTS_TOLERANCE = 1e-2
"""A search stops when a step changes the number of time constants by less than this share."""
LOG_TIME_CONSTANTS_RANGE = (np.log(1e-12), np.log(30.0))


@blockwise
def ampacity_a(terms: Method, limit_c: Floats) -> Floats:
    """I = √((P_cooling − P_sun) / R), all at the limit temperature (STO section 5)."""
    return terms.current_a(terms.net_cooling_w_m(limit_c) / terms.resistance_ohm_m(limit_c))


def steady_temperature_c(terms: Method, current_a: Floats) -> Floats:
    """The temperature at which heating equals cooling (STO annex Д; the iteration is ours)."""
    quick = _checked_guess_c if terms.guesses_closely else _estimated_steady_c
    result_c, error_k = quick(terms, current_a)
    if (rows := np.flatnonzero(~(error_k < STEADY_TOLERANCE_K))).size:
        result_c[rows] = _searched_steady_c(terms.take(rows), current_a[rows], result_c[rows])
    return floats(result_c)


@blockwise
def _checked_guess_c(terms: Method, current_a: Floats) -> Floats:
    """As `_estimated_steady_c`, but in one round, from a guess that is close already."""
    air_c, heating_a2 = terms.air_temperature_c, terms.heating_a2(current_a)
    at_air_w_m, guess_c = _surplus_at_air_w_m(terms, heating_a2), terms.steady_guess_c(heating_a2)
    guess_k = guess_c - air_c
    rise_k = guess_k * at_air_w_m / (at_air_w_m - terms.surplus_w_m(guess_c, heating_a2))
    return _with_error_c(air_c, rise_k, guess_k)


@blockwise
def _estimated_steady_c(terms: Method, current_a: Floats) -> Floats:
    """A quick estimate of the steady temperature, stacked on its error; NaN where it fails.

    The surplus of heat at a rise Δ is q − h·Δ, where q is that at the air's temperature. The
    conductance h hardly bends, so each round takes it as a line through its last two values.
    """
    air_c, heating_a2 = terms.air_temperature_c, terms.heating_a2(current_a)
    at_air_w_m = _surplus_at_air_w_m(terms, heating_a2)

    def conductance_w_mk(rise_k: Floats) -> Floats:
        return (at_air_w_m - terms.surplus_w_m(air_c + rise_k, heating_a2)) / rise_k

    previous_k = terms.steady_guess_c(heating_a2) - air_c
    previous_w_mk = conductance_w_mk(previous_k)
    rise_k = at_air_w_m / previous_w_mk
    for _ in range(STEADY_ESTIMATES - 1):
        latest_w_mk = conductance_w_mk(rise_k)
        # The tiny term spares a row that is already exact from 0 / 0.
        slope = (latest_w_mk - previous_w_mk) / (rise_k - previous_k + 1e-100)
        half_w_mk = 0.5 * (latest_w_mk - slope * rise_k)
        previous_k, previous_w_mk = rise_k, latest_w_mk
        rise_k = at_air_w_m / (half_w_mk + np.sqrt(half_w_mk**2 + slope * at_air_w_m))
    return _with_error_c(air_c, rise_k, previous_k)


def _with_error_c(air_c: Floats, rise_k: Floats, previous_k: Floats) -> Floats:
    plausible = (rise_k > 0) & (rise_k < RUNAWAY_TEMPERATURE_C - air_c)
    rise_k = either(plausible, rise_k, np.full_like(rise_k, np.nan))
    return np.stack([air_c + rise_k, np.abs(rise_k - previous_k)])


@blockwise
def _searched_steady_c(terms: Method, current_a: Floats, estimate_c: Floats) -> Floats:
    """The steady temperature by the secant method, within a bracket, or else by bisection."""
    result_c = np.full(current_a.shape, np.nan)
    rows = np.arange(current_a.size)
    heating_a2 = terms.heating_a2(current_a)
    low_c = previous_c = terms.air_temperature_c + np.zeros_like(result_c)
    high_c = np.full_like(result_c, RUNAWAY_TEMPERATURE_C)
    previous_w_m = _surplus_at_air_w_m(terms, heating_a2)
    guess_c = np.minimum(known_or(estimate_c, terms.air_temperature_c + FIRST_RISE_K), high_c)
    for iteration in range(MAX_ITERATIONS):
        surplus_w_m = terms.surplus_w_m(guess_c, heating_a2)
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


@blockwise
def temperature_after_c(
    terms: Method, start_c: Floats, current_a: Floats, seconds: Floats
) -> Floats:
    """The temperature after a time, by strides that each evaluate the heat terms once."""
    result_c = np.full(start_c.shape, np.nan)
    rows = np.arange(start_c.size)
    heating_a2 = terms.heating_a2(current_a)
    now_c, left_s = start_c, seconds
    rate_k_s = _rate_k_s(terms, now_c, heating_a2)
    expected_k = rate_k_s * left_s
    for _ in range(MAX_ITERATIONS):
        max_k = terms.max_stride_k(now_c)
        stride_k = np.copysign(np.minimum(np.abs(expected_k) + 0.02, max_k), rate_k_s)
        ahead_k_s = _rate_k_s(terms, now_c + stride_k, heating_a2)
        slope_per_s = (ahead_k_s - rate_k_s) / stride_k
        stride_s = crossing_s(stride_k, rate_k_s, ahead_k_s)

        crossed = stride_s < left_s
        now_c = either(crossed, now_c + stride_k, now_c)
        left_s = either(crossed, left_s - stride_s, left_s)
        rate_k_s = either(crossed, ahead_k_s, rate_k_s)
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


def crossing_s(stride_k: Floats, first_k_s: Floats, last_k_s: Floats) -> Floats:
    """The time to cross a stride over which the rate changes linearly; inf if it comes to rest."""
    ratio = last_k_s / first_k_s
    slowing = either(ratio == 1, 1.0, np.log(either(ratio < 0, 0.0, ratio)) / (ratio - 1))
    return floats(np.abs(stride_k / first_k_s) * slowing)


@cache
def _fractions_left(strides: int) -> Floats:
    """The share of the gap left at each node. Nodes crowd by the limit, where warming is slow."""
    return np.linspace(1.0, 0.0, strides + 1)[:, np.newaxis] ** 2


class Path(Rows):
    """The heat terms at a few temperatures from a start to a limit; they serve every current."""

    def __init__(self, terms: Method, start_c: Floats, limit_c: Floats, strides: int) -> None:
        """The number of strides is even."""
        self.gap_k = limit_c - start_c
        temperatures_c = limit_c - self.gap_k * _fractions_left(strides)
        resistance_ohm_m = terms.resistance_ohm_m(temperatures_c)
        holding_a2 = terms.net_cooling_w_m(temperatures_c) / resistance_ohm_m
        self.limit_a2: Floats = holding_a2[-1]
        self._shortfall_a2: Floats = self.limit_a2 - holding_a2
        self._rate_per_a2 = resistance_ohm_m / terms.heat_capacity_j_mk(temperatures_c)
        self._strides_k = temperatures_c[1:] - temperatures_c[:-1]

    def duration_s(self, excess_a2: Floats) -> tuple[Floats, Floats]:
        """The time to the limit and its error, with this much more heating than holds the limit.

        The error falls with the square of the stride, so the time by strides of double length
        shows what is left of it (Richardson's extrapolation). A kink in the cooling can mislead
        that, so it counts only toward the safe side: sooner hot, or later cool.
        """
        rates_k_s = (self._shortfall_a2 + excess_a2) * self._rate_per_a2
        fine_s = _total_s(self._strides_k, rates_k_s)
        coarse_s = _total_s(self._strides_k[::2] + self._strides_k[1::2], rates_k_s[::2])
        correction_s = either(np.isinf(fine_s), 0.0, (fine_s - coarse_s) / 3)
        safe = correction_s * self.gap_k < 0
        return fine_s + either(safe, correction_s, 0.0), correction_s

    def excess_for_a2(self, seconds: Floats) -> tuple[Floats, Floats]:
        """The extra heating that reaches the limit in this time, and its error in kelvins.

        With one time constant τ it would be gap / (exp(t/τ) − 1), where gap is what holds the limit
        less what holds the start. The real τ mostly depends little on the current, so the logarithm
        of t/τ is a good unknown. The secant method finds it, or bisection where cooling has a kink.
        """
        path, rows = self, np.arange(seconds.size)
        middle = len(self._rate_per_a2) // 3
        per_s = self._shortfall_a2[0] * self._rate_per_a2[middle] / self.gap_k
        guess = np.clip(np.log(seconds * per_s), *LOG_TIME_CONSTANTS_RANGE)
        previous, (previous_late, error_k) = guess, path._lateness(guess, seconds)
        guess = np.clip(guess - previous_late, *LOG_TIME_CONSTANTS_RANGE)
        # Unbounded until a guess has fallen on that side.
        low = np.where(previous_late < 0, previous, -np.inf)
        high = np.where(previous_late > 0, previous, np.inf)
        result = np.empty(seconds.size)
        for iteration in range(MAX_ITERATIONS):
            late, error_k[rows] = path._lateness(guess, seconds)
            low, high = np.where(late < 0, guess, low), np.where(late > 0, guess, high)
            secant = guess - late * (guess - previous) / (late - previous_late)
            trusted = (low <= secant) & (secant <= high) & (iteration < SECANT_ITERATIONS)
            fallback = np.where(np.isfinite(high - low), (low + high) / 2, guess - late)
            previous, previous_late = guess, late
            guess = np.clip(np.where(trusted, secant, fallback), *LOG_TIME_CONSTANTS_RANGE)
            result[rows] = guess
            going = np.flatnonzero(np.abs(guess - previous) > TIME_CONSTANTS_TOLERANCE)
            if going.size == 0:
                break
            if going.size < rows.size:
                path, rows, seconds = path.take(going), rows[going], seconds[going]
                low, high, guess = low[going], high[going], guess[going]
                previous, previous_late = previous[going], previous_late[going]
        return self._excess_a2(result), error_k

    def _lateness(self, log_time_constants: Floats, seconds: Floats) -> tuple[Floats, Floats]:
        """ln(time taken / time wanted), and the estimated error in kelvins."""
        excess_a2 = self._excess_a2(log_time_constants)
        duration_s, correction_s = self.duration_s(excess_a2)
        error_k = np.abs(correction_s * excess_a2 * self._rate_per_a2[-1])
        return np.log(duration_s / seconds), error_k

    def _excess_a2(self, log_time_constants: Floats) -> Floats:
        """The extra heating that reaches the limit in so many time constants, if τ is fixed."""
        return floats(self._shortfall_a2[0] / exp_minus_one(np.exp(log_time_constants)))


def _total_s(strides_k: Floats, rates_k_s: Floats) -> Floats:
    # Not `ndarray.sum`, which adds a single row in another order, and so rounds it differently.
    return floats(sum(crossing_s(strides_k, rates_k_s[:-1], rates_k_s[1:])))


def time_to_limit_s(terms: Method, start_c: Floats, current_a: Floats, limit_c: Floats) -> Floats:
    """Seconds until the limit is reached: 0 if it already is, and inf if it never will be."""
    heating_a2 = terms.heating_a2(current_a)
    at_limit_w_m = blockwise(type(terms).surplus_w_m)(terms, limit_c, heating_a2)
    # Adding NaN keeps a row with an unknown input unknown.
    result_s = either(start_c >= limit_c, 0.0, np.inf) + 0 * (at_limit_w_m + start_c)
    if (rows := np.flatnonzero((start_c < limit_c) & (at_limit_w_m > 0))).size:
        solver = _along_paths(_heating_time_s, TIME_TO_LIMIT_STRIDES)
        result_s[rows] = solver(terms.take(rows), start_c[rows], limit_c[rows], heating_a2[rows])
    return result_s


def _heating_time_s(path: Path, terms: Method, heating_a2: Floats) -> Floats:
    time_s, _ = path.duration_s(heating_a2 - path.limit_a2)
    return time_s


@blockwise
def estimated_time_to_limit_s(
    terms: Method, start_c: Floats, current_a: Floats, limit_c: Floats
) -> Floats:
    """The heating time t = τ·ln((θ∞ − θ0) / (θ∞ − θ_limit)) of STO section 7.

    Ours: C and the cooling per kelvin are those at the limit. The surplus of heat is then
    proportional to θ∞ − θ, so the ratio of the two surpluses stands for that of the temperatures.
    """
    # A limit at the air's own temperature has no cooling per kelvin, so take that just beside it.
    air_c = terms.air_temperature_c
    air_c = np.where(np.abs(limit_c - air_c) < 1e-3, limit_c - 1e-3, air_c)
    heating_a2 = terms.heating_a2(current_a)
    last_w_m = terms.surplus_w_m(limit_c, heating_a2)
    slope_w_mk = (last_w_m - terms.surplus_w_m(air_c, heating_a2)) / (limit_c - air_c)
    stride_k = limit_c - start_c
    first_w_m = last_w_m - slope_w_mk * stride_k
    time_s = terms.heat_capacity_j_mk(limit_c) * crossing_s(stride_k, first_w_m, last_w_m)
    time_s = np.where((first_w_m > 0) & (last_w_m > 0), time_s, np.inf)
    return np.where(stride_k <= 0, 0.0, time_s) + 0 * first_w_m


def short_term_rating_a(terms: Method, start_c: Floats, limit_c: Floats, seconds: Floats) -> Floats:
    """The current that has the conductor at its limit when the time is up."""
    rating_a: Floats = short_term_ratings_a(terms, start_c, limit_c, seconds)[0]
    return rating_a


def short_term_ratings_a(
    terms: Method, start_c: Floats, limit_c: Floats, *durations_s: Floats
) -> Floats:
    """A row of ratings for each duration, all from one set of evaluations of the heat terms."""
    quick = _along_paths(_short_term_a, terms.min_strides)
    sure = _along_paths(_short_term_a, 4 * terms.min_strides)
    ratings_a, errors_k = quick(terms, start_c, limit_c, *durations_s)
    for rating_a, error_k, seconds in zip(ratings_a, errors_k, durations_s, strict=True):
        if (rows := np.flatnonzero(error_k > MAX_ERROR_K)).size:
            arguments = (start_c[rows], limit_c[rows], seconds[rows])
            rating_a[rows] = sure(terms.take(rows), *arguments)[0, 0]
    return floats(ratings_a)


def _short_term_a(path: Path, terms: Method, *durations_s: Floats) -> Floats:
    """The ratings, stacked on their estimated errors in kelvins; each has a row a duration."""
    at_limit = np.abs(path.gap_k) < 1e-6
    result = np.empty((2, len(durations_s), at_limit.size))
    for row, seconds in enumerate(durations_s):
        excess_a2, result[1, row] = path.excess_for_a2(seconds)
        result[0, row] = terms.current_a(path.limit_a2 + either(at_limit, 0 * seconds, excess_a2))
    return result


def _along_paths(solver: Callable[..., Floats], strides: int) -> Callable[..., Floats]:
    """Wrap `solver(path, terms, ...)` so that it takes `(terms, start_c, limit_c, ...)`."""

    def solve(terms: Method, start_c: Floats, limit_c: Floats, *arguments: Floats) -> Floats:
        return solver(Path(terms, start_c, limit_c, strides), terms, *arguments)

    return blockwise(solve, PATH_BLOCK_ENTRIES // strides)


def _surplus_at_air_w_m(terms: Method, heating_a2: Floats) -> Floats:
    joule_w_m = heating_a2 * terms.resistance_ohm_m(terms.air_temperature_c)
    return joule_w_m - terms.net_cooling_at_air_w_m()


def _rate_k_s(terms: Method, temperature_c: Floats, heating_a2: Floats) -> Floats:
    return terms.surplus_w_m(temperature_c, heating_a2) / terms.heat_capacity_j_mk(temperature_c)


def _expm1_ratio(exponent: Floats) -> Floats:
    """(eˣ − 1) / x, kept finite."""
    exponent = np.minimum(exponent, 50.0)
    return either(exponent == 0, 1.0, np.expm1(exponent) / exponent)
