"""The distillation map of a mixture: its azeotropes, its residue curves, and the binodal where it boils."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlthermo.domain import Fractions
from xlthermo.domain.composition import Array, normalise
from xlthermo.equilibrium.bubble import BoilingMixture, BubbleStates
from xlthermo.equilibrium.continuation import normal
from xlthermo.equilibrium.lattice import EDGE, lattice
from xlthermo.equilibrium.stability import tangent_plane_minimum

_MOST_STARTS, _MOST_STEPS = 60, 25
_DIFFERENCE = 1e-6  # of x and of ln T, for the Jacobian
_SOLVED = 1e-8  # in ln K
_PURE = 1e-5  # an azeotrope with less of a component belongs to the others
_SAME = 1e-4
_MOST_SHRINKING, _LONGEST_STEP = 0.2, 0.05  # the share of a fraction that one step leaves; a step in ln T
_UNSTABLE = -1e-6  # RT
_START_DIVISIONS, _CURVE_STEPS = 8, 130
_PACE, _LN_PACE, _LONGEST_BOIL = 0.015, 0.4, 1.0  # limit a step in x, in ln x, and in ln of the liquid left
_DRAWN_PACE = 0.025  # between the points that are kept
_BREAK = 0.35  # tie lines whose ends lie further apart are not neighbours

Kind = Literal["minimum-boiling", "maximum-boiling", "saddle"]


@dataclass(frozen=True)
class Azeotrope:
    """The mixture x boils at T [K] and P [bar] with no change. A heterogeneous one has two `liquids`."""

    T: float
    P: float
    x: Fractions
    liquids: tuple[Fractions, ...]
    kind: Kind


@np.errstate(all="ignore")
def azeotropes(mixture: BoilingMixture, states: BubbleStates, P: float | None = None) -> list[Azeotrope]:
    """Those that hold every component, from the `states` of the mixture's grid: at P [bar], or at their T.

    Newton's method starts wherever on that grid every ln K = ln(y/x) changes its sign.
    """
    ln_K = states.ln_K
    around = np.hstack([ln_K[:, None], ln_K[:, mixture.grid.neighbours]])
    low, high = np.fmin.reduce(around, 1), np.fmax.reduce(around, 1)
    starts = np.flatnonzero(((low <= 0) & (high >= 0) & (high - low > _SOLVED) & np.isfinite(ln_K)).all(0))
    starts = starts[np.abs(ln_K[:, starts]).sum(0).argsort()][:_MOST_STARTS]
    found: list[Azeotrope] = []
    for one in _solve(mixture, normalise(states.x[:, starts].clip(10 * _PURE)), states.T[starts], P):
        if not any(np.allclose(one.x, other.x, 0, _SAME) for other in found):
            found.append(one)
    return sorted((one for one in found if _is_stable(mixture, one)), key=lambda one: one.x)


def _is_stable(mixture: BoilingMixture, one: Azeotrope) -> bool:
    """A pair's liquids come from a scan of all its gaps. Those of more components may hide a third."""
    liquid = mixture.parameter_set.at(one.T)
    return liquid.n == 2 or bool(tangent_plane_minimum(liquid, np.array(one.liquids[0]))[0] > _UNSTABLE)


def _solve(mixture: BoilingMixture, x: Array, T: Array, P: float | None) -> list[Azeotrope]:
    """The unknowns are the moves of x towards each pure component but the last, and ln T."""
    n, found = len(x), []
    for _ in range(_MOST_STEPS):
        if not len(T):
            break
        towards = np.eye(n)[:, :-1, None] - x[:, None]
        points = np.concatenate([x[:, None] + _DIFFERENCE * towards, x[:, None], x[:, None]], 1)
        warmer = np.r_[np.ones(n - 1), 1 + _DIFFERENCE, 1]
        states = mixture.at_temperature(np.outer(warmer, T).ravel(), points.reshape(n, -1))
        misses = (states.ln_K + (np.log(states.P / P) if P else 0)).reshape(points.shape)
        miss, slopes = misses[:, -1], np.nan_to_num(misses[:, :-1] - misses[:, -1:]) / _DIFFERENCE
        if P is None:
            slopes[:, -1] = 1  # takes up what is common to all ln K, which vanishes with the rest
        solved = np.abs(miss).max(0) < _SOLVED
        for k in np.flatnonzero(solved):
            own = k - len(T)
            liquids = states.liquids[:, : 1 + states.split[own], own]
            by_x = x[:-1, k, None] * (slopes[:-1, :-1, k] - slopes[-1, :-1, k])
            phases = tuple(sorted(map(tuple, liquids.T.tolist()), reverse=True))
            level = float(T[k]), P or float(states.P[own])
            found.append(Azeotrope(*level, tuple(x[:, k].tolist()), phases, _kind(by_x)))
        step = -np.einsum("kji,ik->jk", np.linalg.pinv(slopes.transpose(2, 0, 1)), miss)
        change = (towards * step[:-1]).sum(1)
        step_size = 1 / np.maximum((-change / x).max(0) / (1 - _MOST_SHRINKING), 1)
        x = normalise(x + step_size * change)
        T = T * np.exp((step_size * step[-1]).clip(-_LONGEST_STEP, _LONGEST_STEP)) if P else T
        going = ~solved & (x.min(0) > _PURE)
        x, T = x[:, going], T[going]
    return found


