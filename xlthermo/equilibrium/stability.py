"""Is a liquid stable? Locally, by the curvature of G; globally, by its tangent-plane distance."""

from functools import lru_cache

import numpy as np
from more_itertools import chunked

from xlthermo.domain.composition import Array, Indices, Mask, column, normalise
from xlthermo.equilibrium.lattice import MOST_MAPPED, Lattice, covering
from xlthermo.equilibrium.linear import downhill
from xlthermo.models.activity import ActivityModel
from xlthermo.models.activity.base import TINY
from xlthermo.models.activity.segments import SegmentedLiquid, counts_whole_polymers

UNSTABLE = -1e-11  # RT; just clear of rounding, so that feeds next to a plait point still split
_DIVISIONS = {2: 600, 3: 90, 4: 30}
_NEARBY = np.array([-0.3, -0.1, -0.03, -0.01, -0.002, 0.002, 0.01, 0.03, 0.1, 0.3])  # in ln x
_MOST_MINIMA = 12
_ROUNDS = (5, 8, 27)  # of Newton steps; only the trials that have not come to rest go on to the next
_AT_REST = 1e-16  # the mean square of the gradient of a trial's distance
_SCREENED, _SEARCHED = 32, 200  # planes at a time; the arrays of more would outgrow the processor's cache
_LEAST_CURVATURE = 0.15  # below it a plait point is near, where another liquid hides beside the first
_ROUNDING = 1e-9  # RT
_FLOOR, _TRACE, _SMALL = 1e-250, 1e-6, 1e-3  # fractions
_UNRESOLVED = 1e-200  # a polymer's fraction: far enough above TINY that an absent polymer stays absent
_LONGEST_FALL = 10.0  # in ln y of a small fraction; a polymer's Newton step can be thousands
# How far G^M may dip between lattice points [RT], by the number of components. The most, for each unit of
# 1 − √x·√y, in 240 random NRTL and UNIQUAC liquids of each count with τ up to 12, was 0.0001, 0.012 and 0.34.
_HIDDEN = {2: 0.002, 3: 0.025, 4: 0.5}


def _excess_curvature(liquid: ActivityModel, x: Array) -> Array:
    root = np.sqrt(x)
    return liquid.slopes(x)[1] * root * root[:, None]


def lowest_curvature(liquid: ActivityModel, x: Array) -> Array:
    """The least curvature of G^M at x over that of an ideal mixture, at most 1. It is 0 on the spinodal."""
    excess = _excess_curvature(liquid, x)
    if liquid.n > 3:
        return 1 + np.linalg.eigvalsh(np.moveaxis(np.nan_to_num(excess), (0, 1), (-2, -1)))[..., 0]
    # One eigenvalue is zero (Gibbs-Duhem), so two invariants give the others.
    trace = np.einsum("ii...->...", excess)
    spread = 2 * np.einsum("ij...,ij...->...", excess, excess) - trace**2
    return 1 + np.minimum(trace - np.sqrt(np.maximum(spread, 0)), 0) / 2


def softest_direction(liquid: ActivityModel, x: Array) -> Array:
    """The direction of least curvature at x, as a change in ln x, with Σ x · change² = 1."""
    root = np.sqrt(np.maximum(x, _FLOOR))
    # Lift the direction that only scales the amount, so that it is never the lowest.
    lifted = np.nan_to_num(_excess_curvature(liquid, x) + 1e3 * root * root[:, None])
    vector = np.moveaxis(np.linalg.eigh(np.moveaxis(lifted, (0, 1), (-2, -1)))[1][..., 0], -1, 0)
    return np.where(x > 1e-20, vector / root, 0)


def descend(liquid: ActivityModel, potential: Array, y: Array, steps: int) -> tuple[Array, Array]:
    """From trial liquids y[i, ...] down to the minima of their distance above the planes: it, and them."""
    y = np.maximum(y, _FLOOR)
    if (y < _TRACE).any():  # a trace does not change γ, so its best value is known outright
        level = np.minimum(potential - liquid.ln_gamma(y), np.log(_SMALL))
        y = normalise(np.where(y < _TRACE, np.maximum(np.exp(level), _FLOOR), y))
    best, lowest, step = y, np.full(y.shape[1:], np.inf), np.zeros_like(y)
    for remaining in range(steps, -1, -1):
        ln_gamma, slopes = liquid.slopes(y) if remaining else (liquid.ln_gamma(y), y)
        excess = np.log(y) + ln_gamma - potential
        distance = (y * excess).sum(0)
        better = distance <= lowest + 1e-15
        best, lowest = np.where(better, y, best), np.where(better, distance, lowest)
        if not remaining:
            break
        newton = downhill(slopes, y, (distance - excess)[:, None])[0][:, 0]
        newton = np.where(y < _SMALL, np.maximum(newton, -_LONGEST_FALL), newton)
        reach = np.maximum((np.abs(newton) * np.minimum(10 * np.sqrt(y), 1)).max(0), newton.max(0) / 3)
        step = np.where(better, newton / np.maximum(reach, 1), step / 4)
        if np.abs(step).max() < 1e-8:
            break
        y = normalise(np.maximum(best * np.exp(step), _FLOOR))
    return lowest, best


