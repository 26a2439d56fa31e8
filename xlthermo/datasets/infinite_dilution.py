"""Limiting activity coefficients."""

from dataclasses import dataclass

import numpy as np

from xlthermo.datasets.base import DataTable, Measurement, Quantity
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.datasets.pair_mixtures import PairData, made_finite, positions
from xlthermo.domain import Pair, Placed, System, embedded
from xlthermo.domain.columns import ROW_T, pair_sheet, uncertainty
from xlthermo.domain.declaration import InputColumn
from xlthermo.models.activity import ParameterSet
from xlthermo.regression.residuals import Residuals

DEFAULT_UNCERTAINTY = 0.05  # relative; what separates good laboratories' values for one pair
FAR_OFF = 1.5  # the factor in γ∞ that changes a column's design for a trace


@dataclass(frozen=True)
class InfiniteDilution(Placed):
    """The limiting activity coefficient at T [K] of the components `pair` = (solute, solvent)."""

    pair: Pair
    T: float
    gamma: float
    uncertainty: float | None = None


_GAMMA = InputColumn(
    "gamma",
    "Activity coefficient of the solute at infinite dilution, by mole fraction; not its logarithm.",
    required=True,
    positive=True,
    aliases=("γ", "γ∞", "γ inf", "gamma∞", "gamma inf", "gamma infinity"),
    field="gamma",
)
SHEET = pair_sheet(
    "Infinite dilution",
    "Activity coefficients of a trace of one component in another, if you have any.",
    {"Solute": "The trace.", "Solvent": "The liquid that holds it."},
    (ROW_T, _GAMMA, uncertainty(_GAMMA, "uncertainty")),
    InfiniteDilution,
    aliases=("Infinite dilutions",),
)


class InfiniteDilutions(PairData):
    """Residuals are in ln γ∞."""

    def __init__(self, system: System) -> None:
        super().__init__(system, InfiniteDilution)
        self.gamma, stated = self.values("gamma"), self.values("uncertainty")
        self.count, self.stated = len(stated), bool((stated > 0).all())
        self.sigma = np.where(stated > 0, stated / self.gamma, DEFAULT_UNCERTAINTY)
        self.solutes, solvents = np.transpose(self.pairs)
        self.x = np.eye(len(system.components))[:, solvents]

    @np.errstate(all="ignore")
    def residuals(self, models: LiquidModels) -> Residuals:
        own = self.solutes, np.arange(len(models.theta))[:, None], np.arange(self.count)
        ln_gamma, jacobian = made_finite(*(each[own] for each in models.ln_gamma(self.T, self.x)))
        return Residuals(ln_gamma - np.log(self.gamma), jacobian).times(1 / self.sigma)

    def table(self, model: ParameterSet) -> DataTable:
        ln_gamma = model.at(self.T).ln_gamma(self.x)[self.solutes, np.arange(self.count)]
        calculated, misses = np.exp(ln_gamma.clip(-700, 700)), np.abs(ln_gamma - np.log(self.gamma))
        misfits = []
        for pair, rows in positions(self.pairs).items():
            if np.median(misses[rows]) > max(np.log(FAR_OFF), 3 * np.median(self.sigma[rows])):
                k = rows[misses[rows].argmax()]
                trace = " in ".join(embedded(self.system.components[i].name) for i in pair)
                misfits.append(
                    f"This fit gives γ∞ = {calculated[k]:.3g} for {trace} at {self.T[k]:g} K, where "
                    f"{self.gamma[k]:.3g} was measured. Do not use it for traces of {trace}."
                )
        title, conditions = "Limiting activity coefficients", self.conditions("Solute, Solvent")
        gamma = Quantity("gamma", "γ∞", self.typed("gamma"), tuple(calculated.tolist()), relative=True)
        summary = f"Mean deviation: {misses.mean():.3f} in ln γ∞."
        return DataTable("infinite_dilutions", title, conditions, (gamma,), summary, tuple(misfits))


KIND = Measurement(SHEET, InfiniteDilutions)
