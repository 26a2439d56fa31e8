"""Whether somebody has typed on a result sheet. Its mark holds digests of the cells as they were written.

Excel and LibreOffice rewrite a sheet's XML at every save, so the digests take only what they preserve.
"""

import math
import re
from collections.abc import Sequence

from lxml import etree

from xlthermo.workbook.graft.book import Book, digest
from xlthermo.workbook.graft.package import Element, local_name, stream

# A number counts to seven digits. With more, a save's rounding would now and then carry into the last one,
# and an untouched sheet would pass for an edited one.
_BITS = 24
_UNLOCKED = etree.XPath("*[local-name() = 'protection'][@locked = '0' or @locked = 'false']")
_NUMBER = re.compile(r"(?<![\w$.])\d+\.?\d*(?:E[-+]?\d+)?")


def record_cells(book: Book) -> None:
    """Add the digests to the mark of each sheet of a book that has just been drawn."""
    book.package.edit(book.part)
    marks = book.marks()
    for name, digests in _digests(book).items():
        marks[name].text = '"{}"'.format(".".join((*_fields(marks[name]), *digests)))


def typed_on(book: Book, *, inputs: bool = False, unproven: bool = False) -> list[str]:
    """The result sheets whose cells, comments or count of drawings have changed.

    With `inputs`, the cells that invite typing count too. With `unproven`, so does a sheet with no digests.
    """
    marks, compared = book.marks(), slice(2 if inputs else 1)
    changed = []
    for name, now in _digests(book).items():
        then = _fields(marks[name])[2:]
        if then[compared] != now[compared] and (then or unproven):
            changed.append(name)
    return changed


def _fields(mark: Element) -> list[str]:
    return mark.text.strip('="').split(".")


def _digests(book: Book) -> dict[str, list[str]]:
    """For each result sheet, the digest of all but its input cells, and that of those."""
    package = book.package
    parts = {tab.name: tab.part for tab in book.tabs if tab.mark and tab.part and tab.part in package}
    if not parts:
        return {}
    shared, styles = (package.related(book.part, kind) for kind in ("sharedStrings", "styles"))
    strings = [_text(entry) for entry in stream(package.chunks(shared), "si")] if shared else []
    formats = package.tree(styles).iterfind("{*}cellXfs/{*}xf") if styles else ()
    unlocked = {str(number) for number, entry in enumerate(formats) if _UNLOCKED(entry)}
    digests = {}
    for name, part in parts.items():
        drawing = package.related(part, "drawing")  # with the charts, shapes and pictures over the cells
        fixed = [f"{len(package.tree(drawing)) if drawing else 0} {bool(package.related(part, 'comments'))}"]
        inputs: list[str] = []
        for row in stream(package.chunks(part), "row"):
            for cell in filter(len, row):
                if held := _held(cell, strings):
                    (inputs if cell.get("s") in unlocked else fixed).append(f"{cell.get('r')} {held}")
        digests[name] = [digest("\n".join(cells)) for cells in (fixed, inputs)]
    return digests


def _held(cell: Element, strings: Sequence[str]) -> str:
    """What was typed in a cell, however a program spells it. A formula comes before its value."""
    first, kind = cell[0], cell.get("t", "n")
    if first.tag.endswith("}f"):
        formula = (first.text or "").upper().replace(" ", "")
        return "=" + _NUMBER.sub(lambda number: _rounded(number[0]), formula)
    if kind == "inlineStr":
        return _text(first)
    if first.text and kind in ("n", "s"):
        return _rounded(first.text) if kind == "n" else strings[int(first.text)]
    return first.text or ""


def _text(string: Element) -> str:
    """Without the reading aids of East Asian text, which Excel may add."""
    runs = (run.text or "" for run in string.iter("{*}t") if local_name(run.getparent()) != "rPh")
    return " ".join("".join(runs).split())


def _rounded(number: str) -> str:
    """In binary, because a decimal that a save has rounded can lie exactly between two shorter ones."""
    mantissa, exponent = math.frexp(float(f"{float(number):.15g}"))  # first as a save rounds it
    return math.ldexp(round(mantissa * 2**_BITS), exponent - _BITS).hex()
