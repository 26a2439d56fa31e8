"""The map as it grows: its rows, its systems, and the proposer's doubts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlthermo.domain.names import name_key, unused
from xlthermo.importing.hints import Hints
from xlthermo.importing.maps.entries import NO_VALUE, Entry, cell_at, expectation, range_of
from xlthermo.importing.proposer.titles import Text, context_of
from xlthermo.importing.sources import Source
from xlthermo.workbook.reading.cells import InputCell


class Fill(NamedTuple):
    """`cells` to read, or else a `value`, or neither. `seen` is the cell that made it so; `check` a doubt."""

    cells: Sequence[InputCell] = ()
    value: str | float = ""
    unit: str = ""
    seen: InputCell | None = None
    check: str = ""

    @classmethod
    def of(cls, name: Text) -> "Fill":
        """From its cell, if that holds no more than the name."""
        return cls([name.cell]) if name.cell.text == name.text else cls(value=name.text, seen=name.cell)

    @property
    def text(self) -> str:
        return self.cells[0].text if self.cells else str(self.value)


class Draft:
    def __init__(self, source: Source, hints: Hints) -> None:
        self.source, self.hints = source, hints
        self.entries: list[Entry] = []
        self.doubts: dict[str, None] = {}
        self.remarks: dict[str, None] = {}
        self._systems: dict[object, tuple[Fill, list[str]]] = {}
        self.labels: dict[object, str] = {}  # the title of the first table of each system or pair
        self._pages: dict[object, str] = {}
        self._taken: set[str] = set()
        self._tables: Counter[str] = Counter()
        self._seen: set[object] = set()

    def block(self, sheet: str, page: str, fills: Mapping[str, Fill]) -> None:
        """A sheet may hold the same numbers again, beside another model. They are taken once."""
        content = sheet, page, *(str([cell.text for cell in f.cells] or f.value) for f in fills.values())
        if fills and content in self._seen:
            self.remarks["A table that only repeats another's numbers is taken once."] = None
            return
        self._seen.add(content)
        self._tables[sheet] += 1
        telling = self.source.grids[1:] or any(context_of([Text(page, NO_VALUE)])[:3])
        grid, prefix = self.source.grid(page), f"{page}!" if page and telling else ""
        last = next(reversed(list(grid.rows)), 0)
        for name, (cells, value, unit, seen, check) in fills.items():
            typed, step = range_of(cells) if cells else ("", 1)
            places = [(seen.row, seen.column)] if seen and seen.row else []
            if cells[1:] and cells[-1].row == last:  # in another file the table may be longer
                places.append((last + 1, cells[-1].column))
                last = 0
            expects = " | ".join(prefix + expectation(cell_at(grid, *place)) for place in places)
            column, table = f"{name} [{unit}]" if unit else name, str(self._tables[sheet])
            fill = typed and prefix + typed, step, InputCell(0, 0, value)
            self.entries.append(Entry(sheet, column, *fill, table, check, expects))

    def system(self, page: str, names: list[Fill], label: str, basis: Fill | None) -> tuple[Fill, list[int]]:
        """The system of these components, new or not, and the order in which it has them."""
        keys = [name_key(own.text) or str(k) for k, own in enumerate(names)]
        key = frozenset(keys), len(keys), label, basis and basis.value
        if key not in self._systems:
            name = " + ".join(own.text or "?" for own in names)
            name += f" ({label[:60]})" if label and name_key(name) in self._taken else ""
            self._systems[key] = Fill(value=unused(name, self._taken)), keys
            fills = {f"Component {k}": own for k, own in enumerate(names, 1)}
            fills |= {"Basis": basis} if basis else {}
            self.block("Systems", page, {"System": self._systems[key][0], **fills})
        return self._systems[key][0], [keys.index(own) for own in self._systems[key][1]]

    def rival(self, page: str, names: list[Fill], isotherms: set[str]) -> str:
        """The sheet's title, if another has tie lines of this mixture at this T. They are two systems."""
        mixture = frozenset(name_key(own.text) for own in names)
        return page if any(self._pages.setdefault((mixture, T), page) != page for T in isotherms) else ""

    def finished(self) -> tuple[Entry, ...]:
        """A lone system is named after its components when the map is read, so that it suits any file."""
        entries = [entry for entry in self.entries if entry.column != "System" or len(self._systems) > 1]
        entries[:0] = [Entry(check=doubt) for doubt in self.doubts]
        return tuple(entry._replace(row=row) for row, entry in enumerate(entries, 2))
