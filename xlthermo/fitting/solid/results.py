"""What a fit of solubilities reports. T is in K, P in bar, y is a mole fraction and AAPD is in per cent."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from xlthermo.domain import Fit, Parameter
from xlthermo.fitting.solid.model import SolubilityModel


@dataclass(frozen=True)
class FittedPoint:
    """P is None in a liquid, and `calculated` where the model has no solution. `deviation` is in per cent.

    `enhancement` is the measured y P / Psub, and `cosolvent_enhancement` the measured y over the fit's y
    without co-solvent. `density` [kg/m³] is the pure fluid's. Grams are per litre or kilogram of solvent.
    """

    T: float
    P: float | None
    cosolvent: float
    measured: float
    calculated: float | None
    deviation: float | None
    enhancement: float | None
    cosolvent_enhancement: float | None
    density: float | None
    g_per_L: float | None
    g_per_kg: float | None
    outlier: bool | None
    remark: str


@dataclass(frozen=True)
class Isotherm:
    """`values` are the parameters at this T. `held_out_aapd` is that of a fit to the other isotherms."""

    T: float
    points: int
    aapd: float | None
    held_out_aapd: float | None
    values: Mapping[str, float]


@dataclass(frozen=True)
class Prediction:
    """`extrapolation` says how it is `extrapolated`. Where y is None, `remark` says why.

    `low` and `high` hold 95 of 100 new measurements. They are None where nothing was fitted.
    """

    T: float
    P: float | None
    cosolvent: float
    y: float | None
    low: float | None
    high: float | None
    extrapolated: bool
    extrapolation: str
    remark: str


@dataclass(frozen=True)
class Kappa1:
    """`aapd` is that of the substance's vapour pressures, which `points` hold as (T, given P, PRSV's P)."""

    component: str
    value: float
    source: str
    aapd: float | None = None
    at_bound: bool = False
    points: tuple[tuple[float, float, float], ...] = ()


@dataclass(frozen=True, kw_only=True)
class SolubilityFit(Fit):
    """`implied` are quantities that follow from the parameters. `model` gives y at any other state.
    `held_out_aapd` is that of each isotherm as predicted from the others. `r2` and `aicc` are from the
    squared deviations in y, as papers give them. `matrices` are an activity model's parameters.
    """

    aapd: float
    points: tuple[FittedPoint, ...]
    isotherms: tuple[Isotherm, ...]
    free_parameters: int
    model: SolubilityModel = field(repr=False)
    implied: tuple[Parameter, ...] = ()
    kappa1: tuple[Kappa1, ...] = ()
    predictions: tuple[Prediction, ...] = ()
    held_out_aapd: float | None = None
    r2: float | None = None
    aicc: float | None = None
    matrices: Mapping[str, Any] | None = None
