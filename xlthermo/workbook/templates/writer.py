"""Tables as a workbook to type into: headers with units and help, drop-downs, validation, frozen panes."""

import io
import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from xlthermo.domain.columns import FIRST_NUMBERS
from xlthermo.domain.declaration import InputColumn, InputSheet
from xlthermo.domain.units import TEMPERATURE
from xlthermo.files import write_atomically
from xlthermo.fitting import MODEL_KINDS
from xlthermo.workbook.limits import ROWS
from xlthermo.workbook.reading.cells import UNUSED_CAPTION
from xlthermo.workbook.reading.headers import read_header
from xlthermo.workbook.sheets import FORMAT_PROPERTY, FORMAT_VERSION, SHEETS, SYSTEMS, find_sheet

Rows = Sequence[Mapping[str, Any]]
Tables = Mapping[str, Rows]

GUIDE_SHEET = "Guide"
BUTTON_CELL = "B2"  # the guide keeps this row free for the Fit and Check buttons
_INK, _PALE = "#1F3864", "#DDE5F2"
_HEADER = {"bold": True, "valign": "vcenter", "bottom": 1, "border_color": _INK}
_REQUIRED = _HEADER | {"font_color": "#FFFFFF", "bg_color": _INK}
_OPTIONAL = _HEADER | {"font_color": _INK, "bg_color": _PALE}
_CAPTION = {"font_size": 9, "font_color": _INK, "bg_color": "#F2F5FA", "text_wrap": True, "valign": "vcenter"}
_UNHIDE = "These are hidden. To show one, right-click any tab and choose Unhide (Show Sheet)."
_LONGEST_LIST = 255  # characters that Excel allows in a drop-down's list
_GUIDE_LINE = 100  # characters that surely fit on a line of the guide
_WHERE = {"": "at the cloud point", "III": "in the third liquid", "S": "in the solvent"}
_WHERE |= {"x": "in the liquid", "y": "in the vapour", "z": "in the feed", "F": "in the feed"}


class Guide(NamedTuple):
    """A first sheet that says what the workbook is: (label, text) lines, then its sheets, some `hidden`.

    On the `captioned` sheets, a row under the header names the fractions.
    """

    title: str
    lines: tuple[tuple[str, str], ...]
    hidden: tuple[str, ...] = ()
    captioned: tuple[str, ...] = ()


def write_tables(path: Path | str, tables: Tables, guide: Guide | None = None) -> None:
    """Write {sheet: [{column: value}]}. A column may state a unit ("T [°C]"), or be the caller's own.

    A declared sheet also gets its usual empty columns, and may have no rows. Text stays text. The same
    tables always give the same bytes.
    """
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2026, 1, 1), "title": guide.title if guide else ""})
        book.set_custom_property(FORMAT_PROPERTY, FORMAT_VERSION)
        writer = _Writer(book, tables)
        if guide:
            writer.guide(guide)
        for title in writer.titles:
            page = writer.table(title, bool(guide and title in guide.captioned))
            if guide and title in guide.hidden:
                page.hide()
    write_atomically(path, content.getvalue())


