"""What the files gave, as the sheets of one workbook."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, zip_longest
from typing import Any

from more_itertools import map_reduce

from xlthermo.domain import Component, System
from xlthermo.domain.declaration import InputSheet
from xlthermo.domain.names import counted, name_key, quoted, unused
from xlthermo.properties import fill_in
from xlthermo.properties.translations import recognised
from xlthermo.workbook import limits
from xlthermo.workbook.sheets import COMPONENTS, SHEETS, SYSTEMS, TIE_LINES

Cells = dict[str, Any]
Tables = dict[str, list[Cells]]  # by the names of sheets and columns, in the workbook's own units
MEASURED = [sheet for sheet in SHEETS if sheet.measures]
_PAIRS = "pairs"  # rows of Systems that are needed only if no other system holds the pair


def names_of(system: Mapping[str, Any]) -> list[str]:
    """The components of a row of Systems."""
    return [system[name] for name in SYSTEMS.by_name if name in system and name.startswith("Component ")]


def tables_of(systems: Iterable[System]) -> Tables:
    """The rows of a paper's systems."""
    tables: Tables = defaultdict(list)
    taken: set[str] = set()
    for system in systems:
        names = [component.name for component in system.components]
        own = {} if system.has_pair_data and len(names) == 2 else {"System": unused(system.name, taken)}
        row = {f"Component {k}": name for k, name in enumerate(names, 1)} | {"Source": system.source}
        basis = {"Basis": system.basis} if system.tie_lines or system.cloud_points else {}
        tables["Systems" if own else _PAIRS].append(own | row | basis)
        for c in system.components:
            tables["Components"].append(_cells(COMPONENTS, c))
            rows = ({"Component": c.name, "T": p.T, "P": p.P, "Phase": p.phase} for p in c.vapor_pressures)
            tables["Vapor pressure"] += [row for row in rows if row not in tables["Vapor pressure"]]
        for line in system.tie_lines:
            liquids = zip_longest(TIE_LINES.groups, (*line.phases, line.third), line.uncertainty or ())
            shares = (share for liquid in liquids for share in _shares(*liquid).items())
            tables[TIE_LINES.name].append(own | {"T": line.T} | dict(shares))
        for sheet in (sheet for sheet in MEASURED if bool(sheet.pair) != bool(own)):
            for record in list[Any](system.rows(sheet.record) if sheet.record else ()):
                cells = own | {name: names[record.pair[k]] for k, name in enumerate(sheet.pair)}
                for group, (first, *_) in sheet.groups.items():
                    cells |= _shares(group, getattr(record, first.field), getattr(record, "uncertainty", ()))
                tables[sheet.name].append(cells | _cells(sheet, record))
    return tables


def _cells(sheet: InputSheet, record: object) -> Cells:
    values = ((c, getattr(record, c.field, None)) for c in sheet.columns if c.field and not c.shares)
    kept = ((c.name, value) for c, value in values if type(value) in (str, int, float))
    return {name: value for name, value in kept if value or name in ("x", "y", "hE")}


def _shares(group: str, x: Sequence[float] | None, uncertainty: Sequence[float] | None) -> Cells:
    cells = {f"{group} {k}".strip(): value for k, value in enumerate(x or (), 1)}
    return cells | {f"u({name})": u for name, u in zip(cells, uncertainty or (), strict=False) if u}


