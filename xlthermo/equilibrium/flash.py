"""The global flash, of many feeds at once or of one: add a phase that lowers G, minimise G, and repeat.

Amounts are [component, phase, feed], and 0 for a phase that a feed lacks. With a gas, it is the first phase.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain import XlthermoError
from xlthermo.domain.composition import Array, Indices, Mask, normalise
from xlthermo.equilibrium.stability import UNSTABLE, upsetting_liquid
from xlthermo.equilibrium.two_liquids import ABSENT, first_shares, split_unstable
from xlthermo.models.activity.base import TINY, ActivityModel
from xlthermo.models.activity.segments import SegmentedLiquid, counts_whole_polymers, with_exact_traces
from xlthermo.models.vapor import Gas

_MOST_NEW_PHASES = 30  # a phase that was added may vanish again, so there are more tries than phases
_UNRESOLVED = 1e-30  # a polymer's fraction; a search cannot afford the steps down to this, but one flash can
_EQUAL_ACTIVITY = 1e-12
_VANISHED = 1e-13
_NEGLIGIBLE = 1e-200  # an amount whose reciprocal could overflow
_MOST_STEPS = 400
_ROUNDING = 1e-8  # a gap in ln activity that a nearly critical or very non-ideal mixture may keep
_LONGEST_STEP = 30.0  # in the logarithm of an amount
_DRAWS = np.r_[0.999, 0.97, 0.9, 0.7, np.geomspace(0.5, 1e-9, 40)][:, None]  # shares for a new phase
_LENGTHS = np.r_[0.5 ** np.arange(24), 0][:, None]  # of a Newton step


class NotConverged(XlthermoError):
    """A calculation found no equilibrium."""


@dataclass(frozen=True)
class Split:
    """The liquids x[component, phase], richest in the first component first, and their mole fractions.

    From `flash_many`, both have a last axis of feeds, and are 0 for the phases that a feed does not form.
    With a gas, it also gives the `vapor`[component, feed], as moles for a mole of feed.
    """

    fractions: Array
    x: Array
    vapor: Array | None = None


def _fractions(amounts: Array) -> Array:
    """Those of an absent phase are all the same."""
    return normalise(amounts + TINY * ~amounts.any(0))


def _potentials(liquid: ActivityModel, gas: Gas | None, x: Array) -> Array:
    potential = liquid.ln_activity(x)
    if gas:
        potential[:, 0] = gas.ln_activity(x[:, 0])
    return potential


def _lowest(liquid: ActivityModel, gas: Gas | None, options: Array, slack: float = 0.0) -> Array:
    """Of options[i, phase, option, feed], the first whose G lies within `slack` of the lowest."""
    gibbs = np.fmin((options * _potentials(liquid, gas, _fractions(options))).sum((0, 1)), np.inf)
    return options[..., (gibbs <= gibbs.min(0) + slack).argmax(0), np.arange(gibbs.shape[1])]


def _drawn(liquid: ActivityModel, gas: Gas | None, amounts: Array, y: Array, slot: Indices) -> Array:
    """Draw as much of the new phase y from the others as lowers G most, into each feed's empty `slot`."""
    z = amounts.sum(1)
    taken = np.divide(y, z, out=np.zeros_like(y), where=z > 0)
    taken = (taken / taken.max(0))[:, None, None] * _DRAWS
    moved = z[:, None] * (np.arange(amounts.shape[1])[:, None] == slot) - amounts
    return _lowest(liquid, gas, amounts[:, :, None] + moved[:, :, None] * taken)


def _merged(amounts: Array, first_liquid: int) -> Array:
    """Without a phase that has vanished, or a liquid that has become the twin of another."""
    amounts, x, feeds = amounts.copy(), _fractions(amounts), np.arange(amounts.shape[2])
    for a, b in combinations(range(first_liquid, amounts.shape[1]), 2):
        twins = np.abs(x[:, a] - x[:, b]).max(0) < 1e-7
        amounts[:, a] += amounts[:, b] * twins
        amounts[:, b] *= ~twins
    totals = amounts.sum(0)
    amounts[:, totals.argmax(0), feeds] += (amounts * (totals < _VANISHED)).sum(1)
    return amounts * (totals >= _VANISHED)


def _newton_step(liquid: ActivityModel, gas: Gas | None, amounts: Array) -> tuple[Array, Array]:
    """A downhill change of ln amounts that keeps the mass balance, and the largest gap in ln activity."""
    (n, phases, count), x, held = amounts.shape, _fractions(amounts), amounts > _NEGLIGIBLE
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
    for remaining in range(_MOST_STEPS, -1, -1):
        amounts = _merged(amounts, 1 if gas else 0)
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
        growth = (_fractions(amounts) * step).sum(0)
        fall = np.maximum(-growth.min(0), 1)
        straight = np.where(growth > -fall, np.abs(1 + step / fall), _VANISHED**2)
        factors = np.concatenate([np.exp(step[:, :, None] * _LENGTHS), straight[:, :, None]], 2)
        options = amounts[:, :, None] * factors
        options *= (z[:, None] / np.maximum(options.sum(1), TINY))[:, None]
        amounts = _lowest(liquid, gas, options, 1e-14)
    return result


def _new_phase(liquid: ActivityModel, gas: Gas | None, amounts: Array) -> tuple[Array, Array, Mask]:
    """For each feed, the distance [RT] of the phase to add, its fractions, and whether it is the vapour."""
    totals, x, first = amounts.sum(0), _fractions(amounts), 1 if gas else 0
    potential = _potentials(liquid, gas, x)[:, totals.argmax(0), np.arange(x.shape[2])]
    distance, y = upsetting_liquid(liquid, potential, (x * (totals > 0))[:, first:], amounts.sum(1) > 0)
    if not gas:
        return distance, y, np.zeros(len(distance), bool)
    of_gas, vapor = gas.distance(potential)
    boils = (totals[0] == 0) & (of_gas < np.minimum(distance, UNSTABLE))
    return np.where(boils, of_gas, distance), np.where(boils, vapor, y), boils


