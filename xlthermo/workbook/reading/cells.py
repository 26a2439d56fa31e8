"""The filled cells of a workbook's sheets, streamed through lxml.

The libraries' readers fall short. calamine shows neither a per-cent format nor a formula that has no value.
openpyxl's needs two passes, loses merged cells when it streams, and visits every formatted row.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from xlthermo.domain.names import tidy
from xlthermo.workbook import limits
from xlthermo.workbook.graft import Book, readable
from xlthermo.workbook.graft.package import Element, stream

UNUSED_CAPTION = "not in this system"  # it is in the formula of every caption of a template, and marks it
# Built-in number formats (ECMA-376, 18.8.30), with the East Asian dates.
_FORMATS = dict.fromkeys((*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), "d")
_FORMATS |= {9: "0%", 10: "0.00%"}
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]')
_LAST_DAY = 2_900_000  # near the year 9999, past which a number is no date, whatever its format
_COUNT_FILLED = etree.XPath("count(*[*])")
_ROW = re.compile(rb"<(?:\w+:)?row(?!\w|>\d)")  # not the anchor of a control, <xdr:row>5
_LAST_ROW_NUMBER = re.compile(rb"(?s).*<(?:\w+:)?row [^<>]*?\br=.(\d+)")
_CONTENTS = (b"v>", b"is>", b"<f", b":f")  # every value, inline text and formula has one of these
_FINITE = re.compile(r"\s*[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?\s*")  # some programs write NaN or text
_AREA = re.compile(r"([A-Z]+\d+):([A-Z]+\d+)")


class InputCell(NamedTuple):
    """A filled cell. A `fault` is an error value such as #DIV/0!, or a formula with no stored value.

    `percent` marks a number that is shown as per cent; its value is the fraction. `lines` are those of
    a text with line breaks, which its value joins by spaces.
    """

    row: int
    column: int
    value: str | float | bool | date | time | timedelta
    percent: bool = False
    fault: Literal["error", "not calculated"] | None = None
    formula: str = ""
    lines: tuple[str, ...] = ()

    @property
    def address(self) -> str:
        return address(self.row, self.column)

    @property
    def text(self) -> str:
        """The value much as the user sees it."""
        if isinstance(self.value, float):
            return f"{self.value:.15g}"
        return self.value if isinstance(self.value, str) else str(self.value).removesuffix(" 00:00:00")


Cells = Mapping[int, InputCell]  # a row's, by column


@dataclass(frozen=True)
class Grid:
    """A sheet as {row: {column: cell}}, in order, from 1. A merged cell stands in each place it covers."""

    title: str
    rows: Mapping[int, Cells]


def address(row: int, column: int) -> str:
    return xl_rowcol_to_cell(row - 1, column - 1)


def position(address: str) -> tuple[int, int]:
    """The row and column, from 1."""
    row, column = xl_cell_to_rowcol(address.upper())
    return row + 1, column + 1


def read_book(
    path: Path,
    wanted: Callable[[str], bool] = lambda title: True,
    dispensable: Callable[[str], bool] = lambda title: False,
    content: bytes | None = None,
) -> "InputBook":
    """Read the wanted sheets, hidden rows and all, but no results. Raises XlthermoError for a bad file.

    Those that are dispensable are read last, and as far as the limits allow. `content` is the file's bytes,
    where the caller has them.
    """
    with readable(path, content) as package:
        book = InputBook(Book(package))
        for title in sorted(filter(wanted, book.titles), key=dispensable):
            try:
                book.read(title)
            except limits.LimitError as error:
                if not dispensable(title):
                    raise
                book.unread[title] = str(error)
        return book


class InputBook:
    """The `grids` that were read, whose contents count against the limits, and custom `properties`.

    `titles` has the part of every sheet but results. `unread` says which limit a dispensable one was past.
    """

    def __init__(self, book: Book) -> None:
        self.book, self.package = book, book.package
        self.titles = {_unescaped(tab.name): tab.part for tab in book.tabs if tab.mark is None}
        self.grids: list[Grid] = []
        self.unread: dict[str, str] = {}
        parts = (self.package.related("", kind) for kind in ("custom-properties", "customProperties"))
        entries = (e for part in parts if part and part in self.package for e in self.package.tree(part))
        self.properties = {entry.get("name", ""): "".join(entry.itertext()).strip() for entry in entries}
        self.cells = self.size = self.marks = 0
        self.strings: list[str] = []
        self.further_strings = stream(self._chunks(self.package.related(book.part, "sharedStrings")), "si")

    @cached_property
    def formats(self) -> dict[int, str]:
        """The number format of each style, without its literal text."""
        part = self.package.related(self.book.part, "styles")
        if not part or part not in self.package:
            return {}
        styles, codes = self.package.tree(part), dict(_FORMATS)
        for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(entry.get("numFmtId", 0))] = _LITERALS.sub(
                "", entry.get("formatCode", "")[:255].lower()
            )
        numbers = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {style: codes[number] for style, number in enumerate(numbers) if number in codes}

    def _chunks(self, part: str | None) -> Iterator[bytes]:
        for chunk in map(_without_empty_rows, self.package.chunks(part or "")):
            self.size += len(chunk)
            self.marks += chunk.count(b"<") + chunk.count(b"=")
            limits.XML_SIZE.check(self.size)
            limits.XML_MARKS.check(self.marks)
            yield chunk

    def read(self, title: str) -> None:
        filled, areas, number, cells = [], [], 0, self.cells
        for element in stream(self._chunks(self.titles[title]), "row", "mergeCell"):
            number = int(element.get("r", number + int(element.get("stands-for", 1))))
            if area := _AREA.fullmatch(element.get("ref", "")):
                areas.append((*position(area[1]), *position(area[2])))
            elif count := int(_COUNT_FILLED(element)):
                filled.append((number, element))
                limits.ROWS.check(len(filled), f'The sheet "{title}"')
                limits.CELLS.check(cells := cells + count)
        self.cells = cells  # all is counted before a cell is read, so a refusal is quick
        rows: dict[int, dict[int, InputCell]] = {}
        for number, element in filled:
            column = 0
            for child in element.iterchildren("{*}c"):
                number, column = position(child.get("r")) if child.get("r") else (number, column + 1)
                cell = self._cell(child, number, column) if len(child) else None
                if cell and UNUSED_CAPTION not in cell.formula:
                    rows.setdefault(number, {})[column] = cell
        for corners in areas:
            self._spread(rows, *corners)
        self.grids.append(Grid(title, {k: dict(sorted(rows[k].items())) for k in sorted(rows)}))

    def _cell(self, element: Element, row: int, column: int) -> InputCell | None:
        parts = {child.tag.rpartition("}")[2]: child for child in element}
        kind, stored = element.get("t", "n"), parts["v"].text if "v" in parts else None
        formula = f"={parts['f'].text or ''}" if "f" in parts else ""
        if "is" in parts:
            text = _text_of(parts["is"])
        elif not stored:
            calculated = not formula or (kind == "str" and "v" in parts)
            return None if calculated else InputCell(row, column, formula, False, "not calculated", formula)
        elif kind == "s":
            text = self._shared_string(int(stored))
        elif kind in ("b", "d"):
            value = self._date(stored) if kind == "d" else stored in ("1", "true")
            return InputCell(row, column, value, formula=formula)
        elif kind == "n" and _FINITE.fullmatch(stored) and math.isfinite(number := float(stored)):
            code = self.formats.get(int(element.get("s") or 0), "")
            if re.match("[^;]*[dmhys]", code) and 0 <= number < _LAST_DAY:
                return InputCell(row, column, self._date(number), formula=formula)
            return InputCell(row, column, number, "%" in code, formula=formula)
        else:
            text = _tidy_lines(stored)
        if "\n" in text:
            return InputCell(row, column, tidy(text), formula=formula, lines=tuple(text.split("\n")))
        fault: Literal["error"] | None = "error" if kind == "e" else None
        return InputCell(row, column, text, False, fault, formula) if text else None

    def _date(self, stored: str | float) -> date | time | timedelta:
        from openpyxl.utils import datetime as dates  # slow to import, and seldom needed

        if isinstance(stored, str):
            return dates.from_ISO8601(stored)
        on_mac = any(e.get("date1904") in ("1", "true") for e in self.book.root.iterfind("{*}workbookPr"))
        return dates.from_excel(stored, dates.MAC_EPOCH if on_mac else dates.WINDOWS_EPOCH)

    def _shared_string(self, index: int) -> str:
        """The strings are unpacked only as far as the last one that is asked for."""
        self.strings += map(_text_of, islice(self.further_strings, max(index + 1 - len(self.strings), 0)))
        if not 0 <= index < len(self.strings):
            raise ValueError("a cell's text is missing")
        return self.strings[index]

    def _spread(self, rows: dict[int, dict], top: int, left: int, bottom: int, right: int) -> None:
        """Put a merged cell in the places that it covers, in rows that hold something."""
        if cell := rows.get(top, {}).get(left):
            # A number merged across columns stays in its first: it is one value, not several.
            columns = range(left, right + 1 if isinstance(cell.value, str) else left + 1)
            covered = range(top, bottom + 1) if bottom - top < len(rows) else rows
            self.cells += len(covered) * len(columns)
            limits.CELLS.check(self.cells)
            for number in covered:
                if top <= number <= bottom and number in rows:
                    rows[number].update(dict.fromkeys(columns, cell))


def _without_empty_rows(chunk: bytes) -> bytes:
    """A sheet may be formatted to its last row, which is slow to parse. One row stands for such rows."""
    if not (row := _ROW.search(chunk)):
        return chunk
    tag, first = row[0], row.start()
    last = chunk.rfind(tag, first, chunk.find(b"sheetData>", first))  # it may go on in the next chunk
    if last <= first or any(chunk.find(mark, first, last) >= 0 for mark in _CONTENTS):
        return chunk
    # A row that states no number follows the one before it.
    if numbered := _LAST_ROW_NUMBER.match(chunk, first, last):
        place = b' r="%d"/>' % (int(numbered[1]) + chunk.count(tag, numbered.end(), last))
    else:
        place = b' stands-for="%d"/>' % chunk.count(tag, first, last)
    return chunk[:first] + tag + place + chunk[last:]


def _text_of(string: Element) -> str:
    """The text of a string element, without its phonetic guide. Raised digits keep their meaning."""
    text = ""
    for child in string.iterchildren("{*}t", "{*}r"):
        if text.endswith("10") and child.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None:
            text += "^"
        text += child.findtext("{*}t", "") if len(child) else child.text or ""
    return _tidy_lines(text)


def _tidy_lines(stored: str) -> str:
    return "\n".join(filter(None, map(tidy, _unescaped(stored).split("\n"))))


def _unescaped(stored: str) -> str:
    return re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), stored)
