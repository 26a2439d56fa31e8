"""A pure solid in equilibrium with its solution, in a compressed fluid or in a liquid.

y is the solid's mole fraction in the solution. Where an equation has several roots, the answer is the one
of lowest Gibbs energy. Everything broadcasts, with the states on the last axis.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from xlthermo.domain import Component
from xlthermo.domain.composition import Array
from xlthermo.domain.units import R_BAR, R
from xlthermo.equilibrium.lattice import lattice
from xlthermo.models.activity import ActivityModel
from xlthermo.models.eos import Mixture

DILUTE_LIMIT = 0.2
NO_DILUTE_SOLUTION = f"no dilute solution (y runs past {DILUTE_LIMIT:g})"
STABLE = -1e-5  # RT; the lowest tangent-plane distance that rounding can explain
_LEAST_SLOPE = 0.02  # of the excess against ln y
_SECTIONS, _DIVISIONS = np.linspace(0, 1, 13), 4  # narrow a bracket until a secant is right to 1e-10
_NEAR = 1e-6  # an excess from which one more secant step is right to 1e-8
_SECANT_STEPS = 8
_BELOW = 2.5  # in ln y; from a guess on an unstable branch to the dilute one
_OTHER_LIQUID = 10  # times y: a trial so rich is not the solution
_TRACES = np.r_[1e-200, 1e-50, 1e-20, 1e-12, np.geomspace(1e-7, 0.02, 30, endpoint=False)]
_LATTICE_DIVISIONS = {2: 60, 3: 16}  # by the number of components


class Solution(ABC):
    """`nodes` are the ln y between which roots are sought, and `trials`[..., number] the trial liquids."""

    nodes: Array = np.log(np.r_[_TRACES, np.linspace(0.02, 1 - 1e-9, 50)])
    trials: Array

    @abstractmethod
    def excess(self, ln_y: Array) -> Array:
        """It rises through 0 at saturation, about as fast as ln y."""

    def potential(self, y: Array) -> Array:
        """What is least at the root that counts."""
        return y

    def margin(self, trial: np.ndarray, y: Array) -> Array:
        """Negative where the trial liquid of this number would form beside the solid and its solution y."""
        raise NotImplementedError

    def least_margin(self, y: Array) -> tuple[np.ndarray, Array]:
        """The trial liquid that comes nearest to forming, and its margin."""
        margins = self.margin(_column(np.arange(self.trials.shape[-1]), y), y)
        return margins.argmin(0), margins.min(0)

    @np.errstate(all="ignore")
    def solubility(self) -> Array:
        """The stable y; NaN where there is none."""
        batch = np.zeros(np.shape(self.excess(self.nodes[:1])))
        nodes = _column(self.nodes, batch) + batch
        # Where the cubic's stable root changes, the excess jumps down, so every rise through 0 is a solution.
        rises = _rises(self.excess(nodes))
        order = np.where(rises, rises.cumsum(0), 0)
        ranks = _column(np.arange(1, max(order.max(), 1) + 1), batch)
        interval = (order[None] == ranks[:, None]).argmax(1)
        low, high = np.take_along_axis(nodes, interval, 0), np.take_along_axis(nodes, interval + 1, 0)
        for _ in range(_DIVISIONS):
            nodes = low + (high - low) * _column(_SECTIONS, low)
            excess = self.excess(nodes)
            ends = _rises(excess).argmax(0) + _column(np.arange(2), low)
            (low, high), (below, above) = (np.take_along_axis(each, ends, 0) for each in (nodes, excess))
        found = (ranks <= order.max(0)) & (above - below < 1)  # a pole is no root
        y = np.where(found, np.exp(low + below / (below - above) * (high - low)), np.nan)
        best = np.nan_to_num(self.potential(y), nan=np.inf).argmin(0)
        return np.take_along_axis(y, best[None], 0)[0]

    def follow(self, ln_y: Array) -> Array:
        """ln y of the root next to a guess, or else of one below it: fast, but not always the stable one."""
        root = self._secants(ln_y)
        return np.where(lost, self._secants(ln_y - _BELOW), root) if (lost := np.isnan(root)).any() else root

    @np.errstate(all="ignore")
    def _secants(self, ln_y: Array) -> Array:
        excess = self.excess(ln_y)
        slope = np.ones_like(excess)
        for _ in range(_SECANT_STEPS):
            step = np.minimum(-excess / np.maximum(slope, _LEAST_SLOPE), self.nodes[-1] - ln_y)
            last, ln_y = excess, ln_y + step
            excess, moved = self.excess(ln_y), np.abs(step) > 1e-10
            slope = np.where(moved, (excess - last) / step, slope)
            if not (moved & (np.abs(excess) > _NEAR)).any():
                break
        # A root about to vanish, where the slope nears 0, would not survive rounded parameters.
        return np.where((np.abs(excess) <= _NEAR) & (slope > _LEAST_SLOPE), ln_y - excess / slope, np.nan)


def _rises(excess: Array) -> np.ndarray:
    return (excess[:-1] < 0) & (excess[1:] >= 0)


def _column(values: np.ndarray, batch: Array) -> np.ndarray:
    """Values along a new first axis, ahead of those of the batch."""
    return values.reshape(-1, *[1] * batch.ndim)


@dataclass(frozen=True)
class Saturation(Solution):
    """In a fluid: y φ(y) P = Psub exp(Vs (P − Psub)/RT). `ln_ideal` is ln y, were φ equal to 1.

    Only dilute roots count. A liquid rich in the solute is another phase, by which the solid would melt.
    """

    mixture: Mixture
    ln_ideal: Array

    nodes = np.log(np.r_[_TRACES, np.linspace(0.02, DILUTE_LIMIT, 91)])
    # The trial liquids' y. One of large molecules is rich in them even at a few mole per cent.
    trials = np.r_[np.arange(0.01, 0.995, 0.01), 0.999, 1 - 1e-6]

    @classmethod
    def of(cls, mixture: Mixture, ln_psub: Array, Vs: float) -> "Saturation":
        """From ln(Psub/bar) and the solid's volume [cm³/mol]."""
        poynting = Vs * (mixture.P - np.exp(np.minimum(ln_psub, 10))) / (R_BAR * mixture.T)
        return cls(mixture, ln_psub - np.log(mixture.P) + poynting)

    def excess(self, ln_y: Array) -> Array:
        return ln_y + self.mixture.ln_phi(np.exp(ln_y)) - self.ln_ideal

    def potential(self, y: Array) -> Array:
        """Gibbs energy of the solution and the solid left over, per mole of fluid."""
        return (self.mixture.gibbs(y) - y * self.ln_ideal) / (1 - y)

    def margin(self, trial: np.ndarray, y: Array) -> Array:
        """The tangent-plane distance, in RT. A dilute trial near y is the solution itself, and has 1."""
        melt = self.trials[trial]
        distance = (1 - melt) * (self.potential(melt) - self.potential(y))
        return np.where(melt < np.minimum(_OTHER_LIQUID * y, DILUTE_LIMIT - 1e-9), 1, distance)


