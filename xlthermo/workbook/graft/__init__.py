"""Puts result sheets into a copy of the user's file, leaving all of theirs as it is."""

from pathlib import Path

from xlthermo.workbook.graft.book import MARK, Book, digest, mark_formula, record_cells, typed_on
from xlthermo.workbook.graft.opening import read_content, readable
from xlthermo.workbook.graft.package import Package, parse
from xlthermo.workbook.graft.transplant import graft


def result_sheet_names(path: Path | str) -> list[str]:
    """The sheets that an earlier run wrote, whatever they are now called, in the order of the tabs."""
    with readable(path) as package:
        return [tab.name for tab in Book(package).tabs if tab.mark is not None]
