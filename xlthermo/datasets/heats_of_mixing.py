"""Heats of mixing, by the Gibbs-Helmholtz equation: hE = −RT² ∂(G^M/RT)/∂T.

The derivative is a central difference, so it takes in every way in which a model depends on T. Across a
miscibility gap G^M is that of the two liquids, and hE is then straight in x, as a calorimeter finds it.
"""

from dataclasses import dataclass

import numpy as np

from xlthermo.datasets.base import Condition, DataTable, Measurement, Quantity
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.datasets.pair_mixtures import Mixtures, PairData, positions
from xlthermo.domain import Pair, Placed, System
from xlthermo.domain.columns import A_AND_B, LIQUID_X, ROW_T, pair_sheet, uncertainty
from xlthermo.domain.declaration import InputColumn
from xlthermo.domain.units import MOLAR_ENTHALPY, R
from xlthermo.equilibrium.lattice import pair_points
from xlthermo.models.activity import ParameterSet
from xlthermo.regression.residuals import Residuals

# Calorimeters do better than these, but no activity model follows the shape of hE more closely.
DEFAULT_UNCERTAINTY = 0.05  # of the pair's largest |hE|
LEAST_DEFAULT_UNCERTAINTY = 10.0  # J/mol
FAR_OFF = 5.0  # mean deviation, in default uncertainties
_IMPOSSIBLE = 1e5  # J/mol; several times the heat of mixing sulfuric acid with water
_STEP = 0.02  # K; the difference is then right to 1e-8 of hE


@dataclass(frozen=True)
class HeatOfMixing(Placed):
    """hE [J/mol] at T [K] of the components `pair` = (A, B), where x is A's mole fraction."""

    pair: Pair
    T: float
    x: float
    hE: float
    uncertainty: float | None = None


_HE = InputColumn(
    "hE",
    "Excess enthalpy of a mole of mixture: negative if mixing gives off heat.",
    required=True,
    quantity=MOLAR_ENTHALPY,
    low=-_IMPOSSIBLE,
    high=_IMPOSSIBLE,
    aliases=("HmE", "ΔHmix", "ΔmixH", "Hmix", "Excess enthalpy", "Heat of mixing"),
    field="hE",
)
SHEET = pair_sheet(
    "Heat of mixing",
    "Heats of mixing of two components, if you have any. They tell how the mixture changes with T.",
    A_AND_B,
    (ROW_T, LIQUID_X, _HE, uncertainty(_HE, "uncertainty")),
    HeatOfMixing,
    aliases=("Heats of mixing", "Excess enthalpy"),
)


class HeatsOfMixing(PairData):
    """hE[k] = Σ weights · ln a, over the mixtures just above T[k] and just below.

    A pure component's row counts for nothing, since its hE is 0 in every model.
    """

    def __init__(self, system: System) -> None:
        super().__init__(system, HeatOfMixing)
        x = np.array([pair_points(len(system.components), point.pair, point.x) for point in self.points]).T
        self.mixtures = Mixtures(system, 2 * self.pairs, np.r_[self.T + _STEP, self.T - _STEP], np.tile(x, 2))
        self.weights = np.stack([-x, x], 1) * R * self.T**2 / (2 * _STEP)
        self.hE, self.mixed, self.default = self.values("hE"), x.max(0) < 1, np.zeros(len(self.T))
        self.rows = positions([tuple(sorted(pair)) for pair in self.pairs])
        for rows in self.rows.values():
            largest = np.abs(self.hE[rows]).max()
            self.default[rows] = max(DEFAULT_UNCERTAINTY * largest, LEAST_DEFAULT_UNCERTAINTY)
        stated = self.values("uncertainty")
        self.count, self.stated = int(self.mixed.sum()), bool((stated[self.mixed] > 0).all())
        self.sigma = np.where(stated > 0, stated, self.default)[self.mixed]

    def residuals(self, models: LiquidModels) -> Residuals:
        hE, jacobian = (
            np.einsum("isk,sick...->ck...", self.weights, np.split(each, 2, 2))
            for each in self.mixtures.activities(models)
        )
        return Residuals((hE - self.hE)[:, self.mixed], jacobian[:, self.mixed]).times(1 / self.sigma)

    def table(self, model: ParameterSet) -> DataTable:
        ln_activity = self.mixtures.fitted_activities(model).reshape(self.weights.shape)
        calculated = (self.weights * ln_activity).sum((0, 1))
        misses = np.abs(calculated - self.hE)
        misfits = tuple(
            f"This fit misses the heats of mixing of {self.system.pair_name(pair)} by "
            f"{misses[rows].mean():.0f} J/mol on average. Do not trust how that pair's activity "
            "coefficients change with T."
            for pair, rows in self.rows.items()
            if misses[rows].mean() > FAR_OFF * self.default[rows].mean()
        )
        conditions = (*self.conditions(), Condition("x", "x of A", self.typed("x")))
        hE = Quantity("hE", "hE [J/mol]", self.typed("hE"), tuple(calculated.tolist()))
        summary = f"Mean deviation: {misses.mean():.0f} J/mol in hE."
        return DataTable("heats_of_mixing", "Heats of mixing", conditions, (hE,), summary, misfits)


KIND = Measurement(SHEET, HeatsOfMixing)
