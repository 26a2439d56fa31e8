"""Form buttons in VML, the one kind that every Excel and LibreOffice bind to a macro."""

import io
import re
import zipfile

from xlsxwriter import Workbook

from xlthermo.workbook.graft import Book
from xlthermo.workbook.templates.writer import BUTTON_CELL

_BUTTONS = {"XlthermoFit": "Fit", "XlthermoCheck": "Check"}
_WIDTH, _GAP, _HEIGHT = 110, 10, 34  # pixels
_BLOCK = 1024  # shapes are numbered in blocks of this size, and no two drawings may share one
# LibreOffice 7.4 saves a button with no number and a bare macro name, and then cannot read it back.
_LOST_BUTTON = re.compile(
    rb'(?s)<v:shape id="shape_\d+"(?:(?!</v:shape>).)*(XlthermoFit|XlthermoCheck)</x:FmlaMacro>.*?</v:shape>'
)


def new_drawing(book: Book) -> bytes:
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
            shape = next(
                own for own in re.findall(rb"<v:shape .*?</v:shape>", _drawn_buttons()) if lost[1] in own
            )
            shape = re.sub(rb"(?<=_x0000_s)\d+", numbers[-1] if numbers else b"%d" % place, shape)
            mended[str(part)] = drawing = drawing.replace(lost[0], shape)
    return mended


def _drawn_buttons() -> bytes:
    """Both, side by side in the large cell that a guide keeps free for them."""
    with Workbook(file := io.BytesIO(), {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.set_default_row(2 * _HEIGHT)
        sheet.set_column_pixels("A:Z", 3 * _WIDTH)
        for place, (macro, caption) in enumerate(_BUTTONS.items()):
            box = {"x_offset": place * (_WIDTH + _GAP), "y_offset": 2, "width": _WIDTH, "height": _HEIGHT}
            sheet.insert_button(BUTTON_CELL, box | {"macro": macro, "caption": caption})
    return zipfile.ZipFile(file).read("xl/drawings/vmlDrawing1.vml")
