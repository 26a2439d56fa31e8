"""What the library has on named substances, and a workbook that starts from it."""

import re
from collections.abc import Sequence
from pathlib import Path

from xlthermo.datasets.literature import SPREADS
from xlthermo.domain import Component, XlthermoError
from xlthermo.importing.book import one_book, tables_of
from xlthermo.literature.library import Entry, Library
from xlthermo.literature.rows import OF_SOLIDS
from xlthermo.properties import identify
from xlthermo.workbook.templates import write_with_guide


def find(library: Library, names: Sequence[str]) -> tuple[list[Entry], list[Entry]]:
    """The entries on mixtures of these substances alone, and those that hold all of them and more."""
    named = (Component(name, name if re.fullmatch(r"[\d-]+", name) else None) for name in names)
    keys = list(dict.fromkeys(known.inchi_key or known.cas for known in map(identify, named)))
    return library.of_mixtures(keys), [e for e in library.holding(keys) if len(e.keys) > len(keys)]


def write_workbook(library: Library, entries: Sequence[Entry], path: Path) -> None:
    """A system for each paper's tie lines or solid; with neither, for the paper that has most on a pair.

    The other papers come in by literature=yes, which weighs them.
    """
    if not entries:
        raise XlthermoError("No workbook was written, as no paper is on these substances alone.")
    fullest = max(entries, key=lambda entry: len(entry.rows)).citation
    chosen = [e for e in entries if e.kind not in SPREADS] or [e for e in entries if e.citation == fullest]
    sets: dict[object, Entry] = {}
    for entry in chosen:
        _, citation, kind, keys, rows = entry
        if kind == "mutual solubilities" and (kind, keys[::-1], fullest) in sets:  # the gap's other side
            keys, rows = keys[::-1], [(T, 0, 1 - x) for T, _, x in rows]
        sets.setdefault((kind, keys, citation), entry._replace(rows=[])).rows.extend(rows)
    book, _ = one_book([("", tables_of(map(library.system, sets.values())))])
    if not any(entry.kind in OF_SOLIDS for entry in chosen):
        book["Fits"] = [{"Model": "NRTL", "Options": "literature=yes"}]
    write_with_guide(path, book)