@lru_cache(maxsize=16)
def _surface(liquid: ActivityModel) -> tuple[Lattice, Array, np.ndarray]:
    """The lattice of trial liquids y, G^M/RT on it, and the terms [term, point] of `_screen`."""
    grid = covering(liquid.n, _DIVISIONS)
    gibbs, root = liquid.mixing_gibbs(grid.x), np.sqrt(grid.x)
    return grid, gibbs, np.vstack([gibbs, root, *(root[:, None] * root)], dtype=np.float32)


def _screen(liquid: ActivityModel, potential: Array, x: Array) -> tuple[Mask, Array, Array]:
    """Which planes the lattice clears, and the distance of the trial that most misses its margin, and it.

    G^M must lie above a plane by more than it could dip between two lattice points. That margin is in
    proportion to (1 − √x·√y) of the first two liquids x, so it is 0 where they touch. Both the plane and the
    margin are quadratic in √y, so that one matrix product tests all trials y.
    """
    (grid, gibbs, terms), margin, count = _surface(liquid), _HIDDEN.get(liquid.n, 0.0), x.shape[2]
    first, second = np.sqrt(x[:, 0]), np.sqrt(x[:, 1:2].sum(1))
    quadratic = np.eye(liquid.n)[..., None] * potential + margin * first[:, None] * second
    # Single precision is twice as quick, and only picks the trial.
    weights = np.vstack([np.ones(count), margin * (first + second), *-quadratic]).T.astype(np.float32, "C")
    closest = np.zeros(count, np.intp)
    for k in range(0, count, _SCREENED):
        closest[k : k + _SCREENED] = (weights[k : k + _SCREENED] @ terms).argmin(1)
    y = grid.x[:, closest]
    distance, root = gibbs[closest] - (potential * y).sum(0), np.sqrt(y)
    needed = margin * (1 - (first * root).sum(0)) * (1 - (second * root).sum(0))
    trusted = liquid.n in _HIDDEN and not isinstance(liquid, SegmentedLiquid)  # a polymer's G^M dips by more
    return (distance > needed - _ROUNDING) & trusted, distance, y


