"""A validated row as the value that its sheet declares."""

from collections import defaultdict
from dataclasses import fields
from typing import Any

from xlthermo.domain import Fractions
from xlthermo.domain.declaration import InputColumn
from xlthermo.workbook.reading.tables import Row


def record(row: Row, **given: Any) -> Any:
    """The sheet's record, with each field as given, or else from its column. A blank keeps the default."""
    sheet, compositions = row.sheet, defaultdict(list)
    assert sheet.record is not None
    names = [field.name for field in fields(sheet.record)]
    values = {c.field: _value(row, c) for c in sheet.columns if c.field and not c.shares}
    for group in row.compositions:
        compositions[sheet.groups[group][0].field].append(composition(row, group))
    if compositions and "uncertainty" in names and (stated := _uncertainties(row)):
        compositions["uncertainty"] = stated[:2]
    values |= {name: own[0] if len(own) == 1 else tuple(own) for name, own in compositions.items()}
    values |= {"place": row.place, **row.given, **given}
    return sheet.record(**{name: values[name] for name in names if values.get(name) is not None})


def _value(row: Row, column: InputColumn) -> Any:
    """An uncertainty comes from its own column, or else from the value's ±. Zero says that none is known."""
    if not column.uncertainty_of:
        value = row[column.name]
        return int(value) if column.type == "integer" and value is not None else value
    measured, own = row.entries.get(column.uncertainty_of), row.entries.get(column.name)
    if own is None:
        return (measured and measured.uncertainty) or None
    if own.unit is None:
        unit = measured and (measured.head.unit or measured.unit)
        return own.value * (unit.factor if unit else 1) or None
    return own.value * (abs(row[column.uncertainty_of] or 0) if own.unit.relative else 1) or None


def composition(row: Row, group: str) -> Fractions:
    """The placed fractions of a group, on a salt-free basis where the salt's is given."""
    values = [row[name] for name in row.names_in(group)]
    total = sum(values) if row[f"{group} salt"] else 1
    return tuple(value / (total or 1) for value in values)


def _uncertainties(row: Row) -> list[Fractions]:
    """From the fraction's own column, its ±, or the row's; failing all, the largest that the row states."""

    def stated(name: str) -> float | None:
        sources = (row[f"u({name})"], row.entries[name].uncertainty, row["Uncertainty"])
        return next((value for value in sources if value is not None), None)

    found = {group: list(map(stated, row.names_in(group))) for group in row.compositions}
    known = [u for values in found.values() for u in values if u is not None]
    rest = {group: 1 - (row[f"{group} salt"] or 0) or 1 for group in found if known}
    return [tuple((max(known) if u is None else u) / rest[group] for u in found[group]) for group in rest]
