"""Where a liquid splits, over all compositions: the lower convex hull of G^M on a fine lattice."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from xlthermo.domain.composition import Array
from xlthermo.equilibrium.flash import NotConverged
from xlthermo.equilibrium.lattice import Lattice, lattice
from xlthermo.equilibrium.linear import Indices
from xlthermo.models.activity import ActivityModel

DEEP = 2e-5  # RT; a split that lowers G by less is within the lattice's own error
_DIVISIONS = {2: 800, 3: 130, 4: 26}


@dataclass(frozen=True)
class PhaseMap:
    """The hull's facets, as `corners`[facet, n] on the lattice and `planes`[facet, i] of ln activity.

    `bulges`[facet, side] is how far G^M rises above the middle of each side. `labels` number the
    connected areas of lattice points that split, and are -1 elsewhere.
    """

    grid: Lattice
    gibbs: Array
    corners: Indices
    planes: Array
    bulges: Array
    labels: Indices

    def three_liquids(self, least: float = DEEP) -> list[Array]:
        """Triangles x[i, 3] over all of whose sides G^M bulges by more than `least`, the deepest first."""
        n = len(self.grid.x)
        sides = list(combinations(range(n), 2))
        depths: dict[tuple[int, ...], float] = {}
        for triple in combinations(range(n), 3):
            depth = self.bulges[:, [sides.index(side) for side in combinations(triple, 2)]].min(1)
            for facet in np.flatnonzero(depth > least):
                depths[tuple(sorted(self.corners[facet, list(triple)]))] = depth[facet]
        return [self.grid.x[:, list(corners)] for corners in sorted(depths, key=lambda key: -depths[key])]

    def unvisited_regions(self, feeds: Array) -> list[Array]:
        """The deepest composition of each area that splits and holds none of feeds[i, k]."""
        roots = np.sqrt(self.grid.x)
        nearest = np.array([np.argpartition(-feed @ roots, 3)[:3].copy() for feed in np.sqrt(feeds).T], int)
        deepest = []
        for label in np.setdiff1d(self.labels, np.r_[-1, self.labels[nearest].ravel()]):
            points = np.flatnonzero(self.labels == label)
            points = points[:: len(points) // 500 + 1]
            height = self.gibbs[points] - (self.planes @ self.grid.x[:, points]).max(0)
            if height.max() > DEEP:
                deepest.append(self.grid.x[:, points[height.argmax()]])
        return deepest


def phase_map(liquid: ActivityModel, divisions: int | None = None) -> PhaseMap:
    from scipy.sparse import coo_matrix, csgraph  # SciPy is slow to import, and a flash does without
    from scipy.spatial import ConvexHull

    n = liquid.n
    grid = lattice(n, divisions or _DIVISIONS[n])
    gibbs = liquid.mixing_gibbs(grid.x)
    if not np.isfinite(gibbs).all():
        raise NotConverged("The model overflows with these parameters. Check their size, sign and unit.")
    count = len(gibbs)
    lid = np.r_[np.full(n - 1, 1 / n), gibbs.max() + 1]  # keeps the hull solid where G^M is nearly flat
    hull = ConvexHull(np.vstack([np.vstack([grid.x[:-1], gibbs]).T, lid]), qhull_options="QJ Q5")
    floor = (hull.equations[:, -2] < -1e-5) & (hull.simplices < count).all(1)
    corners, equations = hull.simplices[floor].astype(np.intp), hull.equations[floor]
    slopes = np.column_stack([equations[:, :-2], np.zeros(len(equations))])
    planes = -(slopes + equations[:, -1:]) / equations[:, -2:-1]
    ends = corners[:, list(combinations(range(n), 2))]
    first, second = ends[..., 0], ends[..., 1]
    middles = (grid.x.take(first, 1) + grid.x.take(second, 1)) / 2
    bulges = liquid.mixing_gibbs(middles) - (gibbs[first] + gibbs[second]) / 2
    splits = np.ones(count, bool)
    splits[corners] = False
    direction, point = np.nonzero(splits & splits[grid.neighbours])
    links = coo_matrix((np.ones(len(point)), (point, grid.neighbours[direction, point])), (count, count))
    labels = np.where(splits, csgraph.connected_components(links, directed=False)[1], -1)
    return PhaseMap(grid, gibbs, corners, planes, bulges, labels)