def ln_ideal_solubility(solid: Component, T: Array) -> Array:
    """ln of the solid's activity, from Tm [K] and Hfus [kJ/mol]. Its heat capacity is the liquid's."""
    assert solid.Tm and solid.Hfus
    return -1000 * solid.Hfus / R * (1 / T - 1 / solid.Tm)


def liquid_fractions(y: Array, cosolvent: Array, n: int) -> Array:
    """[component, ...] of n components, from the solid's mole fraction and component 3's in the solvent."""
    solvents = (1 - y) * (1 - cosolvent), y, (1 - y) * cosolvent, *np.zeros((max(n - 3, 0), *np.shape(y)))
    return np.array(np.broadcast_arrays(*solvents)[:n])


@dataclass(frozen=True)
class LiquidSaturation(Solution):
    """In a liquid: ln(y γ) = `ln_ideal`. No γ in any mixture should be below `least_gamma`."""

    liquid: ActivityModel
    cosolvent: Array
    ln_ideal: Array
    least_gamma: float = 1e-300

    @property
    def trials(self) -> Array:  # type: ignore[override]
        return lattice(self.liquid.n, _LATTICE_DIVISIONS[self.liquid.n], 2).x

    def _spread(self, values: np.ndarray) -> np.ndarray:
        """Over the whole batch of the liquid."""
        return np.broadcast_arrays(values, np.zeros(self.liquid.coefficients.shape[1:]))[0]

    def _fractions(self, y: Array) -> Array:
        return liquid_fractions(self._spread(y), self.cosolvent, self.liquid.n)

    def excess(self, ln_y: Array) -> Array:
        return ln_y + self.liquid.ln_gamma(self._fractions(np.exp(ln_y)))[1] - self.ln_ideal

    def potential(self, y: Array) -> Array:
        return (self.liquid.mixing_gibbs(self._fractions(y)) - y * self.ln_ideal) / (1 - y)

    def margin(self, trial: np.ndarray, y: Array) -> Array:
        """The tangent-plane distance over an ideal liquid's, which does not vanish beside the solution."""
        w, x = self.trials[:, self._spread(trial)], self._fractions(y)
        x = x.reshape(len(x), *[1] * (w.ndim - x.ndim), *x.shape[1:])
        ideal, ln_gamma = (w * np.log(w / np.maximum(x, 1e-300))).sum(0), self.liquid.ln_gamma(w)
        distance = 1 + (w * (ln_gamma - self.liquid.ln_gamma(x))).sum(0) / (ideal + 1e-9)
        return np.minimum(distance, ln_gamma.min(0) - np.log(self.least_gamma))
