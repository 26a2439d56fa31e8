"""The Problems sheet: what was refused or is in doubt, with a link to each cell."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from xlthermo.domain import Finding, XlthermoError
from xlthermo.domain.names import counted
from xlthermo.report.document import Cell, Column, Link, Sheet, Table
from xlthermo.report.findings import TONES

_MOST_ROWS = 5000
_COLUMNS = ("Severity", Column("Sheet", span=2), "Cell", Column("Cause and remedy", span=8))


def fault(what: str, error: BaseException) -> Finding:
    own = f"xlthermo met a fault of its own ({type(error).__name__}: {error}). Please report it."
    return Finding("error", f"{what} could not be made. {error if isinstance(error, XlthermoError) else own}")


@contextmanager
def noting_faults(what: str, problems: list[Finding]) -> Iterator[None]:
    """A part that fails becomes one of the `problems`, since the other parts are still worth having."""
    try:
        yield
    except Exception as error:
        problems.append(fault(what, error))


def tally(problems: Sequence[Finding]) -> str:
    """Such as "2 errors and 1 warning"."""
    counts = {kind: sum(problem.severity == kind for problem in problems) for kind in TONES}
    return " and ".join(counted(number, kind) for kind, number in counts.items() if number)


def problem_sheet(problems: Sequence[Finding]) -> Sheet:
    errors_first, rows = sorted(problems, key=lambda problem: problem.severity != "error"), []
    for one in errors_first[:_MOST_ROWS]:
        address = re.fullmatch(r"[A-Z]+\d+(:[A-Z]+\d+)?", one.cell or "")
        cell = Cell(one.cell, link=Link(one.sheet, address[0], users=True) if one.sheet and address else None)
        rows.append([Cell(one.severity, tone=TONES[one.severity]), one.sheet, cell, one.message])
    more = len(problems) - _MOST_ROWS
    table = Table(_COLUMNS, rows, f"And {more} more, which xlthermo check lists." if more > 0 else "")
    effect = " What an error touches was left out." if errors_first[0].severity == "error" else ""
    subtitle = f"{tally(problems)}.{effect} Click a cell's address to go there."
    return Sheet("Problems", "Problems", [table], subtitle, about=f"{tally(problems)}.", general=True)
