"""The straight lines by which papers test their tie lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlthermo.analysis.lines import SOLVENT_SYSTEMS, Missing, phases_of
from xlthermo.analysis.regression import regress, varies
from xlthermo.domain import System
from xlthermo.domain.composition import Array

FEWEST_LINES = 3  # a line through two points is straight whatever they are


@dataclass(frozen=True)
class Reliability:
    """The test y = A + B x. In `x` and `y`, {w} stands for the symbol of a fraction."""

    key: str
    name: str
    x: str
    y: str


TESTS = (
    Reliability("othmer_tobias", "Othmer-Tobias", "ln((1 − {w}1,I)/{w}1,I)", "ln((1 − {w}3,II)/{w}3,II)"),
    Reliability("hand", "Hand", "ln({w}2,II/{w}3,II)", "ln({w}2,I/{w}1,I)"),
    Reliability("bachman", "Bachman", "{w}3,II/{w}1,I", "{w}3,II"),
)


@dataclass(frozen=True)
class StraightLine:
    """A test's fit to the tie lines `numbers`, at (x, y). In those `skipped`, a zero leaves one undefined."""

    A: float
    B: float
    R2: float
    A_error: float
    B_error: float
    numbers: tuple[int, ...]
    x: tuple[float, ...]
    y: tuple[float, ...]
    skipped: tuple[int, ...]


@np.errstate(all="ignore")
def straight_lines(system: System, numbers: Sequence[int]) -> dict[str, StraightLine | Missing]:
    """Every test of these tie lines, by key."""
    one, two = phases_of(system, numbers).transpose(1, 2, 0)
    points = {
        "othmer_tobias": np.log([(1 - one[0]) / one[0], (1 - two[2]) / two[2]]),
        "hand": np.log([two[1] / two[2], one[1] / one[0]]),
        "bachman": np.array([two[2] / one[0], two[2]]),
    }
    if len(system.components) not in SOLVENT_SYSTEMS:
        return dict.fromkeys(points, Missing("It is for one solute and one or two solvents."))
    if any(system.tie_lines[number - 1].third for number in numbers):
        reason = "Beside a tie triangle lie several two-liquid regions, which share no line."
        return dict.fromkeys(points, Missing(reason))
    return {key: _straight_line(own, np.array(numbers, int)) for key, own in points.items()}


def _straight_line(points: Array, numbers: np.ndarray) -> StraightLine | Missing:
    defined = np.isfinite(points**2).all(0)
    (x, y), used, skipped = points[:, defined], numbers[defined].tolist(), numbers[~defined].tolist()
    if len(used) < FEWEST_LINES:
        zeros = " in which no zero leaves a term undefined" if skipped else ""
        return Missing(f"It needs {FEWEST_LINES} tie lines at one temperature{zeros}, and has {len(used)}.")
    fit = regress(np.column_stack([np.ones_like(x), x]), y)
    if fit.R2 is None or not varies(x):
        return Missing("The tie lines do not differ in its terms, so they define no line.")
    (A, B), (A_error, B_error) = fit.coefficients.tolist(), fit.errors.tolist()
    return StraightLine(A, B, fit.R2, A_error, B_error, tuple(used), tuple(x), tuple(y), tuple(skipped))