def _stable_amounts(liquid: ActivityModel, z: Array, gas: Gas | None) -> Array:
    """The moles [i, phase, k] that a mole of each feed z[i, k] forms, with any vapour first."""
    (n, count), first = z.shape, 1 if gas else 0
    result, feeds, amounts = np.zeros((n, n + 2, count)), np.arange(count), z[:, None]
    if gas:
        hot = gas.mixing_gibbs(z) < liquid.mixing_gibbs(z)
        amounts = amounts * np.array([hot, ~hot])
    for attempt in range(_MOST_NEW_PHASES):
        distance, y, boils = _new_phase(liquid, gas, amounts)
        stable, formed = distance >= UNSTABLE, amounts.sum(0) > 0
        result[:, : len(formed), feeds[stable]] = amounts[..., stable]
        if not len(k := np.flatnonzero((distance < UNSTABLE) & formed.any(0) & (formed.sum(0) <= n))):
            break
        feeds, amounts, y, gas = feeds[k], amounts[..., k], y[:, k], gas and gas.take(k)
        slot = np.where(boils[k], 0, first + formed[first:, k].cumprod(0).sum(0))
        if slot.max() == len(formed):
            amounts = np.concatenate([amounts, np.zeros_like(amounts[:, :1])], 1)
        left = np.ones(len(k), bool)
        # Most feeds only split in two, for which there is a far quicker method.
        if not attempt and not isinstance(liquid, SegmentedLiquid) and (slot > first).any():
            (k,) = (slot > first).nonzero()
            own = np.maximum(z[:, feeds[k]], ABSENT)
            two = split_unstable(liquid, own, first_shares(liquid, own, y[:, k]))
            shares = np.where(two.found, two.amounts / own[:, None], [[1.0], [0.0]])
            amounts[:, first:, k], left[k] = shares * z[:, None, feeds[k]], ~two.found
        if len(k := np.flatnonzero(left)):
            own_gas = gas and gas.take(k)
            drawn = _drawn(liquid, own_gas, amounts[..., k], y[:, k], slot[k])
            amounts[..., k] = minimise_gibbs(liquid, own_gas, drawn)
    return result


def _with_polymers(liquid: ActivityModel, z: Array, gas: Gas | None) -> Array:
    """The same, flashed in segments."""
    counted = SegmentedLiquid(liquid, _UNRESOLVED)
    segments = _stable_amounts(counted, counted.fractions(z), gas)
    for own in np.moveaxis(segments[:, 1 if gas else 0 :], 2, 0):
        if (formed := own.any(0)).any():
            own[:, formed] = with_exact_traces(counted, normalise(own[:, formed])) * own[:, formed].sum(0)
    moles = segments * counted.shares[:, None, None]
    return moles / np.maximum(moles.sum((0, 1)), TINY)


def flash_many(liquid: ActivityModel, z: ArrayLike, gas: Gas | None = None) -> Split:
    """The phases of lowest Gibbs energy that each of the feeds z[component, k] forms.

    A feed whose flash does not converge has none at all.
    """
    feeds = np.asarray(z, float)
    if feeds.shape[:-1] != (liquid.n,) or not (np.isfinite(feeds) & (feeds >= 0) & feeds.any(0)).all():
        raise XlthermoError(f"A feed needs {liquid.n} fractions, none negative and not all zero.")
    if fault := liquid.fault():
        raise XlthermoError(fault)
    solve = _with_polymers if counts_whole_polymers(liquid) else _stable_amounts
    with np.errstate(all="ignore"):
        amounts = solve(liquid, normalise(feeds), gas)
    vapor, amounts = (amounts[:, 0], amounts[:, 1:]) if gas else (None, amounts)
    amounts = amounts[:, amounts.any((0, 2))]
    fractions = amounts.sum(0)
    x = amounts / np.maximum(fractions, TINY)
    order = np.lexsort(-x[::-1], axis=0)[: (fractions > 0).sum(0).max(initial=0)], np.arange(feeds.shape[1])
    return Split(fractions[order], x[:, *order], vapor)


def flash(liquid: ActivityModel, z: ArrayLike) -> Split:
    """The liquids of lowest Gibbs energy that the mole fractions z form."""
    split = flash_many(liquid, np.asarray(z, float)[..., None])
    if not split.fractions.size:
        raise NotConverged("The flash found no stable state. Check the parameters' size, sign and unit.")
    return Split(split.fractions[:, 0], split.x[..., 0])


def rachford_rice(z: Array, K: Array) -> Array:
    """The share of phase II, held between 0 and 1: Newton's method, with bisection as its safeguard."""
    excess, some = K - 1, (z * (K - 1)).sum(0) > 0
    low, high = 1.0 * (some & ((z * excess / K).sum(0) >= 0)), 1.0 * some
    share = (low + high) / 2
    for _ in range(60):
        pull = excess / (1 - share + share * K)
        step = (z * pull).sum(0) / ((z * pull * pull).sum(0) + 1e-300)
        if not (np.minimum(np.abs(step), high - low) > 1e-11).any():
            break
        low, high = np.where(step > 0, share, low), np.where(step > 0, high, share)
        share = np.where((share + step >= low) & (share + step <= high), share + step, (low + high) / 2)
    return share
