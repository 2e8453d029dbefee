"""The report's sentences, numbers and dates in one language."""

import math
from collections.abc import Collection
from datetime import datetime, tzinfo
from html import escape
from itertools import islice

from dlr.base.times import iso_time
from dlr.studies.results import rounded_up
from dlr.texts import DEFAULT_LANGUAGE, language

MAX_IDS_NAMED = 3
TAGS = {
    **{tag: tag for tag in ("<b>", "</b>", "<em>", "</em>")},
    "<bad>": '<b class="bad">',
    "</bad>": "</b>",
}
"""The only markup that a text may hold, and the HTML for it."""
DURATION_UNITS = (("days", 86_400, 172_800), ("hours", 3600, 3600), ("minutes", 60, 60))
"""Each unit's name, its length, and the shortest duration that is written in it, in seconds."""


class Wording:
    """Fills in the texts under `[report]`. A `count` chooses among a text's plural forms."""

    def __init__(self, code: str = DEFAULT_LANGUAGE, zone: tzinfo | None = None) -> None:
        """With no zone, times are written as in a log."""
        self._code, self._zone = code, zone
        self._texts = texts = language(code).table("report")
        separators = {",": texts["separators.thousands"], ".": texts["separators.decimal"]}
        self._separators = str.maketrans(separators)

    def text(self, key: str, count: int = 0, **values: object) -> str:
        return self._form(key, count).format(count=self.whole(count), **values)

    def html_template(self, key: str, count: int) -> str:
        """The unfilled text as HTML: all of it is escaped except its `TAGS`."""
        html = escape(self._form(key, count))
        for tag, element in TAGS.items():
            html = html.replace(escape(tag), element)
        return html

    def label(self, name: str, table: str) -> str:
        """The label of a name, such as an alarm's kind; the name itself if the table lacks it."""
        return self._texts.get(f"{table}.{name}", name)

    def names(self, kind: str, ids: Collection[str]) -> str:
        """A list of stations or lines, such as `stations 'a', 'b', 'c' and 5 more`."""
        shown = ", ".join(repr(each[:60]) for each in islice(ids, MAX_IDS_NAMED))
        if len(ids) > MAX_IDS_NAMED:
            shown = self.text("names.more", len(ids) - MAX_IDS_NAMED, ids=shown)
        return self.text(f"names.{kind}s" if len(ids) > 1 else f"names.{kind}", ids=shown)

    def number(self, value: float, spec: str = ",.1f") -> str:
        """A number in a format of Python's, with the language's separators."""
        return format(value, spec).translate(self._separators)

    def whole(self, value: float) -> str:
        return self.number(value, ",.0f").replace("-", "−")

    def amperes(self, rating_a: float) -> str:
        """A rating in whole amperes, rounded down."""
        return self.whole(math.floor(round(rating_a, 3)))

    def gain(self, ratio: float) -> str:
        """A ratio of dynamic to static rating as a signed percentage, rounded down."""
        pct = math.floor(round(100 * (ratio - 1), 6))
        return f"{'+' if pct > 0 else ''}{self.whole(pct)}\u00a0%"

    def hours(self, seconds: float) -> str:
        """A time as a number of hours. A time above 0 is never written as 0."""
        count = seconds / 3600
        if 0 < count < 0.05:
            return "<" + self._tenths(0.1)
        return self.whole(count) if count >= 100 else self._tenths(count)

    def percentage(self, share: float) -> str:
        """A share in percent, which is never rounded to 0 or to 100."""
        pct = 100 * share
        if 0 < pct < 0.05:
            return f"<{self._tenths(0.1)}\u00a0%"
        if 99.95 <= pct < 100 - 1e-9:
            return f">{self._tenths(99.9)}\u00a0%"
        return f"{self._tenths(pct)}\u00a0%"

    def risk(self, share: float) -> str:
        """A share in percent, rounded up: to hundredths while it is under 10 %."""
        pct = float(rounded_up(100 * share, 2 if share < 0.1 else 0))
        return f"{self.number(pct, 'g')}\u00a0%"

    def excess(self, excess_k: float) -> str:
        """Kelvins, rounded up: to tenths while they are under 100."""
        rounded_k = float(rounded_up(excess_k, 1 if excess_k < 100 else 0))
        return self.unit(self._tenths(rounded_k), "kelvins")

    def kelvins(self, difference_k: float, sign: str = "+") -> str:
        """A difference of temperatures, to tenths. With `sign="-"`, it has no plus."""
        number = self.number(difference_k, f"{sign if round(difference_k, 1) else '-'}z,.1f")
        return self.unit(number.replace("-", "−"), "kelvins")

    def unit(self, number: str, unit: str) -> str:
        """A formatted number and its unit, which stay on one line."""
        return f"{number}\u00a0{self._texts[f'units.{unit}']}"

    def duration(self, seconds: float) -> str:
        for unit, unit_s, from_s in DURATION_UNITS:
            if seconds >= from_s:
                return f"{self._tenths(seconds / unit_s)} {self._texts[f'units.{unit}']}"
        return f"{self.number(seconds, 'g')} {self._texts['units.seconds']}"

    def date(self, time_s: float) -> str:
        if self._zone is None:
            return iso_time(time_s)
        local = datetime.fromtimestamp(time_s, self._zone)
        month = self._texts[f"months.{local.month}"]
        month = self._texts.get(f"months_in_dates.{local.month}", month)
        return self.text("date", day=local.day, month=month, year=local.year, time=f"{local:%H:%M}")

    def _tenths(self, value: float) -> str:
        return f"{value:,.1f}".removesuffix(".0").translate(self._separators)

    def _form(self, key: str, count: int) -> str:
        forms = (key, f"{key}.{_plural_form(self._code, count)}")
        return self._texts[next((each for each in forms if each in self._texts), f"{key}.other")]


def _plural_form(code: str, count: int) -> str:
    """The form that a whole number takes, by Unicode's CLDR. Russian's `many` is our `other`."""
    if code != "ru":
        return "one" if count == 1 else "other"
    if 11 <= count % 100 <= 14:
        return "other"
    return {1: "one", 2: "few", 3: "few", 4: "few"}.get(count % 10, "other")
