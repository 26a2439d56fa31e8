"""Draws a sheet's headings, paragraphs, tables and charts as a Word file. Text is only ever set as text."""

import io
import re
import zipfile
from itertools import groupby
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm, Pt, RGBColor

from xlthermo.files import BLANK_SEAL
from xlthermo.report import design
from xlthermo.report.document import Cell, Charts, Column, Entry, Heading, Paragraph, Sheet, Table, value_of
from xlthermo.report.formats import shown
from xlthermo.report.plot import picture
from xlthermo.report.text import printable

_TEXT_WIDTH, _FIGURE_WIDTH = Cm(17), Cm(12)
_TABLE_FONT = 9  # points; it shrinks where a table is too wide
_LETTER, _PADDING = Pt(4.8), Pt(6)  # in a cell at that size
_LONGEST_LINE = 40  # letters in a cell; more wrap
_KEPT_ROWS = 30  # a longer table may break across pages
_RULE = 'w:val="single" w:sz="6"'
_SYMBOL = re.compile(r"(Δ?[a-zA-Zα-ωΛ])(\d+|ij|ji|c|m|s)\b")  # as in w2, τij or Tc


def word_file(sheet: Sheet) -> bytes:
    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    page = document.sections[0]
    page.page_width, page.page_height, page.left_margin, page.right_margin = Cm(21), Cm(29.7), Cm(2), Cm(2)
    for font in (document.styles[name].font for name in ("Normal", "Caption")):
        font.name, font.color.rgb = design.FONT, RGBColor(0, 0, 0)
    for block in sheet.blocks:
        match block:
            case Heading(text, level):
                document.add_heading(printable(text), level)
            case Paragraph(text, leads=True):
                document.add_paragraph(printable(text), "Caption").paragraph_format.keep_with_next = True
            case Paragraph(text, tone):
                run = document.add_paragraph().add_run(printable(text))
                if tone == "warning":
                    run.font.color.rgb = RGBColor.from_string(design.TONES[tone][0][1:])
            case Table():
                _table(document, block)
            case Charts(charts):
                for chart in charts:
                    document.add_picture(io.BytesIO(picture(chart, "png")), _FIGURE_WIDTH)
    document.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer, "a") as package:
        package.comment = BLANK_SEAL.encode()
    return buffer.getvalue()


def _table(document: Any, table: Table) -> None:
    """As journals set them: ruled only above and below the header, and at the end."""
    texts = [list(map(_text, row, table.columns)) for row in table.rows]
    widths = [
        _PADDING + _LETTER * min(max(map(len, [*column.header.split(), *own])), _LONGEST_LINE)
        for column, *own in zip(table.columns, *texts, strict=True)
    ]
    grid = document.add_table(0, len(table.columns))
    grid.autofit = False
    margins = '<w:left w:w="40" w:type="dxa"/><w:right w:w="40" w:type="dxa"/>'
    rules, properties = f"<w:top {_RULE}/><w:bottom {_RULE}/>", grid._tbl.tblPr
    properties.insert_element_before(_xml("tblBorders", rules), "w:tblLayout")
    properties.insert_element_before(_xml("tblCellMar", margins), "w:tblLook")
    scale = _TEXT_WIDTH / sum(widths)
    style = _table_style(document, min(int(_TABLE_FONT * scale), _TABLE_FONT) or 1)
    for own, width in zip(grid.columns, widths, strict=True):
        own.width = int(width * min(scale, 2))
    if any(column.group for column in table.columns):
        cells = iter(grid.add_row().cells)
        for group, members in groupby(column.group for column in table.columns):
            spanned = [next(cells) for _ in members]
            _write(spanned[0].merge(spanned[-1]), group, style, keep=True)
    for cell, column in zip(grid.add_row().cells, table.columns, strict=True):
        _write(cell, column.header, style, keep=True, header=True)
        cell._tc.get_or_add_tcPr().append(_xml("tcBorders", f"<w:bottom {_RULE}/>"))
    for row in grid.rows:
        row._tr.get_or_add_trPr().append(_xml("tblHeader"))
    for line in texts:
        for cell, text in zip(grid.add_row().cells, line, strict=True):
            _write(cell, text, style, keep=len(texts) <= _KEPT_ROWS)
    document.add_paragraph(printable(table.note), style).paragraph_format.space_after = Pt(14)


def _xml(tag: str, content: str = "") -> Any:
    return parse_xml(f"<w:{tag} {nsdecls('w')}>{content}</w:{tag}>")


def _table_style(document: Any, size: int) -> Any:
    if (name := f"Table text {size}") not in document.styles:
        style = document.styles.add_style(name, document.styles["Normal"].type)
        style.base_style, style.font.size = document.styles["Normal"], Pt(size)
        style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(1), 1
    return document.styles[name]


def _text(entry: Entry, column: Column) -> str:
    value, code = value_of(entry), (isinstance(entry, Cell) and entry.format) or column.format
    return value or "" if value is None or isinstance(value, str) else shown(value, code)


def _write(cell: Any, text: str, style: Any, keep: bool, header: bool = False) -> None:
    paragraph, text = cell.paragraphs[0], printable(text)
    paragraph._p.style = style.style_id  # setting paragraph.style would search all styles for each cell
    paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if text[_LONGEST_LINE:] else WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = keep
    if header and (symbol := _SYMBOL.match(text)):
        paragraph.add_run(symbol[1]).italic = True
        paragraph.add_run(symbol[2]).font.subscript = True
        text = text[symbol.end() :]
    paragraph.add_run(text)
