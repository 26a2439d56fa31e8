"""A row of a map, and the ranges that it names."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

from openpyxl.utils import column_index_from_string

from xlthermo.domain import XlthermoError
from xlthermo.domain.names import plain, quoted, tidy
from xlthermo.importing.sources import Source
from xlthermo.importing.values import stated_in
from xlthermo.workbook import limits
from xlthermo.workbook.reading.cells import Grid, InputCell

SOURCE = "Source"  # the Sheet of rows that say how the file is read, and the title of a text file's copy
NO_VALUE = InputCell(0, 0, "")
_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})(?::([A-Z]{1,3})?([1-9]\d{0,6})?)?")
_LONGEST = 1 << 20  # Excel's rows


class Entry(NamedTuple):
    """It fills `column` of `sheet` from the `cells` of the source, or with `value`.

    `expects` has parts like "B2 = water", which the source must bear out. `check` is the proposer's doubt,
    and binds nobody. `row` is the entry's own on the sheet Map.
    """

    sheet: str = ""
    column: str = ""
    cells: str = ""
    step: int = 1
    value: InputCell = NO_VALUE
    table: str = ""
    check: str = ""
    expects: str = ""
    row: int = 0

    def __str__(self) -> str:
        cells = self.cells if len(self.cells) < 60 else f"{self.cells[:59]}…"
        step = f" in steps of {self.step}" if self.step > 1 else ""
        return f"{self.column} from {cells}{step}" if cells else f"{self.column} = {self.value.text or '?'}"

    @property
    def is_single(self) -> bool:
        """Whether it repeats one cell or a value."""
        return not re.search("[:,;]", self.cells.rpartition("!")[2])


def cell_at(grid: Grid, row: int, column: int) -> InputCell:
    """A merged cell has the address at which it is asked for."""
    return grid.rows.get(row, {}).get(column, NO_VALUE)._replace(row=row, column=column)


def expectation(cell: InputCell) -> str:
    """Without the T and P that it states, which are read anew from each file."""
    return f"{cell.address} = {tidy(stated_in(cell.text[:200])[1]).replace('|', '/')}".strip()


def cells_named(text: str, step: int, source: Source) -> tuple[Grid, list[InputCell]]:
    """The cells of B3:B9, of Run 2!C4:H4, of B3:B to the sheet's end, or of a list such as B3:B5, B8."""
    title, _, ranges = text.removeprefix("=").rpartition("!")
    grid = source.grid(re.sub(r"^'(.*)'$", lambda match: match[1].replace("''", "'"), title.strip()))
    places: list[tuple[int, int]] = []
    for typed in re.split("[,;]", re.sub(r"[$\s]", "", plain(ranges)).upper()):
        if not (match := _RANGE.fullmatch(typed)) or typed.endswith(":"):
            raise XlthermoError(f"{quoted(text)} is no range. Type one like B3:B9, Run 2!C4:H4, or B3.")
        left, top = column_index_from_string(match[1]), int(match[2])
        right = column_index_from_string(match[3]) if match[3] else left
        bottom = int(match[4] or top)
        if match[3] and not match[4]:
            bottom = max([top, *grid.rows])
        elif match[4] and not match[3]:
            right = max([left, *grid.rows.get(top, ())])
        if (left != right and top != bottom) or right < left or not top <= bottom <= _LONGEST:
            raise XlthermoError(f"{quoted(text)} must run down one column, or rightwards along one row.")
        bottom = min(bottom, top + 2 * limits.ROWS.most)  # B3:B1048576 is a way to say "to the end"
        places += product(range(top, bottom + 1, step), range(left, right + 1, step))
        limits.CELLS.check(len(places), f"The range {quoted(text)}")
    return grid, [cell_at(grid, *place) for place in places]


def range_of(cells: Sequence[InputCell]) -> tuple[str, int]:
    """The shortest way to name these cells of one column, and its step."""
    steps = {b.row - a.row for a, b in pairwise(cells)}
    step = min(steps) if len(steps) == 1 and min(steps) > 0 else 1
    runs = groupby(enumerate(cells), lambda entry: entry[1].row - step * entry[0])
    ends = ([cell.address for _, cell in run] for _, run in runs)
    return ", ".join(f"{own[0]}:{own[-1]}" if own[1:] else own[0] for own in ends), step
