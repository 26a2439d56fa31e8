"""One tie line of each of many ternaries by modified UNIFAC, all solved together."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from xlthermo import properties
from xlthermo.domain import Component
from xlthermo.domain.composition import Array, normalise
from xlthermo.models.activity import ModifiedUnifac

_MOST_STEPS = 400  # only a tie line next to the plait point needs more
_TOLERANCE = 1e-5  # in ln K
_STRAGGLERS = 10  # the last tenth of the cases is solved apart, with a far smaller model
_RECOVERY = 1.2  # how quickly shortened steps grow again
_DISTINCT = 0.1  # in ln K; liquids that differ less are one
# The solute comes in between these steps: after the pair has shown that it splits, and not all at once.
_RAMP = (25, 40)


def with_groups(component: Component) -> Component:
    """With what a prediction needs, as far as that can be looked up."""
    return properties.fill_in(component, ("M", *ModifiedUnifac.needs))


@lru_cache(maxsize=1024)
def is_predictable(component: Component) -> bool:
    return bool(component.M) and not ModifiedUnifac.objections([component])


def predict_tie_lines(
    carrier: Component, solute: Component, solvents: Sequence[Component], T: Array, fractions: Array
) -> Array:
    """Mass fractions w[component, phase, k] with solvent k at T[k], and NaN where there are no two liquids.

    The first liquid is the carrier's, and holds fractions[k] of solute. The method is successive
    substitution, from the pure carrier and the pure solvent.
    """
    distinct = list(dict.fromkeys(solvents))
    liquid = ModifiedUnifac((carrier, solute, *distinct), (), T)
    cases = np.arange(len(solvents))
    rows = np.array([[0, 1, 2 + distinct.index(solvent)] for solvent in solvents]).T
    M = np.array([component.M for component in liquid.components], float)[rows]
    x, ln_K = np.zeros((3, 2, len(cases))), np.zeros((3, len(cases)))
    change, damping = ln_K, np.ones(len(cases))
    two = np.ones(len(cases), bool)
    x[0, 0] = x[2, 1] = 1
    with np.errstate(all="ignore"):
        for step in range(_MOST_STEPS):
            whole = np.zeros((liquid.n, 2, len(cases)))
            whole[rows, :, cases] = x.transpose(0, 2, 1)
            ln_gamma = liquid.ln_gamma(whole)[rows, :, cases]
            previous, change = change, ln_gamma[..., 0] - ln_gamma[..., 1] - ln_K
            # A solute that the solvent attracts makes the steps swing, and then they are shortened.
            swung = (change * previous).sum(0) < 0
            damping = np.where(swung, damping / 2, np.minimum(damping * _RECOVERY, 1))
            ln_K = ln_K + damping * change
            x = _liquids(np.exp(ln_K), M, fractions * np.interp(step, _RAMP, (0, 1)))
            two &= np.minimum(-ln_K[0], ln_K[2]) > _DISTINCT
            settled = np.abs(change).max(0) < _TOLERANCE
            slow = np.flatnonzero(two & ~settled).tolist()
            if step > _RAMP[1] and len(slow) <= len(cases) // _STRAGGLERS:
                break
        w = np.where(two & settled & (x > 0).all((0, 1)), normalise(x * M[:, None]), np.nan)
    if 0 < len(slow) <= len(cases) // _STRAGGLERS:
        rest = [solvents[k] for k in slow]
        w[..., slow] = predict_tie_lines(carrier, solute, rest, T[slow], fractions[slow])
    return w


def _liquids(K: Array, M: Array, fractions: Array) -> Array:
    """x[component, phase, k] in the ratios K, with that mass fraction of solute in the first liquid."""
    excess = (K - 1) / M  # weighted by the first liquid's mass fractions, these add up to 0
    solvent = (excess[0] * (1 - fractions) + excess[1] * fractions) / (excess[0] - excess[2])
    solvent = solvent.clip(0, 1 - fractions)
    first = normalise(np.array([1 - fractions - solvent, fractions, solvent]) / M)
    return np.stack([first, normalise(K * first)], 1)
