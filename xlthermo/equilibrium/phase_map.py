"""Where a liquid splits, over all compositions: the lower convex hull of G^M on a fine lattice, and from it
a ternary's two-liquid regions, plait points and three-liquid triangles."""

from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from xlthermo.domain import XlthermoError
from xlthermo.domain.composition import Array, Indices, Mask, to_mole
from xlthermo.equilibrium.continuation import follow_tie_lines, normal
from xlthermo.equilibrium.flash import NotConverged, flash_many
from xlthermo.equilibrium.lattice import Lattice, lattice
from xlthermo.equilibrium.stability import clearly_stable, tangent_plane_minimum
from xlthermo.equilibrium.two_liquids import ABSENT
from xlthermo.models.activity import ActivityModel
from xlthermo.models.activity.segments import in_segments, segment_numbers

DEEP = 2e-5  # RT; a split that lowers G by less is within the lattice's own error
_DIVISIONS = {2: 800, 3: 130, 4: 26}
_SAMPLED, _COLLAR = 5, 8  # steps of the lattice: between the points that are tested, and kept around them
_DRAWN_DIVISIONS = 70
_PACE, _SHORTEST = 0.02, 0.01  # of the continuation
_LONGEST_STEP = 0.1  # in √x; lines further apart than this may belong to different regions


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
        n, depths = len(self.grid.x), {}
        for triple in combinations(range(n), 3):
            depth = self.bulges[:, [set(side) < set(triple) for side in combinations(range(n), 2)]].min(1)
            for facet in np.flatnonzero(depth > least):
                depths[tuple(sorted(self.corners[facet, triple]))] = depth[facet]
        return [self.grid.x[:, corners] for corners in sorted(depths, key=lambda key: -depths[key])]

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


def _near_a_split(liquid: ActivityModel, grid: Lattice) -> Mask:
    """The hull costs most where nothing splits, so a ternary's leaves out what is clearly stable."""
    kept = ((grid.counts[1:] % _SAMPLED).sum(0) == 0) | (liquid.n != 3)
    if liquid.n == 3:
        kept[kept] = ~clearly_stable(liquid, grid.x[:, kept])
        for _ in range(_COLLAR):
            kept |= kept.take(grid.neighbours).any(0)
    return kept | (np.count_nonzero(grid.counts, 0) == 1)


def phase_map(liquid: ActivityModel, divisions: int | None = None) -> PhaseMap:
    from scipy.sparse import coo_matrix, csgraph  # SciPy is slow to import, and a flash does without
    from scipy.spatial import ConvexHull

    grid = lattice(n := liquid.n, divisions or _DIVISIONS[n])
    gibbs = liquid.mixing_gibbs(grid.x)
    if not np.isfinite(gibbs).all():
        raise NotConverged("The model overflows with these parameters. Check their size, sign and unit.")
    count, splits = len(gibbs), _near_a_split(liquid, grid)
    lid = np.r_[np.full(n - 1, 1 / n), gibbs.max() + 1]  # keeps the hull solid where G^M is nearly flat
    hull = ConvexHull(np.vstack([np.vstack([grid.x[:-1], gibbs]).T[splits], lid]), qhull_options="QJ Q5")
    floor = (hull.equations[:, -2] < -1e-5) & (hull.simplices < splits.sum()).all(1)
    corners, equations = np.flatnonzero(splits)[hull.simplices[floor]], hull.equations[floor]
    slopes = np.column_stack([equations[:, :-2], np.zeros(len(equations))])
    planes = -(slopes + equations[:, -1:]) / equations[:, -2:-1]
    first, second = (corners[:, ends] for ends in np.triu_indices(n, 1))
    middles = (grid.x.take(first, 1) + grid.x.take(second, 1)) / 2
    bulges = liquid.mixing_gibbs(middles) - (gibbs[first] + gibbs[second]) / 2
    splits[corners] = False
    direction, point = np.nonzero(splits & splits[grid.neighbours])
    links = coo_matrix((np.ones(len(point)), (point, grid.neighbours[direction, point])), (count, count))
    labels = np.where(splits, csgraph.connected_components(links, directed=False)[1], -1)
    return PhaseMap(grid, gibbs, corners, planes, bulges, labels)


@dataclass(frozen=True)
class Region:
    """A family of tie lines x[i, phase, k], in order along the binodal, and the curves x[i, m] that bound it.

    Type 1 has one plait point and one branch, type 2 none and two, an island two and one closed branch.
    """

    tie_lines: Array
    plait_points: tuple[Array, ...]
    branches: tuple[Array, ...]


