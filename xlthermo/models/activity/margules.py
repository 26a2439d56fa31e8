"""The two- and three-suffix Margules equations."""

from itertools import combinations, permutations

import numpy as np

from xlthermo.domain.composition import Array
from xlthermo.models.activity.base import ActivityModel, Term, across, around

_SOURCE = (
    "J. M. Prausnitz, R. N. Lichtenthaler and E. Gomes de Azevedo, Molecular Thermodynamics of Fluid-Phase "
    "Equilibria, 3rd ed., Prentice Hall (1999), chapter 6"
)


class Margules2(ActivityModel):
    """G^E/RT = Σ(i<j) Aij xi xj. A has no unit."""

    name = "Margules2"
    source = _SOURCE
    equation = "G^E/RT = Σ(i<j) Aij xi xj;  Aij = aij + bij/T;  b in K"
    terms = (Term("A", "pairs", (-10, 10), usual=(-3, 8)),)

    def prepare(self) -> None:
        (self.A,) = self.matrices()

    def ln_gamma(self, x: Array) -> Array:
        gradient = across(self.A, x)
        return gradient - (x * gradient).sum(0) / 2


class Margules3(ActivityModel):
    """G^E/RT = Σ(i≠j) Aij xi xj² + Σ(i<j<k) (½ Σ A − Qijk) xi xj xk.

    Aij is ln γi at infinite dilution in j, and Qijk is the ternary constant. Neither has a unit.
    """

    name = "Margules3"
    source = _SOURCE
    equation = (
        "G^E/RT = Σ(i≠j) Aij xi xj² + Σ(i<j<k) (½ Σ A − Qijk) xi xj xk, over the six A of each triple;  "
        "Aij = aij + bij/T;  b in K"
    )
    terms = (
        Term("A", "ordered pairs", (-20, 20), usual=(-4, 8)),
        Term("Q", "triples", (-20, 20), usual=(-5, 5), thermal=False),
    )

    def prepare(self) -> None:
        self.A, Q = self.matrices()
        self.ternary = {
            triple: sum(self.A[pair] for pair in permutations(triple, 2)) / 2 - own
            for triple, own in zip(combinations(range(self.n), 3), Q, strict=True)
        }

    def ln_gamma(self, x: Array) -> Array:
        gradient = across(self.A, x * x) + 2 * x * around(x, self.A)
        for (i, j, k), constant in self.ternary.items():
            gradient[i] += constant * x[j] * x[k]
            gradient[j] += constant * x[i] * x[k]
            gradient[k] += constant * x[i] * x[j]
        # G^E is cubic in x, so Σ x ∂G^E/∂x = 3 G^E.
        return gradient - 2 / 3 * np.sum(x * gradient, 0)
