"""Each line's computed static rating, and given ones that are far from it."""

from collections.abc import Iterator

import numpy as np

from dlr.rating.fleet import Fleet
from dlr.rating.steady import design_ratings
from dlr.settings import Settings
from dlr.studies.review.slip import Slip

CUSTOMARY_AIR_C = 25.0
"""For which handbooks such as the PUE give a conductor's one rating."""
MAX_SHARE, MIN_SHARE = 1.3, 0.6
"""Of the computed rating. Customary figures differ less: the PUE's lie within these."""
CURVE_AIR_C = np.arange(-70.0, 71.0, 5.0)


class ComputedRatings:
    """The lines' ratings in calm air under the design sun."""

    def __init__(self, settings: Settings) -> None:
        self._fleet = fleet = Fleet(settings)
        self._by_air: dict[float, list[float]] = {}
        self.air_c = max(settings.fallback.monthly_air_temperatures_c)
        """The warmest fallback air, in which the static rating is lowest."""
        ratings = design_ratings(fleet, self.air_c)
        self.lines_a: list[float] = ratings.lines.admissible_a.tolist()
        lowest = fleet.lowest_element(ratings.sections.admissible_a, ratings.equipment.admissible_a)
        self.limiting_elements = [fleet.element_labels[each] for each in lowest.tolist()]

    def at(self, line_number: int, air_c: float) -> float:
        """One line's rating in any air, interpolated so that the fleet is rated few times."""
        distances_k = np.abs(CURVE_AIR_C - air_c)
        around_c = CURVE_AIR_C[distances_k < CURVE_AIR_C[1] - CURVE_AIR_C[0]].tolist()
        for each_c in set(around_c).difference(self._by_air):
            self._by_air[each_c] = design_ratings(self._fleet, each_c).lines.admissible_a.tolist()
        around_a = [self._by_air[each_c][line_number] for each_c in around_c]
        return float(np.interp(air_c, around_c, around_a))


def rating_slips(settings: Settings, computed: ComputedRatings) -> Iterator[Slip]:
    for number, line in enumerate(settings.lines):
        given = line.static_rating_a
        if isinstance(given, dict):
            cases = [(given_a, air_c, air_c) for air_c, given_a in sorted(given.items())[::-1]]
        else:
            # One figure does not say its air, so it has the benefit of the doubt both ways.
            cool_c, warm_c = sorted((CUSTOMARY_AIR_C, computed.air_c))
            cases = [(given, cool_c, warm_c)] if given else []
        for given_a, cool_c, warm_c in cases:
            if given_a > MAX_SHARE * computed.at(number, cool_c):
                side, air_c = "above", cool_c
            elif given_a < MIN_SHARE * computed.at(number, warm_c):
                side, air_c = "below", warm_c
            else:
                continue
            text = (
                f"line {line.id}: the static rating of {given_a:g} A is far {side} the computed "
                f"{computed.at(number, air_c):.0f} A (calm, design sun, {air_c:g} °C); "
                "check it, the conductors and the equipment"
            )
            path = ("lines", number, "static_rating_a")
            yield Slip("static ratings far from the computed ones", path, text, line.id)
            break
