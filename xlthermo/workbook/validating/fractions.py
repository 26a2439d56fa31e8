"""A row's fractions: each to its component, out of per cent, and a blank one by difference."""

import math
from collections.abc import Collection
from dataclasses import replace

from xlthermo.domain.names import quoted, word_key
from xlthermo.workbook.reading.tables import Row
from xlthermo.workbook.reading.values import CellValue
from xlthermo.workbook.validating.schemas import SUM_WARNING
from xlthermo.workbook.validating.systems import InputSystem


def place_fractions(row: Row, system: InputSystem, in_percent: Collection[str], sparse: bool = False) -> None:
    """Put the row's `shares` among its entries, as fractions under the declared columns' names.

    `in_percent` are the compositions whose bare numbers are per cent. In a `sparse` row, several fractions
    may be blank where the others make a whole.
    """
    sheet, entries = row.sheet, row.entries
    if "Basis" in system.row.faults:
        row.faults.add("System")  # what the numbers mean cannot be known
        return
    for entry in row.shares:
        _place(entry, row, system)
    for name, entry in entries.items():
        if (column := sheet[name]).in_basis:
            if entry.below_detection:
                row.warn(name, f"{quoted(entry.cell.text)} is below detection, and counts as 0.", "trace")
            if column.shares[0] in in_percent if column.shares else in_percent:
                entries[name] = entry.from_percent()
    for group, columns in sheet.groups.items():
        names = [column.name for column in columns[: len(system.substances)]]
        heads = (
            head.name for head in row.layout.heads.values() if head.group == group and head.column.shares
        )
        if row.faults and row.faults & {*heads, f"{group} salt"}:
            row.faults.update(name for name in names if name not in entries)
        elif group in sheet.needed_groups or any(row[name] for name in names):
            _fill_blanks(row, names, f"{group} salt", sparse)
        else:  # zeros stand for no such liquid
            for name in names:
                entries.pop(name, None)


def _place(entry: CellValue, row: Row, system: InputSystem) -> None:
    head, count, number = entry.head, len(system.substances), entry.head.number
    if head.component:
        names = [word_key(system.row.typed(f"Component {k + 1}")) for k in range(count + 1)]
        number = names.index(head.component) + 1 if head.component in names else 0
    if (not number and entry.value) or head.number not in (0, number):
        message = f"The header {quoted(head.text)} does not fit the components of {quoted(system.name)}."
        remedy = "Move this value to its own column, or correct the header or the Systems sheet."
        row.error_at(entry.cell, head.name, f"{message} {remedy}")
    elif number == count + 1 and system.lists_salt and f"{head.group} salt" in row.sheet.by_name:
        row.fill(f"{head.group} salt", entry)
    elif 0 < number <= count:
        row.fill(f"{head.group} {number}".strip(), entry)
    elif entry.value:
        message = f"{quoted(system.name)} has {count} components, so there is no {head.text}."
        remedy = "Clear this cell, or add the component on the Systems sheet."
        row.error_at(entry.cell, head.name, f"{message} {remedy}")


def _fill_blanks(row: Row, names: list[str], salt: str, sparse: bool) -> None:
    blank = [name for name in names if not row.has(name)]
    given = [row.entries[name] for name in (*names, salt) if name in row.entries]
    rest = round(1 - sum(entry.value for entry in given), 14)
    if len(blank) > 1 and not (sparse and rest <= SUM_WARNING):
        message = (
            f"{' and '.join(blank)} are blank (missing), and only one fraction can be taken by difference."
        )
        row.error(blank[0], f"{message} Type the others; type 0 for a component that is absent.")
    elif blank:
        errors = [entry.uncertainty for entry in given if entry.uncertainty is not None]
        # A rest below zero is left for the schema to judge, as a sum that is too high.
        value = 0.0 if len(blank) > 1 else min(max(rest, 0.0), 1.0)
        entry = replace(given[0], value=value, uncertainty=math.hypot(*errors) if errors else None)
        row.entries |= dict.fromkeys(blank, replace(entry, below_detection=False))


def has_mole_fractions(row: Row) -> bool:
    """Check fractions that are by mole whatever the Basis. False if a needed one is below detection."""
    for name, entry in list(row.entries.items()):
        if entry.basis == "mass" and entry.unit:
            message = f"{name} is a mole fraction, but this is in {entry.unit.name}. Convert it."
            row.error(name, message, cause=f"{name} by mass")
        elif entry.below_detection and not row.sheet[name].in_basis:  # in a composition it counts as 0
            what = "point" if row.sheet[name].required else "value"
            row.warn(name, f"{quoted(entry.cell.text)} is below detection, so this {what} is left out.")
            if what == "point":
                return False
            del row.entries[name]
    return True
