"""A map applied to a source. It reads what the map says, and guesses nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlthermo.domain import XlthermoError, suggest
from xlthermo.domain.declaration import InputSheet
from xlthermo.domain.names import name_key, quoted, word_key
from xlthermo.domain.units import Unit
from xlthermo.importing.maps.columns import Target, target_of, value_of
from xlthermo.importing.maps.entries import SOURCE, Entry, cells_named, expectation
from xlthermo.importing.maps.rows import Finisher, Row
from xlthermo.importing.sources import Source
from xlthermo.importing.values import carried_down
from xlthermo.workbook import limits
from xlthermo.workbook.reading.cells import InputCell
from xlthermo.workbook.sheets import SHEETS, find_sheet

_OWN_TABLE = "Each block needs ranges of one length, and a Table of its own."


class _Filling(NamedTuple):
    """An entry with its column and its cells. `prefix` makes a cell's address one of the source."""

    entry: Entry
    target: Target
    cells: Sequence[InputCell]
    prefix: str


class Reading(Finisher):
    """`used` has the title, row and column of each cell that the map takes."""

    def __init__(self, entries: Sequence[Entry], source: Source) -> None:
        super().__init__()
        self.source, self.used = source, set[tuple[str, int, int]]()
        self.remarks += source.remarks
        blocks: dict[tuple[InputSheet, str], list[_Filling]] = defaultdict(list)
        count = 0
        for entry in entries:
            try:
                if (sheet := _sheet_of(entry)) and (filling := self._filling(entry, sheet)):
                    blocks[sheet, name_key(entry.table)].append(filling)
                    count += len(filling.cells)
            except XlthermoError as error:
                self.refuse(entry.row, str(error))
            limits.CELLS.check(count // 4, "This map")
        for entry in entries:
            for typed in filter(None, entry.expects.split(" | ")):
                self._expect(entry, typed)
        if not self.errors:
            self.finish([row for (sheet, _), block in blocks.items() for row in self._rows(sheet, block)])
        if not (self.errors or self.doubts or self.tables):
            self.refuse(0, "The map takes nothing from it. See to the map's ranges.")

    def _filling(self, entry: Entry, sheet: InputSheet) -> _Filling | None:
        target = target_of(entry.column, sheet)
        if entry.cells and entry.value.text:
            raise XlthermoError(f"{target.name} has both a From and a Value. Clear one of them.")
        if entry.value.text:
            return _Filling(entry, target, [entry.value], "Map!")
        if not entry.cells:
            if not (entry.check or target.column.required or target.name == "Basis"):
                return None
            raise XlthermoError(f"{target.name} has no From and no Value. Type one, or delete the row.")
        grid, cells = cells_named(entry.cells, entry.step, self.source)
        self.used.update((grid.title, cell.row, cell.column) for cell in cells if cell.text)
        if target.name in (*sheet.carried, "T", "P"):
            cells = carried_down(cells, always=target.name in sheet.carried)
        return _Filling(entry, target, cells, f"{grid.title}!" if self.source.grids[1:] else "")

    def _expect(self, entry: Entry, typed: str) -> None:
        """A proposed map holds names and units that it read in headers, which another file may not have."""
        try:
            grid, (cell, *_) = cells_named(typed.partition(" =")[0], 1, self.source)
        except XlthermoError as error:
            return self.refuse(entry.row, f"Expects cannot be read. {error}")
        agrees = name_key(typed).endswith(name_key(expectation(cell)))
        if not agrees and (grid.title, cell.row, cell.column) not in self.used:
            remedy = "Lengthen the ranges (B3:B runs to the end)" if typed.endswith("=") else "Mend this row"
            said = f"The map expects {quoted(typed)}, but that cell holds {quoted(cell.text)}."
            self.refuse(entry.row, f"{said} {remedy} and clear its Expects, or propose a new map.")

    def _rows(self, sheet: InputSheet, block: list[_Filling]) -> Iterator[Row]:
        ranged = [own for own in block if not own.entry.is_single]
        named = {own.target.name: own for own in block}
        for k, own in enumerate(block):
            if named[own.target.name] is not own:
                return self.refuse(own.entry.row, f"{own.target.name} is filled twice. {_OWN_TABLE}")
            if not own.entry.is_single and len(own.cells) != len(ranged[0].cells):
                counts = f"{len(own.cells)} cells, and that of {ranged[0].target.name} {len(ranged[0].cells)}"
                return self.refuse(own.entry.row, f"Its range has {counts}. {_OWN_TABLE}")
            of = named.get(own.target.column.uncertainty_of)
            if of and own.entry.column.endswith(f"({of.target.name})"):
                unit = of.target.unit or of.target.amount  # an uncertainty is in the unit of its value
                block[k] = own._replace(target=own.target._replace(unit=unit and Unit("", unit.factor)))
        numbers = [own for own in ranged if own.target.column.numeric]
        measured = [own for own in numbers if own.target.name not in ("T", "P")] or numbers or ranged or block
        lines = {own.target.name: own.entry.row for own in block}
        for k in range(len(ranged[0].cells) if ranged else 1):
            row = Row(sheet, {}, lines)
            for entry, target, cells, prefix in block:
                cell = cells[0 if entry.is_single else k]
                at = prefix + cell.address if cell.row else "The value"
                try:
                    row.values[target.name] = value = value_of(cell, at, target, self.source.mark)
                except XlthermoError as error:
                    self.refuse(entry.row, f"{at} {error}")
                    break
                if value.remark:
                    self.remarks.append(f"warning: {at} {value.remark}")
            else:
                if any(row.values[own.target.name].value is not None for own in measured):
                    yield row
                elif any(own.cells[k].text and own.cells[k] is not own.cells[k - 1] for own in numbers):
                    at = row.values[measured[0].target.name].at
                    self.doubt(min(lines.values()), f"{at} is blank, and left out.")


def _sheet_of(entry: Entry) -> InputSheet | None:
    blank = not (entry.sheet or entry.column or entry.cells or entry.value.text)
    if blank or (entry.sheet.title() == SOURCE and word_key(entry.column) in ("decimal", "encoding")):
        return None
    named = (sheet for sheet in SHEETS if word_key(sheet.name) == word_key(entry.sheet))  # before any alias
    if sheet := next(named, find_sheet(entry.sheet)):
        return sheet
    known = suggest(entry.sheet[:80], (sheet.name for sheet in SHEETS))
    raise XlthermoError(f"A workbook has no sheet {quoted(entry.sheet)}. {known}")
