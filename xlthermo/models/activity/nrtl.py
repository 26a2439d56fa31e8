"""NRTL, the non-random two-liquid model."""

import numpy as np

from xlthermo.domain.composition import Array
from xlthermo.models.activity.base import ActivityModel, Term, across, around, contact_slopes, lift, pairs


class Nrtl(ActivityModel):
    """G^E/RT = Σj xj (Σk xk τkj Gkj) / (Σk xk Gkj), with Gij = exp(−αij τij). τ and α have no unit."""

    name = "NRTL"
    source = "H. Renon and J. M. Prausnitz, AIChE J. 14, 135 (1968). doi:10.1002/aic.690140124"
    equation = "τij = aij + bij/T;  Gij = exp(−αij τij);  b in K"
    terms = (
        Term("tau", "ordered pairs", (-2000, 5000), usual=(-2.5, 6), bounds_in_kelvin=True),
        Term("alpha", "pairs", (0.2, 0.47), usual=(0.2, 0.47), thermal=False),
    )

    def prepare(self) -> None:
        self.tau, self.alpha = self.matrices()
        self.G = np.exp(-self.alpha * self.tau)
        self.tau_G = self.tau * self.G

    def _local(self, x: Array) -> tuple[Array, Array, Array]:
        S = around(x, self.G)
        mean_tau = around(x, self.tau_G) / S
        W = lift(self.G, x) / S
        return mean_tau, W, W * (lift(self.tau, x) - mean_tau)

    def ln_gamma(self, x: Array) -> Array:
        mean_tau, _, E = self._local(x)
        return mean_tau + across(E, x)

    def excess_gibbs(self, x: Array) -> Array:
        return np.einsum("i...,i...->...", x, around(x, self.tau_G) / around(x, self.G))

    def slopes(self, x: Array) -> tuple[Array, Array]:
        mean_tau, W, E = self._local(x)
        half = E - np.einsum("ik...,jk...->ij...", W * x, E)
        return mean_tau + across(E, x), half + half.swapaxes(0, 1)

    def sensitivities(self, x: Array) -> Array:
        _, W, E = self._local(x)
        k, j, _ = pairs(self.n)
        contacts, Wkj = contact_slopes(x, W), W[k, j]
        by_ln_G = E[k, j] * contacts - (x.take(k, 0) * x.take(j, 0) * Wkj) * E.take(j, 1)
        by_tau = Wkj * contacts - lift(self.alpha, x)[k, j] * by_ln_G
        by_alpha = -lift(self.tau, x)[k, j] * by_ln_G
        return np.concatenate([by_tau, by_alpha[:, 0::2] + by_alpha[:, 1::2]], 1)
