"""The vapour over a liquid: an ideal gas, in which carboxylic acids form dimers.

This is the chemical theory (Prausnitz, Lichtenthaler and de Azevedo, Molecular Thermodynamics of Fluid-Phase
Equilibria, chapter 5). A component's fugacity is the partial pressure of its monomer, in the saturated pure
vapour too. Two different acids pair with K = 2 √(KA KB), as chance has it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import log

import numpy as np

from xlthermo import properties
from xlthermo.domain import BubblePoint, Component, Pair, System, XlthermoError
from xlthermo.domain.composition import Array, column, normalise
from xlthermo.domain.units import ATMOSPHERE, R
from xlthermo.models.activity.base import ActivityModel, lift
from xlthermo.models.vapor_pressure import Saturation, saturation
from xlthermo.properties.identity import MASS_TOLERANCE

HIGHEST_PRESSURE = 10.0  # bar; a vapour's fugacity is then some 15 % below its pressure
_LN_PRESSURE_RANGE = 150.0  # keeps the square of any partial pressure within floating point
_DIMER_STEPS = 4  # Newton steps; the first guess is exact for one acid, and close for several
_TEMPERATURES = np.geomspace(50, 1500, 200)  # K, among which a boiling point is sought
_HOTTER = 60.0  # K above the lightest liquid's boiling point; a curve is chosen for use up to there


@dataclass(frozen=True)
class Dimerization:
    """K = p(dimer) / p(monomer)², with ln(K · bar) = A + B/T."""

    A: float
    B: float
    source: str

    def constant(self, T: Array) -> Array:
        """K in 1/bar."""
        return np.exp(self.A + self.B / T)


def _from_mmhg(A: float, B: float, source: str) -> Dimerization:
    """From log10(K · mmHg) = A + B/T."""
    return Dimerization(log(10) * A + log(760 / ATMOSPHERE), log(10) * B, source)


FORMIC = _from_mmhg(-10.743, 3083, "Coolidge, J. Am. Chem. Soc. 50, 2166, 1928")
ACETIC = _from_mmhg(-10.4205, 3166, "Marek and Standart, Collect. Czech. Chem. Commun. 19, 1074, 1954")
# One equation describes the vapours of acetic to valeric acid, so it stands in for any other acid too.
_GENERAL = "the general equation of Miyamoto and others, J. Chem. Eng. Data 44, 48, 1999"
OTHER_ACIDS = Dimerization(-136 / R - log(ATMOSPHERE), 58_500 / R, _GENERAL)

# Each acid with constants of its own: its CAS number, M, and the ways in which it is written.
_OWN_CONSTANTS = (
    (FORMIC, "64-18-6", 46.025, r"(formic|methanoic) ?acid|hcooh|hco2h"),
    (ACETIC, "64-19-7", 60.052, r"(glacial )?(acetic|ethanoic) ?acid|ch3cooh|ch3co2h|acoh|ho?ac"),
)
_ACID = re.compile(r".*(ic ?acid|cooh|co2h)")
_NOT_CARBOXYLIC = re.compile(
    r"(phosph\w*|sul(f|ph)\w*|nitr|chlor|brom|fluor|iod|bor|silic|carbol|cresyl|cyan\w*|picr|ascorb)ic ?acid"
)


@lru_cache(maxsize=512)
def dimerization(component: Component) -> Dimerization | None:
    """None unless the component's name, CAS number or groups show a carboxylic acid."""
    name = " ".join(component.name.casefold().replace("_", " ").split())
    name = re.sub(r"\s*\([^()]*\)$", "", name)  # a closing remark, such as "(2)" or "(99 %)"
    cas = (component.cas or "").strip()
    for constants, own_cas, _, spellings in _OWN_CONSTANTS:
        if cas == own_cas or (not cas and re.fullmatch(spellings, name)):
            return constants
    known = properties.fill_in(replace(component, name=name), ["M", "modified_unifac_groups"])
    named_acid = _ACID.fullmatch(name) and not _NOT_CARBOXYLIC.search(name)
    if not ("COOH" in groups.upper() if (groups := known.modified_unifac_groups) else named_acid):
        return None
    by_mass = (own for own, _, M, _ in _OWN_CONSTANTS if abs((known.M or 0) / M - 1) < MASS_TOLERANCE)
    return next(by_mass, OTHER_ACIDS)


@dataclass(frozen=True)
class Vapor:
    """The monomers' partial pressures p[i, ...] in bar, and √K of each component, 0 but for an acid."""

    p: Array
    root_K: Array

    @property
    def _root_dimers(self) -> Array:
        """The root of the partial pressure of all dimers."""
        return (self.root_K * self.p).sum(0)

    @property
    def P(self) -> Array:
        return self.p.sum(0) + self._root_dimers**2

    @property
    def amounts(self) -> Array:
        """Each component's partial pressure, if its dimers were broken up."""
        return self.p * (1 + 2 * self.root_K * self._root_dimers)

    @property
    def fractions(self) -> Array:
        """The mole fractions, as an analysis of the condensate finds them."""
        return normalise(self.amounts)

    @property
    def y(self) -> Array:
        """The first component's fraction."""
        return self.fractions[0]

    def slopes(self) -> tuple[Array, Array]:
        """The derivatives by each ln p[j] of ln P, as [j, ...], and of ln `amounts`, as [i, j, ...]."""
        gain = 2 * self.root_K / (1 + 2 * self.root_K * self._root_dimers)
        return self.amounts / self.P, lift(np.eye(len(gain)), self.p) + gain[:, None] * (self.root_K * self.p)


