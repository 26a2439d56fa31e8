"""The rows of Tie lines: whether their liquids differ, and which is phase I."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import combinations
from statistics import fmean

from xlthermo.domain.temperature import isotherms
from xlthermo.workbook.reading.tables import Row
from xlthermo.workbook.sheets import TIE_LINES
from xlthermo.workbook.study.phases import agree_to_rounding, swapped_phases
from xlthermo.workbook.study.records import composition
from xlthermo.workbook.validating.systems import InputSystem

_NEARLY_PURE = 0.99


def check_tie_lines(system: InputSystem) -> None:
    """Put the carrier-rich liquid first in each row. Two equal phases are a cloud point."""
    rows = system.sound(TIE_LINES)
    if len(groups := isotherms({row["T"] for row in rows})) == 1:
        system.tie_line_T = rows[0].entries["T"].lend(round(fmean(groups[0]), 10))
    liquids = {row: [composition(row, name) for name in row.compositions] for row in rows}
    liquids = {row: phases for row, phases in liquids.items() if _has_distinct_phases(row, phases)}
    lines = {row: phases for row, phases in liquids.items() if len(phases) == 2}
    swapped = dict(zip(lines, swapped_phases(list(lines.values())) if lines else [], strict=True))
    for row, phases in liquids.items():
        if richest := int(swapped[row]) if row in lines else phases.index(max(phases, key=lambda x: x[0])):
            rule = f"phase I is rich in {system.substances[0].component.name}"
            row.warn("I 1", f"The phases of this row were swapped, and are put right: {rule}.", "swapped")
            _put_first(row, richest)
    # Fractions typed under a Basis in per cent pass the sum check when one of each phase is left blank.
    columns = zip(*(phase for phases in liquids.values() for phase in phases), strict=True)
    if system.percent and any(min(x) >= _NEARLY_PURE for x in columns) and not system.row["Checked"]:
        message = "Basis is in per cent, yet the typed values never add up to more than 1 %."
        insist = "If they are meant, add a column Checked here, and type yes."
        system.row.error("Basis", f"{message} If they are fractions, take the % out. {insist}")


def _has_distinct_phases(row: Row, phases: Sequence[Sequence[float]]) -> bool:
    named = list(zip(row.compositions, phases, strict=True))
    if empty := next((name for name, x in named if not any(x)), None):
        row.error(f"{empty} 1", f"Phase {empty} holds nothing but salt. Correct its fractions.")
        return False
    same = next(((a, b) for (a, x), (b, y) in combinations(named, 2) if agree_to_rounding(x, y)), None)
    if same and len(phases) > 2:
        message = f"Phases {same[0]} and {same[1]} are the same, so these are not three liquids."
        row.error(f"{same[1]} 1", f"{message} Correct them, or type the row as a tie line.")
    elif same:
        message = "Both phases are the same, to within rounding, so this row is no tie line."
        outcome = "Unless it is left out, it is taken as a cloud point."
        row.warn("II 1", f"{message} {outcome} Move it to the Binodal sheet, or correct it.")
        row.given["cloud_point"] = True
    return not same


def _put_first(row: Row, phase: int) -> None:
    """Each phase's fractions, salt and uncertainties go with it."""
    names = row.compositions
    labels = dict(zip([names.pop(phase), *names], row.compositions, strict=True))
    relabelled = partial(re.sub, r"\bI{1,3}(?= )", lambda old: labels.get(old[0], old[0]))
    row.entries = {relabelled(name): entry for name, entry in row.entries.items()}
