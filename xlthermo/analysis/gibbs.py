"""A model's Gibbs energy of mixing, in mole fractions: cuts that show why it splits, and its limits."""

from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from xlthermo.domain import Component, Pair
from xlthermo.domain.composition import Array
from xlthermo.equilibrium import binary_gaps, lowest_curvature
from xlthermo.models.activity import ActivityModel, Nrtl


@dataclass(frozen=True)
class Section:
    """G^M/RT along a line, as [position | G, m], and each common tangent by its two points of contact."""

    curve: Array
    tangents: tuple[Array, ...]


def crowded(count: int) -> Array:
    """Points from 0 to 1, closer towards the ends, where G^M bends most sharply."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def binary_section(liquid: ActivityModel, pair: Pair) -> Section:
    """A pair on its own, against the mole fraction of its first component."""
    gaps = binary_gaps(liquid, pair)
    share = np.unique(np.concatenate([crowded(61), *(gap[pair[0]] for gap in gaps)]))
    x = np.zeros((liquid.n, len(share)))
    x[list(pair)] = share, 1 - share
    tangents = tuple(np.array([gap[pair[0]], liquid.mixing_gibbs(gap)]) for gap in gaps)
    return Section(np.array([share, liquid.mixing_gibbs(x)]), tangents)


def tie_line_section(liquid: ActivityModel, ends: Array) -> Section:
    """Through the phases ends[i, 2], which are at positions 0 and 1, and a little past them if there is room.

    The tangent is the one at the first phase, so it meets the curve at the second only in equilibrium.
    """
    first, step = ends[:, 0], ends[:, 1] - ends[:, 0]
    low = max([-0.15, *(-first[step > 0] / step[step > 0])])
    high = min([1.15, *(-first[step < 0] / step[step < 0])])
    position = np.unique(np.concatenate([np.linspace(low, 0, 5), crowded(31), np.linspace(1, high, 5)]))
    x = np.maximum(first[:, None] + step[:, None] * position, 0)
    tangent = np.array([[0, 1], liquid.ln_activity(first) @ ends])
    return Section(np.array([position, liquid.mixing_gibbs(x)]), (tangent,))


def spinodal(liquid: ActivityModel) -> list[Array]:
    """The curves x[i, m] inside which a ternary liquid cannot exist even for a moment."""
    solute, solvent = np.meshgrid(crowded(90), crowded(90), indexing="ij")
    x = np.array([(1 - solute) * (1 - solvent), solute, (1 - solute) * solvent])
    curves = zero_lines(np.nan_to_num(lowest_curvature(liquid, x), nan=1.0), x[1:])
    return [np.vstack([np.maximum(1 - curve.sum(0), 0), curve]) for curve in curves]


@lru_cache(maxsize=32)
def miscibility_boundary(alpha: float, low: float, high: float) -> list[Array]:
    """The curves [τij | τji, m] between these limits on which G^M first loses its convexity, for this α."""
    tau = np.linspace(low, high, 101)
    share = 1 / (1 + np.exp(np.linspace(-14, 14, 141)))
    x = np.array([share, 1 - share])[:, None]
    # G^E is a term in τij plus its mirror image in τji, so one table serves for every combination.
    coefficients = np.array([tau, np.zeros_like(tau), np.full_like(tau, alpha)])[..., None]
    bend = -Nrtl((Component("i"), Component("j")), coefficients, 1.0).slopes(x)[1][0, 1]
    curvature = 1 + reduce(np.minimum, map(np.add.outer, bend.T, bend.T[::-1]))
    return zero_lines(curvature, np.array(np.meshgrid(tau, tau, indexing="ij")))


def zero_lines(values: Array, points: Array) -> list[Array]:
    """The curves [x | y, m] on which values[row, column] at points[x | y, row, column] are 0."""
    from contourpy import contour_generator  # only a few charts need it

    return [np.asarray(line).T for line in contour_generator(points[0], points[1], values).lines(0)]
