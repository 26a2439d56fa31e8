"""A map as a workbook: the sheet Map, and a copy of the source beside it."""

import io
import math
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from xlthermo.domain import XlthermoError
from xlthermo.domain.names import quoted, word_key
from xlthermo.files import write_atomically
from xlthermo.importing.maps.entries import NO_VALUE, SOURCE, Entry, cell_at
from xlthermo.importing.sources import Source, content_of
from xlthermo.importing.sources.spreadsheets import SIGNATURES, spreadsheet_grids
from xlthermo.workbook.reading.cells import Grid, InputCell

MAP = "Map"
# Each column's width, and the help that its header shows.
_COLUMNS = {
    "Sheet": (17, "A sheet of the new workbook, such as Systems, Tie lines, Binodal, VLE or Solubility."),
    "Column": (20, "A column of that sheet, perhaps with the unit of your numbers: T [°C], I 2 [%]."),
    "From": (22, "A range of your table, such as B3:B9 or Run 2!C4:H4; or one cell, which is repeated."),
    "Step": (6, "2 takes every second cell of the range."),
    "Value": (26, "What to repeat, where From is blank."),
    "Table": (7, "Rows of one Sheet and Table make one block. Blocks follow each other."),
    "Check": (70, "What the import is not sure of. See to it, save, and drop this file on the shortcut."),
    "Expects": (30, "What the file must say for this row to hold. Clear it if the row holds all the same."),
}
_DOUBTFUL = "#FFF2CC"


class MapFile(NamedTuple):
    """`copy` holds the other sheets of its workbook."""

    entries: tuple[Entry, ...]
    copy: tuple[Grid, ...] = ()

    @property
    def settings(self) -> dict[str, str]:
        return {word_key(e.column): e.value.text for e in self.entries if e.sheet.title() == SOURCE}


def read_map(path: Path) -> MapFile:
    try:
        content = content_of(path)
        if found := map_in(spreadsheet_grids(path, content) if content.startswith(SIGNATURES) else ()):
            return found
    except XlthermoError as error:
        raise XlthermoError(f"{path}: {error}") from error
    raise XlthermoError(f"{path}: It has no sheet Map with the headers Sheet and Column. See --propose.")


def map_in(grids: Sequence[Grid]) -> MapFile | None:
    for grid in (grid for grid in grids if word_key(grid.title) == word_key(MAP)):
        for top, row in grid.rows.items():
            places = {word_key(cell.text): c for c, cell in reversed(list(row.items()))}
            if {"sheet", "column"} <= places.keys():
                body = ((r, own) for r, own in grid.rows.items() if r > top)
                entries = (_entry(r, {k: own[c] for k, c in places.items() if c in own}) for r, own in body)
                return MapFile(tuple(entries), tuple(other for other in grids if other is not grid))
    return None


def _entry(row: int, cells: dict[str, InputCell]) -> Entry:
    given = [cells.get(name.lower(), NO_VALUE) for name in _COLUMNS]
    sheet, column, typed, step, _, table, check, expects = (cell.text for cell in given)
    if not re.fullmatch(r"[1-9][0-9]{0,5}", step or "1"):
        raise XlthermoError(f"Map {cells['step'].address}: Step cannot be {quoted(step)}. Type 1, 2 or more.")
    # Whoever clicks on a range after typing = gets a formula.
    typed = given[2].formula or typed
    return Entry(sheet, column, typed, int(step or 1), given[4], table, check, expects, row)


def write_map(path: Path, entries: Sequence[Entry], source: Source) -> None:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})
        page, percent = book.add_worksheet(MAP), book.add_format({"num_format": "0.0##%"})
        page.freeze_panes(1, 0)
        bold = book.add_format({"bold": True, "bottom": 1})
        for c, (name, (width, help)) in enumerate(_COLUMNS.items()):
            page.set_column(c, c, width)
            page.write_string(0, c, name, bold)
            page.data_validation(0, c, 0, c, {"validate": "any", "input_message": help})
        plain = book.add_format({"align": "left"})
        marked = book.add_format({"bg_color": _DOUBTFUL, "text_wrap": True, "valign": "top", "align": "left"})
        for r, e in enumerate(entries, 1):
            step = float(e.step) if e.step > 1 else ""
            table = float(e.table) if e.table.isdecimal() else e.table
            values = (e.sheet, e.column, e.cells, step, e.value.value, table, e.check, e.expects)
            for c, value in enumerate(values):
                _put(page, InputCell(r + 1, c + 1, value), marked if e.check else plain)
        for grid in source.grids:
            title = re.sub(r"[\[\]:*?/\\]|^'|'$", "_", grid.title[:31]) or SOURCE
            taken = any(title.lower() == own.lower() for own in book.sheetnames)
            page = book.add_worksheet(None if taken else title)
            for cell in (cell_at(grid, r, c) for r, row in grid.rows.items() for c in row):
                _put(page, cell, percent if cell.percent else None)
    write_atomically(path, content.getvalue())


def _put(page: Worksheet, cell: InputCell, style: Format | None) -> None:
    """Text stays text, so that the copy is read just as its source is."""
    is_number = isinstance(cell.value, float) and math.isfinite(cell.value)
    write = page.write_number if is_number else page.write_string if cell.text else page.write_blank
    write(cell.row - 1, cell.column - 1, cell.value if is_number else cell.text, style)