@dataclass(frozen=True)
class PureLiquids:
    """The liquids' vapour pressures [bar], the logarithms of their fugacities, and √K; each as [i, ...]."""

    pressure: Array
    ln_fugacity: Array
    root_K: Array

    def vapor(self, ln_activity: Array) -> Vapor:
        """Over a mixture with ln a[i, ...]."""
        ln_fugacity, root_K = (lift(own, ln_activity, 1) for own in (self.ln_fugacity, self.root_K))
        ln_p = ln_activity + ln_fugacity
        return Vapor(np.exp(ln_p.clip(-_LN_PRESSURE_RANGE, _LN_PRESSURE_RANGE)), root_K)


class Gas(ActivityModel):
    """The vapour at P [bar], one or P[k], as a phase like a liquid: its activities are fugacities over
    those of the `pure` liquids at one T."""

    def __init__(self, pure: PureLiquids, P: float | Array) -> None:
        self.pure, self.P, self.n = pure, P, len(pure.pressure)

    def take(self, chosen: np.ndarray) -> "Gas":
        return Gas(self.pure, np.take(self.P, chosen)) if np.ndim(self.P) else self

    def ln_gamma(self, x: Array) -> Array:
        root_K, P = column(self.pure.root_K, x), self.P
        if not root_K.any():
            return np.log(P) - column(self.pure.ln_fugacity, x) + 0 * x
        # D is the root of the dimers' pressure, and the monomers' are (P + D²) x / (1 + 2 √K D).
        mean, acids = (root_K * x).sum(0), ((root_K > 0) * x).sum(0) + 1e-100
        D = 2 * P * mean / (1 + np.sqrt(1 + 4 * P * mean**2 * (2 - acids) / acids))
        for _ in range(_DIMER_STEPS):
            each = root_K / (1 + 2 * root_K * D)
            total, slope = (each * x).sum(0), 2 * (each**2 * x).sum(0)
            D = D - (D - (P + D**2) * total) / (1 - 2 * D * total + (P + D**2) * slope)
        return np.log((P + D**2) / (1 + 2 * root_K * D)) - column(self.pure.ln_fugacity, x)

    def distance(self, potential: Array) -> tuple[Array, Array]:
        """About how far [RT] the lowest vapour lies above the planes [i, k], with the true sign; and it."""
        vapor = self.pure.vapor(potential)
        return np.log(self.P / vapor.P), vapor.fractions


@dataclass(frozen=True)
class VaporModel:
    """What the vapour needs of each component."""

    components: Sequence[Component]
    saturations: Sequence[Saturation]

    @classmethod
    def of(cls, system: System, pair: Pair) -> "VaporModel":
        """For the temperatures of the pair's bubble points."""
        T = np.array([point.T for point in system.rows(BubblePoint) if set(point.pair) == set(pair)])
        return cls.for_temperatures([system.components[i] for i in pair], T)

    @classmethod
    def for_temperatures(cls, components: Sequence[Component], T: Array) -> "VaporModel":
        return cls(components, [saturation(one, T) for one in components])

    @classmethod
    def for_pressure(cls, components: Sequence[Component], P: float) -> "VaporModel":
        """For boiling at P [bar]."""
        T = cls.for_temperatures(components, np.zeros(0)).boiling_points(P)
        if np.isinf(T.min()):
            raise XlthermoError(f"No component boils at {P:g} bar. Check their vapour pressures.")
        return cls(components, list(map(saturation, components, np.minimum(T, T.min() + _HOTTER)[:, None])))

    def part(self, chosen: Sequence[int]) -> "VaporModel":
        return VaporModel([self.components[i] for i in chosen], [self.saturations[i] for i in chosen])

    def boiling_points(self, P: float) -> Array:
        """In K; infinite for what does not evaporate."""
        return np.array([_boiling_point(each, P) for each in self.saturations])

    def heats(self, P: float, T: float) -> Array:
        """Of vaporisation [J/mol] by Clapeyron's equation: at each boiling point, or at T [K] with none."""
        own, each = np.nan_to_num(self.boiling_points(P), posinf=T), np.eye(len(self.saturations))
        vapor = self.at(own).vapor(np.where(each, 0, -np.inf))
        slopes = np.diag(np.log(self.at(own + 0.5).pressure / self.at(own - 0.5).pressure))
        return R * own**2 * slopes * vapor.P / vapor.amounts.sum(0)

    def gas(self, T: float, P: float | Array) -> Gas:
        return Gas(self.at(np.array(T)), P)

    def at(self, T: Array) -> PureLiquids:
        ln_P = np.array([each.curve.ln_pressure(T) for each in self.saturations])
        K = np.array([acid.constant(T) if acid else 0 * T for acid in map(dimerization, self.components)])
        P = np.exp(ln_P)
        return PureLiquids(P, ln_P - np.log(0.5 + np.sqrt(0.25 + K * P)), np.sqrt(K))


@lru_cache(maxsize=512)
def _boiling_point(liquid: Saturation, P: float) -> float:
    ln_P = np.nan_to_num(liquid.curve.ln_pressure(_TEMPERATURES), nan=-np.inf)
    return float(np.exp(np.interp(np.log(P), ln_P, np.log(_TEMPERATURES), right=np.inf)))
