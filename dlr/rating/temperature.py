"""The conductors' temperatures from tick to tick."""

import numpy as np

from dlr.rating.balance import FleetBalance
from dlr.rating.load import Load
from dlr.rating.timeline import latest, previous
from dlr.thermal import solvers
from dlr.thermal.arrays import Bools, Floats


def conductor_temperatures_c(balance: FleetBalance, load: Load, before_c: Floats) -> Floats:
    """At each time, the temperature as of the latest tick with a current.

    Each tick starts from the one before. So all are solved at once from guessed starts, and again
    where a start then proves different. Every round makes at least one more tick exact, and as a
    conductor soon forgets its past, far fewer rounds than ticks are usually needed.
    """
    known = ~np.isnan(load.current_a)
    start_c = np.broadcast_to(before_c, known.shape)
    end_c, unsolved = np.full(known.shape, np.nan), known
    while True:
        end_c = np.where(unsolved, _step_c(balance, load, start_c, unsolved), end_c)
        result_c = latest(known, end_c, before_c)
        guessed_c, start_c = start_c, previous(result_c, before_c)
        unsolved = known & (start_c != guessed_c) & ~(np.isnan(start_c) & np.isnan(guessed_c))
        if not unsolved.any():
            return result_c


def _step_c(balance: FleetBalance, load: Load, start_c: Floats, wanted: Bools) -> Floats:
    """Integrated over one tick, or steady where there is no history."""
    # The solvers do not iterate on a row of NaN, so what is not wanted costs little.
    mean_a = np.where(wanted, load.mean_current_a, np.nan)
    end_c = balance.solve(solvers.temperature_after_c, start_c, mean_a, load.elapsed_s)
    if (new := wanted & np.isnan(start_c)).any():
        steady_c = balance.solve(
            solvers.steady_temperature_c, np.where(new, load.current_a, np.nan)
        )
        return np.where(new, steady_c, end_c)
    return end_c
