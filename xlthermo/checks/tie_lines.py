"""Whether the columns of the tie lines hold what their headers say, and which lines are outliers.

Real tie lines do not cross or overlap, and modified UNIFAC finds their two liquids roughly in equilibrium.
The rows are judged by both as typed, and with two columns swapped or on the other basis. A reading that
does far better than the typed one names the slip.
"""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from xlthermo.analysis.lines import isotherm_numbers, phases_of
from xlthermo.analysis.outliers import outlying
from xlthermo.checks.slips import Tolerance, predicted_liquid
from xlthermo.domain import Finding, System, TieLine
from xlthermo.domain.composition import Array, normalise, to_mole
from xlthermo.domain.sampling import at_even_steps
from xlthermo.models.activity.base import ActivityModel
from xlthermo.properties import fill_in

_FEWEST, _MOST = 3, 20  # tie lines; more add time and no evidence
_BETTER = Tolerance(1.75, 5.5)  # by what factor another reading must lower the misfit
_NOISE = 0.1  # is added to the lower misfit
_UNPREDICTED = 0.15  # stands for the misfit of modified UNIFAC where there are no groups: its median
_TANGLE = 0.7  # the weight of crossings and overlaps
_ON_A_LINE = 0.015  # the distance, as a share of its length, within which an end lies on another tie line
_INNER = 0.4  # how far from its middle a point is still well inside a tie line, as a share of its length


def check_outliers(system: System) -> list[Finding]:
    if len(system.components) < 3 or system.allows_three_liquids:
        return []
    message = (
        "This tie line lies far off the smooth series that the others at its temperature form. "
        "Check it for a typing error. To fit without it, type yes under Leave out."
    )
    return [
        Finding.at(system.tie_lines[numbers[k] - 1], "phases", "warning", message, "outlier")
        for numbers in isotherm_numbers(system).values()
        for k in outlying(phases_of(system, numbers))
    ]


def check_columns(system: System) -> list[Finding]:
    """Judged on the isotherm with most tie lines."""
    if len(system.components) < 3 or not system.used_tie_lines or system.allows_three_liquids:
        return []
    numbers = max(isotherm_numbers(system).values(), key=len)
    lines: list[TieLine] = list(at_even_steps([system.tie_lines[number - 1] for number in numbers], _MOST))
    if len(lines) < _FEWEST:
        return []
    M = np.array([fill_in(component, ["M"]).M for component in system.components], float)
    liquid = None if np.isnan(M).any() else predicted_liquid(system.components, lines[0].T)
    masses, others = (M, np.ones(len(M))) if system.basis == "mass" else (np.ones(len(M)), M)
    typed = normalise(np.array([line.phases for line in lines]).T)

    def misfit(fractions: Array, masses: Array = masses) -> float:
        x = to_mole(fractions, masses)
        return _TANGLE * _tangle(fractions) + (_imbalance(liquid, x) if liquid else _UNPREDICTED)

    with np.errstate(all="ignore"):
        if not _BETTER.judge((as_typed := misfit(typed)) / _NOISE):
            return []
        slips = [(misfit(fractions), column, cause) for fractions, column, cause in _swaps(system, typed)]
        basis = "mole" if system.basis == "mass" else "mass"
        slips.append((misfit(typed, others), "Basis", f"They would as {basis} fractions. Check the Basis."))
    least, column, cause = min(slips, key=lambda slip: np.nan_to_num(slip[0], nan=np.inf))
    if not (severity := _BETTER.judge(as_typed / (least + _NOISE))):
        return []
    message = f'As typed, the tie lines of "{system.name}" do not look like equilibria. {cause}'
    return [Finding.at(system if column == "Basis" else lines[0], column, severity, message, "columns")]


def _swaps(system: System, typed: Array) -> Iterator[tuple[Array, str, str]]:
    """The fractions [component, phase, line] with columns swapped, the first such column, and what to say."""
    count, names = len(typed), [component.name for component in system.components]
    swaps = {(i, j): [{i: j, j: i}.get(k, k) for k in range(count)] for i, j in combinations(range(count), 2)}
    for (i, j), order in swaps.items():
        for phase, name in enumerate(("I", "II")):
            fractions = typed.copy()
            fractions[:, phase] = fractions[order, phase]
            cause = f"They would if {name} {i + 1} and {name} {j + 1} were swapped. Check those columns."
            yield fractions, f"{name} {i + 1}", cause
    for order in map(list, permutations(range(count))) if count == 3 else swaps.values():
        listed = ", ".join(names[k] for k in np.argsort(order))
        cause = f"They would if their columns were in the order {listed}."
        yield typed[order], "I 1", f"{cause} Check that against the Systems sheet."


def _imbalance(liquid: ActivityModel, x: Array) -> float:
    """How far the liquids are from equal activities below 1, in √x and as a share of the lines' length."""
    gamma = np.exp(liquid.ln_gamma(x))
    activity, roots = x * gamma, np.sqrt(x)
    # Each component's fraction in the liquid that has less of it, as the other liquid's activity gives it.
    predicted = np.sqrt(np.minimum(activity[:, ::-1] / gamma, 1))
    unequal = np.where(x <= x[:, ::-1], abs(predicted - roots), 0)
    supersaturated = roots * (1 - 1 / np.sqrt(np.maximum(activity, 1)))
    return (unequal + supersaturated).sum() / np.linalg.norm(roots[:, 0] - roots[:, 1], axis=0).sum()


def _tangle(fractions: Array) -> float:
    """The share of the ends that lie on another tie line, plus for a ternary that of the pairs that cross."""
    middles, spans = fractions.mean(1), fractions[:, 1] - fractions[:, 0]
    offsets = fractions[..., None] - middles[:, None, None]  # [component, phase, line, other line]
    spans, squares = spans[:, None, None], np.square(spans).sum(0)
    along = (offsets * spans).sum(0) / squares
    aside = np.linalg.norm(offsets - along * spans, axis=0) / np.sqrt(squares)
    overlapping = ((abs(along) < _INNER) & (aside < _ON_A_LINE)).any(-1).mean()
    if len(fractions) != 3:
        return overlapping
    sides = offsets[0] * spans[1] - offsets[1] * spans[0]
    straddles = (sides[0] * sides[1] < 0) & (aside.min(0) > _ON_A_LINE / 3)
    return overlapping + (straddles & straddles.T).sum() / (straddles.size - len(straddles))
