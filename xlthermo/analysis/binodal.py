"""The measured binodal: how far the tie lines end from it, and its plait point by Treybal's construction.

In Hand's coordinates a tie line is the point (ln(2/3) in phase II, ln(2/1) in phase I), and a point of the
binodal is (ln(2/3), ln(2/1)) of itself. The two coincide only where the phases do, so the plait point is
where Hand's line meets the binodal.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlthermo.analysis.lines import Missing
from xlthermo.analysis.reliability import StraightLine
from xlthermo.domain import Fractions, Pair
from xlthermo.domain.composition import Array

_OVERHANG = 0.01  # an end this little past the last cloud point still counts as beside the curve
_BRIDGED = 0.3  # between points no farther apart than this, the binodal is taken to run on
_SHRUNK = 0.6  # the last tie line's squared length, as a share of the longest's
_CLEARANCE = 0.6  # the share of its distance from the edges that the last midpoint must keep on the way
_TRACE = 1e-4  # stands in for a fraction that was typed as 0, so that its logarithm exists


def separation(a: Array, b: Array) -> Array:
    """The distance between compositions (along the last axis) in a triangle whose side is 1."""
    return np.sqrt(((a - b) ** 2).sum(-1) / 2)


def distances(ends: Array, clouds: Array) -> list[float | None]:
    """From each of ends[end, 3] to the curve through clouds[point, 3]; None for one beyond its reach."""
    clouds = np.unique(clouds, axis=0)
    if len(clouds) < 3:
        return [None] * len(ends)
    from scipy.sparse.csgraph import minimum_spanning_tree  # slow to import, and seldom needed

    # The shortest set of segments that joins the points: they come in any order, on one branch or two.
    links = np.transpose(minimum_spanning_tree(separation(clouds[:, None], clouds)).nonzero())
    tips = np.bincount(links.ravel())[links] == 1
    start, step = clouds[links[:, 0]], clouds[links[:, 1]] - clouds[links[:, 0]]
    lengths = separation(step, np.zeros(3))
    found: list[float | None] = []
    for end in ends:
        along = ((end - start) * step).sum(-1) / np.maximum(2 * lengths**2, 1e-300)
        gaps = separation(end, start + along.clip(0, 1)[:, None] * step)
        k = int(gaps.argmin())
        overhang = lengths[k] * max(-along[k] * tips[k, 0], (along[k] - 1) * tips[k, 1])
        found.append(None if overhang > _OVERHANG else float(gaps[k]))
    return found


@dataclass(frozen=True)
class PlaitPoint:
    """`x` is carrier, solute and solvent. It is `rough` if the binodal's points beside it lie far apart."""

    x: Fractions
    rough: bool


def hand_coordinates(points: Array) -> Array:
    """(ln(2/3), ln(2/1)) of compositions along the last axis."""
    logs = np.log(np.where(points > 0, points, _TRACE))
    return logs[..., 1:2] - logs[..., [2, 0]]


def treybal(
    phases: Array, clouds: Array, hand: StraightLine | Missing, miscible: Sequence[Pair]
) -> PlaitPoint | Missing:
    """The plait point of tie lines [line, phase, 3] and cloud points [point, 3], if they show one."""
    if isinstance(hand, Missing):
        return Missing(f"There is no Hand line to extend. {hand.reason}")
    for absent, pair in ((0, "2-3"), (2, "1-2")):
        if (phases[:, :, absent] <= 0).all(1).any():
            return Missing(
                f"A tie line lies on the {pair} edge, so that pair splits: the region does not close."
            )
    phases = phases[np.argsort(phases[:, :, 1].sum(1))]
    if not (phases[-1, 0, 0] * phases[-1, 1, 2] > phases[-1, 0, 2] * phases[-1, 1, 0]):
        return Missing("The tie lines do not run from the carrier's side to the solvent's.")
    arch = _arch(phases[-1], clouds)
    crossing = _crossing(arch, hand)
    if crossing is None:
        return Missing("Hand's line does not meet the binodal beyond the last tie line.")
    declared = {(0, 1), (1, 2)} <= set(miscible)
    bridged = len(arch) > 2 and separation(arch[1:], arch[:-1]).max() <= _BRIDGED
    if declared or bridged or _closing(phases):
        return crossing
    return Missing(
        "The data do not show the two-liquid region closing, and a type 2 diagram has no plait point. "
        "If it does close, add cloud points across its top, or declare pairs 1-2 and 2-3 miscible."
    )


def _arch(last: Array, clouds: Array) -> Array:
    """The known points of the binodal from one end of the last tie line, over the top, to the other."""
    points = np.vstack([last, clouds[clouds[:, 1] > last[:, 1].min()]])
    across, up = hand_coordinates(points).T
    position = up - across  # ln(3/1), which rises along the binodal from the carrier's side
    return points[[k for k in np.argsort(position) if position[0] <= position[k] <= position[1]]]


def _crossing(arch: Array, hand: StraightLine) -> PlaitPoint | None:
    across, up = hand_coordinates(arch).T
    above = up - hand.A - hand.B * across
    cuts = np.flatnonzero((above[:-1] < 0) & (above[1:] >= 0))
    if not len(cuts):
        return None
    k = cuts[len(cuts) // 2]
    between = arch[k : k + 2]
    start, end = hand_coordinates(between)
    cut = start + (end - start) * above[k] / (above[k] - above[k + 1])
    amounts = np.exp([-cut[1], 0, -cut[0]])
    return PlaitPoint(tuple((amounts / amounts.sum()).tolist()), bool(separation(*between) > _BRIDGED))


def _closing(phases: Array) -> bool:
    """Whether the tie lines, in order of solute, shrink to nothing well before they reach an edge.

    Near a plait point the square of their length falls in proportion to the distance from it.
    """
    upper = phases[-max(3, len(phases) // 2) :]
    squares = separation(upper[:, 0], upper[:, 1]) ** 2
    longest = separation(phases[:, 0], phases[:, 1]).max() ** 2
    if squares[-1] > _SHRUNK * longest or np.ptp(squares) < 1e-6:
        return False
    design = np.column_stack([np.ones_like(squares), squares])
    vanishing = np.linalg.lstsq(design, upper.mean(1))[0][0]
    last = upper[-1].mean(0)
    return bool((vanishing > _CLEARANCE * last).all() and vanishing[1] > last[1])
