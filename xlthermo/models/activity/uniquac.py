"""UNIQUAC, the universal quasi-chemical model, with q′."""

from typing import Any

import numpy as np

from xlthermo.domain.composition import Array, column
from xlthermo.models.activity.base import ActivityModel, Term, across, around, contact_slopes, lift, pairs

HALF_COORDINATION = 5.0


def relative(sizes: Array, x: Array) -> Array:
    """Each of the sizes[kind, i] over the mixture's mean size of that kind, as [kind, i, ...]."""
    return lift(sizes, x) / (sizes @ x.reshape(len(x), -1)).reshape(len(sizes), 1, *x.shape[1:])


def combinatorial(q: Array, size: Array, shape: Array) -> Array:
    """The part of ln γ that the `relative` volume causes, and that volume over the relative area."""
    return 1 - size + np.log(size) - column(HALF_COORDINATION * q, size) * (1 - shape + np.log(shape))


class Uniquac(ActivityModel):
    """G^E/RT = combinatorial(r, q) − Σj q′j xj ln(Σk θ′k τkj). q′ is q unless given. None has a unit."""

    name = "UNIQUAC"
    source = "D. S. Abrams and J. M. Prausnitz, AIChE J. 21, 116 (1975). doi:10.1002/aic.690210115"
    equation = "ln τij = aij + bij/T;  b in K;  coordination number 10"
    terms = (
        Term("tau", "ordered pairs", (-5000, 2000), usual=(-3, 1.3), logarithmic=True, bounds_in_kelvin=True),
    )
    needs = ("r", "q")

    def prepare(self) -> None:
        self.sizes = np.array([(c.r, c.q, c.q_prime or c.q) for c in self.components], float).T
        self.r, self.q, self.q_prime = self.sizes
        self.tau = np.exp(self.matrices()[0])

    def constants(self) -> dict[str, Any]:
        return {"r": self.r.tolist(), "q": self.q.tolist(), "q_prime": self.q_prime.tolist()}

    def _local(self, x: Array) -> tuple[Array, Array, Array]:
        """ln γ, the relative sizes, and Wij = τij / Σk θ′k τkj."""
        volume, area, contact = sizes = relative(self.sizes, x)
        S = around(theta := contact * x, self.tau)
        W = lift(self.tau, x) / S
        residual = column(self.q_prime, x) * (1 - np.log(S) - across(W, theta))
        return combinatorial(self.q, volume, volume / area) + residual, sizes, W

    def ln_gamma(self, x: Array) -> Array:
        return self._local(x)[0]

    def excess_gibbs(self, x: Array) -> Array:
        volume, area, contact = relative(self.sizes, x)
        own = np.log(volume) + column(HALF_COORDINATION * self.q, x) * np.log(area / volume)
        ln_S = np.log(around(contact * x, self.tau))
        return (x * own).sum(0) - np.einsum("i...,i...->...", column(self.q_prime, x) * x, ln_S)

    def slopes(self, x: Array) -> tuple[Array, Array]:
        ln_gamma, (volume, area, contact), W = self._local(x)
        size, shape = 1 - volume, area - volume
        local = np.einsum("ik...,jk...->ij...", W * (contact * x), W) + 1 - W - W.swapaxes(0, 1)
        slopes = size[:, None] * size - (HALF_COORDINATION * self.q[0] / area[0] * shape)[:, None] * shape
        return ln_gamma, slopes + column(self.q_prime, x)[:, None] * contact * local

    def sensitivities(self, x: Array) -> Array:
        theta = relative(self.sizes[2:], x)[0] * x
        W = lift(self.tau, x) / around(theta, self.tau)
        return -column(self.q_prime, x)[:, None] * W[pairs(self.n)[:2]] * contact_slopes(theta, W)
