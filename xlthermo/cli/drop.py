"""The command behind the shortcut on which a file is dropped.

The shortcut's window closes with the program. So the libraries are imported only where a failure to load
them is caught, and the window stays open for the message.
"""

import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from xlthermo.cli import desktop
from xlthermo.cli.console import say, status_after
from xlthermo.domain import XlthermoError
from xlthermo.run.runner import noting

_MOST_OPENED = 5  # more windows than this only bury each other


def drop(args: Namespace) -> int:
    failures: list[str] = []
    results: list[Path] = []  # the maps that need a look, and the fitted workbooks
    status = 2
    if args.paths:
        with noting(failures):
            status = _import_and_fit(args.paths, results)
    else:
        say("Save your workbook, then drag its file onto this shortcut. The results open by themselves.")
    status = status_after(failures) or status
    for path in results[:_MOST_OPENED]:
        say(desktop.show(path))
    if (status or len(results) > _MOST_OPENED) and sys.stdin and sys.stdin.isatty():
        with suppress(EOFError):
            input("\nPress Enter to close this window.")
    return status


def _import_and_fit(paths: list[Path], results: list[Path]) -> int:
    from xlthermo.cli.fit import fit_paths
    from xlthermo.run.batch import Settings

    books = [path if _is_to_fit(path) else _import(path, results) for path in paths]
    status, fitted = fit_paths([book for book in books if book], Settings())
    results += fitted
    return status if all(books) else 1


def _is_to_fit(path: Path) -> bool:
    """What cannot be opened goes to the fit, which says why."""
    from xlthermo.importing.maps.file import MAP, map_in
    from xlthermo.workbook.loader import load_study
    from xlthermo.workbook.reading.cells import read_book
    from xlthermo.workbook.sheets import SCREENING, SYSTEMS, find_sheet

    if not path.is_file() or path.suffix.lower() not in (".xlsx", ".xlsm"):
        return not path.is_file()
    try:
        book = read_book(path, lambda title: title.strip().title() == MAP)
        sheets = set(map(find_sheet, book.titles))
        # A lone tab that is called Screening may as well hold a table of the user's own.
        ours = SYSTEMS in sheets or (SCREENING in sheets and bool(load_study(path).screenings))
        return ours and not map_in(book.grids)
    except XlthermoError:
        return True


def _import(path: Path, doubted_maps: list[Path]) -> Path | None:
    from xlthermo.cli.importing import finish, free_name
    from xlthermo.importing.hints import Hints
    from xlthermo.importing.pipeline import import_file

    out = free_name(path.with_name(f"{path.stem.removesuffix('.map')} (imported).xlsx"))
    written, maps = finish({path: import_file(path, Hints())}, out)
    doubted_maps += maps
    return out if written else None
