"""How far a mixture is from its cloud point, and the liquid that would then appear.

The measure is the least ratio, over all trial liquids, of the tangent-plane distance to the distance that an
ideal mixture would have. It is 0 on the binodal, the plait point included, positive outside and negative
inside, and it changes smoothly across.
"""

import math
from dataclasses import dataclass

import numpy as np

from xlthermo.domain.composition import Array, Mask, normalise
from xlthermo.equilibrium.lattice import covering
from xlthermo.equilibrium.linear import downhill
from xlthermo.equilibrium.stability import UNSTABLE, descend
from xlthermo.equilibrium.two_liquids import ABSENT, TwoLiquids, first_shares, split_unstable
from xlthermo.models.activity import ActivityModel

_DIVISIONS = {2: 48, 3: 16, 4: 9}  # only picks the trial liquid from which Newton's method starts
_CROWDING = {2: 4.0}  # a binary's lattice reaches 2e-7, as the gap of a polymer needs
_SAME_START = 4.0  # K; liquids this close share their G^E on the lattice
_OFFSET = 1e-7  # RT; added to both distances, so that the ratio is defined at the mixture itself
_LEAST_EXCESS = 0.05  # a ratio within this of 1 is a nearly ideal mixture, whose Newton step must stay short
_SETTLED = 1e-3  # a last step in ln y; the ratio is then right to about its square
_TRACE = 0.03  # a fraction may jump to this in one step, since below it γ hardly depends on it
_MAY_SPLIT, _SPLIT_STEPS = 0.1, 5  # the lattice's ratio from which so many Newton steps could reach 0
_TANGENT_EXCHANGES = 5  # each is a Newton step on the common tangent's slope


@dataclass(frozen=True)
class Incipient:
    """Each mixture's `ratio`, liquid y[i, ...] and its `ideal` distance, and ∂ratio/∂ln n [i, ...]."""

    ratio: Array
    y: Array
    ideal: Array
    by_amount: Array


def _on_lattice(liquid: ActivityModel, x: Array) -> tuple[Array, Array, Array]:
    """Trials [i, point], and about their true and their ideal distance [..., k, point] from x[i, ..., k]."""
    grid, T = covering(liquid.n, _DIVISIONS, _CROWDING.get(liquid.n, 2.0)).x, np.ravel(liquid.T)
    _, some, nearest = np.unique(np.round(T / _SAME_START), return_index=True, return_inverse=True)
    excess = liquid.take(some).excess_gibbs(grid.reshape(*grid.shape, *[1] * (x.ndim - 1)))
    ideal = (grid * np.log(grid)).sum(0) + _OFFSET - np.moveaxis(np.log(x), 0, -1) @ grid
    planes = np.moveaxis(liquid.take(some[nearest]).ln_gamma(x), 0, -1) @ grid
    return grid, ideal + np.moveaxis(excess, 0, -1)[..., nearest, :] - planes, ideal


def incipient_phase(liquid: ActivityModel, x: Array, steps: int) -> Incipient:
    """For x[i, ..., k] with no zeros."""
    ln_x, (at_x, slopes_at_x), (grid, distance, ideal) = np.log(x), liquid.slopes(x), _on_lattice(liquid, x)
    y = best = grid[:, (distance / ideal).argmin(-1)]
    lowest, step = np.full(x.shape[1:], np.inf), np.ones_like(y)
    for remaining in range(steps, -1, -1):
        ln_gamma, slopes = liquid.slopes(y) if remaining else (liquid.ln_gamma(y), y)
        logs, rise = np.log(y) - ln_x, ln_gamma - at_x
        ratio = 1 + (y * rise).sum(0) / ((y * logs).sum(0) + _OFFSET)
        better = ratio < lowest
        best, lowest = np.where(better, y, best), np.where(better, ratio, lowest)
        if not remaining or np.abs(step).max() < _SETTLED:
            break
        # Dinkelbach's method: at the present ratio, the problem is a tangent-plane one with G^E scaled.
        scale = np.maximum(1 - ratio, _LEAST_EXCESS)
        gap = logs + rise / scale
        newton = downhill(slopes / scale, y, ((y * gap).sum(0) - gap)[:, None])[0][:, 0]
        reach = np.maximum(np.abs(newton) * np.minimum(y / _TRACE, 1), newton / np.log(math.e + _TRACE / y))
        step = np.where(better, newton / np.maximum(reach.max(0), 1), step / 3)
        y = normalise(best * np.exp(step) + 1e-300)
    distance = (best * (np.log(best) - ln_x)).sum(0) + _OFFSET
    by_amount = (lowest - 1) * (best - x) - x * np.einsum("i...,ij...->j...", best, slopes_at_x)
    return Incipient(lowest, best, distance, by_amount / distance)


def _across_gap(grid: Array, distance: Array, z: Array, otherwise: Array) -> Array:
    """A binary's guess of u, from the lattice's common tangent beneath z[i, k]. Where G^M has two humps, a
    start from a single trial can end at a metastable liquid between them."""
    x, left, k, slope = grid[0], grid[0] < z[0, :, None], np.arange(len(distance)), np.zeros(1)
    for _ in range(_TANGENT_EXCHANGES):
        tilted = distance - slope[:, None] * x
        low, high = (np.where(side, tilted, np.inf).argmin(1) for side in (left, ~left))
        slope = (distance[k, high] - distance[k, low]) / (x[high] - x[low])
    u = np.log(grid[:, high] / grid[:, low] * (z[0] - x[low]) / (x[high] - z[0]))
    return np.where((high > low + 2) & np.isfinite(u), u, otherwise)


@np.errstate(all="ignore")
def split_mixtures(liquid: ActivityModel, x: Array) -> tuple[Mask, ActivityModel, TwoLiquids] | None:
    """Where the liquids [..., k] split the mixtures x[i, ..., k], if anywhere. Then the flat batch of those
    liquids, and what they form. Nothing loops over the mixtures, so a fit can afford this at every step."""
    x = np.maximum(x, ABSENT)
    grid, distance, ideal = _on_lattice(liquid, x)
    rank = np.where(distance < 0, distance, distance / ideal)  # the lowest trial, or else the most promising
    if not (chosen := rank.min(-1) < _MAY_SPLIT).any():
        return None
    T = np.broadcast_to(liquid.T, chosen.shape)[chosen]
    near, z = type(liquid)(liquid.components, liquid.coefficients[:, chosen], T), x[:, chosen]
    lowest, y = descend(near, near.ln_activity(z), grid[:, rank[chosen].argmin(1)], _SPLIT_STEPS)
    if not len(k := np.flatnonzero(lowest < UNSTABLE)):
        return None
    u = first_shares(own := near.take(k), z[:, k], y[:, k])
    u = _across_gap(grid, distance[chosen][k], z[:, k], u) if liquid.n == 2 else u
    two = split_unstable(own, z[:, k], u)
    chosen[chosen] = np.isin(np.arange(len(T)), k[two.found])
    return (chosen, near.take(k[two.found]), two.take(two.found)) if two.found.any() else None


def coexisting_liquids(liquid: ActivityModel, x: Array) -> Array:
    """The liquids [i, 2, k] that the mixtures x[i, k] form in the liquids [k].

    The one that is richer in the first component comes first, and one liquid counts as both.
    """
    phases = np.repeat(x[:, None], 2, 1)
    if liquid.can_split and (split := split_mixtures(liquid, x)):
        phases[..., split[0]] = split[2].x
    return np.where(phases[0, 0] >= phases[0, 1], phases, phases[:, ::-1])
