"""Finds a history's columns in its header: those that the user maps, and those with our names."""

import re
from collections.abc import Iterable, Sequence

from dlr.base.errors import Fault, InputError
from dlr.io.history.records import COMPONENTS, Column, Layout
from dlr.io.history.stamps import ORDERS, part_named
from dlr.tables.header import normalised
from dlr.tables.units import split_unit, unit_spelt
from dlr.telemetry.currents import PHASE_KEYS

TIME_NAMES = ("timestamp", "datetime", "valid_time", "time (UTC)", "дата и время")
"""Read as `time` in a file that has no such column."""
_TIME_WITH_ZONE = re.compile(r"(?:date)?time(?:stamp)?(?:utc|gmt)\d*")
PHASE_LABELS = [
    labels.split()
    for labels in ("a b c", "l1 l2 l3", "1 2 3", "r s t", "r y b", "u v w", "red yellow blue")
]
_LABEL = f"(?P<label>[авс]|{'|'.join(label for labels in PHASE_LABELS for label in labels)})"
_AFTER_PHASE = "(?:avg|mean|rms)?(?:[aа]|amps)?"
_PHASE = re.compile(f"(?:current|amps?|i|ток)(?:ph(?:ase)?|ф(?:аз[аы])?)?{_LABEL}{_AFTER_PHASE}")
_PHASE_FIRST = re.compile(f"(?:ph(?:ase)?)?{_LABEL}(?:phase)?(?:current|amps){_AFTER_PHASE}")
_CYRILLIC_LABELS = str.maketrans("авс", "abc")
# As ERA5, MERRA-2, GFS, CMIP and the CF conventions name them. {0} is u or v, {1} its direction.
_COMPONENT = (
    r"(?:{0}|{0}grd|{0}wnd|{0}wind|wind{0}|{0}component(?:ofwind)?|{1}wind|{0}as)(?:(\d+)m?)?"
    r"|(\d+)m?{0}(?:componentofwind)?"
)
ANEMOMETER_HEIGHT = "10"


def positions_of(name: str, header: Sequence[str]) -> list[int]:
    """Case and punctuation count only where they tell two names apart, as `MM` and `mm`."""
    exact = [position for position, each in enumerate(header) if each == name]
    key = normalised(name)
    return exact or [at for at, each in enumerate(header) if key and normalised(each) == key]


def phase_of(name: str, suffix: str = "") -> str | None:
    """The label in the name of a phase's current, such as `b` in `I_B (kA)`."""
    for text in (name, split_unit("current_a", name)[0]):
        key = re.sub(f"{suffix}$", "", normalised(text))
        if match := _PHASE.fullmatch(key) or _PHASE_FIRST.fullmatch(key):
            return match["label"].translate(_CYRILLIC_LABELS)
    return None


