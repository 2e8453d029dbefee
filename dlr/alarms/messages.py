"""What an alarm says: its text, filled with the figures of the tick that changed it."""

import logging
from collections import Counter
from collections.abc import Callable, Collection
from functools import partial

import numpy as np

from dlr.alarms.rules import RULE_OF, Situation
from dlr.alarms.worded import Worded, languages
from dlr.base.logs import Throttle
from dlr.base.quantities import CURRENT, FLAGS, HISTORY
from dlr.rating.fields import DECIMALS
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import MIN_RATING_FOR_LOADING_A
from dlr.texts import Language, language

logger = logging.getLogger(__name__)


class Wording:
    """Words alarms, first in `say`. An alarm matters more than its words, so nothing raises."""

    def __init__(self, say: Language, fleet: Fleet) -> None:
        self._languages = [say, *(each for each in languages().values() if each.code != say.code)]
        self._throttle = Throttle(logger)
        lines = fleet.lines.configured
        names = {line.id: name for line in lines if (name := " ".join((line.name or "").split()))}
        uses = Counter(names.values())
        self.line_names = {
            id_: name if uses[name] == 1 else say("alarms.name_with_id", name=name, id=id_)
            for id_, name in names.items()
        }
        """By id, of the lines that have a name. One that two lines share is followed by the id."""

    def of_line(self, now: Situation, kind: str, row: int, *, raised: bool) -> Worded:
        line_id = now.thresholds.fleet.lines.ids[row]
        name = self.line_names.get(line_id, line_id)

        def word(say: Language) -> str:
            return Figures(say, now, kind, row, name).message(raised=raised)

        return self._or_plain(word, name, kind, raised=raised)

    def of_broker(self, *, raised: bool) -> Worded:
        key = "alarms.broker_lost.raised" if raised else "alarms.broker_lost.cleared"
        return self._or_plain(lambda say: say(key), "MQTT", "broker_lost", raised=raised)

    def of_removed_line(self, name: str, kind: str) -> Worded:
        key = "alarms.line_removed"
        return self._or_plain(lambda say: say(key, line=name), name, kind, raised=False)

    def cause(self, station_ids: Collection[str]) -> Worded:
        ids = ", ".join(sorted(station_ids))
        key = "alarms.cause.station" if len(station_ids) == 1 else "alarms.cause.stations"
        return self._cause(key, ids, station=ids, stations=ids)

    def model_cause(self) -> Worded:
        return self._cause("alarms.cause.model", "weather_model")

    def link_cause(self, link_ids: Collection[str]) -> Worded:
        ids = ", ".join(sorted(link_ids))
        key = "alarms.cause_link.one" if len(link_ids) == 1 else "alarms.cause_link.several"
        return self._cause(key, ids, links=ids)

    def _cause(self, key: str, plain: str, **values: str) -> Worded:
        return self._in_all(lambda say: self._attempt(partial(say, key, **values), key) or plain)

    def _or_plain(
        self, word: Callable[[Language], str], line: str, kind: str, *, raised: bool
    ) -> Worded:
        key = "alarms.plain_raised" if raised else "alarms.plain_cleared"
        return self._in_all(
            lambda say: (
                self._attempt(partial(word, say), kind)
                or self._attempt(partial(say, key, line=line, kind=kind), key)
                or language()(key, line=line, kind=kind)
            )
        )

    def _in_all(self, word: Callable[[Language], str]) -> Worded:
        return Worded({say.code: word(say) for say in self._languages})

    def _attempt(self, word: Callable[[], str], subject: str) -> str | None:
        try:
            return word()
        except Exception as error:
            self._throttle.warn(subject, f"Cannot word {subject}, so its text is plain: {error!r}")
            return None


