"""Lower the Gibbs energy of many feeds of any phases: by drawing a new one, and by Newton's method.

Amounts are [component, phase, feed], and 0 for a phase that a feed lacks. With a gas, it is the first phase.
"""

from itertools import combinations

import numpy as np

from xlthermo.domain.composition import Array, normalise
from xlthermo.equilibrium.linear import Indices
from xlthermo.models.activity.base import TINY, ActivityModel
from xlthermo.models.vapor import Gas

_EQUAL_ACTIVITY = 1e-12
_VANISHED = 1e-13
_NEGLIGIBLE = 1e-200  # an amount whose reciprocal could overflow
_MOST_STEPS = 400
_ROUNDING = 1e-8  # a gap in ln activity that a nearly critical or very non-ideal mixture may keep
_LONGEST_STEP = 30.0  # in the logarithm of an amount
_DRAWS = np.r_[0.999, 0.97, 0.9, 0.7, np.geomspace(0.5, 1e-9, 40)][:, None]  # shares for a new phase
_LENGTHS = np.r_[0.5 ** np.arange(24), 0][:, None]  # of a Newton step


def phase_fractions(amounts: Array) -> Array:
    """Those of an absent phase are all the same."""
    return normalise(amounts + TINY * ~amounts.any(0))


def potentials(liquid: ActivityModel, gas: Gas | None, x: Array) -> Array:
    potential = liquid.ln_activity(x)
    if gas:
        potential[:, 0] = gas.ln_activity(x[:, 0])
    return potential


def _lowest(liquid: ActivityModel, gas: Gas | None, options: Array, slack: float = 0.0) -> Array:
    """Of options[i, phase, option, feed], the first whose G lies within `slack` of the lowest."""
    gibbs = np.fmin((options * potentials(liquid, gas, phase_fractions(options))).sum((0, 1)), np.inf)
    return options[..., (gibbs <= gibbs.min(0) + slack).argmax(0), np.arange(gibbs.shape[1])]


def with_new_phase(liquid: ActivityModel, gas: Gas | None, amounts: Array, y: Array, slot: Indices) -> Array:
    """Draw as much of the new phase y from the others as lowers G most, into each feed's empty `slot`."""
    z = amounts.sum(1)
    taken = np.divide(y, z, out=np.zeros_like(y), where=z > 0)
    taken = (taken / taken.max(0))[:, None, None] * _DRAWS
    moved = z[:, None] * (np.arange(amounts.shape[1])[:, None] == slot) - amounts
    return _lowest(liquid, gas, amounts[:, :, None] + moved[:, :, None] * taken)


def _merge_spare_phases(amounts: Array, first_liquid: int) -> None:
    """A phase that has vanished, and a liquid that has become the twin of another."""
    x, feeds = phase_fractions(amounts), np.arange(amounts.shape[2])
    for a, b in combinations(range(first_liquid, amounts.shape[1]), 2):
        twins = np.abs(x[:, a] - x[:, b]).max(0) < 1e-7
        amounts[:, a] += amounts[:, b] * twins
        amounts[:, b] *= ~twins
    totals = amounts.sum(0)
    amounts[:, totals.argmax(0), feeds] += (amounts * (totals < _VANISHED)).sum(1)
    amounts *= totals >= _VANISHED


def _newton_step(liquid: ActivityModel, gas: Gas | None, amounts: Array) -> tuple[Array, Array]:
    """A downhill change of ln amounts that keeps the mass balance, and the largest gap in ln activity."""
    (n, phases, count), x, held = amounts.shape, phase_fractions(amounts), amounts > _NEGLIGIBLE
    ln_gamma, slopes = liquid.slopes(x)
    if gas:
        ln_gamma[:, 0], slopes[:, :, 0] = gas.slopes(x[:, 0])
    potential = np.log(np.where(held, x, 1)) + ln_gamma
    # Each unknown moves one component out of the phase that has most of it, scaled to unit curvature.
    richest = np.arange(phases)[:, None] == amounts.argmax(1)[:, None]
    root, inverse = np.sqrt(amounts) * held, held / np.maximum(amounts, _NEGLIGIBLE)
    basis = root[:, :, None] * (np.eye(phases)[..., None] - richest[:, None])
    curvature = np.eye(n)[..., None, None] * inverse + (slopes - 1) / np.maximum(amounts.sum(0), _VANISHED)
    hessian = np.einsum("ipqk,ijqk,jrqk->kipjr", basis, curvature, basis).reshape(count, n * phases, -1)
    gaps = (potential - (potential * richest).sum(1, keepdims=True)) * held
    identity, sound = np.eye(n * phases), np.isfinite(hessian).all((1, 2))
    hessian[~sound] = identity
    hessian += identity * (richest | ~held).reshape(-1, count).T[:, None]
    eigenvalues = np.linalg.eigvalsh(hessian)[..., None]
    lowest, least = eigenvalues[:, :1], 1e-13 * np.maximum(eigenvalues[:, -1:], 1)  # less is lost in rounding
    hessian += identity * np.where(lowest > least, 0, least + 2 * np.abs(lowest))
    moves = np.linalg.solve(hessian, -(gaps * root).reshape(-1, count).T[..., None])
    step = np.einsum("ipk,ipqk->iqk", moves.T.reshape(amounts.shape), basis) * inverse
    return step, np.where(sound, np.abs(gaps).max((0, 1)), np.nan)


def minimise_gibbs(liquid: ActivityModel, gas: Gas | None, amounts: Array) -> Array:
    """The nearest minimum of each feed, with no new phase. One that does not converge has no phase at all."""
    result, open_feeds, z = np.zeros_like(amounts), np.arange(amounts.shape[2]), amounts.sum(1)
    amounts = amounts.copy()
    for remaining in range(_MOST_STEPS, -1, -1):
        _merge_spare_phases(amounts, 1 if gas else 0)
        step, gap = _newton_step(liquid, gas, amounts)
        done = gap < (_EQUAL_ACTIVITY if remaining else _ROUNDING)
        if not (going := ~done & np.isfinite(gap)).all():
            result[..., open_feeds[done]] = amounts[..., done]
            if not len(kept := np.flatnonzero(going)):
                break
            liquid, gas = liquid.take(kept), gas and gas.take(kept)
            open_feeds, z, amounts, step = open_feeds[kept], z[:, kept], amounts[..., kept], step[..., kept]
        step /= np.maximum(np.abs(step).max((0, 1)) / _LONGEST_STEP, 1)
        # The last option is for a phase on its way out: a straight step, up to where that is used up.
        growth = (phase_fractions(amounts) * step).sum(0)
        fall = np.maximum(-growth.min(0), 1)
        straight = np.where(growth > -fall, np.abs(1 + step / fall), _VANISHED**2)
        factors = np.concatenate([np.exp(step[:, :, None] * _LENGTHS), straight[:, :, None]], 2)
        options = amounts[:, :, None] * factors
        options *= (z[:, None] / np.maximum(options.sum(1), TINY))[:, None]
        amounts = _lowest(liquid, gas, options, 1e-14)
    return result
