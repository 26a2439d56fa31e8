"""A cell's value as its column wants it, in the project's units."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from typing import Any

from xlthermo.domain import Basis, XlthermoError
from xlthermo.domain.declaration import InputColumn
from xlthermo.domain.names import quoted, word_key
from xlthermo.domain.units import FRACTION, Unit
from xlthermo.workbook.numbers import Reading, means_nothing, read_number
from xlthermo.workbook.reading.cells import Grid, InputCell
from xlthermo.workbook.reading.headers import Head

_YES = ("yes", "y", "true", "1", "x", "on", "✓", "✔", "بله")
_NO = ("no", "n", "false", "0", "off", "خیر")
_AS_IS = Unit("")


@dataclass(frozen=True, slots=True)
class CellValue:
    """A value, and where it was typed. `unit` is the one that the header or the cell stated, if any."""

    value: Any
    cell: InputCell
    head: Head
    unit: Unit | None = None
    uncertainty: float | None = None
    below_detection: bool = False

    @property
    def basis(self) -> Basis | None:
        """The one that its unit or its header states."""
        return (self.unit and self.unit.basis) or self.head.basis

    def lend(self, value: float) -> "CellValue":
        """A value for a blank cell of another sheet, where this one's address means nothing."""
        return replace(self, value=value, cell=self.cell._replace(row=0))

    def from_percent(self) -> "CellValue":
        """A bare number taken as per cent. A stated unit stays."""
        if self.unit:
            return self
        percent = FRACTION.units["%"]
        uncertainty = self.uncertainty and percent.convert(self.uncertainty)
        return replace(self, value=percent.convert(self.value), uncertainty=uncertainty, unit=percent)


def decimal_marks(grids: Iterable[Grid]) -> set[str]:
    """The decimal marks that numbers typed as text are sure to use."""
    cells = (cell for grid in grids for row in grid.rows.values() for cell in row.values())
    texts = {cell.value for cell in cells if isinstance(cell.value, str)}
    readings = (read_number(text) for text in texts if text[-1].isdigit() and text[0].isdigit())
    return {r.mark for r in readings if r and r.mark and r.grouped is None and not r.unit}


def read_entry(cell: InputCell, head: Head, marks: set[str]) -> CellValue | None:
    """None for a cell that stands for a blank. Raises XlthermoError for one that cannot be read."""
    column = head.column
    if cell.fault == "error":
        raise XlthermoError(f"This cell holds the error {cell.text}. Mend its formula, or type the value.")
    if cell.fault:
        raise XlthermoError(
            f"The formula {quoted(cell.formula)} has no stored value: the program that wrote the file did "
            "not calculate it. Open the workbook in Excel or LibreOffice and save it, or type the value."
        )
    if isinstance(cell.value, str) and not column.names and not column.unique and means_nothing(cell.value):
        return None
    if column.numeric:
        return _number(cell, head, marks)
    if column.type == "switch":
        if word_key(cell.text) not in _YES + _NO:
            raise XlthermoError(f"{column.name} cannot be {quoted(cell.text)}. Type yes or no.")
        return CellValue(word_key(cell.text) in _YES, cell, head)
    return CellValue(_choice(cell.text, column) if column.choices else cell.text, cell, head)


def _choice(text: str, column: InputColumn) -> str:
    """The choice that is meant, in its own spelling, or else the text."""
    if column.name == "Basis":
        words = word_key(text).removesuffix("s").replace("percent", "%").replace("molar", "mole")
        unit = FRACTION.unit(words) or FRACTION.unit(words + "fraction")
        if unit and unit.basis:
            return unit.basis + (" %" if unit.factor < 1 else "")
    spellings = {**(column.spellings or {}), **{choice: choice for choice in column.choices}}
    return next((choice for typed, choice in spellings.items() if word_key(typed) == word_key(text)), text)


def _number(cell: InputCell, head: Head, marks: set[str]) -> CellValue:
    column, unit = head.column, head.unit
    if isinstance(cell.value, float):
        if cell.percent and column.quantity is FRACTION:
            unit = _AS_IS  # 15.2 % is stored as 0.152, whatever the header says
        elif cell.percent and column.uncertainty_of:
            unit = Unit("%", relative=True)
        return CellValue(unit.convert(cell.value) if unit else cell.value, cell, head, unit)
    if isinstance(cell.value, date | time | timedelta):
        raise XlthermoError(
            f"{head.text} needs a number, but this cell holds a date or time ({cell.text}): Excel turns "
            "entries such as 1.5 or 3/4 into dates. Format the cell as Number and type the value again."
        )
    reading, typed = read_number(cell.text), quoted(cell.text)
    if reading is None or (reading.below_detection and column.quantity is not FRACTION):
        raise XlthermoError(f"{head.text} cannot be {typed}, which is not a number. Type a number.")
    if reading.unit and not (column.quantity and (unit := column.quantity.unit(reading.unit))):
        units = f", or with one of: {', '.join(column.quantity.names)}" if column.quantity else ""
        cause = f"{quoted(reading.unit)} is no unit of {head.text}"
        raise XlthermoError(f"{typed} is not a number: {cause}. Type the number alone{units}.")
    scale = unit or _AS_IS
    value = scale.convert(_settled(reading, cell, column, scale, marks))
    uncertainty = None if reading.uncertainty is None else reading.uncertainty * scale.factor
    return CellValue(value, cell, head, unit, uncertainty, reading.below_detection)


def _settled(reading: Reading, cell: InputCell, column: InputColumn, unit: Unit, marks: set[str]) -> float:
    """Whether 9,750 is 9.75 or 9750: by what the column can hold, then by the workbook's other numbers."""
    if reading.grouped is None or marks == {reading.mark} or (reading.mark == "." and "," not in marks):
        return reading.value
    large = unit.convert(reading.grouped)
    if not column.low <= large <= column.high or (abs(large) > column.usual and reading.grouped % 100):
        return reading.value
    if marks == {"."}:
        return reading.grouped
    raise XlthermoError(
        f"{quoted(cell.text)} is ambiguous: its {quoted(reading.mark)} may be a decimal mark "
        f"({reading.value:g}) or a thousands separator ({reading.grouped:g}). "
        "Type it as a number, not as text."
    )
