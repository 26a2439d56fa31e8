"""Cubic equations of state, P = RT/(v − b) − a/((v + δ1 b)(v + δ2 b)), and all that follows from them.

A = aP/(RT)² and B = bP/(RT). T is in K, P in bar and volumes in cm³/mol. Every function broadcasts.
"""

from dataclasses import dataclass, replace
from math import sqrt

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain import Component
from xlthermo.domain.composition import Array

_NEWTON_STEPS = 6  # bring a vapour pressure to within rounding


@dataclass(frozen=True)
class Cubic:
    """An equation of state. `kappa` holds the factors of 1, ω, ω², … in the κ of α = [1 + κ(1 − √Tr)]²."""

    name: str
    equation: str
    source: str
    omega_a: float
    omega_b: float
    deltas: tuple[float, float]
    kappa: tuple[float, ...]
    has_kappa1: bool = False

    def pure(self, component: Component, T: Array, P: Array, kappa1: ArrayLike) -> tuple[Array, Array]:
        """A and B of a pure substance."""
        assert component.Tc and component.Pc and component.omega is not None
        Tr, Pr = T / component.Tc, P / component.Pc
        kappa: Array | float = sum(factor * component.omega**k for k, factor in enumerate(self.kappa))
        if self.has_kappa1:  # above 0.7 Tc too, as in Bagheri and Mohebbi's study of solids in CO2
            kappa = kappa + np.asarray(kappa1) * (1 + np.sqrt(Tr)) * (0.7 - Tr)
        alpha = (1 + kappa * (1 - np.sqrt(Tr))) ** 2
        return self.omega_a * alpha * Pr / Tr**2, self.omega_b * Pr / Tr

    def roots(self, A: Array, B: Array) -> tuple[Array, Array]:
        """Z of the liquid and of the vapour, which are the same where there is one root above B."""
        u, w = sum(self.deltas), self.deltas[0] * self.deltas[1]
        c2, c1, c0 = (u - 1) * B - 1, A + B * ((w - u) * B - u), -B * (A + w * B * (1 + B))
        p = c1 / 3 - c2 * c2 / 9
        q = c2 * (c1 / 6 - c2 * c2 / 27) - c0 / 2
        discriminant = q * q + p * p * p
        with np.errstate(all="ignore"):
            cube = np.cbrt(q + np.copysign(np.sqrt(discriminant), q))
            vapour = np.where(cube == 0, 0, cube - p / cube) - c2 / 3
            if not (three := discriminant < 1e-13 * q * q).any():  # at low P, rounding decides its sign
                return vapour, vapour
            radius = np.sqrt(-p)
            angle = np.arccos(np.clip(q / radius**3, -1, 1)) / 3
            vapour = np.where(three, 2 * radius * np.cos(angle) - c2 / 3, vapour)
            # The other two come from their sum and product, which keeps the digits of a liquid at low P.
            product = -c0 / vapour
            half_sum = (c1 - product) / (2 * vapour)
            liquid = product / (half_sum + np.sqrt(half_sum * half_sum - product))
            return np.where((liquid > B) & (liquid < vapour), liquid, vapour), vapour

    def attraction(self, Z: Array, B: Array) -> Array:
        """The factor of −A in the residual Helmholtz energy over RT."""
        d1, d2 = self.deltas
        return np.log((Z + d1 * B) / (Z + d2 * B)) / ((d1 - d2) * B)

    def residual_gibbs(self, Z: Array, A: Array, B: Array) -> Array:
        """Over RT: ln φ of a pure substance, or of a mixture as a whole."""
        return Z - 1 - np.log(Z - B) - A * self.attraction(Z, B)

    def stable_root(self, A: Array, B: Array) -> Array:
        """The Z of lowest Gibbs energy."""
        liquid, vapour = self.roots(A, B)
        if liquid is vapour or not (liquid < vapour).any():
            return vapour
        return np.where(self.residual_gibbs(liquid, A, B) < self.residual_gibbs(vapour, A, B), liquid, vapour)

    @np.errstate(all="ignore")
    def vapor_pressure(self, component: Component, T: Array, kappa1: ArrayLike = 0.0) -> Array:
        """The liquid's vapour pressure in bar; NaN at and above the critical point."""
        a, b = self.pure(component, T, np.ones_like(T), kappa1)
        ratio, (d1, d2) = a / b, self.deltas
        # Both phases exist at the pressure of the critical v/b or, if that is negative, at any low one.
        v = (1 / self.omega_b + 1 - d1 - d2) / 3
        B = np.maximum(1 / (v - 1) - ratio / ((v + d1) * (v + d2)), 1e-20)
        for _ in range(_NEWTON_STEPS):
            liquid, vapour = self.roots(ratio * B, B)
            excess = self.residual_gibbs(liquid, ratio * B, B) - self.residual_gibbs(vapour, ratio * B, B)
            B = B * np.exp(np.where(liquid < vapour, excess / (vapour - liquid), 0))
        return np.where(ratio > self.omega_a / self.omega_b, B / b, np.nan)


