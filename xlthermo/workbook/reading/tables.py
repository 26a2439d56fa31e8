"""A sheet as rows of typed values that remember their cells, and the log of what is wrong with them."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from xlthermo.domain import Finding, Place, Severity, XlthermoError
from xlthermo.domain.declaration import InputSheet
from xlthermo.domain.names import some_of
from xlthermo.workbook.reading.cells import Cells, Grid, InputCell, address, position
from xlthermo.workbook.reading.headers import HeaderLayout, find_header
from xlthermo.workbook.reading.values import CellValue

_MOST_LISTED = 1000


def own_fault(error: Exception) -> str:
    cause = f"{type(error).__name__}: {error}"
    return f"xlthermo met a fault of its own while reading ({cause}). Please report it."


class Log:
    """The problems of a workbook. Each is kept once, however many jobs meet it."""

    def __init__(self) -> None:
        self._by_cause: dict[Hashable, dict[Finding, None]] = {}

    def add(self, finding: Finding, cause: Hashable = None) -> None:
        """Problems of one `cause` are said at the first cell, which names the others."""
        self._by_cause.setdefault(cause or finding, {})[finding] = None

    def extend(self, findings: Iterable[Finding]) -> None:
        self._by_cause |= {finding: {finding: None} for finding in findings}

    def __iter__(self) -> Iterator[Finding]:
        for first, *others in self._by_cause.values():
            cells = list(dict.fromkeys(str(other.cell) for other in others if other.cell != first.cell))
            yield replace(first, message=f"{first.message} So too in {some_of(cells)}.") if cells else first

    def problems(self, titles: Iterable[str]) -> tuple[Finding, ...]:
        """Errors first; then in the order of these sheets, and of their cells."""
        order: dict[str | None, int] = {title: place for place, title in enumerate(titles)}
        listed = sorted(self, key=lambda one: (order.get(one.sheet, -1), position(one.cell or "A0")))
        listed.sort(key=lambda one: one.severity != "error")
        if rest := listed[_MOST_LISTED:]:
            more = f"There are {len(rest):,} more problems. Mend those listed, then check again."
            return (*listed[:_MOST_LISTED], Finding(rest[0].severity, more))
        return tuple(listed)


@dataclass(eq=False)
class Row:
    """A row of a table, which validation completes. What is wrong with it goes to the `log`.

    Fractions wait in `shares` until the row's system says which component each belongs to. `own` has the
    user's own cells by header, and `note` is a remark with a figure that stands just above. `faults` are the
    columns that an error touched. `given` are fields of the row's record that are not as a column holds them.
    """

    sheet: InputSheet
    title: str
    number: int
    layout: HeaderLayout
    log: Log
    own: Mapping[str, InputCell]
    note: InputCell | None = None
    entries: dict[str, CellValue] = field(default_factory=dict)
    shares: list[CellValue] = field(default_factory=list)
    faults: set[str] = field(default_factory=set)
    given: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, column: str) -> Any:
        """The value, or None where it is blank or at fault."""
        return self.entries[column].value if column in self.entries and column not in self.faults else None

    def __setitem__(self, column: str, value: Any) -> None:
        self.entries[column] = replace(self.entries[column], value=value)

    def fill(self, column: str, entry: CellValue) -> None:
        """Two columns for one thing, such as T in K and in °C, must agree."""
        first = self.entries.setdefault(column, entry)
        close = entry.head.column.numeric and math.isclose(first.value, entry.value, rel_tol=1e-3)
        if first.value != entry.value and not close:
            message = f"Two columns give {column}, and they differ: see {entry.cell.address}."
            self.error_at(first.cell, column, f"{message} Rename or delete one of them.")

    @property
    def compositions(self) -> list[str]:
        """The groups whose fractions are placed."""
        return [group for group, columns in self.sheet.groups.items() if columns[0].name in self.entries]

    def names_in(self, group: str) -> list[str]:
        """The columns of a composition that are placed."""
        return [column.name for column in self.sheet.groups[group] if column.name in self.entries]

    def has(self, column: str) -> bool:
        """Whether anything is typed there, sound or not."""
        return column in self.entries or column in self.faults

    def typed(self, column: str) -> str:
        return self.entries[column].cell.text if column in self.entries else ""

    def cell(self, column: str) -> str:
        """The column's cell, blank or not; the row's first if the sheet has no such column."""
        if column in self.entries and self.entries[column].cell.row > self.layout.bottom:
            return self.entries[column].cell.address
        return address(self.number, self.layout.places.get(column, min(self.layout.heads)))

    @cached_property
    def place(self) -> Place:
        columns = [c for c in self.sheet.columns if c.name in self.entries or c.name in self.layout.places]
        cells = {column.name: self.cell(column.name) for column in columns}
        return Place(self.title, cells | {c.field: cells[c.name] for c in reversed(columns) if c.field})

    def report(self, severity: Severity, column: str, message: str, cause: str = "") -> None:
        """Rows of one system or pair that share a `cause` are told of it once."""
        shared = cause and (self.title, cause, *map(self.typed, self.sheet.carried))
        self.log.add(Finding(severity, message, self.title, self.cell(column)), shared)

    def error(self, column: str, message: str, cause: str = "") -> None:
        self.report("error", column, message, cause)
        self.faults.add(column)

    def warn(self, column: str, message: str, cause: str = "") -> None:
        self.report("warning", column, message, cause)

    def error_at(self, cell: InputCell, column: str, message: str) -> None:
        self.log.add(Finding("error", message, self.title, cell.address))
        self.faults.add(column)

    @contextmanager
    def judging(self, column: str) -> Iterator[None]:
        """An XlthermoError ends the block, and is this column's error."""
        try:
            yield
        except XlthermoError as error:
            self.error(column, str(error))


@dataclass
class Context:
    """What reading any one sheet needs to know of the others.

    A workbook that is not `current` has an older format, or states none. `marks` are its decimal marks.
    `listed` has the name keys on the Components sheet, and `known` those on Systems. `components` are word
    keys, for headers. `whole` is 100 if any system is in per cent.
    """

    log: Log
    current: bool
    marks: set[str]
    listed: frozenset[str]
    known: frozenset[str] = frozenset()
    components: frozenset[str] = frozenset()
    whole: float = 1


@dataclass(eq=False)
class InputTable:
    """A tab, read as this sheet. It is `broken` if what it says cannot be known, as with a missing column."""

    grid: Grid
    sheet: InputSheet
    context: Context
    rows: list[Row] = field(default_factory=list)
    broken: bool = False

    @cached_property
    def header(self) -> HeaderLayout | None:
        return find_header(self.grid, self.sheet, self.context.components)

    @property
    def needed_headers(self) -> str:
        firsts = [column for group in self.sheet.needed_groups for column in self.sheet.groups[group][:2]]
        names = (column.name for column in self.sheet.columns if column.required or column in firsts)
        return f"Its header row needs: {', '.join(names)}."

    def report(self, severity: Severity, row: int, column: int, message: str) -> None:
        self.context.log.add(Finding(severity, message, self.grid.title, address(row, column)))

    def rows_below(self, layout: HeaderLayout) -> Iterator[Cells]:
        return (row for number, row in self.grid.rows.items() if number > layout.bottom)
