"""Bubble points of a pair or of more components, with or without the vapour's composition.

Each is calculated at its measured T and x. The uncertainties of those two are carried into those of P and y.
"""

from collections.abc import Iterator
from dataclasses import astuple, replace
from itertools import combinations, compress
from math import comb
from typing import Any

import numpy as np

from xlthermo.analysis.boiling_series import boiling_series, shows_two_liquids
from xlthermo.datasets.base import Condition, DataTable, Measurement, Quantity
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.datasets.pair_mixtures import Mixtures, PairData, positions
from xlthermo.datasets.prior import expectation
from xlthermo.domain import BubblePoint, Objection, Pair, Refusal, System, columns, embedded
from xlthermo.domain.composition import Array, Indices, normalise
from xlthermo.domain.declaration import InputSheet
from xlthermo.equilibrium.lattice import pair_points
from xlthermo.models.activity import ParameterSet
from xlthermo.models.vapor import HIGHEST_PRESSURE, PureLiquids, VaporModel, dimerization
from xlthermo.models.vapor_pressure import saturation
from xlthermo.regression.residuals import Residuals

# Standard uncertainties of an ordinary equilibrium still, for rows that state none.
DEFAULT_T_UNCERTAINTY = 0.1  # K
DEFAULT_P_UNCERTAINTY = 0.003  # relative
DEFAULT_X_UNCERTAINTY = 0.002
DEFAULT_Y_UNCERTAINTY = 0.005
# An analysis resolves a trace better than that: at worst to these shares of the lesser fraction.
TRACE_X_UNCERTAINTY = 0.05
TRACE_Y_UNCERTAINTY = 0.5
VAPOR_MODEL_UNCERTAINTY = 0.003  # relative; of good vapour pressures, and it adds to any stated uncertainty

FAR_OFF_P = 0.05  # mean relative deviation
FAR_OFF_Y = 0.03  # mean deviation
NEARLY_IDEAL_PRESSURE = 3.0  # bar; above it, an ideal vapour puts errors of several per cent into γ
DISSOLVED_GAS_PRESSURE = 20.0  # bar; a liquid of this vapour pressure has a fugacity some 20 % lower
_SPLIT_ACTIVITIES = 1.2  # their sum in a pair; 1 at most if it is ideal, and 1.3 to 2 where it splits

_MEASURED = (
    columns.ROW_T,
    replace(columns.P, help="Pressure. For another unit, change the header: P [kPa]."),
    columns.LIQUID_X,
    columns.mole_fraction(
        "y", "Mole fraction of A in the vapour. Blank if it was not measured.", required=False
    ),
)
SHEET = columns.pair_sheet(
    "VLE",
    "Bubble points of two components, if you have any: one row for each boiling liquid.",
    columns.A_AND_B,
    (*_MEASURED, *(columns.uncertainty(of, f"{of.field}_uncertainty") for of in _MEASURED)),
    BubblePoint,
    aliases=("Bubble points",),
)
MIXTURE_SHEET = InputSheet(
    "Bubble points",
    "Bubble points of any number of components, if you have any: one row for each boiling liquid.",
    (
        columns.SYSTEM,
        *_MEASURED[:2],
        *(
            replace(
                column,
                help=f"Mole fraction of component {number} in the {phase}. One blank is taken by difference.",
                maybe_own=column.maybe_own or symbol == "y",
            )
            for symbol, phase in (("x", "liquid"), ("y", "vapour, if it was measured"))
            for number, column in enumerate(columns.fractions(symbol, "", symbol), 1)
        ),
        *(columns.uncertainty(of, f"{of.field}_uncertainty") for of in _MEASURED[:2]),
        *(
            replace(columns.share(f"u({s})", f"Standard uncertainty of every {s}."), field=f"{s}_uncertainty")
            for s in "xy"
        ),
    ),
    carried=("System",),
    record=BubblePoint,
    attribute="measurements",
    kind="lle",
    marks={"x": "x", "y": "y"},
    maybe_own=True,
    by_mole=True,
)


