"""Which of a workbook's tabs holds which of our sheets, and the table of each."""

from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from xlthermo.domain import Finding, XlthermoError
from xlthermo.domain.columns import COMPONENT_NUMBERS
from xlthermo.domain.declaration import InputSheet
from xlthermo.domain.names import name_key, quoted, word_key
from xlthermo.workbook import sheets
from xlthermo.workbook.reading.cells import Grid, InputBook, read_book
from xlthermo.workbook.reading.ownership import is_our_sheet
from xlthermo.workbook.reading.rows import read_rows
from xlthermo.workbook.reading.tables import Context, InputTable, Log
from xlthermo.workbook.reading.values import decimal_marks
from xlthermo.workbook.sheets import COMPONENTS, EQUATIONS, SCREENING, SHEETS, SYSTEMS, find_sheet
from xlthermo.workbook.sheets.requests import MODEL

_ALIKE = 0.85  # difflib's ratio: one slip in a short title
_BY_KEY = {word_key(sheet.name): sheet for sheet in SHEETS}


def open_book(path: Path, content: bytes | None) -> InputBook:
    return read_book(path, lambda title: bool(find_sheet(title) or _in_doubt(title)), _in_doubt, content)


def _in_doubt(title: str) -> bool:
    """Whether only its headers can tell if a tab of this title is ours."""
    sheet = find_sheet(title) or _nearly(title)
    return sheet is not None and sheet.maybe_own


def _nearly(title: str) -> InputSheet | None:
    """The sheet whose name a title misspells. "VLE 2" counts too, since its headers can settle it."""
    typed = word_key(title)
    longer = (key for key, sheet in _BY_KEY.items() if sheet.maybe_own and typed.startswith(key))
    return next((_BY_KEY[key] for key in (*get_close_matches(typed, _BY_KEY, 1, _ALIKE), *longer)), None)


def read_tables(book: InputBook, log: Log) -> dict[InputSheet, InputTable]:
    """A table for every declared sheet."""
    sure = [grid for grid in book.grids if not _in_doubt(grid.title)]
    listing = (row for grid in sure if find_sheet(grid.title) is COMPONENTS for row in grid.rows.values())
    listed = frozenset(name_key(cell.text) for row in listing for cell in row.values())
    context = Context(log, _is_current(book), decimal_marks(sure), listed)
    if not sure and not _tabs(book, SCREENING, context):
        raise XlthermoError(
            "This workbook has none of xlthermo's sheets, such as Systems and Tie lines. "
            'Start from a template ("xlthermo new"), or convert a table of your own with "xlthermo import".'
        )
    tables = {SYSTEMS: _read(_tabs(book, SYSTEMS, context), SYSTEMS, context)}
    systems = tables[SYSTEMS].rows
    components = {row.typed(f"Component {k}") for row in systems for k in COMPONENT_NUMBERS} - {""}
    context.components = frozenset(map(word_key, components))
    context.known = frozenset(map(name_key, components | {row.typed("System") for row in systems}))
    context.whole = 100 if any("%" in (row["Basis"] or "") for row in systems) else 1
    tabs = {sheet: _tabs(book, sheet, context) for sheet in SHEETS}
    context.marks = decimal_marks(table.grid for own in tabs.values() for table in own)
    _doubt_titles(book, {sheet for sheet in SHEETS if not tabs[sheet]}, context)
    tables[EQUATIONS] = _read(tabs[EQUATIONS], EQUATIONS, context)
    if names := [row["Name"] for row in tables[EQUATIONS].rows if row["Name"]]:  # they are models too
        wider = {"Model": replace(MODEL, choices=(*MODEL.choices, *names))}
        for table in (*tabs[sheets.FITS], *tabs[sheets.BOUNDS]):
            table.sheet = replace(table.sheet, columns=tuple((table.sheet.by_name | wider).values()))
    return {sheet: tables.get(sheet) or _read(tabs[sheet], sheet, context) for sheet in SHEETS}


def _is_current(book: InputBook) -> bool:
    stated = book.properties.get(sheets.FORMAT_PROPERTY, "")
    version = int(stated[:9]) if stated.isascii() and stated.isdigit() else 1
    if version > sheets.FORMAT_VERSION:
        raise XlthermoError(
            f"This workbook has format {version}, from a newer xlthermo; this one reads up to format "
            f"{sheets.FORMAT_VERSION}. Upgrade xlthermo."
        )
    return version == sheets.FORMAT_VERSION


def _sheet_of(grid: Grid, context: Context) -> InputSheet | None:
    """A title that is one sheet's name and an earlier one's alias means the earlier, if its headers do."""
    first = find_sheet(grid.title)
    named = _BY_KEY.get(word_key(grid.title), first)
    layout = first and first is not named and InputTable(grid, first, context).header
    return first if first and layout and not set(first.carried) <= set(layout.missing) else named


def _tabs(book: InputBook, sheet: InputSheet, context: Context) -> list[InputTable]:
    """Those with the sheet's own name, or failing that those with an alias, which may be the user's own."""
    titles = [word_key(title) for title in (sheet.name, *sheet.aliases)]
    grids = (grid for grid in book.grids if word_key(grid.title) in titles)
    titled = [InputTable(grid, sheet, context) for grid in grids if _sheet_of(grid, context) is sheet]
    named = [table for table in titled if word_key(table.grid.title) == titles[0]]
    ours = [table for table in named if not sheet.maybe_own or is_our_sheet(table)]
    return ours or list(filter(is_our_sheet, titled))


def _read(found: list[InputTable], sheet: InputSheet, context: Context) -> InputTable:
    first, *twins = found or [InputTable(Grid(sheet.name, {}), sheet, context)]
    for twin in twins:
        both = f"{quoted(first.grid.title)} and {quoted(twin.grid.title)}"
        twin.report("error", 1, 1, f"{both} are both the {sheet.name} sheet. Rename one, or join them.")
        first.broken = True
    if not twins:
        read_rows(first)
    return first


def _doubt_titles(book: InputBook, absent: set[InputSheet], context: Context) -> None:
    grids = {grid.title: grid for grid in book.grids}
    for title in book.titles:
        own = f"{quoted(title)} is taken for a sheet of your own"
        if title in book.unread and find_sheet(title):
            context.log.add(Finding("warning", f"{own}, and is not read. {book.unread[title]}", title, "A1"))
        if find_sheet(title) or (sheet := _nearly(title)) is None:
            continue
        layout = InputTable(grids[title], sheet, context).header if title in grids else None
        if (layout and not layout.missing) if sheet.maybe_own else sheet in absent:
            remedy = "rename it" if sheet in absent else "move its rows there"
            context.log.add(Finding("warning", f"{own}. If {sheet.name} is meant, {remedy}.", title, "A1"))
