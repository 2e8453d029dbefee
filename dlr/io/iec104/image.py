"""The last value of each address that a link reads, and whether the outstation vouches for it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from dlr.base.quantities import CURRENT
from dlr.io.iec104.frames import Normalised
from dlr.settings.links import OwnedSource
from dlr.telemetry.currents import Unmentioned
from dlr.telemetry.intake import Intake
from dlr.telemetry.status import Cause, Unusable

WEATHER_PACE_S, OTHER_PACE_S = 1.0, 5.0
"""How often a value that stands is handed over again; a third of `max_age_s`, if that is less."""


@dataclass(slots=True)
class Point:
    value: float | Unusable | None = None
    """None until this connection has said anything of it."""
    heard_s: float = -math.inf
    """On the steady clock."""
    is_confirmed: bool = True
    """No interrogation has passed it over since it was heard."""
    readers: list[tuple["HeldSource", str]] = field(default_factory=list)
    """Each source that uses it, and as which quantity."""


class HeldSource:
    """One source of a station, line or section."""

    def __init__(self, owned: OwnedSource) -> None:
        self.key, self.max_age_s = owned.key, owned.max_age_s
        self.is_sampled = owned.kind == "station"
        """Weather goes at an even pace, so that in a mean the busy gusts do not outweigh a calm."""
        self.pace_s = min(WEATHER_PACE_S if self.is_sampled else OTHER_PACE_S, self.max_age_s / 3)
        self.points: dict[str, list[tuple[int, Point]]] = {}
        """With their addresses, by quantity."""
        self.news: set[str] = set()
        places = owned.source.fields.quantities
        self._scaled = {name for name in places if "scale" in places[name].model_fields_set}

    def hand_over(self, intake: Intake, arrival_s: float) -> None:
        values: dict[str, Any] = {}
        for quantity, points in self.points.items():
            own = [self._value(quantity, ioa, point) for ioa, point in points]
            if any(value is not Unmentioned for value in own):
                values[quantity] = own if quantity == CURRENT.name else own[0]
        news, self.news = self.news, set()
        if values:
            intake.take_held(self.key, values, news, arrival_s)

    def _value(self, quantity: str, ioa: int, point: Point) -> object:
        # A quarter of the full scale would pass for 0.25 A, or for air of 0.25 °C.
        if isinstance(point.value, Normalised) and quantity not in self._scaled:
            detail = f"IOA {ioa} is a normalised value, so it needs its full scale as `scale`"
            return Unusable(Cause.IMPLAUSIBLE, detail)
        return Unmentioned if point.value is None else point.value

    def expire(self, steady_s: float) -> None:
        """A value that an interrogation passed over lasts `max_age_s`, as any message would."""
        for points in self.points.values():
            for ioa, point in points:
                # By the next turn it would be too late.
                if (
                    not point.is_confirmed
                    and steady_s + self.pace_s > point.heard_s + self.max_age_s
                ):
                    detail = f"the interrogation brought no measured value for IOA {ioa}"
                    _set(point, Unusable(Cause.UNCONFIRMED, detail))


class ProcessImage:
    """Holds only the addresses that are configured, so an outstation cannot fill the memory."""

    def __init__(self) -> None:
        self._stations: dict[int, dict[int, Point]] = {}
        self.sources: list[HeldSource] = []

    @property
    def common_addresses(self) -> list[int]:
        return list(self._stations)

    def configure(self, sources: Iterable[OwnedSource], common_address: int) -> None:
        """Addresses that stay keep their values."""
        old = self._stations
        stations: defaultdict[int, dict[int, Point]] = defaultdict(dict)
        self.sources = []
        for owned in sources:
            held, address = HeldSource(owned), owned.source.common_address or common_address
            for quantity, place in owned.source.fields.quantities.items():
                for ioa in place.ioa:
                    if ioa not in stations[address]:
                        stations[address][ioa] = old.get(address, {}).get(ioa) or Point()
                        stations[address][ioa].readers = []
                    point = stations[address][ioa]
                    point.readers.append((held, quantity))
                    held.points.setdefault(quantity, []).append((ioa, point))
            self.sources.append(held)
        self._stations = dict(stations) or {common_address: {}}

    def take(
        self,
        common_address: int,
        values: Sequence[tuple[int, float | Unusable]],
        intake: Intake,
        arrival_s: float,
        steady_s: float,
    ) -> None:
        """One frame's values. Currents go on at once, so that no peak is missed."""
        points = self._stations.get(common_address, {})
        changed: dict[HeldSource, None] = {}
        seen: set[int] = set()
        for ioa, value in values:
            if (point := points.get(ioa)) is None:
                continue
            if ioa in seen:  # the frame holds a series
                _hand_over(changed, intake, arrival_s)
                seen.clear()
            seen.add(ioa)
            point.heard_s = steady_s
            _set(point, value)
            changed.update((held, None) for held, _ in point.readers if not held.is_sampled)
        _hand_over(changed, intake, arrival_s)

    def end_interrogation(self, common_address: int, began_s: float) -> list[int]:
        """Returns the addresses that it did not confirm."""
        points = self._stations.get(common_address, {})
        missed = [ioa for ioa, point in points.items() if point.heard_s < began_s]
        for ioa in missed:
            points[ioa].is_confirmed = False
        return missed

    def forget(self) -> None:
        """Changes may go unheard from now on, so no value is repeated; the readings age."""
        for point in self._points():
            point.value, point.heard_s, point.is_confirmed = None, -math.inf, True

    def lose(self, detail: str, intake: Intake, arrival_s: float) -> None:
        for point in self._points():
            _set(point, Unusable(Cause.UNCONFIRMED, detail))
        for held in self.sources:
            held.hand_over(intake, arrival_s)
        self.forget()

    def _points(self) -> Iterable[Point]:
        return (point for points in self._stations.values() for point in points.values())


def _set(point: Point, value: float | Unusable) -> None:
    point.value, point.is_confirmed = value, True
    for held, quantity in point.readers:
        held.news.add(quantity)


def _hand_over(changed: dict[HeldSource, None], intake: Intake, arrival_s: float) -> None:
    for held in changed:
        held.hand_over(intake, arrival_s)
    changed.clear()
