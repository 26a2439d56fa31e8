"""A system's tie lines as arrays. A tie triangle counts as its three sides."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from xlthermo.datasets.liquid_models import Feeds
from xlthermo.domain import Pair, System, TieLine
from xlthermo.domain.composition import Array, Indices, column, normalise, to_mole
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.equilibrium.continuation import inside, log_ratios
from xlthermo.equilibrium.two_liquids import ABSENT
from xlthermo.models.activity.segments import segment_masses

FRACTION_UNCERTAINTY = 0.002  # typical of titration and chromatography, where none is stated
UNSEEN_TRACE = 3e-4  # stands for a zero: a third of what three decimals can show
ON_EDGE = 0.002  # a tie line with less than this of the other components belongs to a pair alone
SAME_LIQUID = 0.005  # two typed ends this close are one corner of a tie triangle


def liquids_of(line: TieLine) -> Array:
    """The two or three liquids of a row, as normalised fractions [i, liquid]."""
    return normalise(np.array([*line.phases, *filter(None, [line.third])], float).T)


class MeasuredTieLines:
    """`measured`[i, phase, line] is in the system's basis, with its standard `uncertainty`; `x` is by mole,
    or for a polymer by segment.

    In `positive`, a zero of x is replaced by a likely trace, so that it has a logarithm. `feeds` are the
    midpoints, taken in the basis. `row` is each line's position among the `rows`. `triangles` hold the
    lines that are the sides of one tie triangle, where the system allows `three_liquids`.
    """

    def __init__(self, system: System, rows: Sequence[TieLine]) -> None:
        self.rows, self.masses, self.three_liquids = rows, segment_masses(system), system.allows_three_liquids
        masses, liquids = self.masses, [liquids_of(line) for line in rows]
        sides = [(k, ends) for k, own in enumerate(liquids) for ends in combinations(range(own.shape[1]), 2)]
        self.row = np.array([k for k, _ in sides])
        self.T, self.weight = np.array([(rows[k].T, rows[k].weight) for k in self.row], float).T.copy()
        self.measured = measured = np.dstack([liquids[k][:, ends] for k, ends in sides])
        self.x, self.midpoints = to_mole(measured, masses), measured.mean(1)

        blank = np.zeros((2, len(masses)))
        sigma = np.array([(ends == (0, 1) and rows[k].uncertainty) or blank for k, ends in sides], float).T
        stated = sigma > 0
        # A fraction with no uncertainty of its own is taken to be as good as the typical one.
        sigma = np.where(stated, sigma, np.median(sigma[stated]) if stated.any() else FRACTION_UNCERTAINTY)
        # Replicates of traces agree far better than any model follows them, and would outweigh all else.
        least = np.median(sigma) if any(line.replicates for line in rows) else 0
        self.stated, self.uncertainty = stated & (sigma >= least), np.maximum(sigma, least)

        trace = np.where(self.midpoints > 0, min(measured[measured > 0].min() / 3, UNSEEN_TRACE), ABSENT)
        self.positive = to_mole(np.where(measured > 0, measured, trace[:, None]), masses)
        amounts = self.positive / (column(masses, measured) * self.positive).sum(0)
        self.feeds = Feeds(self.T, inside(to_mole(self.midpoints, masses)), log_ratios(amounts))

        self.triangles = _triangles(measured, self.T, self.row) if self.three_liquids else ()
        self.on_triangle = np.isin(np.arange(len(self.T)), self.triangles)
        self.weight[self.on_triangle] /= 2  # each corner is on two sides
        # Independent numbers: one equation of equilibrium for each component in each liquid but the first.
        self.count = round(float((self.midpoints > 0).sum(0) @ np.where(self.on_triangle, 2 / 3, 1)))

    @property
    def split_pairs(self) -> set[Pair]:
        """The pairs that the tie lines show to split: those with a line on their edge, and the main ones."""
        contrast = self.measured[:, 0] - self.measured[:, 1]
        main = [contrast.mean(1), *contrast[:, self.on_triangle].T]
        pairs = {(int(min(ends)), int(max(ends))) for own in main for ends in [(own.argmax(), own.argmin())]}
        every = combinations(range(len(contrast)), 2)
        return pairs | {pair for pair in every if self.midpoints[list(pair)].sum(0).max() > 1 - ON_EDGE}

    def weights(self, by_uncertainty: bool) -> Array:
        """What multiplies each deviation in a plain sum of squares. Their squares average 1."""
        squares = self.weight / (self.uncertainty**2 if by_uncertainty else np.ones(self.measured.shape))
        return np.sqrt(squares / squares.mean())


def _triangles(measured: Array, T: Array, row: Indices) -> tuple[tuple[int, ...], ...]:
    """The sides of each row with three liquids, and any three other lines whose ends meet in a ring."""
    found = [tuple(np.flatnonzero(row == k).tolist()) for k in np.flatnonzero(np.bincount(row) == 3)]
    meets = np.abs(measured[:, :, :, None, None] - measured[:, None, None]).max(0) < SAME_LIQUID
    meets &= (np.abs(T[:, None] - T) <= SAME_TEMPERATURE)[None, :, None]
    touching = meets.any((0, 2)) & (meets.sum((0, 2)) == 1)
    rings = []
    for a, b in zip(*np.nonzero(np.triu(touching)), strict=True):
        for c, (p, q, r) in product(np.flatnonzero(touching[a] & touching[b]), product((0, 1), repeat=3)):
            corners = ((1 - p, a, q, b), (1 - q, b, r, c), (1 - r, c, p, a))
            if c > b and all(meets[corner] for corner in corners):
                misfit = sum(np.abs(measured[:, s, k] - measured[:, t, m]).sum() for s, k, t, m in corners)
                rings.append((misfit, (int(a), int(b), int(c))))
    for _, ring in sorted(rings):
        if not any(set(ring) & set(other) for other in found):
            found.append(ring)
    return tuple(found)
