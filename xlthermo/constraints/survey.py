"""Where a liquid splits, over all its compositions: mapped on a lattice, or for many components sampled."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from xlthermo.constraints import tolerances as tol
from xlthermo.constraints.stability import relative_length
from xlthermo.domain.composition import Array, normalise
from xlthermo.equilibrium import NotConverged, flash, flash_many, lowest_curvature, tangent_plane_minimum
from xlthermo.equilibrium.lattice import covering
from xlthermo.equilibrium.pairs import unstable_mixtures
from xlthermo.equilibrium.phase_map import DEEP, phase_map
from xlthermo.models.activity import ActivityModel


class MappedDiagram:
    """By the lower convex hull of G^M, on the finer lattice or the coarser."""

    def __init__(self, liquid: ActivityModel, fine: bool) -> None:
        self.liquid, self.fine = liquid, fine
        self.hull = phase_map(liquid, None if fine else tol.BETWEEN_DIVISIONS[liquid.n])
        self.unvisited_regions = self.hull.unvisited_regions

    def three_liquids(self) -> Iterator[tuple[Array, bool]]:
        """Feeds that give three liquids, and whether the flash confirms it, or the lattice cannot tell."""
        for triangle in self.hull.three_liquids(tol.PERHAPS_THREE)[: tol.TRIANGLES_FLASHED]:
            if flash(self.liquid, triangle.mean(1)).x.shape[1] > 2:
                yield triangle.mean(1), True
        if self.liquid.n > 3:  # a quaternary's lattice is coarse enough to hide a thin region
            yield from SampledDiagram(self.liquid, self.fine).three_liquids()
        elif self.liquid.n == 3:
            yield from ((feed, True) for feed in self._with_a_split_end().T)
            close = self.hull.three_liquids(tol.NEARLY_THREE) if self.fine else []
            yield from ((triangle.mean(1), False) for triangle in close)

    def _with_a_split_end(self) -> Array:
        """A long tie line's end may itself split, into liquids too alike for the lattice to show."""
        facet, side = (self.hull.bulges > DEEP).nonzero()
        corners = self.hull.corners[facet, np.array(list(combinations(range(3), 2)))[side].T]
        x = self.hull.grid.x[:, np.unique(np.sort(corners, 0), axis=1)]
        curvature = np.where(relative_length(x) == 1, lowest_curvature(self.liquid, x).min(0), 1)
        if not (curvature < tol.SOFT_END).any():
            return np.zeros((3, 0))
        softest = x.mean(1)[:, curvature.argsort()[: tol.SOFT_LINES]]
        feeds = np.linspace(softest[:, :1], softest, tol.BETWEEN_SOFT_LINES, axis=2).reshape(3, -1)
        return feeds[:, np.count_nonzero(flash_many(self.liquid, feeds).fractions, 0) > 2]


class SampledDiagram:
    """By global flashes all over, around the `seen` feeds, and where each pair is least stable."""

    def __init__(self, liquid: ActivityModel, fine: bool, seen: Array | None = None) -> None:
        self.liquid, self.fine = liquid, fine
        in_gaps = (unstable_mixtures(liquid, pair) for pair in combinations(range(liquid.n), 2))
        near = [around(seen, tol.RANDOM_FEEDS)] if seen is not None and seen.size else []
        self.feeds = np.hstack([sampled_feeds(liquid.n), *in_gaps, *near])
        self.split = flash_many(liquid, self.feeds)
        self.phases = (self.split.fractions > 0).sum(0)
        if not self.phases.all():
            raise NotConverged("A flash found no stable state. Check the parameters' size, sign and unit.")

    def three_liquids(self) -> Iterator[tuple[Array, bool]]:
        yield from ((feed, True) for feed in self.feeds[:, self.phases > 2].T)
        for face in combinations(range(self.liquid.n), 3):  # these can be mapped
            found = MappedDiagram(self.liquid.part(face), self.fine).three_liquids()
            yield from ((np.eye(self.liquid.n)[:, face] @ feed, True) for feed, sure in found if sure)

    def unvisited_regions(self, feeds: Array) -> list[Array]:
        """Mixtures that split, and which no chain of straight paths that split joins to feeds[i, k]."""
        split = self.phases > 1
        x = self.split.x[..., split]
        middles = x.sum(1) / self.phases[split]
        gain = self.liquid.mixing_gibbs(middles) - (middles * self.liquid.ln_activity(x[:, 0])).sum(0)
        left, reached, rank = middles[:, np.argsort(-gain)[: (gain > DEEP).sum()]], feeds, 0
        # Where the path to the nearest mixture cuts a corner of the region, the next nearest is tried.
        while left.size and rank < min(tol.PATHS_TRIED, reached.shape[1]):
            goals = reached[:, np.argsort(-np.sqrt(left).T @ np.sqrt(reached))[:, rank]]
            paths = np.linspace(left, goals, tol.PATH_POINTS + 2, axis=2)[..., 1:-1]
            splits = lowest_curvature(self.liquid, paths) < 0
            if not splits.all():
                splits[~splits] = tangent_plane_minimum(self.liquid, paths[:, ~splits])[0] < tol.UNSTABLE
            joined = splits.all(1)
            left, reached = left[:, ~joined], np.hstack([reached, left[:, joined]])
            rank = 0 if joined.any() else rank + 1
        return list(left.T)


def sampled_feeds(n: int) -> Array:
    """A lattice, which holds every pair and triple, and random mixtures of all, which are always the same."""
    random = np.random.default_rng(0).dirichlet(np.full(n, tol.SAMPLE_CROWDING / n), tol.RANDOM_FEEDS)
    return np.hstack([covering(n, tol.FINE.feed_divisions, tol.FEED_CROWDING).x, random.T])


def around(z: Array, count: int) -> Array:
    """Random mixtures near the feeds z[i, k], which are always the same."""
    factors = np.random.default_rng(0).lognormal(0, tol.NEAR_SPREAD, (len(z), count))
    return normalise(z[:, np.arange(count) % z.shape[1]] * factors)
