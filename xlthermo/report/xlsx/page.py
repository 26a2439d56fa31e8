"""Lays a sheet's blocks out on the grid, from the top down, and sets it up to print."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any

from more_itertools import chunked, run_length, split_into
from xlsxwriter.utility import xl_rowcol_to_cell

from xlthermo.report import design, document
from xlthermo.report.document import Answers, Beside, Block, Cell, Charts, Facts, Heading, Paragraph, Table
from xlthermo.report.xlsx.cells import BOLD, Formats, as_cell, line_count, lined_up, plain, write_value
from xlthermo.report.xlsx.charts import ChartWriter, chart_height
from xlthermo.report.xlsx.printing import set_up_printing

_TALLEST_ROW = 545
_GAP = 8
_SMALL_PRINT = 9
_CHART_ROW = 20
_RULE = {"bottom": 1, "bottom_color": design.INK}
_HAIRLINE = {"bottom": 1, "bottom_color": design.FAINT}
_ANSWER: dict[str, Any] = {"font_size": 11, "bold": False}
_QUESTION = _ANSWER | {"bold": True, "font_color": design.ACCENT}
_HEADER = {"bold": True, "bg_color": design.BAND}


class Page:
    """Draws one sheet. `tabs` gives the name of each result sheet by its key."""

    def __init__(self, worksheet: Any, sheet: document.Sheet, formats: Formats, tabs: Mapping[str, str]):
        self.worksheet, self.formats, self.tabs = worksheet, formats, tabs
        blocks = document.flat(sheet.blocks)
        self.columns = max(sheet.columns, _least_span(blocks))
        self._span = self.columns  # of the blocks that are being drawn
        self.charts = ChartWriter(worksheet, formats, first_column=self.columns + 12)
        self.heights: list[int] = []
        self._needed = 0  # the height that the current row takes so far
        self._printed_rows: int | None = None
        self._may_break: list[int] = []
        self._addresses: dict[str, str] = {}
        self._formulas: list[tuple[int, int, str, Any, Any]] = []

        self._line(Cell(sheet.title, tone="strong"), font_size=16, font_color=design.ACCENT)
        self._line(Cell(sheet.subtitle, tone="muted"))
        self._stack(blocks)
        for row, column, formula, *shown in self._formulas:
            formula = re.sub(r"\{([^\W\d][\w.]*)\}", lambda name: self._addresses[name[1]], formula)
            worksheet.write_formula(row, column, formula, *shown)
        worksheet.set_column_pixels(0, self.columns - 1, design.COLUMN_WIDTH)
        worksheet.hide_gridlines(2)
        worksheet.set_tab_color(design.ACCENT)
        worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        heights = self.heights[: self._printed_rows]
        starts = [row for row in self._may_break[1:] if row < len(heights)]
        set_up_printing(worksheet, self.columns, heights, starts, sheet.pages)

    def _stack(self, blocks: Sequence[Block], opening_gap: bool = True) -> None:
        earlier: Block | None = None
        previous: Block | None = None
        for block in blocks:
            if isinstance(block, document.EndOfPrint):
                self._printed_rows = len(self.heights)
                continue
            after_text = isinstance(previous, Paragraph)
            led = isinstance(previous, Heading | Answers) or getattr(previous, "leads", False)
            if not (led or isinstance(block, Answers)) and (previous or opening_gap):
                # A heading's opening sentence stays with what it introduces.
                if not (after_text and isinstance(earlier, Heading)):
                    self._may_break.append(len(self.heights))
                if not (after_text and isinstance(block, Paragraph)):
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
            case Paragraph(text, tone):
                self._line(Cell(text, tone=tone))
            case Table():
                self._table(block)
            case Facts(rows, span):
                for label, entry in rows:
                    self._fact(label, as_cell(entry), span, opening=isinstance(block, Answers))
            case Charts():
                self._charts(block)
            case Beside():
                self._beside(block)

    def _fact(self, label: str, value: Cell, span: int, opening: bool) -> None:
        asked, answered = (_QUESTION, _ANSWER) if opening else ({}, {})
        self._put(0, span, Cell(label, tone="muted"), valign="top", **asked)
        self._put(span, 2 if value.tone == "input" else self._span - span, value, valign="top", **answered)
        self._end_row((self._needed if value.value else 0) + _GAP if opening else None)

    def _end_row(self, height: int | None = None) -> None:
        height = min(height or max(self._needed, design.ROW_HEIGHT), _TALLEST_ROW)
        self.worksheet.set_row_pixels(len(self.heights), height)
        self.heights.append(height)
        self._needed = 0

    def _line(self, cell: Cell, **look: Any) -> None:
        self._put(0, self._span, cell, **look)
        self._end_row()

    def _put(self, column: int, span: int, entry: document.Entry, **look: Any) -> None:
        """Write a cell of the current row. A link to a result sheet that could not be made is left out."""
        cell, row = as_cell(entry), len(self.heights)
        value, link = plain(cell.value), cell.link
        target = link and (link.sheet if link.users else self.tabs.get(link.sheet))
        if cell.format:
            look["num_format"] = cell.format
        if target:
            look |= {"font_color": design.LINK, "underline": 1}
        if isinstance(value, str):
            size, bold = look.get("font_size", design.FONT_SIZE), look.get("bold", cell.tone in BOLD)
            lines = line_count(value, span, size, bold, look.get("indent", 0))
            self._needed = max(self._needed, round(lines * size * 1.7) + (lines > 1))
            # Reading order is set because a leading Persian name would turn an English sentence round.
            look |= {"text_wrap": True, "reading_order": 1, "num_format": "General"}
            if not cell.formula and value.startswith(("=", "+", "-", "@", "'")):
                look["quote_prefix"] = True  # it stays text even after the cell is edited
        cell_format = self.formats.get(cell.tone, **look)
        if span > 1:
            self.worksheet.merge_range(row, column, row, column + span - 1, "", cell_format)
        if link and target:
            address = "internal:'{}'!{}".format(target.replace("'", "''"), link.cell)
            self.worksheet.write_url(row, column, address, cell_format, str(value)[:255])
        write_value(self.worksheet, row, column, value, cell_format)
        if cell.name:
            self._addresses[cell.name] = xl_rowcol_to_cell(row, column, True, True)
        if cell.formula:
            self._formulas.append((row, column, cell.formula, cell_format, "" if value is None else value))
        if cell.limits:
            low, high = cell.limits
            rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
            rule["error_message"] = f"Type a number from {low:g} to {high:g}."
            self.worksheet.data_validation(row, column, row, column, rule)

    def _row(self, spans: Sequence[int], entries: Iterable[Any], looks: Iterable[dict], **look: Any) -> None:
        starts = accumulate(spans[:-1], initial=0)
        for start, span, entry, own in zip(starts, spans, entries, looks, strict=True):
            self._put(start, span, entry, **own, **look)
        self._end_row()

    def _table(self, table: Table) -> None:
        """Text stands at the left of its column, and numbers stand in the middle."""
        columns, spans = table.columns, [column.span for column in table.columns]
        down = list(map(lined_up, zip(*table.rows, strict=True), columns))
        looks: list[dict] = [{"align": "center", "num_format": column.format} for column in columns]
        for k, cells in enumerate(down):
            if all(isinstance(cell.value, str | None) for cell in cells):
                looks[k] = {"indent": int(k > 0)}
        if "indent" in looks[-1]:  # closing text takes the rest of the page's width
            spans[-1] += self._span - table.span
        top = {"top": 1, "top_color": design.INK}
        if any(groups := [column.group for column in columns]):
            names, counts = zip(*run_length.encode(groups), strict=True)
            widths = list(map(sum, split_into(spans, counts)))
            rules = [{"bottom": 1, "bottom_color": design.GREY} if name else {} for name in names]
            self._row(widths, names, rules, align="center", **_HEADER, **top)
            top = {}
        self._row(spans, [column.header for column in columns], looks, **_HEADER, **_RULE, **top)
        for k, entries in enumerate(zip(*down, strict=True)):
            rule, remarks = _RULE if k == len(table.rows) - 1 else _HAIRLINE, table.remarks.get(k, ())
            self._row(spans, entries, looks, **({} if remarks else rule))
            for number, remark in enumerate(remarks, 1):
                look = {"indent": 1, "font_size": _SMALL_PRINT, **(rule if number == len(remarks) else {})}
                self._row([sum(spans)], [Cell(remark.text, tone=remark.tone)], [look])
        if table.note:
            self._line(Cell(table.note, tone="muted"), font_size=_SMALL_PRINT)

    def _charts(self, block: Charts) -> None:
        share = self.columns * design.COLUMN_WIDTH / block.across
        for number, beside in enumerate(chunked(block.charts, block.across)):
            height = max(chart_height(chart, int(share) - 4) for chart in beside)
            if number:
                self._may_break.append(len(self.heights))
            for position, chart in enumerate(beside):
                self.charts.insert(chart, len(self.heights), int(position * share), int(share) - 4, height)
            self._skip(height)

    def _beside(self, block: Beside) -> None:
        waiting, first_row, breaks = list(block.charts), len(self.heights), len(self._may_break)
        left = self._span = self.columns - block.span * bool(waiting)
        self._stack(block.blocks, opening_gap=False)
        self._span = self.columns
        # Each chart starts at a row. One follows another while the blocks reach to a third of its height.
        width, row, overhang = block.span * design.COLUMN_WIDTH - 2 * _GAP, first_row, 0
        while waiting:
            height = chart_height(waiting[0], width)
            if row > first_row and sum(self.heights[row:]) < height / 3:
                break
            self.charts.insert(waiting.pop(0), row, left * design.COLUMN_WIDTH + _GAP, width, height)
            while height > 0 and row < len(self.heights):
                height, row = height - self.heights[row], row + 1
            overhang = height
        self._may_break[breaks:] = [start for start in self._may_break[breaks:] if start > row]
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
