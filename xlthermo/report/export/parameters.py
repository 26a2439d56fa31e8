"""A fit's parameters in the terms that other programs share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import log

import numpy as np

from xlthermo.domain import Component
from xlthermo.domain.composition import Array
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.models.activity.parameter_set import PARTS, ZERO_CELSIUS
from xlthermo.models.vapor import dimerization
from xlthermo.report.choice import ranked
from xlthermo.report.findings import errors_and_warnings, line, verdict
from xlthermo.report.liquid.curves import main_temperature, where_they_hold
from xlthermo.report.outcome import Outcome

_VERDICTS = {
    "consistent": "Consistent.",
    "unusable": "UNUSABLE: do not design with these parameters.",
    "inconsistent": "INCONSISTENT: these parameters can predict phases that were not measured.",
}
_TERMS = {"a": "the constant a", "e": "e ln T", "f": "f T", "d": "the slope d of alpha"}


@dataclass(frozen=True)
class Exported:
    """Full matrices of τ, ln τ or ln Λ = a + b/T + e ln T + f T and of α = alpha + d (T − 273.15), T in K.

    `model` is the one to choose in the program. `sizes` are UNIQUAC's r, q and q′, as [3, component].
    `folded` says which terms were folded into the others at `T`, if any were. `acids` are the names of the
    components whose vapour holds dimers.
    """

    fit: LiquidFit
    title: str
    components: tuple[Component, ...]
    names: list[str]
    model: str
    T: float
    a: Array
    b: Array
    e: Array
    f: Array
    d: Array
    alpha: Array
    sizes: Array
    acids: list[str]
    folded: str = ""

    @classmethod
    def of(cls, fit: LiquidFit, title: str) -> "Exported":
        model, values = fit.parameter_set.model.name, fit.parameter_set.matrices()
        zeros = np.zeros((len(components := fit.parameter_set.components),) * 2)
        matrices = {name: np.array(values.get(name, zeros)) for name in (*PARTS, "alpha")}
        if model == "Margules2":  # exactly NRTL with α = 0 and τij = τji = Aij/2
            model, matrices = "NRTL", {name: matrix / 2 for name, matrix in matrices.items()}
        sizes = np.array([values[name] for name in ("r", "q", "q_prime")] if model == "UNIQUAC" else [])
        names, acids = [one.name for one in components], [one.name for one in components if dimerization(one)]
        T = main_temperature(fit)
        return cls(fit, title, components, names, model, T, sizes=sizes, acids=acids, folded="", **matrices)

    @property
    def energy_sign(self) -> int:
        """UNIQUAC's energies enter as exp(−A/RT), NRTL's as A/RT."""
        return 1 if self.model == "NRTL" else -1

    @property
    def own_q_prime(self) -> bool:
        return self.model == "UNIQUAC" and bool((self.sizes[1] != self.sizes[2]).any())

    @property
    def alpha_at_zero(self) -> Array:
        """For programs whose α is this + d T."""
        return self.alpha - ZERO_CELSIUS * self.d

    @property
    def verdict(self) -> str:
        return _VERDICTS[verdict(self.fit)]

    @property
    def vapor(self) -> str:
        """The vapour model that goes with these parameters."""
        if not self.acids:
            return "Use them with an ideal vapour."
        return (
            f"The vapour of {' and '.join(' '.join(name.split()) for name in self.acids)} holds dimers. "
            "Where the mixture boils, use a vapour model with association, such as Hayden-O'Connell: an "
            "ideal vapour gives wrong pressures and compositions."
        )

    @property
    def remarks(self) -> list[str]:
        """What a file says of itself, a line each."""
        fit = self.fit
        span = f" They {where_they_hold(fit)}." if fit.temperatures else ""
        origin = f"{self.model} parameters from xlthermo for {fit.job.system.name} ({self.title}).{span}"
        remarks = (origin, self.vapor, self.verdict, *map(line, errors_and_warnings(fit)), self.folded)
        return [" ".join(remark.split()) for remark in remarks if remark]

    def keeping(self, parts: str) -> "Exported":
        """With only these of the parts a, b, e, f and d, and the same γ at `T`.

        As far as the parts allow, τ also keeps its slope and its curvature at `T`.
        """
        T, a, b, e, f = self.T, self.a, self.b, self.e, self.f
        if "e" not in parts:
            a, b, f, e = a + e * log(T), b - e * T / 2, f + e / (2 * T), 0 * e
        if "f" not in parts:
            a, b, f = a + 2 * f * T, b - f * T**2, 0 * f
        if "a" not in parts:
            a, b = 0 * a, b + a * T
        alpha, d = (self.alpha, self.d) if "d" in parts else (self.alpha_at_zero + self.d * T, 0 * self.d)
        lost = [term for part, term in _TERMS.items() if part not in parts and getattr(self, part).any()]
        if not lost:
            return self
        folded = f"This format lacks {', '.join(lost)}. That is folded in at {T:g} K, and exact only there."
        return replace(self, a=a, b=b, e=e, f=f, d=d, alpha=alpha, folded=folded)


def exported_fits(outcome: Outcome) -> Iterator[Exported]:
    """Each system's fits of activity models, the one to take first."""
    for _, fits in outcome.by_system():
        for title, fit in ranked([fit for fit in fits if isinstance(fit, LiquidFit)]).items():
            yield Exported.of(fit, title)
