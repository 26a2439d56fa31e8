"""A table checked by pandera, against a schema that follows from its declaration.

Each failure becomes a problem at its cell, in words for the user.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import pandas as pd
import pandera.pandas as pa

from xlthermo.domain import suggest
from xlthermo.domain.declaration import InputColumn, InputSheet
from xlthermo.domain.names import name_key, quoted
from xlthermo.domain.units import FRACTION
from xlthermo.workbook.reading.tables import Row

# Three fractions rounded to two decimals can miss 1 by 0.01. Published sums miss it by up to 0.0043.
SUM_TOLERANCE = 0.01
SUM_WARNING = 0.005
_NOISE = 1e-9


class _Rule(NamedTuple):
    """The schema of a row's cell, or of a figure from several, and what to say of a row that fails it."""

    figure: Callable[[Row], Any]
    schema: pa.Column
    report: Callable[[Row], None]


def validate(rows: Sequence[Row]) -> None:
    """Check the rows of one sheet, in one validation. A column that no row fills costs nothing."""
    if not rows:
        return
    rules = dict(enumerate(_rules(rows[0].sheet, {name for row in rows for name in row.entries})))
    frame = pd.DataFrame({k: list(map(rule.figure, rows)) for k, rule in rules.items()})
    try:
        schema = pa.DataFrameSchema({k: rule.schema for k, rule in rules.items()})
        schema.validate(frame, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        for k, index in sorted(set(errors.failure_cases[["column", "index"]].itertuples(index=False))):
            rules[k].report(rows[int(index)])


def _rules(sheet: InputSheet, filled: set[str]) -> Iterator[_Rule]:
    """Single cells come first, so that a row is not blamed twice for one slip."""
    for column in sheet.columns:
        if column.required or (column.name in filled and (column.numeric or column.choices)):
            yield _Rule(partial(_cell, column), _schema(column), partial(_report_cell, column))
    is_whole = pa.Check.in_range(1 - SUM_WARNING - _NOISE, 1 + SUM_WARNING + _NOISE)
    for group in (group for group, columns in sheet.groups.items() if columns[0].name in filled):
        yield _Rule(
            partial(_sum, group), pa.Column(checks=is_whole, nullable=True), partial(_report_sum, group)
        )
    pairs = combinations((name for name in sheet.rising if name in filled), 2)
    for pair in sorted(pairs, key=lambda pair: pair != (sheet.rising[0], sheet.rising[-1])):
        is_rising = pa.Column(checks=pa.Check.ge(0), nullable=True)
        yield _Rule(partial(_rise, *pair), is_rising, partial(_report_fall, *pair))


def _cell(column: InputColumn, row: Row) -> Any:
    return name_key(row[column.name]) if column.unique and row[column.name] else row[column.name]


def _schema(column: InputColumn) -> pa.Column:
    checks = [pa.Check.isin(column.choices)] if column.choices else []
    if column.numeric:
        low = 0 if column.positive else column.low
        checks.append(pa.Check.in_range(low, column.high, include_min=not column.positive))
    if column.type == "integer":
        checks.append(pa.Check(lambda values: values % 1 == 0, name="whole"))
    return pa.Column(
        checks=checks, nullable=not column.required, unique=column.unique, report_duplicates="exclude_first"
    )


def _report_cell(column: InputColumn, row: Row) -> None:
    name, typed, entry = column.name, row.typed(column.name), row.entries.get(column.name)
    if name in row.faults:
        return
    if entry is None:
        row.error(name, f"{name} is missing. Type {column.allowed}.", cause=f"no {name}")
    elif column.unique:
        remedy = "Delete or rename one of the two."
        row.error(name, f"{quoted(typed)} is a duplicate: a row above has that name. {remedy}")
    elif column.choices:
        # Among a few short words the nearest can mislead: "volume" is not a slip for "mole".
        remedy = suggest(typed[:80], column.choices) if len(column.choices) > 6 else f"Type {column.allowed}."
        row.error(name, f"{name} cannot be {quoted(typed)}. {remedy}")
    elif column.quantity is FRACTION:
        _report_fraction(column, row)
    else:
        unit = f" {entry.unit.name}" if entry.unit and entry.unit is entry.head.unit else ""
        message = f"{name} cannot be {typed}{unit}. Type {column.allowed}."
        if column.unit and column.quantity:
            message += f' For another unit, put it in the header: "{name} [{column.quantity.names[1]}]".'
        row.error(name, message)


def _report_fraction(column: InputColumn, row: Row) -> None:
    name, entry = column.name, row.entries[column.name]
    converted = f", which is {entry.value:g}" if entry.unit or entry.value != entry.cell.value else ""
    span = "above 0 and up to 1" if column.positive else "between 0 and 1"
    message = f"{entry.head.text} cannot be {entry.cell.text}{converted}: a fraction lies {span}. Correct it."
    if entry.unit or entry.value <= 1:
        row.error(name, message)
    elif column.in_basis and not row.sheet.by_mole:
        remedy = 'If these are per cent, set Basis to "mass %" or "mole %" on the Systems sheet.'
        row.error(name, f"{message} {remedy}", cause="per cent")
    else:
        remedy = f'If the column is scaled, say so in its header: "{name} [mole %]", or "{name} × 10^6".'
        row.error(name, f"{message} {remedy}", cause=f"scale of {name}")


def _sum(group: str, row: Row) -> float | None:
    names = [*row.names_in(group), f"{group} salt"]
    sound = len(names) > 1 and row.faults.isdisjoint((*names, *(c.name for c in row.sheet.groups[group])))
    return sum(row[name] or 0 for name in names) if sound else None


def _report_sum(group: str, row: Row) -> None:
    if (found := _sum(group, row)) is None:
        return
    first, last = row.names_in(group)[0], row.names_in(group)[-1]
    percent = (unit := row.entries[first].unit) and unit.factor == 0.01
    said = f"The fractions {first} to {last} sum to "
    said += f"{100 * found:.4g} %, not 100 %" if percent else f"{found:.4g}, not 1"
    if abs(found - 1) <= SUM_TOLERANCE + _NOISE:
        row.warn(first, f"{said}. They are scaled to that; check them for a slip.")
    elif percent and abs(100 * found - 1) <= SUM_TOLERANCE + _NOISE:
        remedy = "They look like fractions: take the % out of the Basis or the header."
        row.error(first, f"{said}. {remedy}", cause="fractions")
    else:
        remedy = "Look for a mistyped value, or leave one blank to have it taken by difference."
        row.error(first, f"{said}, which is more than rounding explains. {remedy}")


def _rise(low: str, high: str, row: Row) -> float | None:
    return None if row[low] is None or row[high] is None else row[high] - row[low]


def _report_fall(low: str, high: str, row: Row) -> None:
    if not row.faults:
        blamed = low if high == row.sheet.rising[-1] else high
        row.error(blamed, f"{low} ({row.typed(low)}) is above {high} ({row.typed(high)}). Correct one.")
