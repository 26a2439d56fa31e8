"""Corrects UNIFAC by what was measured: its error, ln(measured/predicted), is a Gaussian process.

The numbers were chosen by cross-validation over the solutes of the ThermoML archive
(doi:10.18434/mds2-2422), for errors that follow Student's t. benchmarks/screening.py measures them again.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlthermo.domain import Component
from xlthermo.domain.composition import Array
from xlthermo.properties.group_sets import DORTMUND_SET
from xlthermo.screening.measured import Point


@dataclass(frozen=True)
class Error:
    """UNIFAC's error in the logarithm of one quantity.

    Its variance is `common` to all solvents, shared by those that are `alike`, and one solvent's or paper's
    `own`. `scatter` is that of one measurement. Its mean is `acid_bias` for a carboxylic acid in water.
    """

    common: float
    alike: float
    own: float
    scatter: float
    acid_bias: float = 0.0

    @property
    def variance(self) -> float:
        return self.common + self.alike + self.own


ERRORS = (
    Error(common=0.05, alike=0.25, own=0.06, scatter=0.003, acid_bias=0.95),  # K, which gives D
    Error(common=0.02, alike=0.40, own=0.09, scatter=0.02, acid_bias=0.25),  # S
    Error(common=0.0, alike=0.0, own=1.0, scatter=0.05),  # the loss, of which other solvents say nothing
)
_HALF_WIDTH = 2.78  # scales on each side: 95 % of Student's t with 4 degrees
_LIKENESS = 0.5  # the Hellinger distance between two solvents' areas at which they share 1/e of an error
_SAME_KIND = {42: 1, 4: 3}  # main groups: ring carbons count as alkyl, and side chains as aromatic
_PRIOR_WEIGHT = 4  # the variances above count as this many measurements, when the scale is learned
_SURPRISE = 2.0  # scales from what the other measurements predict, beyond which one loses weight
_DOUBT = 0.5  # the variance that it gains for each further square of that surprise
# The variance that an error gains for each K, and for the square of a change in ln(fraction + _DILUTE).
_PER_KELVIN, _PER_FRACTION, _DILUTE = 0.001, 0.1, 0.01


def drift(points: Sequence[Point], T: float, fraction: float) -> Array:
    """The variance that carrying each point to T [K] and this fraction adds."""
    kelvins = np.abs([point.T - T for point in points])
    change = np.log([(point.fraction + _DILUTE) / (fraction + _DILUTE) for point in points])
    return _PER_KELVIN * kelvins + _PER_FRACTION * change**2


def likeness(solvents: Sequence[Component | None]) -> Array:
    """From 0 to 1 for each pair, by the shares of their surfaces that each main group takes."""
    areas = [defaultdict[int, float](float) for _ in solvents]
    for own, solvent in zip(areas, solvents, strict=True):
        for group, count in (DORTMUND_SET.read(solvent) if solvent else {}).items():
            own[_SAME_KIND.get(group.main, group.main)] += group.Q * count
    kinds = sorted(set().union(*areas))
    roots = np.sqrt([[own[kind] / (sum(own.values()) or 1) for kind in kinds] for own in areas])
    roots = roots.reshape(len(areas), len(kinds))
    return np.exp(-np.sqrt((1 - roots @ roots.T).clip(0)) / _LIKENESS)


def learn(error: Error, alike: Array, residuals: Array, drifts: Array) -> tuple[Array, Array]:
    """The mean and the variance of the error of each solvent asked for.

    `alike` is the likeness of the measured points, and then of those solvents. A residual may be NaN.
    """
    known = np.flatnonzero(np.isfinite(residuals))
    shared = error.common + error.alike * alike[known]
    among, toward, y = shared[:, known], shared[:, len(residuals) :], residuals[known]
    noise = error.own + drifts[known]
    inverse = np.linalg.inv(among + np.diag(noise))
    # Each point's squared miss when it is left out (Rasmussen and Williams, 2006, eq. 5.12).
    misses = (inverse @ y) ** 2 / inverse.diagonal()
    inverse = np.linalg.inv(among + np.diag(noise + _DOUBT * (misses / _SURPRISE**2 - 1).clip(0)))
    weights = inverse @ toward
    scale = (_PRIOR_WEIGHT + y @ inverse @ y) / (_PRIOR_WEIGHT + len(y))
    return y @ weights, scale * (error.variance - (weights * toward).sum(0))


def pool(values: Array, variances: Array) -> tuple[float, float]:
    """One solvent's measurements as one: as sure as the surest, less what they disagree by."""
    weights = variances**-2.0  # steeper than is usual, as the errors of one solvent's points are related
    mean = np.average(values, weights=weights)
    return float(mean), float(variances.min() + np.average((values - mean) ** 2, weights=weights))


def with_interval(logarithm: float, variance: float) -> tuple[float | None, tuple[float, float] | None]:
    if not np.isfinite(logarithm):
        return None, None
    value, factor = float(np.exp(logarithm)), float(np.exp(_HALF_WIDTH * np.sqrt(variance)))
    return value, (value / factor, value * factor)
