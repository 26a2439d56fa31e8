"""The constraints that need no flash: G^M is convex where nothing may split, and each γ∞ is plausible."""

from functools import cache, partial
from itertools import combinations

import numpy as np

from xlthermo import properties
from xlthermo.constraints import tolerances as tol
from xlthermo.constraints.requirements import WarmStart
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain import System
from xlthermo.domain.composition import Array, Mask
from xlthermo.equilibrium.lattice import edge_points
from xlthermo.models.activity import ActivityModel
from xlthermo.models.activity.segments import segment_numbers
from xlthermo.regression.residuals import Residuals

LEAST_GAMMA = 1e-3  # only a reaction, a salt or a polymer brings a γ∞ below this
_MARGIN = 0.05  # in ln γ∞; the search accepts a slight violation of any constraint
_OUT_OF_REACH = 4.0  # in ln γ∞; few steps cross this much, so the slopes need not be known
_SCALE = 0.2  # brings ln γ∞ to the size of the other constraints
_at = partial(np.take_along_axis, axis=2)


def chord_curvature(liquid: ActivityModel, ends: Array) -> tuple[Array, Array]:
    """The mean curvature between ends[i, 2, ...] over an ideal mixture's, and its slopes [slot, ...]."""
    chord = ends[:, 1] - ends[:, 0]
    logs = np.log(np.maximum(ends, 1e-300))
    chord = chord / ((chord * (logs[:, 1] - logs[:, 0])).sum(0) + 1e-300)
    ln_gamma, slopes = liquid.ln_gamma(ends), liquid.sensitivities(ends)
    curvature = 1 + (chord * (ln_gamma[:, 1] - ln_gamma[:, 0])).sum(0)
    return curvature, (chord[:, None] * (slopes[:, :, 1] - slopes[:, :, 0])).sum(0)


@cache
def _edges(n: int) -> tuple[Array, Array, Array]:
    """Points [i, pair, 1, k] on the edges, the weights of a second difference, and signs [i, pair × DIPS]."""
    x = np.stack([edge_points(n, pair, tol.EDGE_LOG_RATIOS) for pair in combinations(range(n), 2)], 1)
    fraction = x[0, 0]
    second = np.diff(np.diff(np.eye(len(fraction)), axis=0) / np.diff(fraction)[:, None], axis=0)
    ideal = fraction * np.log(fraction) + (1 - fraction) * np.log1p(-fraction)
    signs = np.sign(x[..., -1] - x[..., 0]).repeat(tol.DIPS, 1)
    return x[:, :, None], (second / (second @ ideal)[:, None]).T, signs


def edge_dips(models: LiquidModels, T: Array, pairs: Mask | bool = True) -> tuple[Array, Array]:
    """The deepest dips in the curvature of the `pairs`[candidate, pair], as [candidate, T, pair × DIPS].

    Also the chords [i, 2, ...] across them. Where there is no dip, the curvature is infinite.
    """
    x, second_difference, signs = _edges(len(models.components))
    shape = (len(models.theta), len(T), x.shape[1], tol.DIPS)
    depth, log_ratio = np.full(shape, np.inf), np.zeros(shape)
    candidate, pair = (np.ones(shape[::2], bool) & pairs).nonzero()
    if len(pair):
        excess = models.take(candidate).over_points(T).excess_gibbs(x.take(pair, 1))
        curvature = 1 + excess.reshape(-1, len(second_difference)) @ second_difference
        middle = curvature[:, 1:-1]
        dips = np.where((middle <= curvature[:, :-2]) & (middle < curvature[:, 2:]), middle, np.inf)
        rows, deepest = np.arange(len(dips))[:, None], dips.argpartition(range(tol.DIPS), 1)[:, : tol.DIPS]
        before, here, after = (curvature[rows, deepest + k] for k in range(3))
        vertex = ((before - after) / (2 * np.maximum(before + after - 2 * here, 1e-12))).clip(-1, 1)
        floor = tol.EDGE_LOG_RATIOS[deepest + 2] + tol.EDGE_STEP * vertex
        depth[candidate, :, pair] = dips[rows, deepest].reshape(-1, len(T), tol.DIPS)
        log_ratio[candidate, :, pair] = floor.reshape(-1, len(T), tol.DIPS)
    signs, floors = signs[:, None, None, None], log_ratio.reshape(*shape[:2], -1)
    ends = np.abs(signs) / (1 + np.exp(-signs * np.add.outer(tol.HALF_CHORD, floors)))
    return depth.reshape(floors.shape), ends


def splitting_pairs(models: LiquidModels, T: Array) -> Mask:
    """Which pairs split [candidate, pair] at any of these T [K], roughly: the diagram's type."""
    dips = edge_dips(models, T)[0]
    return dips.reshape(*dips.shape[:2], -1, tol.DIPS).min((1, 3)) < 0


