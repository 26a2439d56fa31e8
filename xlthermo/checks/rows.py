"""What a spreadsheet does to any rows: a block pasted twice, and a number that its fill counted up."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from more_itertools import map_reduce, split_when

from xlthermo.domain import BubblePoint, CloudPoint, Finding, Severity, Solubility, System, TieLine

_SHORTEST_BLOCK = 3  # one or two rows may agree by chance, to their last digit
_SHORTEST_FILL = 4  # rows
_VARIED = ("x", "P", "phases")


def check_rows(system: System) -> list[Finding]:
    every = (*system.used_tie_lines, *system.cloud_points, *system.solubilities, *system.measurements)
    kinds = map_reduce(every, type)
    found = [finding for rows in kinds.values() for finding in _pasted_twice(rows)]
    for kind, rows in kinds.items():
        # A binary's two liquids, and a solid's solubility in a liquid, change with T alone.
        isothermal = kind in (TieLine, CloudPoint) and len(system.components) > 2
        if isothermal or hasattr(rows[0], "P") or hasattr(rows[0], "pair"):
            found += _dragged(rows, "T", "K")
        if kind is BubblePoint:
            found += _dragged(rows, "P", "bar")
    return found


def _pasted_twice(rows: Sequence[Any]) -> Iterator[Finding]:
    first: dict[Any, int] = {}
    # Each row's distance from its first copy. Along a pasted block it stays the same.
    distances = [k - first.setdefault(row, k) for k, row in enumerate(rows)]
    for distance, run in groupby(enumerate(distances), key=lambda entry: entry[1]):
        block = [rows[k] for k, _ in run]
        if distance and len(block) >= _SHORTEST_BLOCK:
            message = (
                f"This row and the next {len(block) - 1} repeat earlier ones digit for digit, as if pasted "
                "twice. They would count double, and make the intervals too narrow. Delete the copies."
            )
            yield Finding.at(block[0], "", "error", message, "pasted twice")
            return


def _dragged(rows: Sequence[Any], field: str, unit: str) -> Iterator[Finding]:
    def breaks(above: Any, below: Any) -> bool:
        return abs(getattr(below, field) - getattr(above, field) - 1) > 1e-6

    runs = split_when(rows, breaks) if hasattr(rows[0], field) else ()
    if fill := next((run for run in runs if len(run) >= _SHORTEST_FILL and _mixture_varies(run[:-1])), None):
        start, end = getattr(fill[0], field), getattr(fill[-1], field)
        message = (
            f"{field} rises by exactly 1 {unit} a row, from {start:g} to {end:g}, as when a cell is dragged "
            f"down and Excel counts up. Type the real {field} in each row."
        )
        # A cell of fixed volume is warmed in steps of 1 K, while the pressure on its solubilities rises.
        severity: Severity = "warning" if isinstance(rows[0], Solubility) else "error"
        yield Finding.at(fill[1], field, severity, message, "dragged")


def _mixture_varies(rows: Sequence[Any]) -> bool:
    """One mixture, or one pressure of a fluid, may well be measured in steps of 1 K."""
    field = next((name for name in _VARIED if hasattr(rows[0], name)), None)
    return field is not None and len({getattr(row, field) for row in rows}) > 1
