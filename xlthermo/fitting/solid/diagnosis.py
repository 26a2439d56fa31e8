"""What solubilities say without a model: whether they agree with each other, and what papers derive."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from xlthermo.analysis.regression import MEDIAN_TO_DEVIATION
from xlthermo.datasets.solubilities import Solubilities
from xlthermo.domain import System
from xlthermo.domain.composition import Array
from xlthermo.domain.units import R

FEWEST_POINTS, _FEWEST_ISOTHERMS = 6, 3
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
    """In a fluid, Méndez-Santiago and Teja's test: all isotherms should fall on one line against density. In
    a liquid, ln x should be smooth in 1/T. Least absolute deviations keep outliers from pulling the line."""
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


def _least_absolute(terms: Array, response: Array) -> np.ndarray:
    weights = np.ones(len(response))
    for _ in range(_REWEIGHTINGS):
        constants = np.linalg.lstsq(terms * weights[:, None], response * weights)[0]
        weights = np.maximum(np.abs(response - terms @ constants), 1e-6) ** -0.5
    return constants


def crossovers(
    data: Solubilities, solubility: Callable[[Array, Array, float], Array] | None = None
) -> dict[tuple[float, float], float | str]:
    """For neighbouring isotherms [K], the P [bar] above which heating raises y, or why there is none.

    It is sought where both have data at the least co-solvent: by a model's `solubility` or, without one, by
    straight lines between the measurements in ln y against ln P.
    """
    found, share = dict[tuple[float, float], float | str](), data.cosolvents[0]
    series = [own for own in data.series() if data.cosolvent[own[0]] == share and not data.liquid]
    for first, second in pairwise(series):
        cooler, warmer = pair = tuple(data.nominal_states.T[[first[0], second[0]]].tolist())
        low, high = data.P[[first[0], second[0]]].max(), data.P[[first[-1], second[-1]]].min()
        if solubility:
            P = np.geomspace(low, high, 60)
            cool, warm = np.log(solubility(np.repeat(pair, len(P)), np.tile(P, 2), share)).reshape(2, -1)
        else:
            P = np.unique(np.clip(data.P[np.r_[first, second]], low, high))
            cool, warm = (np.interp(np.log(P), *np.log([data.P[k], data.y[k]])) for k in (first, second))
        found[cooler, warmer] = _last_rise(P, warm - cool) if low < high else "no shared range of P"
    return found


def _last_rise(P: Array, gain: Array) -> float | str:
    """The highest pressure at which the gain in ln y on heating turns positive."""
    if len(rises := np.flatnonzero((gain[:-1] < 0) & (gain[1:] >= 0))):
        k = rises[-1]
        return float(np.exp(np.interp(0, gain[k : k + 2], np.log(P[k : k + 2]))))
    if (gain >= 0).all():
        return f"none above {P[0]:.4g}"
    return f"none below {P[-1]:.4g}" if gain[-1] < 0 else "not found"


@dataclass(frozen=True)
class Dissolution:
    """At T [K] and a mole fraction of co-solvent. Energies are in kJ/mol, and the entropy in J/(mol K)."""

    cosolvent: float
    T: float
    enthalpy: float
    enthalpy_error: float
    gibbs_energy: float
    entropy: float


def dissolutions(data: Solubilities) -> list[Dissolution]:
    """By van't Hoff's line, at the harmonic mean T, where the errors of slope and intercept are independent
    (R. R. Krug, W. G. Hunter and R. A. Grieger, J. Phys. Chem. 80, 2341, 1976)."""
    found = []
    for own in data.series() if data.liquid else ():
        if len(np.unique(data.isotherm[own])) >= _FEWEST_ISOTHERMS:
            T, potentials = 1 / np.mean(1 / data.T[own]), -R * np.log(data.y[own]) / 1000
            (H, G), covariance = np.polyfit(1 / data.T[own] - 1 / T, potentials, 1, cov=True)
            figures = data.cosolvent[own[0]], T, H, covariance[0, 0] ** 0.5, G * T, 1000 * (H / T - G)
            found.append(Dissolution(*map(float, figures)))
    return found
