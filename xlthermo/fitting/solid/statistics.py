"""How far a fit of solubilities can be trusted: errors, χ², unseen isotherms and prediction intervals."""

import numpy as np

from xlthermo.datasets.solubilities import States
from xlthermo.domain.composition import Array, Mask
from xlthermo.fitting.solid.aapd import AapdSearch
from xlthermo.fitting.solid.model import SolubilityModel
from xlthermo.regression.least_squares import Descent
from xlthermo.regression.statistics import Covariance, describe, reduced_chi2, t_quantile

_INEFFICIENCY = np.pi / 2  # the variance of least absolute deviations over that of least squares
REFITTING = ((1.0, Descent(0, 4, 1e-2)), (0.05, Descent(0, 8, 3e-3)))  # without an isotherm, to two digits
MOST_REFITS = 20  # beyond this many isotherms, several are left out at a time
UNDETERMINED = 1e5  # the leverage of a left-out point that the others say nothing of

# Prediction intervals, in ln y. These were set by points held out of the ThermoML archive's solids.
UNCERTAINTY_DOF = 2  # the stated or usual uncertainty counts as so many points, which steadies a small set
LIKE_PRESSURES = 0.2  # in ln P
FEW_LARGE_DEVIATIONS = 0.8  # of the variance; they swell it more than they widen the central 95 %
ISOTHERM_SPACING = 10.0  # K; the usual one, and the unit of the next three
NEW_ISOTHERM = 0.08  # what a whole isotherm is off by, that far from the nearest measured one
BEYOND_ISOTHERMS = 0.17  # and further, for each such step beyond the last
BEYOND_ONE_ISOTHERM = 0.3  # where no slope in T was measured: 25 kJ/mol in the enthalpy of sublimation
BEYOND_PRESSURES = 0.42  # of the change in ln y, and half that in ln P, since the last measured pressure
IN_LIQUIDS = 0.15  # of those allowances in T: a liquid's solubility is a smooth curve, measured more closely


class SolubilityStatistics:
    """`held_out` is each point's deviation [%] from a fit to the other isotherms, which is `plausible`."""

    def __init__(self, model: SolubilityModel, plausible: bool) -> None:
        self.model, self.data, self.search = model, (data := model.data), AapdSearch(model, 0)
        solved, free = np.isfinite(model.y), len(model.theta)
        self.dof, relative = int(solved.sum()) - free, (model.y / data.y - 1)[solved]
        squares = float(((relative / data.uncertainty[solved]) ** 2).sum())
        self.chi2 = reduced_chi2(squares, len(relative), free) if data.stated else None
        self.covariance, self.held_out = None, self._held_out(plausible and bool(model.unstable))
        if free and self.dof > 0:
            stated = data.stated * np.mean(data.uncertainty**2)
            self.variance = max(relative @ relative / self.dof, stated, 1e-24)
            jacobian = self._gradient(data.states, model.y)[solved] * (1 + relative)[:, None]
            weighted = np.nan_to_num(jacobian) / np.sqrt(_INEFFICIENCY * self.variance)
            self.covariance = Covariance.linearised(model.variables, weighted)
        self.parameters, _ = describe(model.named, model.variables, model.theta, self.covariance)

    def _gradient(self, states: States, y: Array) -> Array:
        response = self.search.response if states is self.data.states else self.model.response(states)
        return response.gradient(self.model.theta[None], np.log(y)[None])[0]

    def interval(self, states: States, y: Array) -> Array:
        """[2, state]: what holds 95 of 100 new measurements, where the model gives y. NaN if unknown."""
        if self.covariance is None:
            return np.full((2, len(y)), np.nan)
        data, known, (T, P, cosolvent) = self.data, self.model.y > 0, states
        squares = np.log(self.model.y[known] / data.y[known]) ** 2
        usual, dof = np.mean(data.uncertainty**2), self.dof + UNCERTAINTY_DOF
        overall = max((squares.sum() + UNCERTAINTY_DOF * usual) / dof, data.stated * usual)
        # The scatter is mostly far larger at low pressures, so points at like pressures count most.
        near = np.exp(-((np.log(P[:, None] / data.P[known]) / LIKE_PRESSURES) ** 2) / 2)
        scatter = (near @ squares * known.sum() / self.dof + overall) / (near.sum(1) + 1)
        leverage = self.covariance.errors(self._gradient(states, y)) ** 2 / self.variance
        variance = FEW_LARGE_DEVIATIONS * (np.maximum(scatter, data.stated * usual) + leverage * overall)
        # The model's own error, which grows away from the measurements.
        nominal, share = data.nominal(T), IN_LIQUIDS if data.liquid else 1
        gap = np.abs(nominal[:, None] - data.temperatures).min(1) / ISOTHERM_SPACING
        beyond = (nominal - np.clip(nominal, *data.temperatures[[0, -1]])) / ISOTHERM_SPACING
        drift = share * BEYOND_ISOTHERMS if len(data.temperatures) > 1 else BEYOND_ONE_ISOTHERM
        variance += (share * NEW_ISOTHERM) ** 2 * np.minimum(gap, 1) + (drift * beyond) ** 2
        edge, mixed = np.clip(P, *data.pressure_range(T)), np.clip(cosolvent, *data.cosolvents[[0, -1]])
        if (edge != P).any() or (mixed != cosolvent).any():
            change = np.nan_to_num(np.log(y / self.model.solubility(T, edge, mixed))) ** 2
            variance += BEYOND_PRESSURES**2 * (change + np.log(P / edge) ** 2 / 4)
        return np.minimum(y * np.exp(np.outer([-1, 1], t_quantile(dof) * np.sqrt(variance))), 1)

    def _held_out(self, plausible: bool) -> Array:
        """NaN if the other isotherms cannot determine the model. A point with no solution counts as y = 0."""
        data, theta = self.data, self.model.theta[None]
        if len(data.temperatures) < 2 or not theta.size:
            return data.y * np.nan
        refit = data.isotherm % MOST_REFITS
        counted = (refit != np.arange(refit.max() + 1)[:, None]).astype(float)
        responses = (self.model.response(data.nominal_states, own) for own in (False, True))
        seen, unseen = (np.nan_to_num(own.shortfall(theta, np.log(data.y)).jacobian[0]) for own in responses)
        information = (seen.T * counted[:, None]) @ seen + np.eye(theta.size) / UNDETERMINED**2
        leverage = np.einsum("ni,nij,nj->n", unseen, np.linalg.pinv(information, 1e-15)[refit], unseen)
        if leverage.max() > UNDETERMINED:
            return data.y * np.nan
        y = self._by_search(counted > 0) if self.model.curved else self._by_descent(refit, counted, plausible)
        return 100 * np.nan_to_num(np.abs(y / data.y - 1), nan=1)

    def _by_descent(self, refit: np.ndarray, counted: Array, plausible: bool) -> Array:
        """Each point's y by its `refit`. They all descend from the fit itself, as one batch."""
        starts = np.tile(self.model.theta, (len(counted), 1))
        refits = self.search.refined(starts, REFITTING, plausible, counted)
        response = self.model.response(self.data.states, unseen=True)
        return response.solution(response.values(refits)[:, refit, np.arange(len(refit))]).solubility()

    def _by_search(self, counted: Mask) -> Array:
        """The same by whole searches. A descent would stall near the fit, which has seen the points."""
        y = np.empty(self.data.count)
        for points in counted:
            start = self.model.restarted(points)
            theta, _ = AapdSearch(start, 0, points).run("auto", {"plausible": False})
            y[~points] = start.at(theta).y[~points]
        return y
