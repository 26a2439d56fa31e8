"""D, S and the loss of each solvent: from its own tie lines, or from UNIFAC and the others' tie lines.

UNIFAC's error, ln(measured/predicted), is a Gaussian process.
The numbers were chosen by cross-validation over the solutes of the ThermoML archive
(doi:10.18434/mds2-2422), for errors that follow Student's t. benchmarks/screening.py measures them again.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Literal

import numpy as np
from more_itertools import map_reduce

from xlthermo.domain import Component, Screening
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.regeneration import Regeneration
from xlthermo.properties.group_sets import DORTMUND_SET
from xlthermo.screening.measured import Point, identity, logarithms_of
from xlthermo.screening.prediction import is_predictable, predict_tie_lines
from xlthermo.screening.solvents import MISCIBLE_WITH_WATER, WATER

# What a kg counts for, against a kg of solvent that circulates. Water in the extract takes five times a
# solvent's heat to boil off. Solvent in the raffinate must be stripped from all of it, or be bought again.
CARRIER_WEIGHT, LOSS_WEIGHT = 5, 20
_ACID_GROUPS = {"COOH", "HCOOH"}
Interval = tuple[float, float]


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


@dataclass(frozen=True)
class ScreenedSolvent:
    """D and S are by mass, and `loss` is the solvent's mass fraction in the carrier-rich liquid.

    `burden` orders the solvents. `sources` name the systems or papers of the `points` that measured it; these
    are `surprising` if they put D outside the interval that all solvents together give it.
    `boiling_point` is in K at 1 atm, and `density_difference` is the pure solvent's density less the
    carrier's, in kg/m³. `drawback` says why it cannot be used as it is. `regeneration` is None if not tried.
    """

    name: str
    D: float | None
    D_interval: Interval | None
    S: float | None
    S_interval: Interval | None
    loss: float | None
    loss_interval: Interval | None
    burden: float | None
    evidence: Literal["predicted", "measured"]
    sources: tuple[str, ...]
    component: Component = field(repr=False)
    points: list[Point] = field(repr=False, compare=False)
    surprising: bool = field(repr=False)
    CAS: str | None = None
    boiling_point: float | None = None
    density_difference: float | None = None
    drawback: str | None = None
    regeneration: Regeneration | None = None

    @property
    def is_users(self) -> bool:
        """Whether it rests on the user's own tie lines."""
        return any(not point.published for point in self.points)

    @property
    def tier(self) -> int:
        """0 if it can be used and recovered, 1 if that is not known, 2 if not, and 3 with no D."""
        recoverable = self.regeneration.recoverable if self.regeneration else None
        if self.D is None:
            return 3
        return 2 if self.drawback or recoverable is False else 0 if recoverable else 1


def burden(D: float, S: float | None, loss: float | None) -> float:
    """For a kg of feed: the least solvent, the carrier that this takes along, and the solvent lost.

    Where S or the loss is unknown, as when none was detected, it counts for nothing.
    """
    return 1 / D + CARRIER_WEIGHT / (S or inf) + LOSS_WEIGHT * (loss or 0)


def estimate(
    screening: Screening, solvents: Sequence[Component], points: Sequence[Point]
) -> list[ScreenedSolvent]:
    """For components whose M and groups have been looked up. Those with no second liquid are left out."""
    everywhere = [*points, *(Point(solvent, screening.T, screening.fraction) for solvent in solvents)]
    (predictable, predicted), count = _predict(screening, everywhere), len(points)
    measured = np.array([point.logarithms for point in points]).reshape(count, len(ERRORS)).T
    residuals, drifts = measured - predicted[:, :count], drift(points, screening.T, screening.fraction)
    alike = likeness([point.solvent if predictable[k] else None for k, point in enumerate(everywhere)])
    learned = np.array([learn(e, alike, r, drifts) for e, r in zip(ERRORS, residuals, strict=True)])
    learned[:, 0] += predicted[:, count:]
    own, found = map_reduce(range(count), lambda i: identity(points[i].solvent)), []
    for k, (solvent, figures) in enumerate(zip(solvents, learned.transpose(2, 0, 1), strict=True), count):
        # A measurement is used as it stands where it tells more than UNIFAC, and the user's before others'.
        expected = with_interval(*figures[0])[1]
        near = [i for i in own.get(identity(solvent), ()) if drifts[i] < ERRORS[0].variance or not expected]
        used = [i for i in near if not points[i].published] or near
        for q, error in enumerate(ERRORS):
            if known := [i for i in used if np.isfinite(measured[q, i])]:
                trend = np.nan_to_num(predicted[q, k] - predicted[q, known])
                noise = [error.scatter + (error.own if points[i].published else 0) for i in known]
                figures[q] = pool(measured[q, known] + trend, drifts[known] + noise)
        if not (predictable[k] and np.isnan(figures[0, 0])):
            odd = bool(expected and not expected[0] < np.exp(figures[0, 0]) < expected[1])
            found.append(_screened(solvent, figures, screening.fraction, [points[i] for i in used], odd))
    return found


def _screened(one: Component, figures: Array, w: float, points: list[Point], odd: bool) -> ScreenedSolvent:
    """`figures` are the mean and the variance of ln K, ln S and ln loss, at the solute's fraction w."""
    (K, K_ends), (S, S_ends), (loss, loss_ends) = (with_interval(*own) for own in figures)
    D, D_ends = K and K / (1 + K * w), K_ends and (1 / (1 / K_ends[0] + w), 1 / (1 / K_ends[1] + w))
    loss_ends = loss_ends and (loss_ends[0], min(loss_ends[1], 1.0))
    values = D, D_ends, S, S_ends, loss, loss_ends, D and burden(D, S, loss)
    evidence: Literal["predicted", "measured"] = "measured" if points else "predicted"
    sources = tuple(dict.fromkeys(point.source for point in points))
    return ScreenedSolvent(one.name, *values, evidence, sources, one, points, surprising=odd)


def _predict(screening: Screening, points: Sequence[Point]) -> tuple[list[bool], Array]:
    """Which points UNIFAC can describe, and its logarithms [quantity, point], less its known bias."""
    carrier, solute = screening.carrier, screening.solute
    feed_known, aqueous = all(map(is_predictable, (carrier, solute))), identity(carrier) == identity(WATER)
    logarithms = np.full((len(ERRORS), len(points)), np.nan)
    predictable = [feed_known and is_predictable(point.solvent) for point in points]
    miscible = {identity(one) for one in MISCIBLE_WITH_WATER if aqueous}
    chosen = [k for k, one in enumerate(points) if predictable[k] and identity(one.solvent) not in miscible]
    if chosen:
        T, fractions = np.array([(points[k].T, points[k].fraction) for k in chosen]).T
        w = predict_tie_lines(carrier, solute, [points[k].solvent for k in chosen], T, fractions)
        acid = aqueous and any(group.name in _ACID_GROUPS for group in DORTMUND_SET.read(solute))
        logarithms[:, chosen] = logarithms_of(w) + [[error.acid_bias if acid else 0] for error in ERRORS]
    return predictable, logarithms
