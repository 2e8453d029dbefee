"""The form as an .xlsx workbook, set up to print on A4."""

import io
import textwrap
from collections.abc import Sequence
from itertools import product
from typing import Literal

from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from dlr.studies.form.layout import LIMITING, Box, Form, Mark, Phrase
from dlr.studies.form.ratings import AIR_TEMPERATURES_C

FONT, FONT_PT = "Arial", 10
WIDTHS = (4, 17, 16, 16, 14, 10, *[6] * len(AIR_TEMPERATURES_C), 36)
"""Of the columns, in characters."""
TEXT_LINE_PT = 15.0
TALLEST_ROW_PT = 409.0
PAGE_PT = 640.0
"""The height of the rows that fit under the header, once the sheet is scaled to A4's width."""
HEADER_ROW = 3
SHADE = "E8EDF2"


def workbook_bytes(form: Form) -> bytes:
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = form.words.sheet
    sheet.cell(1, 1, form.words.title).font = Font(name=FONT, size=12, bold=True)
    row = first_row = HEADER_ROW + len(_draw(book, form.header, HEADER_ROW))
    on_page_pt = 0.0
    for block in form.blocks:
        heights_pt = _draw(book, block, row)
        # A block stays on one page if it can, and otherwise each pair of rows does.
        together = len(heights_pt) if sum(heights_pt) <= PAGE_PT else 2
        for start in range(0, len(heights_pt), together):
            height_pt = sum(heights_pt[start : start + together])
            if on_page_pt and on_page_pt + height_pt > PAGE_PT:
                sheet.row_breaks.append(Break(id=row - 1))
                on_page_pt = 0.0
            on_page_pt += height_pt
            row += together
    for number, note in enumerate(form.notes, 1):
        sheet.cell(row + number, 1, f"{number}. {note}").font = Font(name=FONT, size=FONT_PT)
    _set_up(sheet, first_row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _draw(book: Workbook, boxes: Sequence[Box], first_row: int) -> list[float]:
    """Returns the rows' heights, which a spreadsheet does not work out for merged cells."""
    sheet = book.worksheets[0]
    heights_pt = [TEXT_LINE_PT] * max(box.row + box.rows for box in boxes)
    for box in boxes:
        rows = range(first_row + box.row, first_row + box.row + box.rows)
        columns = range(box.column + 1, box.column + box.columns + 1)
        style = _style(book, box)
        for row, column in product(rows, columns):
            sheet.cell(row, column).style = style
        cell = sheet.cell(rows[0], columns[0])
        cell.value = box.phrases[0].value if len(box.phrases) == 1 else _rich_text(box.phrases)
        if isinstance(cell.value, str) and cell.value.startswith(("=", "+", "-", "@", "#")):
            # Not a formula or an error code, now or after someone edits the cell.
            cell.data_type, cell.quotePrefix = "s", True
        if box.rows * box.columns > 1:
            # `merge_cells` would compare each range with all before it.
            merged = CellRange(None, columns[0], rows[0], columns[-1], rows[-1])
            sheet.merged_cells.ranges.add(merged)
            share_pt = min(_text_height_pt(box) / box.rows, TALLEST_ROW_PT)
            for index in range(box.row, box.row + box.rows):
                heights_pt[index] = max(heights_pt[index], share_pt)
    for row, height_pt in enumerate(heights_pt, first_row):
        sheet.row_dimensions[row].height = height_pt
    return heights_pt


def _text_height_pt(box: Box) -> float:
    width = sum(WIDTHS[box.column : box.column + box.columns])
    return TEXT_LINE_PT * sum(len(textwrap.wrap(str(each.value), width)) for each in box.phrases)


def _style(book: Workbook, box: Box) -> str:
    marks = box.phrases[0].marks
    is_list = box.column == LIMITING and not box.shaded
    name = " ".join(["form", *sorted(marks), *["shaded"] * box.shaded, *["list"] * is_list])
    if name not in book.named_styles:
        line = Side(style="thin", color="808080")
        style = NamedStyle(
            name,
            font=Font(name=FONT, size=FONT_PT, b="bold" in marks, i="italic" in marks),
            fill=PatternFill("solid", fgColor=SHADE) if box.shaded else PatternFill(),
            border=Border(left=line, right=line, top=line, bottom=line),
            alignment=Alignment("left" if is_list else "center", "center", wrap_text=True),
        )
        style.font.u = "single" if "underline" in marks else None
        book.add_named_style(style)
    return name


def _rich_text(phrases: Sequence[Phrase]) -> CellRichText:
    def font(marks: frozenset[Mark]) -> InlineFont:
        underline: Literal["single"] | None = "single" if "underline" in marks else None
        return InlineFont(FONT, sz=FONT_PT, b="bold" in marks, i="italic" in marks, u=underline)

    return CellRichText(
        [
            TextBlock(font(phrase.marks), "\n" * (index > 0) + str(phrase.value))
            for index, phrase in enumerate(phrases)
        ]
    )


def _set_up(sheet: Worksheet, first_row: int) -> None:
    for column, width in enumerate(WIDTHS, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = f"A{first_row}"
    sheet.sheet_view.showGridLines = False
    sheet.print_title_rows = f"{HEADER_ROW}:{first_row - 1}"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    setup, margins = sheet.page_setup, sheet.page_margins
    setup.orientation, setup.paperSize, setup.fitToHeight = "landscape", 9, 0  # 9 is A4
    margins.left = margins.right = margins.top = margins.bottom = 0.4
