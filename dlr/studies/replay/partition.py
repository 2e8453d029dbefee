"""Rates a subset of the lines through a history. It touches no file, so it runs on any worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from dlr.base.heap import keep_freed_memory
from dlr.io.influxdb.points import RatingPoints
from dlr.rating.fields import Fields, Texts, line_fields, section_fields
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import RatingsBlock
from dlr.rating.state import State
from dlr.rating.tick import block_length, ticks
from dlr.rating.weather import WEATHER_FLAGS
from dlr.settings import Settings
from dlr.studies.replay.alarms import AlarmStatistics
from dlr.studies.replay.backtest import BackTest, Plan
from dlr.studies.replay.comparison import Comparison
from dlr.studies.replay.csv_rows import CsvEncoder
from dlr.studies.replay.feed import Moment
from dlr.studies.replay.output import LINES_FILE, SECTIONS_FILE, EncodedBatch
from dlr.studies.replay.statistics import LineStatistics, LineSummary
from dlr.thermal.arrays import Bools


@dataclass(frozen=True, kw_only=True)
class ReplayOptions:
    settings: Settings
    zone: tzinfo
    """The time zone of the month-by-hour map."""
    span_s: tuple[float, float]
    plan: Plan
    has_currents: bool
    has_measured: bool
    wants_sections: bool
    wants_points: bool


class LinePartition:
    def __init__(self, options: ReplayOptions, lines: slice) -> None:
        keep_freed_memory()  # on a worker too
        self._fleet = fleet = Fleet(options.settings, options.settings.lines[lines])
        self._state, self._batches = State.initial(fleet), 0
        # With no file of their readings, every conductor sensor would seem lost.
        ignored = () if options.has_measured else ("sensor_fault",)
        alarms = AlarmStatistics(options.settings, fleet, ignored) if options.has_currents else None
        self._statistics = LineStatistics(fleet, options.zone, alarms)
        self._back_test = BackTest(fleet, options.plan)
        earlier = options.settings.lines[: lines.start or 0]
        first_section = sum(len(line.sections) for line in earlier)
        self._comparison = Comparison(options.settings, fleet, first_section, options.span_s)
        self._points = (
            RatingPoints(fleet, options.settings.output) if options.wants_points else None
        )
        self._encoders = {LINES_FILE: CsvEncoder({"line": fleet.lines.ids})}
        if options.wants_sections:
            line_ids = [fleet.lines.ids[row] for row in fleet.sections.line.tolist()]
            tags = {"line": line_ids, "section": fleet.sections.ids}
            self._encoders[SECTIONS_FILE] = CsvEncoder(tags)

    def advance(self, number: int, batch: Sequence[Moment]) -> EncodedBatch:
        """Rates the next batch, which has the readings of these lines alone.

        Its number, from 0, reveals a partition that Dask restarted.
        """
        if number != self._batches:
            raise RuntimeError(f"got batch {number}, expected {self._batches}")
        self._batches += 1
        output, length = EncodedBatch(), block_length(self._fleet)
        for start in range(0, len(batch), length):
            self._rate(batch[start : start + length], output)
        return output

    def summaries(self, end_s: float) -> list[LineSummary]:
        return self._statistics.summaries(
            end_s, self._back_test.scores(), self._comparison.by_line()
        )

    def _rate(self, moments: Sequence[Moment], output: EncodedBatch) -> None:
        times_s, durations_s, recorded, winds_ms, measured, readings = zip(*moments, strict=True)
        block, self._state = ticks(self._fleet, times_s, readings, self._state)
        # Lost weather cannot be read from `quality`, which a lost current lowers too.
        weather_lost = block.lines.missing & WEATHER_FLAGS > 0
        self._statistics.add(block, np.array(durations_s), weather_lost)
        self._back_test.add(block, [each.stations for each in readings], winds_ms)
        if any(measured):
            self._comparison.add(block, measured)
        if any(recorded):
            self._encode(block, np.array(recorded), output)

    def _encode(self, block: RatingsBlock, recorded: Bools, output: EncodedBatch) -> None:
        for name, encoder in self._encoders.items():
            if name == LINES_FILE:
                fields = line_fields(self._fleet, block.lines)
            else:
                fields = section_fields(self._fleet, block.sections)
            output.headers[name] = encoder.header(fields)
            rows = encoder.encode(block.times_s[recorded], _at(fields, recorded))
            output.rows.setdefault(name, []).extend(rows)
        if self._points:
            indices = np.flatnonzero(recorded).tolist()
            output.points += [self._points.encode(block.at(index)) for index in indices]


def _at(fields: Fields, times: Bools) -> Fields:
    return {
        name: Texts(each.codes[times], each.labels) if isinstance(each, Texts) else each[times]
        for name, each in fields.items()
    }