class Names:
    def __init__(self, header: Sequence[str], layout: Layout, flag: str, place: str) -> None:
        self.header, self.flag = header, flag
        self.warnings: list[str] = []
        self._layout, self._place = layout, place
        mapped = (name for names in layout.columns.values() for name in names)
        taken = {position for name in mapped for position in positions_of(name, header)}
        self._free = {at: name for at, name in enumerate(header) if name and at not in taken}

    def error(self, key: str, problem: str) -> InputError:
        return InputError(Fault(key, problem, self._place))

    def mapped(self, key: str) -> list[int]:
        """Those of the key's mapped columns that this file has. Other files may have the rest."""
        found = (self._position(name) for name in self._layout.columns.get(key, ()))
        return [position for position in found if position is not None]

    def named(self, key: str) -> int | None:
        """The column that is mapped to the key, or else has the key as its name."""
        if mapped := self.mapped(key):
            return mapped[0]
        return own if (own := self._position(key)) in self._free else None

    def matching(self, pattern: re.Pattern[str]) -> list[int]:
        return [at for at, name in self._free.items() if pattern.fullmatch(normalised(name))]

    def time_positions(self, first_row: Sequence[str]) -> list[int]:
        if mapped := self.mapped("time"):
            return mapped
        parts = {part_named(name): at for at, name in reversed(self._free.items())}
        whole = [self._position("time")]
        whole += [at for name in TIME_NAMES for at in positions_of(name, self.header)]
        whole += self.matching(_TIME_WITH_ZONE)
        position = next((each for each in whole if each in self._free), None)
        cell = "".join(first_row[position : position + 1]) if position is not None else ""
        if position is not None and not re.fullmatch(r"\d\d?:\d\d.*|\d{1,4}", cell):
            return [position]
        for order in reversed(ORDERS):
            if all(part in parts for part in order):
                return [parts[part] for part in order]
        return [] if position is None else [position]

    def columns(self, quantity: str) -> list[Column]:
        """The quantity's columns: mapped, or with our name in any unit, or a current's phases."""
        names = self._layout.columns.get(quantity, ())
        found = [(phase, self._position(name)) for phase, name in enumerate(names)]
        if any(at is not None for _, at in found):
            return [
                self.column(quantity, at, phase if len(names) > 1 else None)
                for phase, at in found
                if at is not None
            ]
        if quantity == "current_a" and (phases := self.phase_columns()):
            return phases
        if (own := self.named(quantity)) is not None:
            return [self.column(quantity, own)]
        stem = normalised(quantity.rpartition("_")[0])
        splits = {at: split_unit(quantity, name) for at, name in self._free.items()}
        alike = [
            at
            for at, (rest, unit) in splits.items()
            if normalised(rest) == stem and unit_spelt(quantity, unit)
        ]
        return [self.column(quantity, at) for at in self.at_most_one(quantity, alike)]

    def phase_columns(self, suffix: str = "") -> list[Column]:
        """As `current_a` and `current_b`, or `I L1 (kA)` and `I L2 (kA)`, before any `suffix`."""
        by_label: dict[str | None, list[int]] = {}
        for at, name in self._free.items():
            by_label.setdefault(phase_of(name, suffix), []).append(at)
        has_a, *has_others = (self._position(name) in self._free for name in PHASE_KEYS)
        # Beside our own `current_a`, columns such as `I1` and `I2` are something else.
        candidates = (
            [(phase, by_label[key]) for phase, key in enumerate(labels) if key in by_label]
            for labels in (PHASE_LABELS[:1] if has_a else PHASE_LABELS)
        )
        found = max(candidates, key=len)
        if len(found) < 2 and not any(has_others):
            return []
        return [
            self.column("current_a", at, phase)
            for phase, positions in found
            for at in self.at_most_one("current_a", positions)
        ]

    def component_columns(self) -> list[Column]:
        """The wind towards east and north, at the usual height if there are several."""
        own = [self.named(key) for key in COMPONENTS]
        if None not in own or any(map(self.mapped, COMPONENTS)):
            pair = [at for at in own if at is not None]
            if len(pair) == 1:
                raise self.error(self.flag, f"expected both {' and '.join(COMPONENTS)} in one file")
        else:
            pair = self._customary_components()
        return [self.column(key, at) for key, at in zip(COMPONENTS, pair, strict=False)]

    def column(self, key: str, position: int, phase: int | None = None) -> Column:
        column = Column(key=key, name=self.header[position], position=position, phase=phase)
        # Our own names end in a unit, but --unit is there to say that their values are in another.
        if column.name.casefold() != key:
            column.stated_unit = split_unit(column.quantity, column.name)[1]
        column.given_unit = self._layout.units.get(column.quantity, "")
        column.scale = self._layout.scales.get(column.quantity)
        return column

    def at_most_one(self, key: str, positions: Sequence[int]) -> Sequence[int]:
        if len(positions) > 1:
            names = " or ".join(self.header[each] for each in positions)
            raise self.error(key, f"could be {names}; choose with {self.flag} {key}=NAME")
        return positions

    def unread(self, read: Iterable[int]) -> list[str]:
        taken = set(read)
        return list(dict.fromkeys(name for at, name in self._free.items() if at not in taken))

    def _customary_components(self) -> list[int]:
        east, north = self._by_height("u", "eastward"), self._by_height("v", "northward")
        heights = [height for height in east if height in north]
        if not heights or "wind_speed_ms" in self._layout.columns:
            return []
        height = ANEMOMETER_HEIGHT if ANEMOMETER_HEIGHT in heights else heights[0]
        if height != ANEMOMETER_HEIGHT:
            self.at_most_one(COMPONENTS[0], [east[each] for each in heights])
        if height not in ("", ANEMOMETER_HEIGHT):
            self.warnings.append(
                f"Its wind is at {height} m, which must be the station's anemometer_height_m."
            )
        return [east[height], north[height]]

    def _by_height(self, letter: str, direction: str) -> dict[str, int]:
        found = {}
        for at, name in self._free.items():
            stem = normalised(split_unit("wind_speed_ms", name)[0])
            match = re.fullmatch(_COMPONENT.format(letter, direction), stem)
            # In Russian records, U is the humidity and V the wind's speed.
            if match and name != letter.upper():
                found[match[1] or match[2] or ""] = at
        return found

    def _position(self, name: str) -> int | None:
        positions = positions_of(name, self.header)
        if len(positions) > 1:
            raise self.error("", f"got column {name!r} twice, expected it once")
        return next(iter(positions), None)
