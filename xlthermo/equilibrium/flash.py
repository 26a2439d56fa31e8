"""The global flash, of many feeds at once or of one: add a phase that lowers G, minimise G, and repeat."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain import XlthermoError
from xlthermo.domain.composition import Array, normalise
from xlthermo.equilibrium.gibbs_minimum import minimise_gibbs, phase_fractions, potentials, with_new_phase
from xlthermo.equilibrium.stability import UNSTABLE, upsetting_liquid
from xlthermo.equilibrium.two_liquids import ABSENT, first_shares, split_unstable
from xlthermo.models.activity.base import TINY, ActivityModel
from xlthermo.models.activity.segments import SegmentedLiquid, counts_whole_polymers, with_exact_traces
from xlthermo.models.vapor import Gas

_MOST_NEW_PHASES = 30  # a phase that was added may vanish again, so there are more tries than phases
_UNRESOLVED = 1e-30  # a polymer's fraction; a search cannot afford the steps down to this, but one flash can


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


def _new_phase(liquid: ActivityModel, gas: Gas | None, amounts: Array) -> tuple[Array, Array, np.ndarray]:
    """For each feed, the distance [RT] of the phase to add, its fractions, and whether it is the vapour."""
    totals, x, first = amounts.sum(0), phase_fractions(amounts), 1 if gas else 0
    potential = potentials(liquid, gas, x)[:, totals.argmax(0), np.arange(x.shape[2])]
    distance, y = upsetting_liquid(liquid, potential, (x * (totals > 0))[:, first:], amounts.any(1))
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
        stable, formed = distance >= UNSTABLE, amounts.any(0)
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
            drawn = with_new_phase(liquid, own_gas, amounts[..., k], y[:, k], slot[k])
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
