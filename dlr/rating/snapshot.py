"""One tick's results, with all that is needed to explain them."""

from dataclasses import dataclass

from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings
from dlr.rating.state import State
from dlr.settings import Settings


@dataclass(frozen=True)
class Snapshot:
    """Never changed once made, so any thread may read it. A reload brings a new `fleet`."""

    settings: Settings
    fleet: Fleet
    ratings: Ratings
    state: State
    """After the tick."""
