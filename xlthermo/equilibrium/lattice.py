"""Compositions that cover the whole simplex, crowded towards its edges, where solubilities are tiny."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, permutations
from math import comb

import numpy as np

from xlthermo.domain.composition import Array, Indices, Mask, normalise

EDGE = 1e-12  # the fraction of a component that a point on an edge lacks
MOST_MAPPED = 4  # components; a lattice of more that was fine enough to show every gap would be too large
_FEWEST_DIVISIONS = 3  # so that a lattice holds a mixture of every three components


@dataclass(frozen=True)
class Lattice:
    """Points x[component, point], and the whole numbers behind them, in lexical order."""

    x: Array
    counts: Indices

    @cached_property
    def neighbours(self) -> Indices:
        """[direction, point]; at a border, the point itself."""
        digits = (self.counts.max() + 1) ** np.arange(len(self.x), dtype=np.int64)[::-1]
        keys = digits @ self.counts
        moved = [
            np.where(self.counts[loses] > 0, keys + digits[gains] - digits[loses], keys)
            for gains, loses in permutations(range(len(self.x)), 2)
        ]
        return keys.searchsorted(moved)

    def local_minima(self, values: Array) -> Mask:
        """Where values[..., point] is no higher than at any neighbour."""
        return values <= values.take(self.neighbours, -1).min(-2)


@cache
def lattice(n: int, divisions: int, crowding: float = 2.5) -> Lattice:
    """For n components. Fractions are proportional to whole numbers raised to the power `crowding`."""
    partitions = np.array(list(combinations(range(divisions + n - 1), n - 1))).T
    counts = np.ascontiguousarray(np.diff(partitions, axis=0, prepend=-1, append=divisions + n - 1) - 1)
    return Lattice(normalise((counts / divisions) ** crowding + EDGE), counts)


def covering(n: int, divisions: Mapping[int, int], crowding: float = 2.5) -> Lattice:
    """The lattice with `divisions`[n]. Beyond MOST_MAPPED components it grows coarser instead of larger."""
    chosen = divisions[min(n, MOST_MAPPED)]
    most_points = comb(chosen + MOST_MAPPED - 1, chosen)
    while chosen > _FEWEST_DIVISIONS and comb(chosen + n - 1, chosen) > most_points:
        chosen -= 1
    return lattice(n, chosen, crowding)


def pair_points(n: int, pair: tuple[int, int], x: Array) -> Array:
    """All n mole fractions [i, ...] of mixtures of the pair (A, B) that have the fractions x of A."""
    full = np.zeros((n, *np.shape(x)))
    full[pair[0]], full[pair[1]] = x, 1 - x
    return full


def edge_points(n: int, pair: tuple[int, int], log_ratio: Array) -> Array:
    """The same, with these values of ln(xA/xB)."""
    return pair_points(n, pair, 1 / (1 + np.exp(-log_ratio)))
