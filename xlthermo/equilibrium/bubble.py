"""Bubble points of any number of components, also where the liquid splits in two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlthermo.domain.composition import Array, Mask
from xlthermo.equilibrium.incipient import coexisting_liquids
from xlthermo.equilibrium.lattice import Lattice, covering
from xlthermo.models.activity import ParameterSet
from xlthermo.models.vapor import VaporModel

_DIVISIONS = {2: 48, 3: 30, 4: 12}
_CROWDING = 2.0  # towards the edges, where a volatile trace moves the bubble point most
_TROUTON_SLOPE = 13.0  # d ln P / d ln T of most liquids near their boiling points
_REACH = 1.7  # bubble temperatures are sought within this factor of the first guess
_LONGEST_STEP = 0.1  # in ln T
_MOST_STEPS = 30
_SAME_LN_P = 1e-7


@dataclass(frozen=True)
class BubbleStates:
    """Mixtures x[i, k] at their bubble points T [K] and P [bar]; these and y are NaN where one does not boil.

    Both `liquids`[i, 2, k] are x where it does not split.
    """

    T: Array
    P: Array
    x: Array
    y: Array
    liquids: Array

    @property
    def ln_K(self) -> Array:
        return np.log(self.y / self.x)

    @property
    def split(self) -> Mask:
        return np.ptp(self.liquids, axis=1).any(0) & np.isfinite(self.T)


@dataclass(frozen=True)
class BoilingMixture:
    """A liquid and its vapour. No mixture of it may hold exactly 0 of a component: take a `part`."""

    parameter_set: ParameterSet
    vapor_model: VaporModel

    def part(self, chosen: Sequence[int]) -> "BoilingMixture":
        """Of these components alone, whose positions must rise."""
        return BoilingMixture(self.parameter_set.part(chosen), self.vapor_model.part(chosen))

    @np.errstate(all="ignore")
    def at_temperature(self, T: float | Array, x: Array) -> BubbleStates:
        liquid = self.parameter_set.at(T := T + np.zeros(x.shape[1]))
        liquids = coexisting_liquids(liquid, x)
        vapor = self.vapor_model.at(T).vapor(liquid.ln_activity(liquids[:, 0]))
        return BubbleStates(T, vapor.P, x, vapor.fractions, liquids)

    def at_pressure(self, P: float, x: Array, guess: float | None = None) -> BubbleStates:
        """By the secant method in ln T, from a guess of T [K] or else from the pure liquids' own."""
        pure = self.vapor_model.boiling_points(P)
        start = guess or 1 / (1 / np.minimum(pure, _REACH * pure.min()) @ x)
        ln_T, slope = np.log(start) + np.zeros(x.shape[1]), np.full(x.shape[1], _TROUTON_SLOPE)
        limits = np.log([start / _REACH, start * _REACH])
        boiling = self.at_temperature(start, x)
        miss = np.log(boiling.P / P)
        for _ in range(_MOST_STEPS):
            step = np.nan_to_num(-miss / slope).clip(-_LONGEST_STEP, _LONGEST_STEP)
            step = np.where(np.abs(miss) < _SAME_LN_P, 0, (ln_T + step).clip(*limits) - ln_T)
            if not np.abs(step).max() > 1e-12:
                break
            ln_T += step
            boiling = self.at_temperature(np.exp(ln_T), x)
            last, miss = miss, np.log(boiling.P / P)
            np.divide(miss - last, step, out=slope, where=(miss - last) * step > 0)
        found = np.where(np.abs(miss) < 100 * _SAME_LN_P, 1.0, np.nan)
        return BubbleStates(found * boiling.T, found * P, x, found * boiling.y, boiling.liquids)

    @property
    def grid(self) -> Lattice:
        return covering(len(self.parameter_set.components), _DIVISIONS, _CROWDING)
