"""The column and the unit that a map's row names, and what a cell is worth in them."""

import math
import re
from dataclasses import replace
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple

from xlthermo.domain import XlthermoError, suggest
from xlthermo.domain.declaration import InputColumn, InputSheet
from xlthermo.domain.names import quoted, with_carets
from xlthermo.domain.units import DENSITY, FRACTION, MASS, MOLES, PRESSURE, VOLUME, Unit
from xlthermo.importing.values import Number, is_blank, number_in, stated_in
from xlthermo.workbook.reading.cells import InputCell
from xlthermo.workbook.reading.headers import read_header
from xlthermo.workbook.sheets import SYSTEMS

# What a map may fill though no workbook has it, because the reader turns it into something else.
_EXTRA = {
    "Components": [InputColumn("Density", "", quantity=DENSITY, positive=True, high=14)],
    "VLE": [InputColumn(name, "A partial pressure.", quantity=PRESSURE, low=0) for name in ("pA", "pB")],
}
_MEASURES = {"mass": MASS, "mole": MOLES, "volume": VOLUME}
_QUOTIENT = re.compile(r"([^/ ]+)(?: ?/ ?(\d{1,4})? ?([^/ ]+)( solvent)?)?")
_LOGARITHMS = {"ln": math.e, "log": 10.0, "log10": 10.0, "lg": 10.0}


class Amount(NamedTuple):
    """A value times `factor` is so many g, mol or mL, by its `measure`, which is "" for the system's basis.

    They are in one such unit of the `whole`; in 1 mL of the liquid (`volume`); beside 1 g (`mass`) or 1 mol
    (`mole`) of the component that has no column; or in a sample of any size (`sample`).
    """

    measure: str = ""
    factor: float = 1.0
    per: Literal["whole", "volume", "mass", "mole", "sample"] = "whole"


@lru_cache(maxsize=1024)
def amount_unit(text: str) -> Amount | None:
    """Any unit of a fraction, "vol %", "mass ppm", a factor, "g", "mol/L" or "g/100 g solvent"."""
    text = with_carets(text)
    if re.fullmatch(r"0?\.\d+|\d(?:\.\d+)?e-\d{1,2}", text) and float(text):
        return Amount("", float(text))
    if unit := FRACTION.unit(text):
        return Amount(unit.basis or "", unit.factor)
    named = re.fullmatch(r"(?i)(mass|mole|vol)(?:ume)?\b ?(.*)", text.replace("%", " %"))
    if named and (share := amount_unit(named[2].strip())) and share.per == "whole":
        return share._replace(measure=named[1].lower().replace("vol", "volume"))
    if not (match := _QUOTIENT.fullmatch(text)) or not (top := _measured(match[1])):
        return None
    if not (bottom := _measured(match[3] or "")) or not (size := bottom[1] * int(match[2] or 1)):
        return None if match[3] else Amount(*top, "sample")
    if bottom[0] == top[0] and not match[4]:
        return Amount(top[0], top[1] / size)
    if bottom[0] == "volume":
        return None if match[4] else Amount(top[0], top[1] / size, "volume")
    return Amount(top[0], top[1] / size, "mass" if bottom[0] == "mass" else "mole")


def _measured(text: str) -> tuple[str, float] | None:
    units = ((measure, quantity.unit(text)) for measure, quantity in _MEASURES.items())
    return next(((measure, unit.factor) for measure, unit in units if unit), None)


class Value(NamedTuple):
    """What the cell `at` gives, or None. `amount` says what a fraction is of, if a unit was stated."""

    value: Any
    at: str
    amount: Amount | None = None
    uncertainty: float | None = None
    remark: str = ""


class Target(NamedTuple):
    """`name` is its header in the workbook. The source holds logarithms to the `base`, if there is one."""

    name: str
    column: InputColumn
    unit: Unit | None = None
    amount: Amount | None = None
    base: float | None = None


@cache
def extended(sheet: InputSheet) -> InputSheet:
    return replace(sheet, columns=(*sheet.columns, *_EXTRA.get(sheet.name, ())))


def target_of(header: str, sheet: InputSheet) -> Target:
    columns, bracketed = extended(sheet).by_name, re.fullmatch(r"(.+?) ?[\[(]([^\[\]()]+)[\])]", header[:200])
    if bracketed and (head := read_header(bracketed[1], extended(sheet))) and head.name in columns:
        column, unit = columns[head.name], bracketed[2].strip()
        if column.numeric and unit.lower() in _LOGARITHMS:
            return Target(head.name, column, base=_LOGARITHMS[unit.lower()])
        if column.quantity is FRACTION and (amount := amount_unit(unit)):
            return Target(head.name, column, amount=amount)
    if not (head := read_header(header, extended(sheet))) or head.name not in columns:
        if sheet is SYSTEMS and header and not get_close_matches(header[:80], columns, cutoff=0.75):
            return Target(header, InputColumn(header, "A condition of the user's own.", "text"))
        raise XlthermoError(f"{sheet.name} has no column {quoted(header)}. {suggest(header[:80], columns)}")
    column = columns[head.name]
    if head.unknown_unit:
        units = ", ".join(column.quantity.names) if column.quantity else "none"
        raise XlthermoError(f"{quoted(head.unknown_unit)} is no unit of {column.name}. Type one of: {units}.")
    if head.unit and column.quantity is FRACTION:
        return Target(head.name, column, amount=Amount(head.basis or "", head.unit.factor))
    if head.unit and (head.unit.relative or not (column.unit or column.uncertainty_of)):
        return Target(header, column)  # what it comes to depends on the rest of its row: the loader knows
    return Target(head.name, column, head.unit)


def value_of(cell: InputCell, at: str, target: Target, mark: str) -> Value:
    """Raises XlthermoError, with the end of a sentence that starts with the cell."""
    column, held = target.column, f"holds {quoted(cell.text)}"
    if cell.fault:
        cause = held if cell.fault == "error" else "holds a formula with no stored value"
        raise XlthermoError(f"{cause}. Open the file in Excel, and mend it or type the value.")
    if is_blank(cell) or not column.numeric:
        return Value(None if is_blank(cell) else cell.text, at)
    number, quantity = number_in(cell, mark), column.quantity
    stated = [own for own in stated_in(cell.text)[0] if own.name == column.name]
    if len(stated) == 1 and not (number and quantity and quantity.unit(number.unit)):
        number = Number(stated[0].value, stated[0].unit)  # a title, such as "Tie lines at 25 °C"
    if number is None:
        held = held if isinstance(cell.value, str) else f"holds a date or the like ({cell.text})"
        raise XlthermoError(f"{held}, which is no number. Mend it, or leave its row out.")
    if number.other is not None:
        raise XlthermoError(f"{held}, which could be {number.value:g} or {number.other:g}. Give --decimal.")
    value = target.base ** max(-300, min(number.value, 300)) if target.base else number.value
    unit, amount = target.unit, target.amount
    if number.unit:
        unit, own = quantity.unit(number.unit) if quantity else None, amount_unit(number.unit)
        if quantity is FRACTION and own and own.per == (amount or own).per:
            amount = own._replace(measure=own.measure or (amount or own).measure)
        elif not unit or unit.relative or quantity is FRACTION:
            raise XlthermoError(f"{held}, which is not in the unit of {column.name}.")
    unit = Unit("", amount.factor) if amount else unit or Unit("")
    remark = number.remark and f"{number.remark}, as {quoted(cell.text)}. It is used as {number.value:g}."
    uncertainty = number.uncertainty and number.uncertainty * unit.factor
    return Value(unit.convert(value), at, amount, uncertainty, remark)
