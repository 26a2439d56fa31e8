"""Gives any workbook the Fit and Check buttons and their macros. It works on the zip, so nothing is lost."""

import io
import re
import zipfile
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from xlsxwriter import Workbook

from xlthermo.domain import XlthermoError
from xlthermo.excel.project import with_modules
from xlthermo.files import write_atomically
from xlthermo.workbook.graft import Book, readable
from xlthermo.workbook.graft.package import RELATIONSHIPS, add_child, local_name
from xlthermo.workbook.sheets import FORMAT_PROPERTY
from xlthermo.workbook.templates import BUTTON_CELL, GUIDE_SHEET, write_template

_TYPE = "application/vnd.openxmlformats-officedocument"
_AFTER_DRAWING = {"legacyDrawingHF", "drawingHF", "picture", "webPublishItems", "tableParts", "extLst"}
_BUTTONS = {"XlthermoFit": "Fit", "XlthermoCheck": "Check"}
_WIDTH, _GAP, _HEIGHT = 110, 10, 34  # pixels
_CAPTION = rb'<font face="Calibri" size="260" color="#1F3864"><b>\1</b></font>'  # 13 points
_BLOCK = 1024  # shapes are numbered in blocks of this size, and no two drawings may share one
# LibreOffice 7.4 saves a button with no number and a bare macro name, and then cannot read it back.
_LOST_BUTTON = re.compile(
    rb'(?s)<v:shape id="shape_\d+"(?:(?!</v:shape>).)*(XlthermoFit|XlthermoCheck)</x:FmlaMacro>.*?</v:shape>'
)
_OWN_SHEET = """\
<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">\
<sheetViews><sheetView showGridLines="0" workbookViewId="0"/></sheetViews>\
<cols><col min="1" max="1" width="3" customWidth="1"/>\
<col min="2" max="2" width="90" customWidth="1"/></cols>\
<sheetData><row r="2" ht="36" customHeight="1"/><row r="3"><c r="B3" t="inlineStr"><is>\
<t>Fit adds the result sheets to this workbook, or replaces them. Check only looks for mistakes.</t>\
</is></c></row></sheetData></worksheet>"""


def write_with_buttons(path: Path, template: str = "tie-lines") -> None:
    with TemporaryDirectory() as folder:
        write_template(plain := Path(folder, "template.xlsx"), template)
        add_buttons(plain, path)


def add_buttons(source: Path | str, target: Path | str) -> str:
    """Save `source` at `target`, an .xlsm, with current macros. Returns the name of the buttons' sheet."""
    with readable(source) as package:
        book = Book(package)
        if book.strict:
            raise XlthermoError(
                "This workbook is Strict Open XML, which cannot hold macros. In Excel, save it as an "
                "Excel Workbook (.xlsx) and run again."
            )
        sheet = sheet_with_buttons(book) or _place_buttons(book)
        for part, drawing in mended_drawings(book).items():
            package.write(part, drawing)
        _enable_macros(book)
        content = package.to_bytes()
    write_atomically(target, with_modules(content))
    return sheet


def sheet_with_buttons(book: Book) -> str | None:
    """The first sheet on which something runs the Fit macro."""
    package = book.package
    for tab in book.tabs:
        parts = [part for part in package.reachable(tab.part) if part in package] if tab.part else []
        drawn = (package.read(part) for part in parts if part.endswith((".vml", ".xml")))
        if any(re.search(rb'(?:FmlaMacro>|macro=")[^<"]*XlthermoFit', xml) for xml in drawn):
            return tab.name
    return None


def _place_buttons(book: Book) -> str:
    """On a template's guide, which leaves room for them, or else on a sheet of their own."""
    package = book.package
    properties = package.related("", "custom-properties") or ""
    is_template = properties in package and FORMAT_PROPERTY.encode() in package.read(properties)
    guide = next((tab for tab in book.tabs if tab.name == GUIDE_SHEET and tab.mark is None), None)
    if is_template and guide and guide.part and not package.related(guide.part, "vmlDrawing"):
        name, part = guide.name, guide.part
    else:
        name, part = _add_sheet(book)
    drawing = package.add("xl/drawings/vmlDrawing{}.vml", _new_drawing(book), f"{_TYPE}.vmlDrawing")
    link = package.relate(part, drawing, f"{RELATIONSHIPS}/vmlDrawing")
    root = package.edit(part)
    later = next((child for child in root.iterchildren("{*}*") if local_name(child) in _AFTER_DRAWING), None)
    element = add_child(root, "legacyDrawing", **{f"{{{RELATIONSHIPS}}}id": link})
    if later is not None:
        later.addprevious(element)
    return name