class BubblePoints(PairData):
    """Residuals are in ln P, then in ln(y/(1 − y)) of all but the vapour's main component. A pure liquid's
    row says nothing of γ, and has none.

    `rows` holds the positions of the points of each set of components, and `vapors` its vapour model.
    """

    most_independent = 6.0  # errors of the vapour pressures and of the model's form run through a series

    def __init__(self, system: System) -> None:
        super().__init__(system, BubblePoint)
        self.P, self.x, self.y, self.rows = self.values("P"), self._full("x"), self._full("y"), _rows(system)
        self.vapors = {
            own: VaporModel.for_temperatures([system.components[i] for i in own], self.T[rows])
            for own, rows in self.rows.items()
        }
        self.most_independent *= comb(max(map(len, self.rows), default=2), 2)  # for each pair of a mixture
        self.pure, self.mixtures = self._pure_liquids(self.T), Mixtures(system, self.pairs, self.T, self.x)
        self.is_mixed = np.count_nonzero(self.x, 0) > 1
        lesser = np.arange(len(self.x))[:, None] != self.y.argmax(0)
        self.with_y = np.nonzero(self.is_mixed & lesser & (self.y > 0) & (self.x > 0))
        self.count = int(self.is_mixed.sum()) + len(self.with_y[0])
        self.stated = all(p.P_uncertainty or p.T_uncertainty for p in compress(self.points, self.is_mixed))
        self.weights = 1 / self._uncertainties()

    def _full(self, field: str) -> Array:
        """x or y [i, k] of every component; NaN where it was not measured."""
        full = np.full((len(self.system.components), len(self.T)), np.nan)
        for k, (pair, own) in enumerate(zip(self.pairs, self.typed(field), strict=True)):
            if own is not None:
                full[:, k] = pair_points(len(full), pair, own) if pair else normalise(own)
        return full

    @property
    def plateaus(self) -> tuple[Pair, ...]:
        """The pairs (i, j), i < j, whose points show two liquids by boiling alike over a wide range of x.

        Rows of more components show them by high activities of both, where the pair is expected to split.
        """
        system, seen = self.system, []
        for series in boiling_series(system):
            pair = min(series.pair), max(series.pair)
            if shows_two_liquids(series, self.vapors[pair].at(np.array(series.T)).pressure):
                seen.append(pair)
        with np.errstate(all="ignore"):
            activities = self.y * self.P / self.pure.pressure * (self.x > 0) * [not own for own in self.pairs]
        for pair in sorted(set(combinations(range(len(self.x)), 2)) - set(system.miscible_pairs)):
            high = np.nansum(activities[list(pair)], 0).max() > _SPLIT_ACTIVITIES
            if high and expectation(tuple(system.components[i] for i in pair), self.T.mean(), False).splits:
                seen.append(pair)
        return tuple(dict.fromkeys(seen))

    def _pure_liquids(self, T: Array) -> PureLiquids:
        """Those of each row's own components; for the others, which are absent, anything will do."""
        parts = np.zeros((3, len(self.x), len(T)))
        for own, rows in self.rows.items():
            parts[:, np.array(own)[:, None], rows] = astuple(self.vapors[own].at(T[rows]))
        return PureLiquids(*parts)

    @np.errstate(all="ignore")
    def _uncertainties(self) -> Array:
        """Each residual's. They come from the measurements alone, so that no candidate can widen them."""
        x, P = self.x, self.P
        # Without y, the main component is taken to follow Raoult's law, and the others share the rest.
        raoult, main = x * self.pure.pressure / P, np.arange(len(x))[:, None] == x.argmax(0)
        own = (raoult * main).sum(0).clip(0, 1)
        y = np.where(np.isnan(self.y), np.where(main, own, (1 - own) * normalise(raoult * ~main)), self.y)
        defaults: dict[str, Any] = {
            "T": DEFAULT_T_UNCERTAINTY,
            "P": DEFAULT_P_UNCERTAINTY * P,
            "x": np.minimum(DEFAULT_X_UNCERTAINTY, TRACE_X_UNCERTAINTY * np.minimum(x, 1 - x)),
            "y": y_uncertainty(y),
        }
        stated = ((self.values(f"{name}_uncertainty"), default) for name, default in defaults.items())
        of_T, of_P, of_x, of_y = (np.where(np.isnan(own), default, own) for own, default in stated)
        by_T = self._pure_liquids(self.T + of_T).ln_fugacity - self.pure.ln_fugacity
        mean_by_T = (y * by_T).sum(0)
        in_P = [of_P / P, mean_by_T, np.nansum(np.abs(y / x - 1) * of_x, 0)]
        in_ratio = [of_y / (y * (1 - y)), (by_T - mean_by_T) / (1 - y), of_x / (x * (1 - x))]
        squares = np.r_[np.square(in_P).sum(0)[self.is_mixed], np.square(in_ratio).sum(0)[self.with_y]]
        return np.sqrt(squares + VAPOR_MODEL_UNCERTAINTY**2)

    @staticmethod
    def objections(system: System) -> list[Objection]:
        points, objections = system.rows(BubblePoint), []
        if high := [point for point in points if point.P > HIGHEST_PRESSURE]:
            message = (
                f"A bubble point at {high[0].P:.4g} bar cannot be fitted: the vapour is taken as an ideal "
                f"gas, which fails above {HIGHEST_PRESSURE:g} bar. Check the unit in the header, as in P "
                f"[kPa], or delete the rows above that pressure ({len(high)} of {len(points)})."
            )
            objections.append(Objection(high[0], "P", message))
        for own, rows in _rows(system).items():
            for i in own:
                try:
                    saturation(system.components[i], np.array([points[k].T for k in rows]))
                except Refusal as refusal:
                    objections.append(refusal.objection)
        return objections

    def residuals(self, models: LiquidModels) -> Residuals:
        ln_activity, jacobian = self.mixtures.activities(models)
        vapor, (i, k) = self.pure.vapor(ln_activity), self.with_y
        (by_P, by_amounts), amounts = vapor.slopes(), vapor.amounts[..., k]
        own = (np.arange(len(amounts))[:, None] == i)[:, None]
        ratio = (amounts * own).sum(0) / (amounts * ~own).sum(0) * (1 / self.y[i, k] - 1)
        by_ratio = np.einsum("ick,ijck->jck", own - normalise(amounts * ~own), by_amounts[..., k])
        values = np.log(np.hstack([(vapor.P / self.P)[:, self.is_mixed], ratio]))
        slopes = np.dstack([by_P[..., self.is_mixed], by_ratio]) * self.weights
        jacobian = jacobian[:, :, np.r_[np.flatnonzero(self.is_mixed), k]]
        return Residuals(values * self.weights, np.einsum("ick,ickv->ckv", slopes, jacobian))

    def table(self, model: ParameterSet) -> DataTable:
        """If all rows are of pairs, it has A's fractions alone."""
        vapor = self.pure.vapor(self.mixtures.fitted_activities(model))
        P, y = vapor.P, np.where(self.is_mixed, vapor.fractions, self.x)
        misfits, of_pairs = tuple[str, ...](), all(self.pairs)
        for own, rows in self.rows.items():
            in_P, in_y = self._deviations(P, y, rows)
            if in_P > FAR_OFF_P or (in_y or 0) > FAR_OFF_Y:
                name = self.system.pair_name((own[0], own[1])) if len(own) == 2 else "the mixture"
                misfits += (
                    f"This fit misses the bubble points of {name} by {_in_words(in_P, in_y)} on average. "
                    f"Do not use it for distilling that {'pair' if len(own) == 2 else 'mixture'}.",
                )

        def shown(values: Array) -> tuple[Any, ...]:
            rows = zip(self.pairs, values.T.tolist(), strict=True)
            return tuple(
                None if np.isnan(own).any() else own[p[0]] if of_pairs else tuple(own) for p, own in rows
            )

        heading = "{} of A" if of_pairs else "Mole fraction {}"
        conditions = (*self.conditions(), Condition("x", heading.format("x"), shown(self.x)))
        quantities = (
            Quantity("P", "P [bar]", self.typed("P"), tuple(P.tolist()), relative=True),
            Quantity("y", heading.format("y"), shown(self.y), shown(y)),
        )
        summary = f"Mean deviation: {_in_words(*self._deviations(P, y, np.arange(len(P))))}."
        notes = tuple(dict.fromkeys(self._assumptions()))
        return DataTable("bubble_points", "Bubble points", conditions, quantities, summary, misfits, notes)

    def _deviations(self, P: Array, y: Array, rows: Indices) -> tuple[float, float | None]:
        """The mean relative deviation of the mixtures' P, and the mean deviation of their y."""
        rows = rows[self.is_mixed[rows]] if self.is_mixed[rows].any() else rows
        in_y = np.abs(y - self.y)[:, rows][(self.x[:, rows] > 0) & ~np.isnan(self.y[:, rows])]
        return float(np.abs(P / self.P - 1)[rows].mean()), float(in_y.mean()) if in_y.size else None

    def _assumptions(self) -> Iterator[str]:
        yield "P and y are calculated at the measured T and x, with the vapour as an ideal gas."
        if not self.is_mixed.all():
            yield "The rows of pure liquids check the vapour pressures, and are not fitted."
        if self.P.max() > NEARLY_IDEAL_PRESSURE:
            yield (
                f"At up to {self.P.max():.3g} bar, the activity coefficients take up several per cent of the "
                "vapour's own non-ideality. Use them with an ideal vapour."
            )
        for own, model in self.vapors.items():
            highest = self.pure.pressure[np.ix_(own, self.rows[own])].max(1)
            for component, curve, P in zip(model.components, model.saturations, highest, strict=True):
                name = embedded(component.name)
                yield curve.note
                if acid := dimerization(component):
                    yield (
                        f"The vapour of {name} holds dimers ({acid.source}). In a simulator, choose a vapour "
                        "model with association, such as Hayden-O'Connell or Nothnagel."
                    )
                if P > DISSOLVED_GAS_PRESSURE:
                    yield (
                        f"The vapour pressure of {name} reaches {P:.3g} bar, where its own vapour is far "
                        "from ideal. Its activity coefficients there hold only with this vapour pressure "
                        "curve."
                    )


def y_uncertainty(y: Array) -> Array:
    return np.minimum(DEFAULT_Y_UNCERTAINTY, TRACE_Y_UNCERTAINTY * np.minimum(y, 1 - y))


def _rows(system: System) -> dict[Any, Indices]:
    held = (point.pair or np.flatnonzero(point.x).tolist() for point in system.rows(BubblePoint))
    return positions([tuple(sorted(own)) for own in held])


def _in_words(in_P: float, in_y: float | None) -> str:
    per_cent = f"{100 * in_P:.{2 if in_P < 0.1 else 0}f}" if in_P < 100 else "over 10,000"
    return f"{per_cent} % in P" + ("" if in_y is None else f" and {in_y:.4f} in y")


KIND = Measurement(SHEET, BubblePoints, BubblePoints.objections)
