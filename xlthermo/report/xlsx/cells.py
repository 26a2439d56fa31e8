"""Writes cells so that text stays text, and estimates how much room it needs."""

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from xlsxwriter.utility import xl_pixel_width

from xlthermo.report import design
from xlthermo.report.document import Cell, Column, Entry, Tone, Value
from xlthermo.report.text import printable

BOLD = ("strong", "good", "bad")
_DIGITS_IN_A_COLUMN = 9
_LONGEST_TEXT = 32_000
_FIXED_POINT = re.compile(r"0(\.0+)?")
_INDENT = 10  # pixels for each step
_width = lru_cache(maxsize=4096)(xl_pixel_width)  # pixels in 11-point Calibri


class Formats:
    """The workbook's cell formats, each made once."""

    def __init__(self, workbook: Any) -> None:
        self.workbook, self.get = workbook, cache(self._make)

    def _make(self, tone: Tone, **look: Any) -> Any:
        # With a font scheme, the user's theme would choose the font.
        font = {"font_name": design.FONT, "font_size": design.FONT_SIZE, "font_scheme": "none"}
        colour, background = design.TONES[tone]
        own = {"font_color": colour, "bold": tone in BOLD, "locked": tone != "input"}
        fill = {"bg_color": background} if background else {}
        return self.workbook.add_format(font | own | fill | {"align": "left", "valign": "vcenter"} | look)


def as_cell(entry: Entry) -> Cell:
    return entry if isinstance(entry, Cell) else Cell(entry)


def plain(value: Value) -> Value:
    """A value as a cell can hold it."""
    if value is None:
        return None
    if isinstance(value, (float, numbers.Real)):  # the first is far quicker to ask
        return float(value) if math.isfinite(value) else None
    text = printable(str(value))[:_LONGEST_TEXT]
    # XlsxWriter would take this for ready-made XML.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def write_value(worksheet: Any, row: int, column: int, value: Value, cell_format: Any = None) -> None:
    value = plain(value)
    if value is None or value == "":
        worksheet.write_blank(row, column, None, cell_format)
    elif isinstance(value, str):
        worksheet.write_string(row, column, value, cell_format)
    else:
        worksheet.write_number(row, column, value, cell_format)


@lru_cache(maxsize=1024)
def line_count(text: str, span: int, font_size: float, bold: bool, indent: int) -> int:
    """How many lines the text takes in a cell of `span` columns."""
    room = (span * design.COLUMN_WIDTH - 4 - indent * _INDENT) * 11 / font_size / (1.06 if bold else 1.03)
    lines = 0
    for paragraph in text.split("\n"):
        used = math.inf
        for width in map(_width, paragraph.split(" ")):
            used += _width(" ") + width
            if used > room:
                full, used = divmod(width, room)
                lines += 1 + int(full)
    return lines


def lined_up(entries: Sequence[Entry], column: Column) -> list[Cell]:
    """A column's cells, with formats padded so that centred numbers end in line."""
    cells = list(map(as_cell, entries))
    lengths, signed = {}, False
    for k, cell in enumerate(cells):
        number, code = plain(cell.value), cell.format or column.format
        if isinstance(number, float) and not cell.formula and _FIXED_POINT.fullmatch(code):
            lengths[k] = len(f"{abs(number):.{len(code[2:])}f}")
            signed |= number < 0
            if lengths[k] > _DIGITS_IN_A_COLUMN * column.span:  # it would show as ####
                cells[k] = replace(cell, format="0.00E+00")
                del lengths[k]
    longest = max(lengths.values(), default=0)
    for k, length in lengths.items():
        code, blanks = cells[k].format or column.format, "_0" * (longest - length)
        if signed or blanks:
            padded = f"{blanks}_-{code};{blanks}-{code}" if signed else blanks + code
            cells[k] = replace(cells[k], format=padded)
    return cells
