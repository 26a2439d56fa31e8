"""What a worksheet function is: arguments as Excel sends them, a result for cells, and help."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from numbers import Real
from textwrap import wrap
from typing import Any

import numpy as np

from xlthermo.domain import XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.run.runner import noting
from xlthermo.workbook.numbers import read_number

Returned = float | str | Sequence[Sequence[float | str | None]] | Array
FAULT = "#xlthermo: "
# Excel sends every number as a float, and an error as one of these ints. xlwings names only the old ones.
_ERROR_CODES = range(-2146826288, -2146826200)
_LONGEST_TEXT = 255  # in an array that VBA returns to cells, and in Excel's help


@dataclass(frozen=True)
class Cells:
    """One argument, as rows of values with None for a blank. Each reading raises XlthermoError by name."""

    name: str
    rows: Sequence[Sequence[Any]] = ((None,),)

    @property
    def blank(self) -> bool:
        return all(_is_blank(value) for row in self.rows for value in row)

    def text(self) -> str:
        value = self._single()
        if not isinstance(value, str) or _is_blank(value):
            raise XlthermoError(f"{self.name} must be text, in quotes or in a cell.")
        return value.strip()

    def number(self) -> float:
        return self._number(self._single())

    def numbers(self, count: int | None = None) -> Array:
        """One row or one column."""
        values = self.matrix()
        if 1 not in values.shape or count not in (None, values.size):
            raise XlthermoError(
                f"{self.name} must be one row or column of {f'{count} ' if count else ''}numbers, "
                f"not {values.shape[0]} by {values.shape[1]} cells."
            )
        return values.ravel()

    def matrix(self, blank: float | None = None) -> Array:
        """All the cells. `blank` stands for an empty one, which is otherwise refused."""
        return np.array([[self._number(value, blank) for value in row] for row in self.rows], float)

    def filled(self) -> "Cells":
        """Without the empty rows, so that a range can leave room for more."""
        rows = [row for row in self.rows if not all(map(_is_blank, row))]
        return Cells(self.name, rows) if rows else Cells(self.name)

    def _single(self) -> Any:
        if len(self.rows) != 1 or len(self.rows[0]) != 1:
            raise XlthermoError(f"{self.name} must be one cell, not a range.")
        return self._sound(self.rows[0][0])

    def _sound(self, value: Any) -> Any:
        if isinstance(value, str) and value.startswith("#"):
            held = "the message of another function" if value.startswith(FAULT) else value
            raise XlthermoError(f"{self.name} holds {held}. Mend that cell first.")
        if isinstance(value, int) and value in _ERROR_CODES:
            raise XlthermoError(f"{self.name} holds an error. Mend that cell first.")
        return value

    def _number(self, value: Any, blank: float | None = None) -> float:
        if _is_blank(self._sound(value)):
            if blank is None:
                raise XlthermoError(f"{self.name} has an empty cell. Give a number.")
            return blank
        if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
            return float(value)
        reading = read_number(value) if isinstance(value, str) else None
        # With no column around it, a unit or a comma that may group thousands cannot be settled.
        if reading is None or reading.unit or (reading.grouped is not None and reading.mark == ","):
            raise XlthermoError(f'{self.name} holds "{value}", which is not a plain number.')
        return reading.value


BLANK = Cells("An argument")


class WorksheetFunction:
    """A Python function as Excel sees it. `arguments` maps each name to its help."""

    def __init__(self, helps: Mapping[str, str], compute: Callable[..., Returned]) -> None:
        parameters = inspect.signature(compute).parameters
        self.name, self._compute = f"XT_{compute.__name__.upper()}", compute
        self.help = " ".join((inspect.getdoc(compute) or "").split("\n\n")[0].split())
        self.arguments = {name: helps.get(name, "") for name in parameters}
        self.optional = {name for name, each in parameters.items() if each.default is not each.empty}
        if not all(0 < len(text) <= _LONGEST_TEXT for text in (self.help, *self.arguments.values())):
            raise ValueError(f"{compute.__name__} and each argument need help of 1 to 255 characters")

    def __call__(self, *ranges: Sequence[Sequence[Any]] | None) -> list[list[float | str]]:
        """Rows for the cells, from each argument's rows, or None for one left out. A fault becomes text."""
        given = dict(zip(self.arguments, ranges, strict=False))
        cells = (Cells(name, given.get(name) or BLANK.rows) for name in self.arguments)
        with noting(failures := list[str](), FAULT), np.errstate(all="ignore"):  # _as_rows refuses overflows
            return _as_rows(self._compute(*cells))
        return [[failures[0]]]


def worksheet_function(**helps: str) -> Callable[[Callable[..., Returned]], WorksheetFunction]:
    """Make `name` the function XT_NAME. Give each argument's help; the docstring's start is its own."""
    return partial(WorksheetFunction, helps)


def labelled_text(label: str, text: str) -> list[tuple[str, str]]:
    """Rows that hold all of a text, though a cell of an array holds only so much."""
    return [(label, part) for part in wrap(text, _LONGEST_TEXT, break_on_hyphens=False)]


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _as_rows(result: Returned) -> list[list[float | str]]:
    rows: Any = np.atleast_2d(result).tolist() if isinstance(result, str | Real | np.ndarray) else result
    width = max(map(len, rows))
    return [[_as_cell(value) for value in row] + [""] * (width - len(row)) for row in rows]


def _as_cell(value: float | str | None) -> float | str:
    if value is None or isinstance(value, str):
        return (value or "")[:_LONGEST_TEXT]
    if not math.isfinite(value):
        raise XlthermoError("The result is too large or does not exist. Check the arguments and their units.")
    return float(value)
