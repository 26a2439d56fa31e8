"""Which pairs of components split on their own, into what, and up to which temperatures."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from xlthermo.domain import Pair
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.flash import flash
from xlthermo.equilibrium.lattice import edge_points
from xlthermo.equilibrium.stability import lowest_curvature
from xlthermo.models.activity import ActivityModel, ParameterSet

_LOG_RATIOS = np.linspace(-16, 16, 1601)  # a polymer's critical mole fraction can be below 1e-5
_ZOOM, _ZOOMS = np.linspace(-1, 1, 17), 3  # each narrows a search eightfold
_T_STEP = 2.0  # K; a closed loop that is lower than this can be missed


@dataclass(frozen=True)
class CriticalSolution:
    """T [K] and both mole fractions. Two liquids exist below an `upper` point, and above a lower one."""

    T: float
    x: tuple[float, ...]
    upper: bool


def unstable_mixtures(liquid: ActivityModel, pair: Pair) -> Array:
    """The least stable mixture x[i, k] of each concave stretch of the pair's G^M, the worst first."""
    x = edge_points(liquid.n, pair, _LOG_RATIOS)
    ln_gamma = liquid.ln_gamma(x)
    curvature = 1 + np.gradient(ln_gamma[pair[0]] - ln_gamma[pair[1]], _LOG_RATIOS)
    middle = curvature[1:-1]
    (dips,) = ((middle < -1e-6) & (middle <= curvature[:-2]) & (middle < curvature[2:])).nonzero()
    return x[:, 1 + dips[middle[dips].argsort()]]


def split_pairs(liquid: ActivityModel) -> tuple[Pair, ...]:
    """The pairs that do not mix in all proportions."""
    return tuple(pair for pair in combinations(range(liquid.n), 2) if unstable_mixtures(liquid, pair).size)


def binary_gaps(liquid: ActivityModel, pair: Pair) -> list[Array]:
    """The coexisting liquids x[i, 2] of each miscibility gap of the pair: its common tangents."""
    gaps: list[Array] = []
    for feed in unstable_mixtures(liquid, pair).T:
        x = flash(liquid, feed).x
        if x.shape[1] == 2 and not any(np.allclose(x, gap, atol=1e-6) for gap in gaps):
            gaps.append(x)
    return sorted(gaps, key=lambda gap: float(gap[pair[0]].sum()))


def least_stable(binary: ActivityModel) -> tuple[Array, Array]:
    """The lowest curvature of G^M in each of the binaries [k], and the mixtures x[i, k] that have it."""
    log_ratios = _LOG_RATIOS[::16, None] + np.zeros_like(binary.T)
    for _ in range(_ZOOMS + 1):
        curvature = lowest_curvature(binary, edge_points(2, (0, 1), log_ratios))
        best = log_ratios[curvature.argmin(0), np.arange(curvature.shape[1])]
        log_ratios = best + _ZOOM[:, None] * (log_ratios[1] - log_ratios[0])
    return curvature.min(0), edge_points(2, (0, 1), best)


@np.errstate(all="ignore")
def critical_solutions(binary: ParameterSet, lowest: float, highest: float) -> list[CriticalSolution]:
    """Those from `lowest` to `highest` [K], rising: where the least curvature of G^M passes through 0."""
    coarse, found = np.linspace(lowest, highest, int((highest - lowest) / _T_STEP) + 2), []
    least = least_stable(binary.at(coarse))[0]
    for k in np.flatnonzero(least[:-1] * least[1:] < 0):  # never where the model overflows
        curvature, x = least_stable(binary.at(T := np.linspace(coarse[k], coarse[k + 1], 21)))
        order = curvature.argsort()
        critical_T, *critical_x = (float(np.interp(0, curvature[order], own[order])) for own in (T, *x))
        found.append(CriticalSolution(critical_T, tuple(critical_x), bool(curvature[0] < 0)))
    return found