def convexity_constraints(models: LiquidModels, T: Array, start: WarmStart) -> Residuals:
    """The pairs that must mix do, and G^M is convex along the watched chords."""
    dips, ends = edge_dips(models, T, start.miscible)
    on = np.concatenate([dips < tol.NEARLY_IDEAL, start.watched], 2)
    values, jacobian = np.ones(on.shape), np.zeros((*on.shape, models.theta.shape[1]))
    candidate, level, k = on.nonzero()
    if len(k):
        ends = np.concatenate([ends, start.chords.transpose(3, 4, 0, 1, 2)], 4)[:, :, on]
        curvature, by_slot = chord_curvature(models.flat(T).take(candidate * len(T) + level), ends)
        margin = np.where(k < dips.shape[2], tol.PAIR_MARGIN, tol.CONVEXITY_MARGIN)
        values[on] = curvature - margin * start.caution[candidate]
        jacobian[on] = models.chain(by_slot.T[None, :, None], T[level])[0, :, 0]
    return Residuals(values.reshape(len(on), -1), jacobian.reshape(len(on), on[0].size, -1))


def single_gap_constraints(models: LiquidModels, T: Array, caution: Array) -> Residuals:
    """Between two concave stretches, a binary's G^M stays above the tangent that touches beyond both.

    Cloud points do not say which liquid appears. NRTL with a large α can put the two branches of a cloud
    curve on two gaps, with a clear liquid between them that nobody saw.
    """
    edge, liquid = _edges(2)[0][:, 0, 0], models.over_points(T)
    x, place, gibbs = edge[0], np.arange(edge.shape[1]), liquid.mixing_gibbs(edge[:, None, None])
    concave = np.pad(np.diff(np.diff(gibbs) / np.diff(x)) < 0, ((0, 0), (0, 0), (1, 1)))
    first, last = concave.argmax(2)[..., None], place[-1] - concave[..., ::-1].argmax(2)[..., None]
    hollow = (place > first) & (place < last) & ~concave & concave.any(2, keepdims=True)
    if not (on := hollow.any(2)).any():
        return Residuals(np.ones(on.shape), np.zeros((*on.shape, models.theta.shape[1])))
    left, right = first - 1, np.minimum(last + 1, place[-1])
    for _ in range(tol.TANGENT_STEPS):
        tilted = gibbs - x * (_at(gibbs, right) - _at(gibbs, left)) / (x[right] - x[left])
        left = np.where(place < first, tilted, np.inf).argmin(2, keepdims=True)
        right = np.where(place > last, tilted, np.inf).argmin(2, keepdims=True)
    share = (x - x[left]) / (x[right] - x[left])
    height = gibbs - (1 - share) * _at(gibbs, left) - share * _at(gibbs, right)
    lowest = np.where(hollow, height, np.inf).argmin(2)[..., None]
    points, weight = edge[:, np.dstack([lowest, left, right])], _at(share, lowest)
    weights = points * np.dstack([np.ones_like(weight), weight - 1, -weight])
    by_slot = np.einsum("ickp,isckp->cks", weights, liquid.sensitivities(points))
    scale = tol.FLAT_HEIGHT * (x[right] - x[left])[..., 0] ** 2
    highest = height.max(2, where=(share >= 0) & (share <= 1), initial=0)
    clearance = _at(height, lowest)[..., 0] - tol.GAP_MARGIN * caution[:, None] * highest
    jacobian = models.chain((by_slot / scale[..., None])[:, :, None], T)[:, :, 0]
    return Residuals(np.where(on, clearance / scale, 1), np.where(on[..., None], jacobian, 0))


def ordinary_pairs(system: System) -> Mask:
    """[solute, solvent]: those of which neither is a salt or a polymer."""
    small = segment_numbers(system.components) == 1
    ordinary = small & [not properties.is_salt_or_polymer(component) for component in system.components]
    return np.outer(ordinary, ordinary) & ~np.eye(len(ordinary), dtype=bool)


def plausibility_constraints(models: LiquidModels, T: float, pairs: Mask) -> Residuals:
    """No γ∞ of the `pairs`[solute, solvent] is absurdly small at T [K].

    Tie lines fix only ratios of γ between two liquids, so a close fit of them alone can have any γ∞ at all
    (Li, Smith, Mumford, Wang and Stevens, Fluid Phase Equilib. 398, 36, 2015).
    """
    pure, levels = np.eye(len(pairs)), np.full(len(pairs), T)
    ln_gamma = models.by_mole(levels).ln_gamma(pure[:, None])
    room = ln_gamma.swapaxes(0, 1)[:, pairs] - np.log(LEAST_GAMMA) - _MARGIN
    if room.min() > _OUT_OF_REACH:
        return Residuals(np.ones(room.shape), np.zeros((*room.shape, models.theta.shape[1])))
    slopes = models.ln_gamma(levels, pure)[1]
    # A violation can reach thousands, where it would drown the objective.
    jacobian = slopes.swapaxes(0, 1)[:, pairs] / np.hypot(1, room)[..., None]
    return Residuals(np.arcsinh(room), jacobian).times(_SCALE)