class Figures:
    """What a text can name in braces: a method each, which runs only if it is named."""

    def __init__(self, say: Language, now: Situation, kind: str, row: int, name: str) -> None:
        self._say, self._now, self._kind, self._row, self._name = say, now, kind, row, name
        self._fleet, self._lines = now.thresholds.fleet, now.lines

    def __getitem__(self, name: str) -> object:
        return getattr(self, name)()

    def message(self, *, raised: bool) -> str:
        now, kind, row = self._now, self._kind, self._row
        case = "raised" if raised else "cleared"
        if raised and kind == "telemetry_lost":
            case = self.worst_loss()
        elif raised and (special := RULE_OF[kind].special_case) and special[1](now)[row]:
            case = special[0]
        elif kind == "approaching" and now.thresholds.against_firm[row]:
            case = f"firm_{case}"
        elif kind in now.excess_k and np.isinf(now.excess_k[kind][row]):
            case = "unlimited"
        return self._say.filled(f"alarms.{kind}.{case}", self)

    def line(self) -> str:
        return self._name

    def load(self) -> str:
        return self._carried(self._lines.load_a[self._row])

    def sustained_load(self) -> str:
        return self._carried(self._lines.sustained_a[self._row])

    def peak(self) -> str:
        return self._amperes(self._lines.peak_a[self._row])

    def loading(self) -> float:
        return self._loading_pct(self._lines.admissible_current_a[self._row])

    def firm_loading(self) -> float:
        return self._loading_pct(self._lines.firm_admissible_current_a[self._row])

    def firm(self) -> str:
        return self._rating(self._lines.firm_admissible_current_a[self._row])

    def faulty_sections(self) -> str:
        ids = self._now.faulty_sections(self._row)
        return ", ".join(self._say("alarms.section", name=each) for each in ids)

    def admissible(self) -> str:
        return self._rating(self._lines.admissible_current_a[self._row])

    def emergency(self) -> str:
        return self._rating(self._lines.emergency_current_a[self._row])

    def time_left(self) -> str:
        """Rounded down, so that it never promises more time than there is."""
        if not np.isfinite(left_s := self._lines.overload_time_s[self._row]):
            return self._say("alarms.unknown_time")
        minutes, seconds = divmod(int(left_s), 60)
        hours, minutes = divmod(minutes, 60)
        parts = {"hours": hours, "minutes": minutes, "seconds": 0 if hours else seconds}
        said = [self._say(f"alarms.{unit}", count=count) for unit, count in parts.items() if count]
        return " ".join(said) or self._say("alarms.no_time")

    def admissible_element(self) -> str:
        return self._element(self._lines.limiting_element[self._row])

    def emergency_element(self) -> str:
        return self._lowest_element("emergency_current_a")

    def time_element(self) -> str:
        return self._lowest_element("overload_time_s")

    def hottest_section(self) -> str:
        return self._element(self._hottest())

    def temperature(self) -> float:
        return float(self._now.ratings.sections.conductor_temperature_c[self._hottest()])

    def limit(self) -> float:
        return float(self._now.thresholds.limits_c[self._kind][self._hottest()])

    def worst_loss(self) -> str:
        missing = self._lines.missing[self._row]
        if missing & FLAGS[CURRENT.name]:
            return "current" if np.isnan(self._lines.current_a[self._row]) else "phase"
        return "history" if missing == FLAGS[HISTORY] else "weather"

    def _loading_pct(self, rating_a: float) -> float:
        load_a = self._lines.sustained_a[self._row]
        return float(100 * load_a / max(rating_a, MIN_RATING_FOR_LOADING_A))

    def _hottest(self) -> int:
        """The section that is furthest above the limit of this kind."""
        rows = self._fleet.lines.section_rows(self._row)
        temperature_c = self._now.ratings.sections.conductor_temperature_c[rows]
        limit_c = self._now.thresholds.limits_c[self._kind][rows]
        return int(rows.start + np.argmax(temperature_c - limit_c))

    def _lowest_element(self, field: str) -> str:
        sections = self._fleet.lines.section_rows(self._row)
        pieces = self._fleet.equipment.rows_of(self._row)
        of_sections = getattr(self._now.ratings.sections, field)[sections]
        of_pieces = getattr(self._now.ratings.equipment, field)[pieces]
        if of_pieces.min(initial=np.inf) < of_sections.min():
            return self._fleet.equipment.labels[pieces][int(of_pieces.argmin())]
        return self._element(sections.start + int(of_sections.argmin()))

    def _element(self, number: int) -> str:
        label, sections = self._fleet.element_labels[number], self._fleet.sections
        is_section = number < len(sections.ids) and not sections.is_bus_work[number]
        return self._say("alarms.section", name=label) if is_section else label

    def _carried(self, current_a: float) -> str:
        is_held = self._lines.load_a[self._row] > self._lines.current_a[self._row]
        amperes = self._amperes(current_a)
        return self._say("alarms.held_phase", current=amperes) if is_held else amperes

    def _rating(self, current_a: float) -> str:
        """Rounded down, as on the page."""
        return self._amperes(np.floor(round(current_a, DECIMALS)))

    def _amperes(self, current_a: float) -> str:
        return self._say("alarms.amperes", current=current_a)