@dataclass(frozen=True)
class Diagram:
    """The regions, the one with the largest gain in G first, and each triangle x[i, 3] of three liquids."""

    regions: tuple[Region, ...]
    three_liquids: tuple[Array, ...]


def _plait_point(lines: Array) -> Array:
    """The critical point [i, 1] that the lines end beside, or else none, as [i, 0].

    Near it, the squared length of a line falls in proportion to the distance of its middle.
    """
    middles, squares = lines[..., -2:].mean(1), (np.diff(lines[..., -2:], axis=1) ** 2).sum((0, 1))
    ahead = (middles[:, -1] - middles[:, 0]) * squares[-1] / (squares[0] - squares[-1])
    x, closing = middles[:, -1] + ahead, squares[-1] < min(squares[0], (3 * _SHORTEST) ** 2)
    return x[:, None][:, : int(closing and np.abs(ahead).max() < 5 * _SHORTEST and x.min() > 0)]


def _stable_part(liquid: ActivityModel, lines: Array, triangles: list[Array]) -> Array:
    """The lines up to the three-liquid triangle that cuts their family off, and that triangle's side."""
    if not triangles or not (unstable := tangent_plane_minimum(liquid, lines[:, 0])[0] < -1e-7).any():
        return lines
    kept = lines[..., : max(unstable.argmax(), 1)]
    sides = [triangle[:, ends] for triangle in triangles for ends in permutations(range(3), 2)]
    return np.dstack([kept, min(sides, key=lambda side: np.abs(side - kept[..., -1]).sum())])


def _family(liquid: ActivityModel, line: Array, triangles: list[Array]) -> Array:
    """The tie lines on both sides of one, from the side that is poor in solute."""
    start = np.dstack([line, line])
    path = follow_tie_lines(liquid, start, normal(start) * [1, -1], _PACE, 500, _SHORTEST, 1e-4, patience=10)
    halves = (_stable_part(liquid, path.x[:, :, path.moved[:, k], k], triangles) for k in (0, 1))
    lean, rich = sorted(halves, key=lambda half: half[1, :, -1].mean())
    lines = np.dstack([lean[..., :0:-1], rich])
    return np.where(lines < 1e10 * ABSENT, 0, lines)


def _holds(family: Array, lines: Array) -> Mask:
    """Which of the lines [i, phase, k] belong to it."""
    known, wanted = np.sqrt(family)[:, :, None], np.sqrt(lines)[..., None]
    # A line's ends can move much further in one step than its middle does.
    steps = np.abs(np.diff(known, prepend=known[..., :1])).max((0, 1, 2))
    reach = np.clip(np.maximum(steps, np.roll(steps, -1)), _PACE, _LONGEST_STEP)
    return (np.abs([known - wanted, known - wanted[:, ::-1]]).max((1, 2)) < reach).any((0, 2))


def _region(family: Array, segments: Array) -> Region:
    parts = family, _plait_point(family[..., ::-1]), _plait_point(family)
    lines, low, high = (to_mole(part, segments) for part in parts)
    first, second = lines.swapaxes(0, 1)
    branches: tuple[Array, ...] = first, second
    if high.size:
        branches = (np.hstack([low, first, high, second[:, ::-1], low]),)
    elif low.size:
        branches = (np.hstack([first[:, ::-1], low, second]),)
    return Region(lines, (*low.T, *high.T), branches)


@np.errstate(all="ignore")
def phase_diagram(liquid: ActivityModel) -> Diagram:
    """Every region in which a ternary liquid splits. Each grows from a tie line that no other holds."""
    if liquid.n != 3:
        raise XlthermoError(f"A ternary diagram needs three components, not {liquid.n}.")
    counted = in_segments(liquid)
    segments = np.ones(3) if counted is liquid else segment_numbers(liquid.components)
    hull = phase_map(counted, _DRAWN_DIVISIONS)
    depth = hull.bulges.max(1)
    deepest = np.argsort(-depth)[: (depth > DEEP).sum()]
    split = flash_many(counted, hull.grid.x[:, hull.corners[deepest]].mean(2))
    count, triangles, regions = np.count_nonzero(split.fractions, 0), list[Array](), []
    for x in np.moveaxis(split.x[:, :3, count == 3], 2, 0):
        if not any(np.allclose(x, known, atol=1e-6) for known in triangles):
            triangles.append(x)
    seeds = split.x[:, :2, count == 2]
    while seeds.size:
        family, seeds = _family(counted, seeds[..., 0], triangles), seeds[..., 1:]
        regions.append(_region(family, segments))
        seeds = seeds[..., ~_holds(family, seeds)]
    return Diagram(tuple(regions), tuple(to_mole(x, segments) for x in triangles))
