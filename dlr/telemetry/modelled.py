"""A weather model's answers, and the readings that they give a station with no instruments."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlr.base.quantities import AIR_TEMPERATURE
from dlr.base.times import HOUR_S
from dlr.rating.readings import AIR, MEAN, SPEED, StationReadings, direction_harmonics
from dlr.settings import Settings
from dlr.settings.weather_model import AIR_MARGIN_K
from dlr.telemetry.forecasts import (
    ForecastHours,
    ForecastMessage,
    ForecastStore,
    HourWeather,
    worse,
)
from dlr.telemetry.status import SensorStatus
from dlr.thermal.arrays import Bools, Floats, Indices, floats, known_or
from dlr.thermal.wind import height_factor

CLOCK_TOLERANCE_S = 1.0
MAX_HOLD_S = 72 * HOUR_S
"""Older hours make room for the twelve days of a new answer."""


class ModelWeather:
    """Answers are kept by place, so a station that is moved has none. Any thread may use it."""

    def __init__(self, settings: Settings) -> None:
        model, self._stations = settings.weather_model, settings.stations
        places = [
            f"{each.latitude:.4f},{each.longitude:.4f}"
            if model and each.latitude is not None
            else ""
            for each in self._stations
        ]
        self.places = [each for each in dict.fromkeys(places) if each]
        """As `latitude,longitude`."""
        self.answers = ForecastStore([*self.places, ""])
        """Its last row stays empty, for the stations that have no place."""
        self._place_rows = np.array([self.answers.row_of[each] for each in places], dtype=np.intp)
        self._is_modelled = np.array([each.modelled for each in self._stations], dtype=bool)
        self._modelled_rows = np.flatnonzero(self._is_modelled)
        self._max_age_s = model.max_age_s if model else 0.0
        self._hold_s = min(settings.fallback.hold_s, MAX_HOLD_S)
        self._margin_k = model.air_margin_k if model else AIR_MARGIN_K
        own_share = model.wind_share if model else None
        self._wind_share = settings.forecast.wind_share if own_share is None else own_share
        self._from_10_m = height_factor([each.anemometer_height_m for each in self._stations])

    def add(self, place: str, answer: ForecastMessage, asked_s: float) -> None:
        """A model gives the instant at which each hour starts: an hour takes its worse end."""
        if (row := self.answers.row_of.get(place)) is None:  # a reload has just removed it
            return
        starts = answer.hours
        hours = {hour: worse(each, starts.get(hour + 1, each)) for hour, each in starts.items()}
        kept = list(self._winds_to_keep(row, hours, asked_s)) if self._wind_share else []
        for entries, issued_s in [(hours, asked_s), *kept]:
            self.answers.add(row, answer._replace(hours=entries), b"", issued_s, retained=False)

    def answered_s(self) -> Floats:
        """When each of `places` last had an answer; NaN if never."""
        return self.answers.newest_s()[:-1]

    def fresh_places(self, now_s: float) -> int:
        """How many have an answer for this hour that has not expired."""
        hours = self._hours(np.arange(len(self.places)), now_s, floats([now_s]))
        return int(np.count_nonzero(~np.isnan(hours.air_c)))

    def version(self, now_s: float) -> tuple[int, int]:
        """Differs whenever an answer comes or expires."""
        return self.answers.revision, self.answers.expired_entries(now_s - self._max_age_s)

    def recall(
        self, places: Sequence[str], arrays: Mapping[str, NDArray[Any]], now_s: float
    ) -> None:
        """Take over what `answers.memory` gave. An answer from the future may be of any age."""
        is_ahead = arrays["issued_s"] > now_s + CLOCK_TOLERANCE_S
        issued_s = np.where(is_ahead, 0.0, arrays["issued_s"])
        self.answers.recall(places, {**arrays, "issued_s": issued_s})

    def forecast(self, now_s: float, stations: Indices, times_s: Floats) -> ForecastHours:
        """As a forecast for these stations: with a modelled one's margin, at each anemometer."""
        hours = self._hours(self._place_rows[stations], now_s, times_s)
        margin_k = self._margin_k * self._is_modelled[stations]
        return hours._replace(
            air_c=hours.air_c + margin_k,
            wind_ms=hours.wind_ms * self._from_10_m[stations],
            known_air_c=hours.known_air_c + margin_k,
        )

    def completed(self, measured: StationReadings, time_s: float) -> StationReadings:
        """The readings, with the modelled stations' taken from the model's answers."""
        if not self._modelled_rows.size:
            return measured
        air_c, wind_ms, direction_deg, known_air_c = self._now(time_s)
        held_s = np.full(air_c.size, np.nan)
        if (lost := np.isnan(wind_ms if self._wind_share else air_c)).any():
            places = self._place_rows[self._modelled_rows[lost]]
            last_air_c, wind_ms[lost], direction_deg[lost], held_s[lost] = self._held(
                places, time_s
            )
            known_air_c[lost] = known_or(known_air_c[lost], last_air_c)
        harmonics = direction_harmonics(direction_deg)
        return self._with_modelled(measured, air_c, known_air_c, wind_ms, harmonics, held_s)

    def as_modelled(self, recorded: StationReadings) -> StationReadings:
        """For replay, where a modelled station's file stands for the model's answers."""
        if not (rows := self._modelled_rows).size:
            return recorded
        values, held_s = recorded.values[:, rows], recorded.hold_remaining_s[:, rows]
        return self._with_modelled(
            recorded,
            np.where(held_s[AIR] > 0, np.nan, values[AIR]),
            recorded.last_air_temperature_c[rows],
            np.where(np.isnan(values[SPEED] + values[AIR]), np.nan, recorded.wind_ms[:, rows]),
            recorded.wind_harmonics[:, rows],
            np.fmin(held_s[AIR], held_s[SPEED]),
        )

    def statuses(self, time_s: float) -> dict[int, SensorStatus]:
        """By row, the air of each modelled station, without its margin."""
        if not (rows := self._modelled_rows).size:
            return {}
        air_c, _, _, known_air_c = self._now(time_s)
        answered_s = self.answers.newest_s()[self._place_rows[rows]]
        columns = (each.tolist() for each in (rows, np.isnan(air_c), known_air_c, answered_s))
        return {
            row: SensorStatus(
                kind="station",
                id=self._stations[row].id,
                quantity=AIR_TEMPERATURE.name,
                value=None if math.isnan(value) else value,
                time_s=None if math.isnan(value) else at_s,
                expected=True,
                lost=lost,
                refusal=None,
                modelled=True,
            )
            for row, lost, value, at_s in zip(*columns, strict=True)
        }

    def _winds_to_keep(
        self, place: int, hours: dict[int, HourWeather], now_s: float
    ) -> Iterator[tuple[dict[int, HourWeather], float]]:
        """The stored hours up to now whose wind the new ones lack, each with its time of issue.

        A light wind may rate lower than the calm that replaces it, so it must stay to be held.
        """
        places = np.array([place])
        for hour, new in hours.items():
            if hour * HOUR_S <= now_s and math.isnan(new.wind_speed_ms):
                start_s = floats([hour * HOUR_S])
                air_c, wind_ms, direction_deg, _ = (
                    each.item() for each in self.answers.hours(places, start_s, -math.inf)
                )
                issued_s = self.answers.issued_s(places, start_s).item()
                if not math.isnan(wind_ms + issued_s):
                    warmer_c = max(air_c, new.air_temperature_c)
                    yield {hour: HourWeather(warmer_c, wind_ms, direction_deg)}, issued_s

    def _now(self, time_s: float) -> list[Floats]:
        """The fields of `ForecastHours` for the modelled stations, in the present hour."""
        places = self._place_rows[self._modelled_rows]
        return [each[0] for each in self._hours(places, time_s, floats([time_s]))]

    def _held(self, places: Indices, now_s: float) -> Floats:
        """The air, wind and direction that last counted, and for how long they are still held.

        An answer stops counting when it expires, or when its hours run out. NaN after the hold.
        """
        since_s = now_s - self._hold_s
        starts_s = np.arange(since_s // HOUR_S, now_s // HOUR_S + 1) * HOUR_S
        past = self.answers.hours(places, starts_s, since_s - self._max_age_s)
        expiry_s = self.answers.issued_s(places, starts_s) + self._max_age_s
        starts_s = starts_s[:, np.newaxis]
        left_s = np.fmin(starts_s + HOUR_S, expiry_s) - since_s
        counted = ~np.isnan(past.wind_ms) & ~(expiry_s < starts_s) & (left_s > 0)
        winds = (_latest(each, counted) for each in (past.wind_ms, past.direction_deg, left_s))
        return floats([_latest(past.air_c, ~np.isnan(past.air_c)), *winds])

    def _hours(self, places: Indices, now_s: float, times_s: Floats) -> ForecastHours:
        return self.answers.hours(places, times_s, now_s - self._max_age_s)

    def _with_modelled(
        self,
        readings: StationReadings,
        air_c: Floats,
        known_air_c: Floats,
        wind_ms: Floats,
        harmonics: Floats,
        wind_held_s: Floats,
    ) -> StationReadings:
        """Wind that is unknown or has no credit is a calm, which no other station makes up for."""
        rows, result = self._modelled_rows, readings.map_arrays(np.copy)
        result.values[:, rows] = result.hold_remaining_s[:, rows] = np.nan
        result.missing[:, rows] = False
        result.values[AIR, rows] = air_c + self._margin_k
        result.missing[AIR, rows] = np.isnan(air_c)
        result.last_air_temperature_c[rows] = known_air_c + self._margin_k
        result.wind_ms[:, rows] = credited_ms = np.nan_to_num(wind_ms) * self._wind_share
        result.wind_harmonics[:, rows] = np.where(credited_ms[..., None] > 0, harmonics, np.nan)
        result.values[SPEED, rows] = result.wind_ms[MEAN, rows]
        has_credit = result.values[SPEED, rows] > 0
        result.hold_remaining_s[SPEED, rows] = np.where(has_credit, wind_held_s, np.nan)
        return result


def _latest(values: Floats, wanted: Bools) -> Floats:
    """From values by hour and place, each place's last that is wanted, or NaN."""
    hour = len(values) - 1 - wanted[::-1].argmax(axis=0)
    return np.where(wanted.any(axis=0), values[hour, np.arange(hour.size)], np.nan)
