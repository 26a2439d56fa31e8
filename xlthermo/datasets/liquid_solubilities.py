"""Solubilities of a solid in a liquid, pure or mixed: ln(x γ) = −(Hfus/R)(1/T − 1/Tm)."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from xlthermo.datasets.base import Condition, DataSet, DataTable, Measurement, Quantity
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain import Objection, Placed, System
from xlthermo.domain.columns import ROW_T, SYSTEM
from xlthermo.domain.declaration import InputColumn, InputSheet
from xlthermo.domain.units import FRACTION, Unit
from xlthermo.domain.units import Quantity as Units
from xlthermo.equilibrium.solid import LiquidSaturation, liquid_fractions, ln_ideal_solubility
from xlthermo.models.activity import ParameterSet
from xlthermo.regression.residuals import Residuals

DEFAULT_UNCERTAINTY = 0.02  # of x; what papers mostly state for gravimetry and laser monitoring


@dataclass(frozen=True)
class LiquidSolubility(Placed):
    """The mole fraction x of the solid, component 2, at T [K], and its standard `uncertainty`.

    `cosolvent` is the mole fraction of component 3 in the solvent. `P` and `y` are a fluid's names.
    """

    T: float
    x: float
    cosolvent: float = 0.0
    uncertainty: float | None = None
    P: ClassVar[None] = None

    @property
    def y(self) -> float:
        return self.x


COSOLVENT = InputColumn(
    "Cosolvent",
    "Mole fraction of component 3 in the solvent, without the solid. Blank: 0.",
    quantity=FRACTION,
    low=0,
    high=1,
    aliases=("Co-solvent",),
    maybe_own=True,
)
# Papers state a solubility's uncertainty in per cent of it, and never in mole per cent.
_RELATIVE = Units(
    "", {"": Unit(""), "%": Unit("%", 1e-2, relative=True), "ppm": Unit("ppm", 1e-6)}, scalable=True
)


def solubility_columns(symbol: str) -> tuple[InputColumn, ...]:
    """The solid's mole fraction, the co-solvent's, and the uncertainty."""
    about = "Mole fraction of the solid in the solution. For scaled values, change the header: {} × 10^6."
    value = InputColumn(
        symbol,
        about.format(symbol),
        required=True,
        quantity=FRACTION,
        positive=True,
        high=1,
        aliases=(f"{symbol}2",),
    )
    about = f"Standard uncertainty of {symbol}, scaled like it, or in % of it. It gives the reduced χ²."
    uncertainty = InputColumn(f"u({symbol})", about, quantity=_RELATIVE, low=0, field="uncertainty", shown=())
    return value, COSOLVENT, replace(uncertainty, uncertainty_of=symbol, maybe_own=True)


SHEET = InputSheet(
    "Liquid solubility",
    "One row for each measured solubility of a solid in a liquid, or in a mixture of two.",
    (SYSTEM, ROW_T, *solubility_columns("x")),
    aliases=("Liquid solubilities",),
    carried=("System",),
    record=LiquidSolubility,
    attribute="measurements",
    kind="solubility",
    maybe_own=True,
)


class LiquidSolubilities(DataSet):
    """Residuals are in ln activity, which is nearly ln x."""

    def __init__(self, system: System) -> None:
        points = system.rows(LiquidSolubility)
        self.T, self.x, self.cosolvent = np.array([(p.T, p.x, p.cosolvent) for p in points], float).T
        self.count, self.stated = len(points), all(point.uncertainty for point in points)
        self.sigma = np.array([(p.uncertainty or 0) / p.x or DEFAULT_UNCERTAINTY for p in points])
        self.fractions = liquid_fractions(self.x, self.cosolvent, len(system.components))
        self.ln_ideal = ln_ideal_solubility(system.components[1], self.T)

    def residuals(self, models: LiquidModels) -> Residuals:
        ln_gamma, jacobian = models.ln_gamma(self.T, self.fractions)
        return Residuals(ln_gamma[1] + np.log(self.x) - self.ln_ideal, jacobian[1]).times(-1 / self.sigma)

    def table(self, model: ParameterSet) -> DataTable:
        x = LiquidSaturation(model.at(self.T), self.cosolvent, self.ln_ideal).solubility()
        T = Condition("T", "T [K]", tuple(self.T.tolist()))
        cosolvent = Condition("cosolvent", "Cosolvent", tuple(self.cosolvent.tolist()))
        solubility = Quantity("x", "x", tuple(self.x.tolist()), tuple(x.tolist()), relative=True)
        mean = f"Mean deviation: {100 * np.abs(x / self.x - 1).mean():.1f} % in x."
        return DataTable(
            "liquid_solubilities", "Solubilities of the solid", (T, cosolvent), (solubility,), mean
        )


def molten(system: System) -> list[Objection]:
    solid, hottest = system.components[1], max(point.T for point in system.rows(LiquidSolubility))
    if solid.Tm and solid.Tm <= hottest:
        message = f'"{solid.name}" is no solid at {hottest:g} K, above its Tm of {solid.Tm:g} K. Check Tm.'
        return [Objection(solid, "Tm", message)]
    return []


def solid_objections(system: System) -> list[Objection]:
    solid, message = system.components[1], 'An activity model needs {} of "{}". Type it, in {}.'
    return molten(system) or [
        Objection(solid, name, message.format(name, solid.name, unit), lacking=True)
        for name, unit in (("Tm", "K"), ("Hfus", "kJ/mol"))
        if not getattr(solid, name)
    ]


KIND = Measurement(SHEET, LiquidSolubilities, solid_objections)