def _kind(by_x: Array) -> Kind:
    """From ∂(y − x)/∂x. Around the lowest boiling point, the vapour lies nearer to it than the liquid."""
    rates = np.linalg.eigvals(by_x).real
    return "minimum-boiling" if (rates < 0).all() else "maximum-boiling" if (rates > 0).all() else "saddle"


def pair_curve(
    binary: BoilingMixture, P: float | None, T: float | None = None
) -> tuple[BubbleStates, list[Azeotrope]]:
    """A pair's isobar at P [bar], near T [K], or else its isotherm, corners and all; and its azeotropes."""

    def boil(x: Array) -> BubbleStates:
        return binary.at_pressure(P, x, T) if P else binary.at_temperature(T or np.nan, x)

    curve = boil(binary.grid.x)
    found = azeotropes(binary, curve, P)
    if corners := [*curve.liquids[0][:, curve.split].round(7).ravel(), *(one.x[0] for one in found)]:
        x = np.union1d(curve.x[0], corners).clip(EDGE, 1 - EDGE)
        curve = boil(np.array([x, 1 - x]))
    return curve, found


def residue_curves(states: BubbleStates) -> list[Array]:
    """Paths x[i, point], by rising T, that a liquid takes as it boils away: dx = (x − y) dξ."""
    from scipy.interpolate import LinearNDInterpolator  # slow to import

    ln_K = LinearNDInterpolator(states.x[:2].T, states.ln_K.T)
    grid = lattice(3, _START_DIVISIONS, 2.0)
    starts = grid.x[:, grid.counts.all(0)]
    path, sense = [np.tile(starts, 2)], np.repeat([-1, 1], starts.shape[1])

    def rate(x: Array) -> Array:
        return np.nan_to_num(sense * (1 - np.exp(ln_K(x[:2].T).T)))

    for _ in range(_CURVE_STEPS):
        x, first = path[-1], rate(path[-1])
        fastest = np.maximum(np.abs(x * first) / _PACE, first / _LN_PACE).max(0)
        step = 1 / np.maximum(fastest, 1 / _LONGEST_BOIL)
        path.append(normalise(x * np.exp(step * rate(normalise(x * np.exp(step / 2 * first))))))
    back, on = np.split(np.stack(path, 2), 2, 1)
    return [_thinned(curve) for curve in np.concatenate([back[..., ::-1], on], 2).swapaxes(0, 1)]


def _thinned(path: Array) -> Array:
    along = np.r_[0, np.linalg.norm(np.diff(path), axis=0).cumsum()]
    return path[:, [*np.unique(along // _DRAWN_PACE, return_index=True)[1], -1]]


def boiling_binodal(states: BubbleStates) -> list[Array]:
    """Paths x[i, point] through the ends of the tie lines."""
    if not (lines := states.liquids[..., states.split]).size:
        return []
    contrast = lines[:, 0] - lines[:, 1]
    longest = contrast[:, np.abs(contrast).sum(0).argmax()]
    lines = np.where(longest @ contrast > 0, lines, lines[:, ::-1])
    # Tie lines do not cross, so their order is that of the count of those on one side of each.
    across, middles = normal(lines), lines.mean(1)
    sides = np.einsum("ik,ikj->kj", across, middles[:, None] - middles[..., None])
    lines = lines[..., (sides > 0).sum(1).argsort()]
    ends = np.linalg.norm(lines[:, 0] - lines[:, 1], axis=0)[[0, -1]]
    lines = lines[..., :: 1 if ends[1] < ends[0] else -1]  # the two sides meet at the shortest
    path = np.hstack([lines[:, 0], lines[:, 1, ::-1]])
    breaks = np.flatnonzero(np.linalg.norm(np.diff(path), axis=0) > _BREAK) + 1
    return [_thinned(part) for part in np.split(path, breaks, 1)]
