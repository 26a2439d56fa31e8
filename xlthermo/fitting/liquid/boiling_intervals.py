"""The intervals of a flash that boils, from the same parts as those of two liquids."""

import numpy as np

from xlthermo.datasets.bubble_points import y_uncertainty
from xlthermo.domain import BubblePoint
from xlthermo.domain.composition import Array, column, normalise, to_mass, to_mole
from xlthermo.equilibrium.flash import minimise_gibbs
from xlthermo.fitting.liquid.prediction.intervals import Remoteness, departures, limits
from xlthermo.fitting.liquid.prediction.predictor import Predictor
from xlthermo.models.activity.base import TINY
from xlthermo.models.vapor import Gas

_PRESSURE_ERROR = 0.007  # relative: the standard errors of a vapour pressure curve, of T and of P together
_NUDGE = 0.01  # the share of an error by which its effect is found
_DEW_STEPS = 4  # of substitution, which take the liquid of Raoult's law out of a miscibility gap
_NEAR = 2.0  # K beyond the bubble points, within which a flash counts as among them


def _beyond(predictor: Predictor, T: float) -> float | None:
    """In K, negative below the measured bubble points; None without any."""
    measured = [point.T for point in predictor.measured.system.rows(BubblePoint)]
    return float(T - np.clip(T, min(measured), max(measured))) if measured else None


def beyond_bubble_points(predictor: Predictor, T: float) -> list[str]:
    if (beyond := _beyond(predictor, T)) is None:
        return ["no bubble point was measured"]
    side = "warmer" if beyond > 0 else "colder"
    return [f"{abs(beyond):.3g} K {side} than the bubble points"] if abs(beyond) > _NEAR else []


def pressure_error(predictor: Predictor, T: float, gas: Gas, z: Array, amounts: Array) -> Array:
    """Half the 95 % interval of ln P at which each feed z[i, k] has these `amounts`[i, phase, k] of liquid.

    An error of γ counts in the liquid that holds most of the component, and only for the share that is
    liquid: by y at a bubble point, and by x at a dew point. For a feed that is all vapour, its dew stands in.
    """
    liquid, dew = predictor.liquid(T), (ideal := z / column(gas.pure.pressure, z))
    for _ in range(_DEW_STEPS):
        dew = ideal / np.exp(liquid.ln_gamma(to_mole(dew, predictor.masses)))
    x = to_mole(np.where(amounts.any(0), amounts, dew[:, None]), predictor.masses)
    richest = np.arange(x.shape[1])[:, None] == amounts.argmax(1)[:, None]
    share = np.where(amounts.any((0, 1)), amounts.sum(1), dew) / np.maximum(z, TINY)
    y = gas.distance((richest * liquid.ln_activity(x)).sum(1))[1]
    weights = richest * normalise(y * share)[:, None]
    variance = _PRESSURE_ERROR**2 + (np.einsum("ipk,iepk->ek", weights, predictor.errors(T, x)) ** 2).sum(0)
    kelvin = predictor.measured.distance_in_T(T) if (beyond := _beyond(predictor, T)) is None else abs(beyond)
    inadequacy = 1 - predictor.scatter.excess_factors(Remoteness(np.zeros(1), kelvin))[0]
    return np.hypot(predictor.t * np.sqrt(variance), inadequacy * (weights * liquid.ln_gamma(x)).sum((0, 1)))


def boiling_limits(predictor: Predictor, T: float, gas: Gas, amounts: Array, lines: Array) -> Array:
    """For amounts[i, phase, k] in the system's basis, the vapour last, and the liquids' tie `lines`."""
    assert predictor.root is not None
    parts, (_, phases, count), beyond = predictor.parameter_set.parts, amounts.shape, _beyond(predictor, T)
    remoteness = Remoteness(np.zeros(count), abs(beyond or 0))
    if beyond is None or phases > 2:
        remoteness = predictor.remoteness(T, lines)
    # After the usual models comes one for each error of the parameters, and one for that of P.
    liquids = predictor.variants(T, remoteness, *(parts + _NUDGE * np.moveaxis(predictor.root, -1, 0)), parts)
    P = np.ones((len(liquids.factor) // count, count)) * gas.P
    P[-1] *= 1 + _NUDGE * _PRESSURE_ERROR
    moles = np.tile(np.roll(amounts, 1, 1) / column(predictor.masses, amounts), len(P))
    moved, w = minimise_gibbs(liquids, Gas(gas.pure, P.ravel()), moles), normalise(amounts)
    others = np.array(np.split(to_mass(np.roll(moved, -1, 1), predictor.masses), len(P), 2))
    others = np.where(np.isnan(others), w, others)  # a phase that vanished
    models, nudged = np.split(others, [2 + len(predictor.shares)])
    ln_error = predictor.t / _NUDGE * np.sqrt(np.nan_to_num(np.log(nudged / w) ** 2).sum(0))
    scatter = predictor.scatter_widths(w, remoteness)
    scatter[:, -1] = np.hypot(scatter[:, -1], predictor.t * y_uncertainty(w[:, -1]))
    return limits(w, departures(w, models, predictor.shares), ln_error, scatter)