def one_book(files: Sequence[tuple[str, Tables]]) -> tuple[Tables, list[str]]:
    """The tables of several files, by their names, as one workbook; and notes on names that it recognised."""
    book: Tables = defaultdict(list)
    taken: set[str] = set()
    for file, tables in files:
        names = {name_key(row["System"]): unused(row["System"], taken) for row in tables.get("Systems", ())}
        for title, row in ((title, row) for title, rows in tables.items() for row in rows):
            cells = row | ({"System": names[name_key(row["System"])]} if "System" in row else {})
            if title not in ("Fits", "Bounds") or cells not in book[title]:
                book[title].append({"Source": file} | cells if title == "Systems" else cells)
        for sheet in (sheet for sheet in MEASURED if sheet.pair):
            for a, b in dict.fromkeys(tuple(map(row.get, sheet.pair)) for row in tables.get(sheet.name, ())):
                book[_PAIRS].append({"Component 1": a, "Component 2": b, "Source": file})
    solids = {row["System"] for sheet in MEASURED if sheet.kind != "lle" for row in book[sheet.name]}
    liquids = (names_of(row) for row in book["Systems"] if row["System"] not in solids)
    held = {frozenset(pair) for names in liquids for pair in combinations(map(name_key, names), 2)}
    for row in book.pop(_PAIRS, []):  # a pair's data serves every system that holds it. With none, it is one.
        if (pair := frozenset(map(name_key, names_of(row)))) not in held:
            book["Systems"].append(row | {"System": unused(" + ".join(names_of(row)), taken)})
            held.add(pair)
    _finish_systems(book)
    notes = _gather_components(book)
    sizes = (fill_in(Component(c["Name"], cas=c.get("CAS"), M=c.get("M")), "rq") for c in book["Components"])
    # Otherwise there is no Fits sheet, and each system gets the models that suit it.
    if not book["Fits"] and not solids and all(component.r and component.q for component in sizes):
        book["Fits"] = [{"Model": "NRTL"}, {"Model": "UNIQUAC"}]
    return {title: rows for title, rows in book.items() if rows}, notes


def _rows_by_owner(sheet: InputSheet, rows: Iterable[Cells]) -> dict[str, list[Cells]]:
    """By the name of their system or pair."""
    return map_reduce(rows, lambda row: " + ".join(row[name] for name in sheet.pair or ("System",)))


def contents(book: Tables) -> Iterator[str]:
    """A line for each system or pair, and each sheet that it has rows on."""
    systems = {row["System"]: row for row in book.get("Systems", ())}
    for sheet in MEASURED:
        for name, rows in _rows_by_owner(sheet, book.get(sheet.name, ())).items():
            system = {} if sheet.pair else systems.get(name, {})
            parts = [f"{counted(len(rows), 'row')} of {sheet.name}"]
            parts += [f"{system['Basis']} basis"] if "Basis" in system else []
            for column, unit in (("T", "K"), ("P", "bar")):
                if values := [value for row in rows if (value := row.get(column) or system.get(column))]:
                    ends = dict.fromkeys(f"{end(values):g}" for end in (min, max))
                    parts.append(f"{' to '.join(ends)} {unit}")
            yield f"{name}: {', '.join(parts)}"


def _finish_systems(book: Tables) -> None:
    """Keep the limits, and type a T that all of a system's liquids share once."""
    liquids: Tables = defaultdict(list)
    for sheet in MEASURED:
        limits.ROWS.check(len(book[sheet.name]), f"The sheet {sheet.name}")
        for name, rows in _rows_by_owner(sheet, book[sheet.name]).items():
            limits.ROWS_PER_SYSTEM.check(len(rows), f"The system {quoted(name)}")
            liquids[name] += [] if sheet["T"].required else rows
    for system in book["Systems"]:
        if len({row.get("T") for row in liquids[system["System"]]}) == 1 and "T" not in system:
            system["T"] = min(row.pop("T") for row in liquids[system["System"]])


def _gather_components(book: Tables) -> list[str]:
    """Each name in its first spelling, with all that any file says of it."""
    components: dict[str, Cells] = {}
    for sheet in SHEETS:
        columns = [column.name for column in sheet.columns if column.names == "Components"]
        for name in (row[column] for row in book[sheet.name] for column in columns if column in row):
            components.setdefault(name_key(name), {"Name": name})
    for row in book["Components"]:
        components[name_key(row["Name"])] = row | components.get(name_key(row["Name"]), {})
    known = [({}, "") if "CAS" in c else recognised(c["Name"], c.get("M")) for c in components.values()]
    book["Components"] = [row | added for row, (added, _) in zip(components.values(), known, strict=True)]
    return [note for _, note in known if note]
