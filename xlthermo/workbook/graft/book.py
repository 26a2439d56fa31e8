"""A workbook's list of sheets, what points at them, and the mark by which result sheets are known.

The mark is a defined name that belongs to the sheet. Unlike the sheet's name it says whose the sheet is;
unlike a cell it does not travel with a paste; and Excel and LibreOffice both keep it. It also holds digests
of the cells as they were written, which show whether somebody has typed on the sheet. Those programs rewrite
a sheet's XML at every save, so the digests take only what they preserve.
"""

import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from html import unescape
from typing import NamedTuple

from lxml import etree

from xlthermo.workbook.graft.package import Element, Package, local_name, section, stream

MARK = "xlthermo_result"

_AFTER_SHEETS = ("sheets", "functionGroups", "externalReferences", "definedNames", "calcPr")
_LONGEST_FORMULA = 2**16  # bytes, once escaped
_REFERENCE = re.compile(r"(?:'((?:[^']|'')+)'|([\w.]+(?::[\w.]+)?))!([$A-Z0-9:]*)")
# Cells, charts, conditional formats, validation rules, sparklines, table columns, and controls in VML.
_FORMULA_ELEMENT = re.compile(rb"<(?:\w+:)?(?:f|formula\d?|\w+Formula|Fmla\w+)(?: [^<>]*)?>([^<!]*![^<]*)<")
# Shapes that show a cell, controls, pictures of a range, and the thresholds of colour scales.
_FORMULA_ATTRIBUTE = re.compile(
    rb' (?:textlink|fmla\w+|linkedCell|listFillRange|cellRange|val)="([^"!]*![^"]*)"'
)
# A number counts to seven digits. With more, a save's rounding would now and then carry into the last one,
# and an untouched sheet would pass for an edited one.
_BITS = 24
_UNLOCKED = etree.XPath("*[local-name() = 'protection'][@locked = '0' or @locked = 'false']")
_NUMBER = re.compile(r"(?<![\w$.])\d+\.?\d*(?:E[-+]?\d+)?")


class Tab(NamedTuple):
    """A sheet of any kind. `mark` says which result it shows; the user's own sheets have none."""

    name: str
    part: str | None
    mark: str | None
    element: Element


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def mark_formula(mark: str, sheet_name: str) -> str:
    """What the defined name holds. The sheet's name at the time tells it from a later copy."""
    return f'"{mark}.{digest(sheet_name)}"'


class Book:
    """The workbook part of a package, with its sheets as they were when it was opened."""

    def __init__(self, package: Package) -> None:
        self.package = package
        part = package.related("", "officeDocument")
        if part is None or package.tree(part).find("{*}sheets") is None:
            raise ValueError("it has no sheets")
        self.part = part
        self.root = package.tree(part)
        self.strict = "purl.oclc.org" in self.root.tag
        originals: dict[str, str] = {}  # of sheets that share a mark, the copies are the user's
        for name, element in self.marks().items():
            formula = (element.text or "").lstrip("=")
            mark = formula.strip('"').partition(".")[0]
            if mark and (mark not in originals or formula.startswith(mark_formula(mark, name)[:-1])):
                originals[mark] = name
        marks = {name: mark for mark, name in originals.items()}
        parts = {link.id: link.part for link in package.relationships(part)}
        self.tabs = []
        for sheet in self.root.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            self.tabs.append(
                Tab(sheet.get("name"), parts.get(link), marks.pop(sheet.get("name"), None), sheet)
            )

    @property
    def signed(self) -> bool:
        origin = self.package.related("", "origin")
        return origin is not None and self.package.related(origin, "signature") is not None

    def defined_names(self) -> list[Element]:
        return self.root.findall("{*}definedNames/{*}definedName")

    def marks(self) -> dict[str, Element]:
        """The defined name that marks each result sheet, and each of the user's copies of one, by sheet."""
        found = {n.get("localSheetId"): n for n in self.defined_names() if n.get("name", "").lower() == MARK}
        sheets = enumerate(self.root.iterfind("{*}sheets/{*}sheet"))
        return {sheet.get("name"): found[str(place)] for place, sheet in sheets if str(place) in found}

    def section(self, tag: str) -> Element:
        """The list of sheets or an element that follows it, put in its place if it is absent."""
        return section(self.package.edit(self.part), tag, _AFTER_SHEETS)

    def references_to(self, names: Collection[str]) -> dict[str, set[str]]:
        """The ranges of these sheets that the other sheets and defined names use, by sheet."""
        if not names:
            return {}
        others = {str(position): tab for position, tab in enumerate(self.tabs) if tab.name not in names}
        own_names = (name for name in self.defined_names() if name.get("localSheetId") in (None, *others))
        formulas = {name.text or "" for name in own_names}
        for tab in others.values():
            formulas.update(_formulas(self.package, tab.part) if tab.part else ())
        ranges = defaultdict(set)
        for quoted, bare, cells in (found for formula in formulas for found in _REFERENCE.findall(formula)):
            named = (quoted.replace("''", "'") or bare).lower().split(":")  # a range may span sheets
            for sheet in (sheet for sheet in names if sheet.lower() in named):
                ranges[sheet].add(cells.replace("$", ""))
        return dict(ranges)


def _formulas(package: Package, sheet: str) -> Iterator[str]:
    """Each formula that names a sheet, in a sheet's part or any that it leads to, and each pivot's source."""
    for part in package.reachable(sheet):
        xml = b""
        for chunk in package.chunks(part) if part in package and part.endswith((".xml", ".vml")) else ():
            xml = xml[-_LONGEST_FORMULA:] + chunk
            found = _FORMULA_ELEMENT.findall(xml) + _FORMULA_ATTRIBUTE.findall(xml) if b"!" in xml else ()
            yield from (unescape(formula.decode(errors="replace")) for formula in found)
        for link in package.relationships(part):
            if link.kind == "pivotCacheDefinition" and link.part in package:
                for source in package.tree(link.part).iter("{*}worksheetSource", "{*}rangeSet"):
                    yield "'{}'!{}".format(source.get("sheet", "").replace("'", "''"), source.get("ref", ""))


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