class _Writer:
    def __init__(self, book: Workbook, tables: Tables) -> None:
        self.book, self.tables = book, tables
        named = {sheet.name: sheet for sheet in SHEETS}  # one sheet's name may be another's alias
        self.declared = {title: sheet for title in tables if (sheet := named.get(title) or find_sheet(title))}
        order = {title: SHEETS.index(sheet) for title, sheet in self.declared.items()}
        self.titles = sorted(tables, key=lambda title: order.get(title, len(SHEETS)))
        self.kinds = {sheet.kind for sheet in self.declared.values() if sheet.measures} or {"lle"}
        self.style = cache(lambda **look: book.add_format(look))

    def guide(self, guide: Guide) -> None:
        page = self.book.add_worksheet(GUIDE_SHEET)
        page.hide_gridlines(2)
        page.set_tab_color(_INK)
        page.fit_to_pages(1, 1)
        page.set_column(0, 0, max([17, *(len(name) + 1 for name, _ in guide.lines)]))
        page.set_column(1, 1, 88)
        page.set_row(0, 36)
        page.set_row(1, 34)
        large = self.style(bold=True, font_size=18, font_color=_INK, valign="vcenter")
        page.write_string(0, 0, guide.title, large)
        told = {name.partition(". ")[2] for name, _ in guide.lines}  # by a step, such as "1. Components"
        rest = [(t, self.declared[t].help) for t in self.titles if t in self.declared.keys() - told]
        lines = [*guide.lines]
        for hidden, heading in ((False, ("Sheets", "")), (True, ("More sheets", _UNHIDE))):
            sheets = [line for line in rest if (line[0] in guide.hidden) == hidden]
            lines += [("", ""), heading, *sheets] if sheets else []
        for row, (name, text) in enumerate(lines, 2):
            page.set_row(row, 15 * max(1, math.ceil(len(text) / _GUIDE_LINE)) + 6)
            look = {"bold": (name, text) not in rest, "valign": "top"}
            if (title := name.rpartition(". ")[2]) in self.declared.keys() - guide.hidden:
                link = self.style(font_color="#0563C1", underline=1, **look)
                page.write_url(row, 0, f"internal:'{title}'!A1", link, name)
            else:
                page.write_string(row, 0, name, self.style(font_color=_INK, **look))
            page.write_string(row, 1, text, self.style(text_wrap=True, valign="top"))

    def table(self, title: str, captioned: bool) -> Worksheet:
        page, rows = self.book.add_worksheet(title), self.tables[title]
        top = 2 if captioned else 1
        page.freeze_panes(top, 1)
        page.set_row(0, 22)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.repeat_rows(0)
        for place, (key, header, column) in enumerate(self._fields(self.declared.get(title), rows)):
            values = [row.get(key) for row in rows]
            lengths = [len(value) for value in values if isinstance(value, str)]
            numeric = column.numeric if column else not lengths
            look = {"align": "right" if numeric else "left", "indent": 1, "num_format": _format(column)}
            least = 10 if numeric else 14 if column and (column.choices or column.type == "switch") else 20
            width = min(max(len(header) + 4, max(lengths, default=0) + 3, least), 70)
            if captioned:
                page.set_row(1, 52)
                page.write_blank(1, place, None, self.style(**look, **_CAPTION))
                if column and column.shares:
                    look, width = look | {"align": "center", "indent": 0}, 17
                    formula, text = self._caption(*column.shares)
                    page.write_formula(1, place, formula, self.style(**look, **_CAPTION), text)
            page.set_column(place, place, width, self.style(**look))
            needed = column and (column.required or (column.shares and column.shown and not column.maybe_own))
            page.write_string(0, place, header, self.style(**look, **_REQUIRED if needed else _OPTIONAL))
            for number, value in enumerate(values, top):
                _put(page, number, place, value)
            if column:
                prompt = {"validate": "any", "input_title": header[:32], "input_message": column.help}
                page.data_validation(0, place, 0, place, prompt)
            if column and (rule := self._rule(column)):
                # A warning lets the user go on: the reader knows more ways to write a value than Excel does.
                alert = {"error_type": "warning", "error_title": header[:32]}
                page.data_validation(1, place, ROWS.most, place, rule | alert)
        return page

    def _fields(self, sheet: InputSheet | None, rows: Rows) -> list[tuple[str, str, InputColumn | None]]:
        """Each column's key in the rows, its header, and its declaration if it has one."""
        given: dict[str, tuple[str, str]] = {}
        own = []
        for key in dict.fromkeys(key for row in rows for key in row):
            head = read_header(str(key), sheet) if sheet else None
            if sheet and head and head.rank < 2 and head.name in sheet.by_name.keys() - given:
                given[head.name] = key, str(key) if head.unit else sheet[head.name].header
            else:
                own.append((key, str(key), None))
        columns = sheet.columns if sheet else ()
        usual = (c for c in columns if c.name in given or c.required or self.kinds.intersection(c.shown))
        return [*((*given.get(c.name, (c.name, c.header)), c) for c in usual), *own]

    def _caption(self, group: str, number: int) -> tuple[str, str]:
        """A formula that names a fraction's component and liquid, and its value for the example on Systems.

        Where the systems differ in a component, it gives its number. The reader takes these cells for
        blanks, so data may replace them.
        """
        example = self.tables["Systems"][0]
        keys = [key for key, *_ in self._fields(SYSTEMS, self.tables["Systems"])]
        letters = {k: xl_col_to_name(keys.index(f"Component {k}")) for k in FIRST_NUMBERS}
        ranges = {k: f"Systems!${letter}:${letter}" for k, letter in letters.items()}

        def name(k: int) -> str:
            first = f"INDEX({ranges[k]},2)"
            return f'IF(COUNTIF({ranges[k]},{first})=COUNTA({ranges[k]})-1,{first},"component {k}")'

        if group in _WHERE:
            where, text = f'"{_WHERE[group]}"', _WHERE[group]
        else:
            main = name(1) if group == "I" else f"IF(COUNTA({ranges[3]})>1,{name(3)},{name(2)})"
            main = main if group == "I" else f'IF(COUNTA({ranges[4]})>1,"solvent",{main})'
            where = f'"in the "&{main}&"-rich liquid"'
            text = f"in the {example.get('Component 1' if group == 'I' else 'Component 3')}-rich liquid"
        typed = example.get(f"Component {number}")
        formula = f'IF(COUNTA({ranges[number]})>1,{name(number)}&CHAR(10)&{where},"{UNUSED_CAPTION}")'
        return f'=IFERROR({formula},"")', f"{typed}\n{text}" if typed else UNUSED_CAPTION

    def _rule(self, column: InputColumn) -> dict[str, Any] | None:
        lists = {sheet.name: title for title, sheet in self.declared.items()}
        if column.names in lists:
            names = f"='{lists[column.names]}'!$A$2:$A$500"
            return {"validate": "list", "source": names, "error_message": f"It is not on {column.names}."}
        if column.choices or column.type == "switch":
            source = [c for c in column.choices or ("yes", "no") if MODEL_KINDS.get(c) in (None, *self.kinds)]
            while len(",".join(source)) >= _LONGEST_LIST:
                source.pop()
            return {"validate": "list", "source": source, "error_message": "It is not in this cell's list."}
        if not column.numeric:
            return None
        low, high = max(column.low, 0) if column.positive else column.low, column.high
        message = f"Type {column.allowed}."
        if column.shares:
            message = "Type a fraction from 0 to 1, or up to 100 if the system's Basis is in per cent."
            high = 100
        elif column.quantity or high == math.inf:  # the header's unit may be changed
            low = 0 if column.quantity is not TEMPERATURE and low == 0 else -1e12
            high, message = 1e12, "Type a number, in the unit of the header."
        kind = "integer" if column.type == "integer" else "decimal"
        between = {"criteria": "between", "minimum": low, "maximum": high}
        return {"validate": kind, "error_message": message} | between


def _format(column: InputColumn | None) -> str:
    if column and column.shares:
        return "0.000#######"
    # As text, 1-2 and a CAS number are safe from being turned into dates.
    return "@" if column and column.field in ("cas", "miscible_pairs") else "General"


def _put(page: Worksheet, row: int, column: int, value: Any) -> None:
    if isinstance(value, bool):
        page.write_string(row, column, "yes" if value else "no")
    elif value and isinstance(value, str):
        page.write_string(row, column, value)
    elif value not in (None, "") and not math.isnan(value):
        page.write_number(row, column, float(value))
