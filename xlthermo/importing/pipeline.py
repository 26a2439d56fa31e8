"""One file, from its bytes to the tables of a workbook: by ThermoML's rules, by a map, or by a proposal."""

from dataclasses import dataclass, field
from pathlib import Path

from more_itertools import map_reduce

from xlthermo.domain import XlthermoError
from xlthermo.importing.book import Tables, tables_of
from xlthermo.importing.hints import Hints
from xlthermo.importing.maps.entries import Entry
from xlthermo.importing.maps.file import MapFile, map_in
from xlthermo.importing.maps.reader import Reading
from xlthermo.importing.proposer import propose
from xlthermo.importing.sources import Source, content_of, is_document, read_source, source_of
from xlthermo.importing.thermoml import read_paper
from xlthermo.importing.values import named

_SAME = {"T": 0.001, "P": 0.02}  # relative: 298 K and 298.15 K, 1 bar and 1 atm


@dataclass
class Imported:
    """What a file gave. With any `doubts`, no workbook may be written.

    `entries` is the map that was used. `source` is there if that map was proposed, and so can be saved.
    """

    tables: Tables = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    entries: tuple[Entry, ...] = ()
    source: Source | None = None

    def account(self) -> list[str]:
        """A line for each block of the map."""
        blocks = map_reduce((e for e in self.entries if e.column), lambda e: (e.sheet, e.table), str)
        return [f"{sheet}: {'; '.join(own)}" for (sheet, _), own in blocks.items()]


def import_file(path: Path, hints: Hints, given: MapFile | None = None) -> Imported:
    """A file that is itself a map is read from its own copy of the source. A bad file raises nothing."""
    settings = given.settings if given else {}
    try:
        if is_document(content := content_of(path)):
            paper = read_paper(content)
            doubts = [] if paper.systems else ["It holds no kind of measurement that a workbook takes."]
            imported = Imported(tables_of(paper.systems), list(paper.remarks), doubts)
        else:
            decimal = hints.decimal or settings.get("decimal", "")
            source = read_source(path, content, hints.encoding or settings.get("encoding", ""), decimal)
            if own := map_in(source.grids):
                given, source = given or own, source_of(own.copy, decimal or own.settings.get("decimal", ""))
            imported = _by_map(source, given) if given else _by_proposal(source, hints)
    except XlthermoError as error:
        return Imported(doubts=[str(error)])
    imported.doubts += _contradictions(imported, hints)
    return imported


def _by_map(source: Source, given: MapFile) -> Imported:
    reading = Reading(given.entries, source)
    doubts = dict.fromkeys(f"Row {row} of the map: {said}" if row else said for row, said in reading.errors)
    imported = Imported(reading.tables, list(dict.fromkeys(reading.remarks)), list(doubts), given.entries)
    taken = {place[:2] for place in reading.used}
    for grid in () if doubts else source.grids:
        numbers = {r: sum(cell.text[-1:].isdigit() for cell in row.values()) for r, row in grid.rows.items()}
        if rows := [r for r in list(numbers)[1:] if numbers[r] > 1 and (grid.title, r) not in taken]:
            imported.remarks.append(f"The map passes over {named('row', rows)} of {grid.title or 'it'}.")
    return imported


def _by_proposal(source: Source, hints: Hints) -> Imported:
    """What the reader has against the proposal is a doubt too, and is marked at its row."""
    draft = propose(source, hints)
    entries = {entry.row: entry for entry in draft.finished()}
    reading = Reading(list(entries.values()), source)
    for row, said in dict.fromkeys(reading.doubts + reading.errors) if reading.used else ():
        entry = entries[row or 2]
        if entry.cells or entry.value.text or not entry.check:  # or else it has been asked for
            entries[entry.row] = entry._replace(check=f"{entry.check} {said}".strip()[:500])
    doubts = list(dict.fromkeys(entry.check for entry in entries.values() if entry.check))
    remarks = list(dict.fromkeys([*draft.remarks, *reading.remarks]))
    return Imported(reading.tables, remarks, doubts, tuple(entries.values()), source)


def _contradictions(imported: Imported, hints: Hints) -> list[str]:
    """Flags that no row of the map takes its value from, and that the file contradicts."""
    doubts = []
    rows = [row for title, own in imported.tables.items() for row in own if title != "Vapor pressure"]
    for name, flag in (("T", hints.T), ("P", hints.P), ("Basis", hints.basis.replace("volume", ""))):
        stated = (row[name] for row in rows if flag and name in row)
        others = [v for v in stated if (abs(v / flag - 1) > _SAME[name] if name in _SAME else v != flag)]
        if others and not any((e.column, e.value.value) == (name, flag) for e in imported.entries):
            said = f"--{name.replace('B', 'b')} is {flag}, but the data says {others[0]}."
            doubts.append(f"{said} Leave the flag out, or add --trust-flags if a table is wrong.")
    return doubts
