"""The constraint that no limiting activity coefficient is absurdly small.

Tie lines fix only ratios of γ between two liquids, so a close fit of them alone can have any γ∞ at all
(Li, Smith, Mumford, Wang and Stevens, Fluid Phase Equilib. 398, 36, 2015).
"""

import numpy as np

from xlthermo import properties
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain import System
from xlthermo.domain.composition import Mask
from xlthermo.models.activity.segments import segment_numbers
from xlthermo.regression.residuals import Residuals

LEAST_GAMMA = 1e-3  # only a reaction, a salt or a polymer brings a γ∞ below this
_MARGIN = 0.05  # in ln γ∞; the search accepts a slight violation of any constraint
_OUT_OF_REACH = 4.0  # in ln γ∞; few steps cross this much, so the slopes need not be known
_SCALE = 0.2  # brings ln γ∞ to the size of the other constraints


def ordinary_pairs(system: System) -> Mask:
    """[solute, solvent]: those of which neither is a salt or a polymer."""
    small = segment_numbers(system.components) == 1
    ordinary = small & [not properties.is_salt_or_polymer(component) for component in system.components]
    return np.outer(ordinary, ordinary) & ~np.eye(len(ordinary), dtype=bool)


def plausibility_constraints(models: LiquidModels, T: float, pairs: Mask) -> Residuals:
    """For the `pairs`[solute, solvent], at T [K]."""
    pure, levels = np.eye(len(pairs)), np.full(len(pairs), T)
    ln_gamma = models.by_mole(levels).ln_gamma(pure[:, None])
    room = ln_gamma.swapaxes(0, 1)[:, pairs] - np.log(LEAST_GAMMA) - _MARGIN
    if room.min() > _OUT_OF_REACH:
        return Residuals(np.ones(room.shape), np.zeros((*room.shape, models.theta.shape[1])))
    slopes = models.ln_gamma(levels, pure)[1]
    # A violation can reach thousands, where it would drown the objective.
    jacobian = slopes.swapaxes(0, 1)[:, pairs] / np.hypot(1, room)[..., None]
    return Residuals(np.arcsinh(room), jacobian).times(_SCALE)
