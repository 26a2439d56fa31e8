"""Whether solubilities agree with each other.

In a fluid this is Méndez-Santiago and Teja's test: all isotherms should fall on one line against density. In
a liquid, ln x should be a smooth curve against 1/T for each solvent.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlthermo.analysis.regression import MEDIAN_TO_DEVIATION
from xlthermo.datasets.solubilities import Solubilities
from xlthermo.domain import System
from xlthermo.domain.composition import Array

FEWEST_POINTS = 6
_SPREADS = 3.5  # Iglewicz and Hoaglin's limit for a robust z-score
_LEAST_MISS = 0.5  # in ln y; the line's own form is no better than this
_BEND = 1.5  # in ln y; below the critical density, sound data bends away from the line by up to this
_REWEIGHTINGS = 30


@dataclass(frozen=True)
class SelfConsistency:
    """`factor` is the measured y over the line's, or NaN where a solvent has too few points to test.

    `scatter` is a robust standard deviation of its logarithm. In a fluid, `ordinate` is each point's
    T ln(y P) − C T [K], and `line` is A + B ρ there.
    """

    ordinate: Array
    line: Array
    factor: Array
    outliers: np.ndarray
    scatter: float


@lru_cache(16)  # each of a system's fits asks
def self_consistency(system: System) -> SelfConsistency | None:
    """None with too few points. The line is of least absolute deviation in ln y: outliers do not pull it."""
    data = Solubilities(system)
    T, response, density = data.T, np.log(data.y * data.P), data.density()
    second = (300 / T) ** 2 if data.liquid else density / T
    terms = np.column_stack([1 / T, second, np.full(data.count, len(data.temperatures) > 1)])
    misses, C = np.full(data.count, np.nan), np.zeros(data.count)
    for own in data.cosolvent == data.cosolvents[:, None]:
        if own.sum() >= FEWEST_POINTS and np.isfinite(terms).all():
            constants = _least_absolute(terms[own], response[own])
            misses[own], C[own] = response[own] - terms[own] @ constants, constants[2]
    if not (tested := np.isfinite(misses)).any():
        return None
    # Each line runs through three of the points, which say nothing of the scatter.
    exact = 3 * len(np.unique(data.cosolvent[tested]))
    scatter = float(MEDIAN_TO_DEVIATION * np.median(np.sort(np.abs(misses[tested]))[exact:]))
    # A bend of the line, or an isotherm that is off as a whole, is shared with the neighbours in the series.
    apart = np.abs(misses)
    for own in data.series():
        for step in (1, -1):
            ours, theirs = own[::step][1:], own[::step][:-1]
            apart[ours] = np.minimum(apart[ours], np.abs(misses[ours] - misses[theirs]))
    thin = density < (data.fluid.critical_density if data.fluid else 0)
    odd = apart > np.maximum(_SPREADS * scatter, np.where(thin, _BEND, _LEAST_MISS))
    return SelfConsistency(T * (response - C), T * (response - C - misses), np.exp(misses), odd, scatter)


def _least_absolute(terms: Array, response: Array) -> Array:
    weights = np.ones(len(response))
    for _ in range(_REWEIGHTINGS):
        constants = np.linalg.lstsq(terms * weights[:, None], response * weights)[0]
        weights = np.maximum(np.abs(response - terms @ constants), 1e-6) ** -0.5
    return constants
