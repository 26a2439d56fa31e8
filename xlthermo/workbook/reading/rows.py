"""The rows under a header, read into a table. Notes, totals and pieces of a header are set aside."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import date

from xlthermo.domain import XlthermoError
from xlthermo.domain.names import name_key, quoted, word_key
from xlthermo.workbook.limits import ROWS_PER_SYSTEM
from xlthermo.workbook.numbers import read_number
from xlthermo.workbook.reading.cells import Cells, InputCell
from xlthermo.workbook.reading.headers import Head, HeaderLayout, could_head, header_at, read_header
from xlthermo.workbook.reading.ownership import most_like, without_own_columns
from xlthermo.workbook.reading.tables import InputTable, Row
from xlthermo.workbook.reading.values import read_entry

_SUMMARIES = ("total", "totals", "sum", "mean", "average", "avg", "sd", "stdev", "median")
_OF_A_COLUMN = re.compile(
    r"=(?:SUM|AVERAGE|MEDIAN|STDEV|SUBTOTAL)[\w.]*\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)"
)
_PROSE = re.compile(r"^(?:[*#†]|notes?\b|source\b)|: |\S \S+ \S", re.IGNORECASE)


def read_rows(table: InputTable) -> None:
    if table.header is None or table.header.missing:
        table.broken = len(table.grid.rows) > 1
        if table.broken:
            _report_header(table)
        return
    found = list(_data_rows(table, _checked(table, table.header)))
    counts, refused = Counter(owner for owner, *_ in found), set()
    for owner, row, cells in () if table.broken else found:
        if owner not in refused:
            table.rows.append(_filled(row, cells, table.context.marks))
        if owner and owner not in refused and counts[owner] > ROWS_PER_SYSTEM.most:
            whose = quoted(" + ".join(map(row.typed, row.sheet.carried)))
            row.error(row.sheet.carried[0], ROWS_PER_SYSTEM.refusal(f"{whose}, with {counts[owner]:,} rows,"))
            refused.add(owner)  # only this row is kept, as faulty: that is quick


def _report_header(table: InputTable) -> None:
    nearest, remedy = table.header, table.needed_headers
    if table.sheet.groups:
        remedy += " A component's name, as on the Systems sheet, may stand for its number."
    if nearest is None:
        top, remedy = min(table.grid.rows), f"{remedy} If the sheet is your own, rename it."
        message = f"This sheet has no header row that xlthermo knows. {remedy}"
        table.report("error", top, min(table.grid.rows[top]), message)
        return
    for name in nearest.missing:
        place = most_like(name, nearest.own, 0.6)
        hint = f"If {quoted(nearest.own[place])} is meant, rename it." if place else f"Add it. {remedy}"
        message = f"The column {quoted(name)} is missing. {hint}"
        table.report("error", nearest.bottom, place or min(nearest.heads), message)


def _checked(table: InputTable, layout: HeaderLayout) -> HeaderLayout:
    for place, head in layout.heads.items():
        if head.unknown_unit and (quantity := head.column.quantity):
            cause = f"The header {quoted(head.text)} has the unknown unit {quoted(head.unknown_unit)}."
            remedy = f"Use one of: {', '.join(quantity.names)}. If the column is your own, rename it."
            table.report("error", layout.bottom, place, f"{cause} {remedy}")
    return without_own_columns(table, layout)


def _data_rows(table: InputTable, layout: HeaderLayout) -> Iterator[tuple[tuple, Row, Cells]]:
    """Each row that is no note, total or further header: whose it is, the row still blank, and its cells."""
    sheet, context = table.sheet, table.context
    known = context.known | {name_key(choice) for column in sheet.columns for choice in column.choices}
    opener = next(column for column in sheet.columns if column.required)
    openers = {word_key(name) for name in (opener.name, *opener.aliases)}
    carried: dict[str, InputCell] = {}
    note = None
    for number, whole in table.grid.rows.items():
        cells = {place: cell for place, cell in whole.items() if place in layout.heads}
        # A label may be typed before its measurement, and makes no row by itself.
        filled = {cell for place, cell in cells.items() if layout.heads[place].column.field != "sample"}
        if number <= layout.bottom or not filled:
            continue
        if could_head(whole, sheet) and any(word_key(cell.text) in openers for cell in whole.values()):
            again = header_at(table.grid, number, sheet, context.components)
            if not again.missing and len(again.heads) >= min(2, len(layout.heads)):
                layout = _checked(table, again)
                continue
        first, aside = next(iter(cells.values())), _aside(cells, layout.heads, table, known)
        names = {name: cells[place] for name in sheet.carried if (place := layout.places[name]) in cells}
        heading = filled == set(names.values())  # a name on a row of its own stands for the rows below
        carried |= names if heading or not aside else {}
        if aside == "figures":
            message = "This row looks like a total or a note, so it is not read."
            table.report("warning", number, first.column, f"{message} If it is data, give it its own name.")
        elif aside == "header":
            message = "This row looks like a part of a header, with other units or components."
            table.report("error", number, first.column, f"{message} Put all of the header in one row.")
            table.broken = True
        elif aside and sheet.carried and re.search(r"\d", first.text):
            note = first
        elif not (aside or heading):
            own = {text: whole[place] for place, text in layout.own.items() if place in whole}
            row, note = Row(sheet, table.grid.title, number, layout, context.log, own, note), None
            owner = tuple(name_key(carried[name].text) for name in sheet.carried if name in carried)
            yield owner, row, cells | {layout.places[name]: cell for name, cell in carried.items()}


def _filled(row: Row, cells: Cells, marks: set[str]) -> Row:
    for place, cell in cells.items():
        head = row.layout.heads[place]
        try:
            if head.unknown_unit:
                row.faults.add(head.name)
            elif (entry := read_entry(cell, head, marks)) and head.column.shares:
                row.shares.append(entry)
            elif entry:
                row.fill(head.name, entry)
        except XlthermoError as error:
            row.error_at(cell, head.name, str(error))
    return row


def _aside(cells: Cells, heads: Mapping[int, Head], table: InputTable, known: Collection[str]) -> str | None:
    """Whether a row is a "note", "figures" or a "header"; None for data, as with any `known` name."""
    if any(name_key(cell.text) in known for place, cell in cells.items() if not heads[place].column.numeric):
        return None
    sheet, first = table.sheet, next(iter(cells.values()))
    label = first.text.endswith((":", "="))
    numeric = [cell for place, cell in cells.items() if heads[place].column.numeric]
    required = {column.name for column in sheet.columns if column.required}
    complete = not sheet.groups and required <= {heads[place].name for place in cells}
    if numbers := [cell for cell in numeric if _is_number(cell)]:
        total = word_key(first.text) in _SUMMARIES or all(_OF_A_COLUMN.fullmatch(c.formula) for c in numbers)
        wordy = label or len(numeric) > 1 or isinstance(numbers[0].value, date)
        remark = len(numbers) == 1 and first not in numeric and wordy
        named = complete and len(required) > 1 and not label  # has every name that a row needs
        return "figures" if total or (remark and not named) else None
    if any(_changes_meaning(cell.text, heads[place], table) for place, cell in cells.items()):
        return "header"
    merged = len(cells) > len(set(cells.values())) == 1
    # Where a row needs names alone, which no other sheet lists, only its wording marks a note.
    by_wording = sheet.maybe_own and not (sheet.carried or sheet.groups)
    prose = (len(required) == 1 or not complete) and _PROSE.search(first.text)
    return "note" if label or merged or prose or not (complete or by_wording) else None


def _is_number(cell: InputCell) -> bool:
    """Whether the cell holds a number, or was meant to."""
    if cell.fault or not isinstance(cell.value, str):
        return True
    reading = read_number(cell.value)
    return reading is not None and reading.unit.count(" ") < 2


def _changes_meaning(text: str, head: Head, table: InputTable) -> bool:
    """Whether the text gives its column another unit, or another component."""
    quantity = head.column.quantity
    if quantity and (unit := quantity.unit(text)) and unit.name:
        return unit.name != (head.unit.name if head.unit else quantity.default)
    other = read_header(text, table.sheet, table.context.components) if head.column.shares else None
    meant = (other.number, other.component) if other and other.column.shares else None
    return meant not in (None, (head.number, head.component))
