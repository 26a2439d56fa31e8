"""The result sheets as one workbook, ready to be saved or grafted."""

import io
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import xlsxwriter
from more_itertools import chunked
from xlsxwriter.utility import xl_cell_to_rowcol

from xlthermo.report import design
from xlthermo.report.document import Sheet
from xlthermo.report.xlsx.cells import Formats
from xlthermo.report.xlsx.mends import mended_chart, mended_drawing
from xlthermo.report.xlsx.page import Page
from xlthermo.report.xlsx.tabs import Tabs, Vacated
from xlthermo.workbook.graft import MARK, Book, Package, mark_formula, record_cells


class SheetFault(Exception):
    """One sheet could not be drawn. The cause is chained."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__(sheet.title)
        self.sheet = sheet


def render(sheets: Sequence[Sheet], tabs: Tabs, batch: int | None = None) -> list[Book]:
    """One workbook, or one for each `batch` of sheets: XlsxWriter holds all of a workbook in memory."""
    # Reversed, so that a link goes to the first of two sheets with one key.
    by_key = {sheet.key: name for sheet, name in zip(sheets[::-1], tabs.names[::-1], strict=True)}
    *earlier, last = chunked(zip(sheets, tabs.names, tabs.marks, strict=True), batch)
    return [*(_workbook(named, by_key, {}) for named in earlier), _workbook(last, by_key, tabs.vacated)]


def _workbook(named: Sequence[tuple[Sheet, str, str]], by_key: Mapping[str, str], vacated: Vacated) -> Book:
    workbook = xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True})
    formats, sizes = Formats(workbook), []

    def marked(name: str, mark: str) -> Any:
        # Not define_name, which cannot parse every legal sheet name.
        workbook.defined_names.append([MARK, len(workbook.worksheets()), mark_formula(mark, name), False])
        return workbook.add_worksheet(name)

    for sheet, name, mark in named:
        try:
            sizes += Page(marked(name, mark), sheet, formats, by_key).charts.sizes
        except Exception as error:
            raise SheetFault(sheet) from error
    for name, (mark, ranges) in vacated.items():
        _draw_vacated(marked(name, mark), ranges, formats)
    workbook.close()
    book, remaining = Book(package := Package(buffer)), iter(sizes)
    for drawing in filter(None, (package.related(tab.part or "", "drawing") for tab in book.tabs)):
        package.write(drawing, mended_drawing(package.read(drawing), remaining))
        for chart in package.relationships(drawing):
            package.write(chart.part, mended_chart(package.read(chart.part)))
    record_cells(book)
    return book


def _draw_vacated(worksheet: Any, ranges: Collection[str], formats: Formats) -> None:
    """The user's formulas must neither break nor go on showing an old result: they get #N/A."""
    worksheet.set_tab_color(design.GREY)
    note = "The last fit did not give this result. The sheet stays while your own formulas point at it."
    worksheet.write_string(0, 0, note, formats.get("warning"))
    for cells in sorted(ranges):
        for row, column in map(xl_cell_to_rowcol, re.findall(r"[A-Z]+[1-9]\d*", cells)):
            worksheet.write_formula(row, column, "=NA()", None, "#N/A")
