"""What papers derive from solubilities: crossover pressures in a fluid, and in a liquid ΔH, ΔG and ΔS."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlthermo.datasets.solubilities import Solubilities
from xlthermo.domain.composition import Array
from xlthermo.domain.units import R

_FEWEST_ISOTHERMS = 3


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
    for k in np.flatnonzero((gain[:-1] < 0) & (gain[1:] >= 0))[-1:]:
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
