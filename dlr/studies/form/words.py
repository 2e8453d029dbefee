"""The form's own words, in each language."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Words:
    language: str
    title: str
    sheet: str
    headings: tuple[str, ...]
    """Of the columns to the left of the currents."""
    currents: str
    limiting: str
    ratings: tuple[str, str]
    whole_line: str
    kinds: Mapping[str, str]
    notes: tuple[str, ...]
    """`{methods}` stands for the methods' names."""


ENGLISH = Words(
    language="en",
    title="Admissible currents of overhead lines, with the limits of substation equipment",
    sheet="Admissible currents",
    headings=("No.", "Line", "Substation", "Element", "Type or name", "Current"),
    currents="Current, A, at an air temperature of, °C",
    limiting="Limiting elements",
    ratings=("admissible", "emergency"),
    whole_line="Whole line",
    kinds={
        "conductor": "conductor",
        "cable": "cable section",
        "bus_work": "bus work",
        "bus": "bus",
        "breaker": "breaker",
        "disconnector": "disconnector",
        "line_trap": "line trap",
        "current_transformer": "current transformer",
        "other": "other",
    },
    notes=(
        "A limiting value is bold for a conductor or cable, italic for bus work or a bus, and "
        "underlined for other equipment.",
        "Conductors are rated in a calm under the design sun, within any clearance temperature "
        "that applies. Method: {methods}. Currents are rounded down.",
        "The form follows STO 56947007-29.240.55.143-2013, annex И.",
    ),
)
RUSSIAN = Words(
    language="ru",
    title="Допустимые токовые нагрузки ВЛ с учётом ограничений по оборудованию ПС",
    sheet="Допустимые токи",
    headings=("№", "Электропередача", "Подстанция", "Элемент", "Марка или имя", "Ток"),
    currents="Ток, А, при температуре воздуха, °C",
    limiting="Ограничивающие элементы",
    ratings=("ДДТН", "АДТН"),
    whole_line="Линия в целом",
    kinds={
        "conductor": "провод",
        "cable": "кабельный участок",
        "bus_work": "ошиновка",
        "bus": "шины",
        "breaker": "выключатель",
        "disconnector": "разъединитель",
        "line_trap": "заградитель",
        "current_transformer": "трансформатор тока",
        "other": "прочее",
    },
    notes=(
        "ДДТН — длительно допустимая, АДТН — аварийно допустимая токовая нагрузка.",
        "Ограничивающее значение выделено полужирным для провода и кабеля, курсивом для ошиновки "
        "и шин, подчёркиванием для остального оборудования.",
        "Провода рассчитаны для штиля и расчётной солнечной радиации, с учётом заданных "
        "ограничений по габариту. Метод: {methods}. Токи округлены вниз.",
        "Форма составлена по приложению И к СТО 56947007-29.240.55.143-2013.",
    ),
)
LANGUAGES = {words.language: words for words in (ENGLISH, RUSSIAN)}
