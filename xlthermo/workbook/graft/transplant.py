"""Moves the sheets of a workbook that XlsxWriter made into the user's, in place of earlier ones."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import count

from lxml import etree

from xlthermo.workbook.graft.book import MARK, Book, Tab
from xlthermo.workbook.graft.package import RELATIONSHIPS, Element, add_child
from xlthermo.workbook.graft.styles import merge_styles

_TRANSITIONAL = re.compile(
    r'(xmlns(?::\w+)?="|uri="|^)http://schemas\.openxmlformats\.org/'
    r"(spreadsheetml|drawingml|officeDocument)/2006/"
)
_VIEW = b"<sheetView "
_SELECTED = re.compile(rb"""(<(?:\w+:)?sheetView\b[^<>]*?)\stabSelected=["'](?:1|true)["']""")
_OUR_NAMES = (MARK, "_xlnm.Print_Area", "_xlnm.Print_Titles", "_xlnm._FilterDatabase")


def graft(users: Book, batches: Sequence[Book], to_front: bool = False) -> None:
    """Give `users` these books' sheets, each in the place of its earlier namesake, and drop the rest.

    With `to_front`, the workbook opens on the first of them.
    """
    earlier = [tab for tab in users.tabs if tab.mark is not None]
    if users.references_to([tab.name for tab in earlier]):
        users.section("calcPr").set("fullCalcOnLoad", "1")  # their stored values are out of date
    code_names = {tab.name.lower(): _code_name(users, tab) for tab in earlier}
    _remove_parts(users, earlier)

    namesakes = {tab.name.lower(): tab.element for tab in earlier}
    sheets = users.section("sheets")
    sheet_ids = count(max(int(tab.element.get("sheetId")) for tab in users.tabs) + 1)
    placed: list[Element] = []
    names: list[tuple[Element, Element]] = []
    for results in batches:
        first = len(placed)
        for name, link in _copy_sheets(users, results, code_names):
            if (element := namesakes.pop(name.lower(), None)) is None:
                element = add_child(sheets, "sheet", name=name, sheetId=str(next(sheet_ids)))
                if placed:
                    placed[-1].addnext(element)
            element.set("name", name)
            element.set(f"{{{_dialect(users, RELATIONSHIPS)}}}id", link)
            placed.append(element)
        names += [(name, placed[first + int(name.get("localSheetId"))]) for name in results.defined_names()]
    for element in namesakes.values():
        sheets.remove(element)
    _renumber(users, earlier, names, placed[0])
    if to_front and placed[0].get("state", "visible") == "visible":
        _open_on(Book(users.package), placed[0].get("name"))


def _open_on(book: Book, name: str) -> None:
    """No other tab may stay selected, or Excel would type into both at once."""
    if book.root.find("{*}bookViews") is None:
        book.section("sheets").addprevious(views := add_child(book.root, "bookViews"))
        add_child(views, "workbookView")
    for position, tab in enumerate(book.tabs):
        if tab.name == name and tab.part:
            book.root.find("{*}bookViews/{*}workbookView").set("activeTab", str(position))
            book.package.amend_start(tab.part, lambda xml: xml.replace(_VIEW, _VIEW + b'tabSelected="1" ', 1))
        elif tab.part:
            book.package.amend_start(tab.part, partial(_SELECTED.sub, rb"\1"))


def _copy_sheets(users: Book, results: Book, code_names: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """The name of each copy, and the id by which the user's workbook knows it."""
    formats, shared = _adopt_styles(users, results), results.package.related(results.part, "sharedStrings")
    strings = re.findall("<si>(.*?)</si>", results.package.read(shared).decode(), re.DOTALL) if shared else []
    for tab in results.tabs:
        assert tab.part
        xml = _self_contained(results.package.read(tab.part).decode(), formats, strings)
        if code_name := code_names.get(tab.name.lower()):
            xml = xml.replace("<sheetPr", f'<sheetPr codeName="{code_name}"', 1)
        results.package.write(tab.part, xml.encode())
        yield tab.name, _copy_part(users, results, tab.part, users.part, "worksheet")


def _dialect(users: Book, text: str) -> str:
    """Our XML in the namespaces of the user's file."""
    return _TRANSITIONAL.sub(r"\1http://purl.oclc.org/ooxml/\2/", text) if users.strict else text


def _code_name(users: Book, tab: Tab) -> str:
    """What the workbook's macros call a sheet. Its module would be orphaned without it."""
    xml = users.package.read(tab.part) if tab.part and tab.part in users.package else b""
    match = re.search(rb'sheetPr [^>]*codeName="([^"]+)"', xml)
    return match[1].decode() if match else ""


def _remove_parts(users: Book, earlier: Sequence[Tab]) -> None:
    package = users.package
    parts = [tab.part for tab in earlier if tab.part]
    # A chain that names a cell with no formula is corruption to Excel, which rebuilds one that is absent.
    if (chain := package.related(users.part, "calcChain")) and chain in package:
        chained = {number.decode() for number in re.findall(rb' i="(\d+)"', package.read(chain))}
        if chained & {tab.element.get("sheetId") for tab in earlier}:
            parts.append(chain)
    package.detach(users.part, parts)


def _adopt_styles(users: Book, results: Book) -> list[int]:
    ours = results.package.related(results.part, "styles")
    assert ours
    xml = results.package.read(ours).decode()
    if users.strict:  # it has other names for these sides, on which we draw no line
        xml = xml.replace("<left/><right/>", "")
    if (theirs := users.package.related(users.part, "styles")) is None:
        _copy_part(users, results, ours, users.part, "styles")
        return list(range(len(results.package.tree(ours).find("{*}cellXfs"))))
    return merge_styles(users.package.edit(theirs), etree.fromstring(_dialect(users, xml).encode()))


def _self_contained(xml: str, formats: Sequence[int], strings: Sequence[str]) -> str:
    """A sheet with the user's format numbers and its text inline, so that their strings stay as they are."""
    xml = re.sub(r'(<c r="\w+" s=")(\d+)', lambda cell: f"{cell[1]}{formats[int(cell[2])]}", xml)
    xml = re.sub(r't="s"><v>(\d+)</v>', lambda cell: f't="inlineStr"><is>{strings[int(cell[1])]}</is>', xml)
    return xml.replace(' tabSelected="1"', "", 1)


def _copy_part(users: Book, results: Book, part: str, parent: str, kind: str, link: str | None = None) -> str:
    """Copy a part with all that it leads to, and return the id by which `parent` knows it."""
    content = _dialect(users, results.package.read(part).decode()).encode()
    pattern = re.sub(r"\d+\.xml$", "{}.xml", part)
    copy = users.package.add(pattern, content, results.package.content_type(part))
    for child in results.package.relationships(part):
        _copy_part(users, results, child.part, copy, child.kind, child.id)
    return users.package.relate(parent, copy, _dialect(users, f"{RELATIONSHIPS}/{kind}"), link)


def _renumber(
    users: Book, earlier: Sequence[Tab], ours: Sequence[tuple[Element, Element]], front: Element
) -> None:
    """Defined names and window views know a sheet by its position, which may have moved.

    `ours` are the new defined names, each with its sheet. `front` is shown in place of a sheet that is gone.
    """
    positions = {sheet: str(i) for i, sheet in enumerate(users.root.iterfind("{*}sheets/{*}sheet"))}
    names = users.section("definedNames")
    before = {str(position): tab for position, tab in enumerate(users.tabs)}
    for name in users.defined_names():
        if (tab := before.get(name.get("localSheetId"))) is None:
            continue
        rewritten = _OUR_NAMES if tab in earlier else (MARK,)
        if tab.element in positions and name.get("name") not in rewritten:
            name.set("localSheetId", positions[tab.element])
        else:
            names.remove(name)
    for name, sheet in ours:
        add_child(names, "definedName", name=name.get("name"), localSheetId=positions[sheet]).text = name.text
    for view in users.root.iterfind("{*}bookViews/{*}workbookView"):
        for attribute in {"activeTab", "firstSheet"} & set(view.keys()):
            tab = before.get(view.get(attribute))
            view.set(attribute, positions.get(tab and tab.element, positions[front]))