def _add_sheet(book: Book) -> tuple[str, str]:
    """Last, because defined names know their sheets by position."""
    taken = {tab.name.casefold() for tab in book.tabs}
    names = ("xlthermo" if number == 1 else f"xlthermo {number}" for number in count(1))
    name = next(name for name in names if name not in taken)
    xml = _OWN_SHEET
    if book.root.find("{*}bookViews") is None:
        xml = re.sub("<sheetViews>.*</sheetViews>", "", xml)
    part = book.package.add("xl/worksheets/sheet{}.xml", xml.encode(), f"{_TYPE}.spreadsheetml.worksheet+xml")
    link = book.package.relate(book.part, part, f"{RELATIONSHIPS}/worksheet")
    number = max(int(tab.element.get("sheetId")) for tab in book.tabs) + 1
    element = add_child(book.section("sheets"), "sheet", name=name, sheetId=str(number))
    element.set(f"{{{RELATIONSHIPS}}}id", link)
    return name, part


def _enable_macros(book: Book) -> None:
    types, name = book.package.edit("[Content_Types].xml"), f"/{book.part}"
    listed = [each for each in types.iterfind("{*}Override") if each.get("PartName").lower() == name.lower()]
    entry = listed[0] if listed else add_child(types, "Override", PartName=name)
    entry.set("ContentType", "application/vnd.ms-excel.sheet.macroEnabled.main+xml")


def _new_drawing(book: Book) -> bytes:
    package = book.package
    others = b"".join(package.read(p) for p in package.reachable() if p.endswith(".vml") and p in package)
    block = max(map(int, re.findall(rb"_x0000_s(\d+)", others)), default=0) // _BLOCK + 1
    drawing = _drawn_buttons().replace(b' data="1"', b' data="%d"' % block)
    return re.sub(rb"(?<=_x0000_s)\d+", lambda own: b"%d" % (block * _BLOCK + int(own[0]) % _BLOCK), drawing)


def mended_drawings(book: Book) -> dict[str, bytes]:
    """Each drawing whose buttons LibreOffice has lost, by its part, as it should be."""
    package, mended = book.package, {}
    for sheet in (tab.part for tab in book.tabs if tab.part):
        part = package.related(sheet, "vmlDrawing")
        drawing = package.read(part) if part and part in package else b""
        for place, lost in enumerate(_LOST_BUTTON.finditer(drawing), 1):
            numbers = re.findall(rb'shapeId="(\d+)"[^>]*><controlPr [^>]*%s"' % lost[1], package.read(sheet))
            shapes = re.findall(rb"<v:shape .*?</v:shape>", _drawn_buttons())
            shape = next(shape for shape in shapes if lost[1] in shape)
            shape = re.sub(rb"(?<=_x0000_s)\d+", numbers[-1] if numbers else b"%d" % place, shape)
            mended[str(part)] = drawing = drawing.replace(lost[0], shape)
    return mended


def _drawn_buttons() -> bytes:
    """Both as VML, which every Excel and LibreOffice bind to a macro, in the cell that a guide keeps free."""
    with Workbook(file := io.BytesIO(), {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.set_default_row(2 * _HEIGHT)
        sheet.set_column_pixels("A:Z", 3 * _WIDTH)
        for place, (macro, caption) in enumerate(_BUTTONS.items()):
            box = {"x_offset": place * (_WIDTH + _GAP), "y_offset": 2, "width": _WIDTH, "height": _HEIGHT}
            sheet.insert_button(BUTTON_CELL, box | {"macro": macro, "caption": caption})
    drawing = zipfile.ZipFile(file).read("xl/drawings/vmlDrawing1.vml")
    return re.sub(rb"<font [^>]*>(\w+)</font>", _CAPTION, drawing)  # XlsxWriter has no option for the font