PR = Cubic(
    name="PR",
    source="D.-Y. Peng and D. B. Robinson, Ind. Eng. Chem. Fundam. 15, 59 (1976). doi:10.1021/i160057a011",
    equation="P = RT/(v − b) − a/(v² + 2bv − b²); κ = 0.37464 + 1.54226 ω − 0.26992 ω²",
    omega_a=0.4572355289213822,
    omega_b=0.07779607390388846,
    deltas=(1 + sqrt(2), 1 - sqrt(2)),
    kappa=(0.37464, 1.54226, -0.26992),
)
PRSV = replace(
    PR,
    name="PRSV",
    source="R. Stryjek and J. H. Vera, Can. J. Chem. Eng. 64, 323 (1986). doi:10.1002/cjce.5450640224",
    equation="P = RT/(v − b) − a/(v² + 2bv − b²); κ = κ0(ω) + κ1 (1 + √Tr)(0.7 − Tr)",
    kappa=(0.378893, 1.4897153, -0.17131848, 0.0196554),
    has_kappa1=True,
)
SRK = Cubic(
    name="SRK",
    source="G. Soave, Chem. Eng. Sci. 27, 1197 (1972).",
    equation="P = RT/(v − b) − a/(v² + bv); κ = 0.480 + 1.574 ω − 0.176 ω²",
    omega_a=1 / (9 * (2 ** (1 / 3) - 1)),
    omega_b=(2 ** (1 / 3) - 1) / 3,
    deltas=(1.0, 0.0),
    kappa=(0.480, 1.574, -0.176),
)
EQUATIONS = {eos.name: eos for eos in (PRSV, SRK, PR)}


@dataclass(frozen=True)
class Mixture:
    """A fluid (1) and a solute (2) at given T and P, with van der Waals mixing.

    a = ΣΣ yi yj √(ai aj)(1 − kij) and b = ΣΣ yi yj ½(bi + bj)(1 − lij). `A` and `B` hold the terms
    11, 12 and 22. y is the solute's mole fraction.
    """

    eos: Cubic
    T: Array
    P: Array
    A: tuple[Array, ...]
    B: tuple[Array, ...]

    @classmethod
    def of(cls, eos: Cubic, components: tuple[Component, ...], T: Array, P: Array) -> "Mixture":
        """With kij and lij at 0."""
        (A1, B1), (A2, B2) = (eos.pure(one, T, P, one.kappa1 or 0.0) for one in components[:2])
        return cls(eos, T, P, (A1, np.sqrt(A1 * A2), A2), (B1, (B1 + B2) / 2, B2))

    def interacting(self, kij: Array | float, lij: Array | float = 0.0) -> "Mixture":
        """With the cross terms weakened by these shares."""
        (A1, A12, A2), (B1, B12, B2) = self.A, self.B
        return Mixture(self.eos, self.T, self.P, (A1, A12 * (1 - kij), A2), (B1, B12 * (1 - lij), B2))

    def with_cosolvent(self, cosolvent: Component, share: Array, k13: Array, k23: Array) -> "Mixture":
        """With this mole fraction of component 3 in the fluid. At a fixed share, the two mix as one fluid."""
        (A1, A12, A2), (B1, B12, B2), rest = self.A, self.B, 1 - share
        A3, B3 = self.eos.pure(cosolvent, self.T, self.P, cosolvent.kappa1 or 0.0)
        A13, A23 = np.sqrt(A1 * A3) * (1 - k13), np.sqrt(A2 * A3) * (1 - k23)
        A = rest**2 * A1 + 2 * rest * share * A13 + share**2 * A3, rest * A12 + share * A23, A2
        B = rest * B1 + share * B3, rest * B12 + share * (B2 + B3) / 2, B2
        return Mixture(self.eos, self.T, self.P, A, B)

    def _mixed(self, y: Array) -> tuple[Array, Array, Array, Array]:
        """A and B of the mixture, and Σj yj A2j and Σj yj B2j."""
        x = 1 - y
        A2, B2 = x * self.A[1] + y * self.A[2], x * self.B[1] + y * self.B[2]
        A1, B1 = x * self.A[0] + y * self.A[1], x * self.B[0] + y * self.B[1]
        return x * A1 + y * A2, x * B1 + y * B2, A2, B2

    def ln_phi(self, y: Array) -> Array:
        """ln φ of the solute, on the root of lowest Gibbs energy."""
        A, B, A2, B2 = self._mixed(y)
        Z, size = self.eos.stable_root(A, B), 2 * B2 / B - 1
        return size * (Z - 1) - np.log(Z - B) - (2 * A2 - A * size) * self.eos.attraction(Z, B)

    def gibbs(self, y: Array) -> Array:
        """Molar Gibbs energy over RT, from the pure ideal gases at T and P. 0 < y < 1."""
        A, B, _, _ = self._mixed(y)
        ideal = y * np.log(y) + (1 - y) * np.log1p(-y)
        return ideal + self.eos.residual_gibbs(self.eos.stable_root(A, B), A, B)