def _lattice_starts(liquid: ActivityModel, potential: Array) -> tuple[Indices, Array]:
    """Trials y[i, trial], after the plane of each: the lattice's lowest local minima of the distance."""
    grid, gibbs, _ = _surface(liquid)
    weights, terms = np.vstack([-potential, np.ones(potential.shape[1])]), np.vstack([grid.x, gibbs])
    distance = weights.T.astype(np.float32) @ terms.astype(np.float32)
    # Each comparison is one that a plane which overflows passes, so that it has trials too.
    low = np.flatnonzero(~(distance > distance.min(1, keepdims=True) + _HIDDEN[liquid.n]))
    for moves in grid.neighbours - np.arange(len(gibbs)):
        low = low[~(distance.take(low) > distance.take(low + moves.take(low % len(gibbs))))]
    plane, point = np.divmod(low[np.lexsort((distance.take(low), low // len(gibbs)))], len(gibbs))
    kept = np.arange(len(plane)) - plane.searchsorted(plane) < _MOST_MINIMA
    return plane[kept], grid.x[:, point[kept]]


def _multistarts(liquid: ActivityModel, potential: Array) -> tuple[Indices, Array]:
    """The same where the lattice is coarse: each pure component, and the lowest point that is richest in it.

    Each comes twice: as it is, and after Michelsen's substitution has put in the components that it lacks.
    """
    grid, gibbs, _ = _surface(liquid)
    distance, richest = gibbs - potential.T @ grid.x, grid.x.argmax(0)
    corners = [np.flatnonzero(richest == i) for i in range(liquid.n)]
    lowest = np.column_stack([own[distance[:, own].argmin(1)] for own in corners])
    y = grid.x[:, np.hstack([lowest, np.broadcast_to(grid.x.argmax(1), lowest.shape)])]
    ln_amounts = potential[..., None] - liquid.ln_gamma(y)
    y = np.dstack([y, normalise(np.exp(ln_amounts - ln_amounts.max(0)))])
    return np.arange(len(distance)).repeat(y.shape[2]), y.reshape(liquid.n, -1)


def _nearby_starts(liquid: ActivityModel, x: Array) -> tuple[Indices, Array]:
    """Near a plait point another liquid hides between lattice points, along the softest direction of x."""
    # The more G^M is curved at x, the further away another minimum must lie.
    k, offset = (np.abs(_NEARBY) >= np.fmin(lowest_curvature(liquid, x), _NEARBY.max())[:, None]).nonzero()
    change = softest_direction(liquid, x)[:, k] * _NEARBY[offset]
    return k, x[:, k] * np.exp(change.clip(-5, 5))


def _search(liquid: ActivityModel, potential: Array, x: Array, present: Mask, far: Mask) -> tuple[Array, ...]:
    """The least distance above each plane, and its liquid: from starts beside x, and `far` from it."""
    plane, y = _nearby_starts(liquid, x)
    if far.any():
        k, more = (_lattice_starts if liquid.n <= MOST_MAPPED else _multistarts)(liquid, potential[:, far])
        plane, y = np.r_[np.flatnonzero(far)[k], plane], np.hstack([more, y])
    planes, y = np.maximum(potential, np.log(_FLOOR))[:, plane], normalise(present[:, plane] * y + _FLOOR)
    lowest, moving = np.empty(len(plane)), np.arange(len(plane))
    for steps in _ROUNDS:
        lowest[moving], y[:, moving] = descend(liquid, planes[:, moving], y[:, moving], steps)
        gradient = liquid.ln_activity(y[:, moving]) - planes[:, moving] - lowest[moving]
        if not len(moving := moving[(y[:, moving] * gradient**2).sum(0) > _AT_REST]):
            break
    order = np.lexsort([lowest, plane])
    winner = order[plane[order].searchsorted(np.arange(len(far)))]
    return np.where(np.isfinite(lowest), lowest, np.nan)[winner], present * y[:, winner]


def upsetting_liquid(liquid: ActivityModel, potential: Array, x: Array, present: Mask) -> tuple[Array, Array]:
    """The distance [RT] of a liquid below each plane `potential`[i, k], if there is any; and that liquid.

    The planes touch the liquids x[i, phase, k], which are 0 where absent, and have the components `present`.
    """
    clear, distance, y = _screen(liquid, potential, x)
    if len(k := np.flatnonzero(~(distance < UNSTABLE) | isinstance(liquid, SegmentedLiquid))):
        x = np.where(x.any(0), x, y[:, None])
        curvature = lowest_curvature(liquid, x[..., k])
        far, softest = ~clear, x[:, 0]
        softest[:, k] = x[:, curvature.argmin(0), k]
        for own in chunked(k[far[k] | ~(curvature.min(0) > _LEAST_CURVATURE)], _SEARCHED):
            found = _search(liquid, potential[:, own], softest[:, own], present[:, own], far[own])
            distance[own], y[:, own] = found
    return distance, y


def clearly_stable(liquid: ActivityModel, x: Array) -> Mask:
    """Which of the liquids x[i, k] are stable by a wide margin, and far from any plait point."""
    clear = _screen(liquid, liquid.ln_activity(x), x[:, None])[0]
    return clear & (lowest_curvature(liquid, x) > _LEAST_CURVATURE)


def tangent_plane_minimum(liquid: ActivityModel, x: Array) -> tuple[Array, Array]:
    """The lowest distance [RT] of any liquid above the tangent plane at x[i] or x[i, k], and that liquid.

    It is 0 where x is stable, and NaN where the model overflows.
    """
    if counts_whole_polymers(liquid):
        counted = SegmentedLiquid(liquid, _UNRESOLVED)
        distance, phi = tangent_plane_minimum(counted, counted.fractions(x))
        return distance / (phi * column(counted.shares, phi)).sum(0), counted.mole_fractions(phi)
    points = x.reshape(liquid.n, -1)
    lowest, y = np.zeros(points.shape[1]), np.zeros_like(points)
    for k in chunked(range(len(lowest)), _SEARCHED):
        own = points[:, k]
        lowest[k], y[:, k] = _search(liquid, liquid.ln_activity(own), own, own > TINY, np.ones(len(k), bool))
    return lowest.reshape(x.shape[1:]), y.reshape(x.shape)
