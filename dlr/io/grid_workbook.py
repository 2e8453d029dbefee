"""Writes a `grid_file` to start from: example rows, units, drop-down lists and help."""

from collections.abc import Sequence
from io import BytesIO
from typing import Literal, get_args, get_origin

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet
from pydantic.fields import FieldInfo

from dlr import catalogue
from dlr.settings.grid_cells import RATING_COLUMNS
from dlr.settings.grid_columns import EQUIPMENT, LINES, SECTIONS, STATIONS, TableKind, word_for
from dlr.settings.schema import plain_type
from dlr.texts import language
from dlr.thermal.methods import method_names

LAST_ROW = 100_000
"""Down to which the lists and the help are offered. Rows below it are read all the same."""
TEXT_FORMAT = "@"
REQUIRED_FILL, OPTIONAL_FILL = "1F3864", "D9E1F2"
MIN_WIDTH, MARGIN, HEADING_HEIGHT = 10, 3, 64
LEFT = Alignment(horizontal="left")

COLUMNS = {
    LINES: "line name voltage_kv static_rating_a method route note",
    SECTIONS: "line section conductor stations latitude longitude azimuth_deg length_km "
    "elevation_m height_m terrain sheltered admissible_temperature_c clearance_temperature_c "
    "sensor note",
    STATIONS: "station latitude longitude anemometer_height_m max_age_s note",
    EQUIPMENT: "line name substation kind admissible_a emergency_a emergency_duration_s "
    "conductor note",
}
"""The usual ones. Any other key is read once it has a heading."""

Cell = str | float | None


def starter_workbook(code: str) -> bytes:
    """The workbook in one language."""
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "dlr"
    sheets = {kind: book.create_sheet(word_for(code, "sheets", kind.name)) for kind in COLUMNS}
    lists = book.create_sheet(word_for(code, "sheets", "lists"))
    lists.sheet_state = "hidden"
    conductors = catalogue.all_conductors()
    for conductor in conductors:
        lists.append([conductor.name])
    ranges = {
        "conductor": _first_column(lists, 1, len(conductors)),
        "stations": _first_column(sheets[STATIONS], 2, LAST_ROW),
        "line": _first_column(sheets[LINES], 2, LAST_ROW),
    }
    for kind, rows in _examples(code).items():
        for number, column in enumerate(COLUMNS[kind].split(), start=1):
            cells = [row[number - 1] if number <= len(row) else None for row in rows]
            if column == "note":
                cells = [word_for(code, "examples", "note")] * len(rows)
            _write_column(sheets[kind], number, kind, column, cells, code)
            listed = ranges.get(column) if column != kind.id_column else None
            validation = _validation(column, kind.fields.get(column), listed, code)
            letter = get_column_letter(number)
            validation.add(f"{letter}2:{letter}{LAST_ROW}")
            sheets[kind].add_data_validation(validation)
        sheets[kind].freeze_panes = "C2" if kind.is_part_of_line else "B2"
        sheets[kind].row_dimensions[1].height = HEADING_HEIGHT
    stream = BytesIO()
    book.save(stream)
    return stream.getvalue()


def _examples(code: str) -> dict[TableKind, Sequence[Sequence[Cell]]]:
    """The first cells of each row, in the order of `COLUMNS`."""
    words = language(code).table("grid.examples")
    plain, forest, yes, no, transformer = (
        word_for(code, "choices", key)
        for key in ("open", "obstructed", "yes", "no", "current_transformer")
    )
    return {
        LINES: [
            ("L1", words["first_line"], 110, "605"),
            ("L2", words["second_line"], 110, "-5: 655; 25: 510; 40: 415"),
        ],
        SECTIONS: [
            ("L1", "s1", "AC 240/32", "north", 55.81, 37.45, 90, 6.2, 150, 12, plain, no),
            ("L1", "s2", "AC 240/32", "north", 55.79, 37.53, 140, 4.8, 160, 12, forest, yes),
            ("L2", "s1", "AC 185/29", "north", 55.75, 37.6, 115, 7.5, 140, 10, plain, no),
        ],
        STATIONS: [("north", 55.8, 37.5, 10, 900)],
        EQUIPMENT: [
            ("L1", words["equipment"], words["substation"], transformer, "1000", "1200", 1200)
        ],
    }


def _write_column(
    sheet: Worksheet, number: int, kind: TableKind, column: str, cells: list[Cell], code: str
) -> None:
    text = word_for(code, "headings", column)
    required = column in kind.required
    heading = sheet.cell(1, number, text)
    heading.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF" if required else None)
    heading.fill = PatternFill("solid", fgColor=REQUIRED_FILL if required else OPTIONAL_FILL)
    heading.alignment = Alignment(wrap_text=True, vertical="center")

    field = kind.fields.get(column)
    # As text, an id of 1-2 does not become a date, 010 a number, or `-5: 780` a formula.
    is_text = column in RATING_COLUMNS or not (field and plain_type(field) in (int, float))
    number_format = TEXT_FORMAT if is_text else "General"
    for row, value in enumerate(cells, start=2):
        cell = sheet.cell(row, number, value)
        cell.number_format, cell.alignment = number_format, LEFT
    lengths = [*map(len, text.split()), *(len(str(value or "")) for value in cells)]
    whole_column = sheet.column_dimensions[get_column_letter(number)]
    whole_column.width = max(MIN_WIDTH, *lengths) + MARGIN
    whole_column.number_format, whole_column.alignment = number_format, LEFT


def _validation(
    column: str, field: FieldInfo | None, listed_range: str | None, code: str
) -> DataValidation:
    """A column's help, with its drop-down list or its range of numbers."""
    say = language(code)
    validation = DataValidation(allow_blank=True, showInputMessage=True)
    validation.prompt = say.table("grid.help").get(column)
    choices = [word_for(code, "choices", each) for each in _choices(column, field)]
    if choices or listed_range:
        validation.type = "list"
        validation.formula1 = listed_range or f'"{",".join(choices)}"'
        # Bundles, several stations and a sensor's keys are in no list.
        validation.showErrorMessage = column not in ("conductor", "stations", "sensor")
        validation.error = say("grid.refusals.not_listed")
    elif field and (bounds := _bounds(field)):
        low, high = bounds
        validation.type, validation.operator = "decimal", "between"
        validation.formula1, validation.formula2 = f"{low:g}", f"{high:g}"
        validation.showErrorMessage = True
        validation.error = say("grid.refusals.from_to", low=low, high=high)
    return validation


def _choices(column: str, field: FieldInfo | None) -> Sequence[str]:
    kind = plain_type(field) if field else None
    if kind is bool or column == "sensor":
        return ("yes", "no")
    if column == "method":
        return method_names()
    return get_args(kind) if get_origin(kind) is Literal else ()


def _bounds(field: FieldInfo) -> tuple[float, float] | None:
    bounds = [
        getattr(constraint, name)
        for constraint in field.metadata
        for name in ("gt", "ge", "le")
        if hasattr(constraint, name)
    ]
    return (min(bounds), max(bounds)) if len(bounds) == 2 else None


def _first_column(sheet: Worksheet, first_row: int, last_row: int) -> str:
    return f"{quote_sheetname(sheet.title)}!$A${first_row}:$A${last_row}"
