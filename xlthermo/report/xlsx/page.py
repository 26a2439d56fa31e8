"""Lays a sheet's blocks out on the grid, from the top down, and sets it up to print."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from xlthermo.report import design
from xlthermo.report.chart import AnyChart
from xlthermo.report.document import (
    Answers,
    Beside,
    Block,
    Cell,
    Charts,
    Column,
    EndOfPrint,
    Entry,
    Facts,
    Heading,
    Link,
    Paragraph,
    Sheet,
    Table,
    flat,
)
from xlthermo.report.xlsx.cells import Formats, is_text, line_count, lined_up, plain, write_value
from xlthermo.report.xlsx.charts import ChartWriter, chart_height
from xlthermo.report.xlsx.printing import set_up_printing

_TALLEST_ROW = 545
_GAP = 8
_SMALL_PRINT = 9
_CHART_ROW = 20
_RULE = {"bottom": 1, "bottom_color": design.INK}
_HAIRLINE = {"bottom": 1, "bottom_color": design.FAINT}
_HEADER = {"bold": True, "bg_color": design.BAND}


class Page:
    """Draws one sheet. `tabs` gives the name of each result sheet by its key."""

    def __init__(self, book: Any, name: str, sheet: Sheet, formats: Formats, tabs: Mapping[str, str]) -> None:
        self.sheet, self.formats, self.tabs = sheet, formats, tabs
        self.worksheet = book.add_worksheet(name)
        self.columns = max(sheet.columns, _least_span(flat(sheet.blocks)))
        self._span = self.columns  # of the blocks that are being drawn
        self.charts = ChartWriter(book, self.worksheet, formats, first_column=self.columns + 12)
        self.heights: list[int] = []
        self._needed = 0
        self._printed_rows: int | None = None
        self._may_break: list[int] = []
        self._addresses: dict[str, str] = {}
        self._formulas: list[tuple[int, int, Cell, Any]] = []

    def draw(self) -> None:
        self.worksheet.set_column_pixels(0, self.columns - 1, design.COLUMN_WIDTH)
        self._line(Cell(self.sheet.title, tone="strong"), font_size=16, font_color=design.ACCENT)
        self._line(Cell(self.sheet.subtitle, tone="muted"))
        self._stack(flat(self.sheet.blocks))
        for row, column, cell, cell_format in self._formulas:
            formula = re.sub(
                r"\{([^\W\d][\w.]*)\}", lambda name: self._addresses[name[1]], cell.formula or ""
            )
            value = plain(cell.value)
            self.worksheet.write_formula(row, column, formula, cell_format, "" if value is None else value)
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_tab_color(design.ACCENT)
        self.worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        heights = self.heights[: self._printed_rows]
        starts = [row for row in self._may_break[1:] if row < len(heights)]
        set_up_printing(self.worksheet, self.columns, heights, starts, self.sheet.pages)

    def _stack(self, blocks: Sequence[Block], opening_gap: bool = True) -> None:
        earlier: Block | None = None
        previous: Block | None = None
        for block in blocks:
            if isinstance(block, EndOfPrint):
                self._printed_rows = len(self.heights)
                continue
            gapless = isinstance(previous, Heading | Answers) or isinstance(block, Answers)
            if not gapless and (previous or opening_gap):
                # A heading's opening sentence stays with what it introduces.
                if not (isinstance(previous, Paragraph) and (previous.leads or isinstance(earlier, Heading))):
                    self._may_break.append(len(self.heights))
                if not (isinstance(previous, Paragraph) and (previous.leads or isinstance(block, Paragraph))):
                    self._end_row(_GAP)
            self._block(block)
            earlier, previous = previous, block

    def _block(self, block: Block) -> None:
        match block:
            case Heading(text, 1):
                self._needed = 24
                self._line(Cell(text, tone="strong"), font_size=12, font_color=design.ACCENT)
            case Heading(text):
                self._line(Cell(text, tone="strong"))
            case Paragraph(text, tone, link):
                self._line(Cell(text, tone=tone, link=link))
            case Table():
                self._table(block)
            case Answers():
                self._answers(block)
            case Facts():
                self._facts(block)
            case Charts():
                self._charts(block)
            case Beside():
                self._beside(block)

    def _end_row(self, height: int | None = None) -> None:
        height = min(height or max(self._needed, design.ROW_HEIGHT), _TALLEST_ROW)
        self.worksheet.set_row_pixels(len(self.heights), height)
        self.heights.append(height)
        self._needed = 0

    def _line(self, cell: Cell, **look: Any) -> None:
        self._put(0, self._span, cell, align="left", **look)
        self._end_row()

    def _put(self, column: int, span: int, entry: Entry, **look: Any) -> None:
        """Write a cell of the current row."""
        cell, row = entry if isinstance(entry, Cell) else Cell(entry), len(self.heights)
        target = self._target(cell.link)
        if cell.format:
            look["num_format"] = cell.format
        if target:
            look |= {"font_color": design.LINK, "underline": 1}
        if cell.tone == "input":
            look["locked"] = False
        if isinstance(cell.value, str):
            size = look.get("font_size", design.FONT_SIZE)
            bold = look.get("bold", cell.tone in ("strong", "good", "bad"))
            lines = line_count(cell.value, span, size, bold, look.get("indent", 0))
            self._needed = max(self._needed, round(lines * size * 1.7) + (lines > 1))
            # Reading order is set because a leading Persian name would turn an English sentence round.
            look |= {"text_wrap": True, "reading_order": 1, "num_format": "General"}
            if not cell.formula and cell.value.startswith(("=", "+", "-", "@", "'")):
                look["quote_prefix"] = True  # it stays text even after the cell is edited
        cell_format = self.formats.get(cell.tone, **look)
        if span > 1:
            self.worksheet.merge_range(row, column, row, column + span - 1, "", cell_format)
        if target:
            self.worksheet.write_url(row, column, target, cell_format, str(plain(cell.value))[:255])
        write_value(self.worksheet, row, column, cell.value, cell_format)
        if cell.name:
            self._addresses[cell.name] = xl_rowcol_to_cell(row, column, True, True)
        if cell.formula:
            self._formulas.append((row, column, cell, cell_format))
        if rule := _validation(cell):
            self.worksheet.data_validation(row, column, row, column, rule)

    def _target(self, link: Link | None) -> str | None:
        """A link to a result sheet that could not be made is left out."""
        name = link and (link.sheet if link.users else self.tabs.get(link.sheet))
        return "internal:'{}'!{}".format(name.replace("'", "''"), link.cell) if link and name else None

    def _row(
        self, columns: Sequence[Column], entries: Sequence[Entry], texts: Sequence[bool], **look: Any
    ) -> None:
        position = 0
        for column, entry, text in zip(columns, entries, texts, strict=True):
            side = {"align": "left", "indent": int(position > 0)} if text else {"align": "center"}
            self._put(position, column.span, entry, num_format=column.format, **side, **look)
            position += column.span
        self._end_row()

    def _table(self, table: Table) -> None:
        columns = list(table.columns)
        texts = [is_text(table, index) for index in range(len(columns))]
        if texts[-1]:  # closing text takes the rest of the page's width
            columns[-1] = replace(columns[-1], span=self._span - sum(column.span for column in columns[:-1]))
        top = {"top": 1, "top_color": design.INK}
        if any(column.group for column in columns):
            position = 0
            for group, members in groupby(columns, lambda column: column.group):
                span = sum(column.span for column in members)
                rule = {"bottom": 1, "bottom_color": design.GREY} if group else {}
                self._put(position, span, group, align="center", **_HEADER, **top, **rule)
                position += span
            self._end_row()
            top = {}
        self._row(columns, [column.header for column in columns], texts, **_HEADER, **_RULE, **top)
        rows = [[*row, *[None] * (len(columns) - len(row))] for row in table.rows]
        down = [lined_up(entries, columns[k]) for k, entries in enumerate(zip(*rows, strict=True))]
        span = sum(column.span for column in columns)
        for position, entries in enumerate(zip(*down, strict=True)):
            rule = _RULE if position == len(table.rows) - 1 else _HAIRLINE
            remarks = table.remarks.get(position, ())
            self._row(columns, entries, texts, **({} if remarks else rule))
            for number, remark in enumerate(remarks, 1):
                look = {"align": "left", "indent": 1, "font_size": _SMALL_PRINT}
                closing = rule if number == len(remarks) else {}
                self._put(0, span, Cell(remark.text, tone=remark.tone), **look, **closing)
                self._end_row()
        if table.note:
            self._line(Cell(table.note, tone="muted"), font_size=_SMALL_PRINT)

    def _answers(self, block: Answers) -> None:
        look = {"align": "left", "valign": "top", "font_size": 11, "bold": False}
        for question, answer in block.rows:
            self._put(0, block.span, question, **look | {"bold": True, "font_color": design.ACCENT})
            self._put(block.span, self._span - block.span, answer, **look)
            self._end_row(self._needed + _GAP if answer else _GAP)

    def _facts(self, facts: Facts) -> None:
        for label, entry in facts.rows:
            self._put(0, facts.span, Cell(label, tone="muted"), align="left", valign="top")
            typed = isinstance(entry, Cell) and entry.tone == "input"
            self._put(facts.span, 2 if typed else self._span - facts.span, entry, align="left", valign="top")
            self._end_row()

    def _charts(self, block: Charts) -> None:
        charts = list(block.charts)
        span = self.columns / block.across
        width = int(span * design.COLUMN_WIDTH) - 4
        for start in range(0, len(charts), block.across):
            beside = charts[start : start + block.across]
            height = max(chart_height(chart, width) for chart in beside)
            if start:
                self._may_break.append(len(self.heights))
            for position, chart in enumerate(beside):
                column, offset = divmod(int(position * span * design.COLUMN_WIDTH), design.COLUMN_WIDTH)
                self.charts.insert(chart, len(self.heights), column, offset, width, height)
            self._skip(height)

    def _beside(self, block: Beside) -> None:
        waiting: list[AnyChart] = list(block.charts)
        first_row, breaks = len(self.heights), len(self._may_break)
        left = self._span = self.columns - block.span * bool(waiting)
        self._stack(block.blocks, opening_gap=False)
        self._span = self.columns
        # Each chart starts at a row. One follows another while the blocks reach to a third of its height.
        width, row, overhang = block.span * design.COLUMN_WIDTH - 2 * _GAP, first_row, 0
        covered: set[int] = set()
        while waiting:
            height = chart_height(waiting[0], width)
            if row > first_row and sum(self.heights[row:]) < height / 3:
                break
            self.charts.insert(waiting.pop(0), row, left, _GAP, width, height)
            while height > 0 and row < len(self.heights):
                height, row = height - self.heights[row], row + 1
                covered.add(row)
            overhang = height
        self._may_break[breaks:] = [start for start in self._may_break[breaks:] if start not in covered]
        self._skip(overhang)
        if waiting:
            self._may_break.append(len(self.heights))
            self._charts(Charts(waiting, None))

    def _skip(self, height: int) -> None:
        for _ in range(math.ceil(height / _CHART_ROW)):
            self._end_row(_CHART_ROW)


def _least_span(blocks: Sequence[Block]) -> int:
    """The grid columns that the widest of the blocks needs."""
    spans = [block.span for block in blocks if isinstance(block, Table)]
    spans += [_least_span(block.blocks) + block.span for block in blocks if isinstance(block, Beside)]
    return max(spans, default=0)


def _validation(cell: Cell) -> dict[str, Any] | None:
    if cell.choices:
        return {"validate": "list", "source": list(cell.choices)}
    if cell.limits is None:
        return None
    low, high = cell.limits
    rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
    return rule | {"error_message": f"Type a number from {low:g} to {high:g}."}
