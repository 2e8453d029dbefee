"""The last 24 hours of each line, and of each conductor sensor, for the page's trends."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from dlr.io.storage.trend import NUMBER, Frame, Layout, Tracks
from dlr.rating.ratings import Snapshot
from dlr.thermal.arrays import Floats, floats

# The fields kept, each with the function that picks the worse value, so that peaks survive.
LINE_SERIES = {
    "current_a": np.fmax,
    "admissible_current_a": np.fmin,
    "emergency_current_a": np.fmin,
    "conductor_temperature_c": np.fmax,
    "firm_admissible_current_a": np.fmin,
}
WEATHER_SERIES = {
    "air_temperature_c": np.fmax,
    "wind_speed_ms": np.fmin,
    "attack_angle_deg": np.fmin,
}
"""At the line's lowest rated section."""
SENSOR_SERIES = {"measured_temperature_c": np.fmax, "weather_only_temperature_c": np.fmax}

DAY_S = 24 * 3600
RECENT_TICKS = 600
PERIOD_S = 180
PERIODS = DAY_S // PERIOD_S


@dataclass(frozen=True)
class Points:
    """A trend, as arrays with an entry for each point, the oldest first."""

    time_s: Floats
    duration_s: Floats
    series: dict[str, Floats]


class _Trend:
    """Some series of many ids: the latest ticks, and before them each period's worst values.

    One thread adds. It replaces the lists whole, so other threads read them without a lock.
    """

    def __init__(self, name: str, series: Mapping[str, np.ufunc], stored: Tracks) -> None:
        self._series, self._track_names = series, (f"{name}.ticks", f"{name}.periods")
        self._ticks, self._periods = (stored.get(each, ()) for each in self._track_names)
        self._layout = Layout([], list(series))

    @property
    def tracks(self) -> Tracks:
        return dict(zip(self._track_names, (self._ticks, self._periods), strict=True))

    def add(self, snapshot: Snapshot, ids: Sequence[str], columns: Sequence[Floats]) -> None:
        time_s, interval_s = snapshot.ratings.time_s, snapshot.settings.interval_s
        if ids != self._layout.ids:
            self._layout = Layout(ids, list(self._series))
        values = np.stack(columns, axis=1, dtype=NUMBER)
        tick = Frame(time_s, interval_s, self._layout, values)
        self._ticks = _ending_with(tick, self._ticks)[-RECENT_TICKS:]

        start_s = time_s - time_s % PERIOD_S
        if self._periods and self._periods[-1].time_s == start_s:
            values = self._worse(values, self._periods[-1])
        period = Frame(start_s, max(PERIOD_S, interval_s), self._layout, values)
        self._periods = _ending_with(period, self._periods)

    def points(self, id_: str) -> Points:
        frames, periods = self._ticks, self._periods
        # While every tick is still stored, the periods would only repeat them.
        if frames and periods and periods[0].time_s + PERIOD_S <= frames[0].time_s:
            frames = [*(each for each in periods if each.time_s < frames[0].time_s), *frames]
        frames = [each for each in frames if id_ in each.layout.row_of]
        rows = [
            dict(
                zip(each.layout.series, each.values[each.layout.row_of[id_]].tolist(), strict=True)
            )
            for each in frames
        ]
        return Points(
            floats([each.time_s for each in frames]),
            floats([each.duration_s for each in frames]),
            {name: floats([row.get(name, np.nan) for row in rows]) for name in self._series},
        )

    def _worse(self, values: NDArray[np.float32], period: Frame) -> NDArray[np.float32]:
        """The worse of a tick's values and the period's, which may have other ids or series."""
        worse, old = values.copy(), period.layout
        rows = np.arange(len(old.ids))
        if old is not self._layout:
            rows = np.array([old.row_of.get(id_, -1) for id_ in self._layout.ids], dtype=np.intp)
        kept = rows >= 0
        for column, (name, pick) in enumerate(self._series.items()):
            if name in old.series:
                before = period.values[rows[kept], old.series.index(name)]
                worse[kept, column] = pick(values[kept, column], before)
        return worse


def _ending_with(newest: Frame, frames: Sequence[Frame]) -> list[Frame]:
    """The day that ends with this frame. A clock that was set back leaves nothing after it."""
    first = bisect_right(frames, newest.time_s - DAY_S, key=attrgetter("time_s"))
    end = bisect_left(frames, newest.time_s, key=attrgetter("time_s"))
    return [*frames[first:end], newest]


class History:
    def __init__(self, stored: Tracks | None = None) -> None:
        self._lines = _Trend("lines", LINE_SERIES | WEATHER_SERIES, stored or {})
        self._sensors = _Trend("sensors", SENSOR_SERIES, stored or {})

    @property
    def tracks(self) -> Tracks:
        """All that there is to store."""
        return {**self._lines.tracks, **self._sensors.tracks}

    def record(self, snapshot: Snapshot) -> None:
        fleet, lines, sections = snapshot.fleet, snapshot.ratings.lines, snapshot.ratings.sections
        weakest = fleet.lowest_element(sections.admissible_current_a)
        columns = [getattr(lines, name) for name in LINE_SERIES]
        columns += [getattr(sections.weather, name)[weakest] for name in WEATHER_SERIES]
        self._lines.add(snapshot, fleet.lines.ids, columns)

        rows = fleet.sensors.section
        of_lines = zip(fleet.sections.line[rows].tolist(), rows.tolist(), strict=True)
        ids = [f"{fleet.lines.ids[line]}/{fleet.sections.ids[row]}" for line, row in of_lines]
        self._sensors.add(snapshot, ids, [getattr(sections, name)[rows] for name in SENSOR_SERIES])

    def of_line(self, line_id: str) -> Points:
        return self._lines.points(line_id)

    def of_sensor(self, line_id: str, section_id: str) -> Points:
        return self._sensors.points(f"{line_id}/{section_id}")
