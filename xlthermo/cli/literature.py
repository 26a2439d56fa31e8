"""The actions of `xlthermo literature`."""

import argparse
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from more_itertools import map_reduce
from tqdm import tqdm

from xlthermo.cli.console import say
from xlthermo.datasets.literature import SPREADS
from xlthermo.domain import Component, XlthermoError
from xlthermo.domain.literature import Published
from xlthermo.domain.names import counted
from xlthermo.importing.book import one_book, tables_of
from xlthermo.literature import download, indexing
from xlthermo.literature.library import Library, folder, opened
from xlthermo.literature.rows import OF_SOLIDS, subject
from xlthermo.properties import identify
from xlthermo.workbook.templates import write_with_guide

_bar = partial(tqdm, leave=False, disable=None)  # it shows on a terminal only


def run(args: argparse.Namespace) -> int:
    return {"download": _download, "find": _find}.get(args.action, _index)(args)


def _download(args: argparse.Namespace) -> int:
    with _bar(desc="Fetching", total=download.SIZE, unit="B", unit_scale=True) as bar:
        args.paths = [download.download(args.url or download.URL, bar.update)]
    return _index(args)


def _index(args: argparse.Namespace) -> int:
    with _bar(desc="Indexing", unit=" papers") as bar:
        counts, faults = indexing.add(args.paths, bar.update) if args.paths else indexing.rebuild(bar.update)
    for fault in faults:
        say(f"error: {fault}", error=True)
    added, counts["refused"] = counts.pop("added", 0), len(faults)
    say(f"Added {counted(added, 'paper')}{''.join(f'; {n} {why}' for why, n in counts.items() if n)}.")
    with opened() as library:
        say(f'The library in "{folder()}" holds {counted(library.count(), "paper")}.')
    return 1 if faults else 0


def _find(args: argparse.Namespace) -> int:
    if args.out and (args.out.suffix.lower() != ".xlsx" or os.path.lexists(args.out) or len(args.names) < 2):
        raise argparse.ArgumentTypeError("--out needs two or more substances, and an unused .xlsx name.")
    named = (Component(name, name if re.fullmatch(r"[\d-]+", name) else None) for name in args.names)
    keys = list(dict.fromkeys(known.inchi_key or known.cas for known in map(identify, named)))
    with opened() as library:
        own = library.of_mixtures(keys)
        wider = [replace(e, citation=e.paper) for e in library.holding(keys) if len(e.components) > len(keys)]
        for (kind, held), entries in map_reduce(own + wider, lambda e: (e.kind, e.components)).items():
            say(subject(kind, [library.substance(key).name for key in held]))
            for entry in entries:
                span = " to ".join(dict.fromkeys(f"{end(entry.rows)[0]:.0f}" for end in (min, max)))
                say(f"  {counted(len(entry.rows), 'point')} at {span} K: {entry.citation}")
        if not own + wider:
            say("The library has nothing on these substances.")
        if args.out:
            _write_workbook(library, own, args.out)
            say(f'Wrote {args.out}. To fit it, run: xlthermo fit "{args.out}"')
    return 0


def _write_workbook(library: Library, entries: Sequence[Published], path: Path) -> None:
    """A system for each paper's tie lines or solid; with neither, for the paper that has most on a pair.

    The other papers come in by literature=yes, which weighs them.
    """
    if not entries:
        raise XlthermoError("No workbook was written, as no paper is on these substances alone.")
    fullest = max(entries, key=lambda entry: len(entry.rows)).citation
    chosen = [e for e in entries if e.kind not in SPREADS] or [e for e in entries if e.citation == fullest]
    sets: dict[object, Published] = {}
    for entry in chosen:
        kind, keys, rows = entry.kind, entry.components, entry.rows
        if kind == "mutual solubilities" and (kind, keys[::-1], fullest) in sets:  # the gap's other side
            keys, rows = keys[::-1], tuple((T, 0, 1 - x) for T, _, x in rows)
        first = sets.get(key := (kind, keys, entry.citation))
        sets[key] = replace(first, rows=first.rows + rows) if first else entry
    book, _ = one_book([("", tables_of(map(library.system, sets.values())))])
    if not any(entry.kind in OF_SOLIDS for entry in chosen):
        book["Fits"] = [{"Model": "NRTL", "Options": "literature=yes"}]
    write_with_guide(path, book)
