"""A fit of an activity model, linearised at its solution: its errors, χ², and what decided each pair."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from xlthermo.constraints.verdict import Verdict
from xlthermo.datasets.base import DataSet
from xlthermo.datasets.prior import Prior
from xlthermo.datasets.tie_lines import CalculatedTieLines
from xlthermo.domain.composition import Array
from xlthermo.fitting.liquid.objectives import DEVIANCE_SCALE
from xlthermo.fitting.liquid.prediction.intervals import Scatter
from xlthermo.fitting.liquid.prediction.measured_range import MeasuredRange
from xlthermo.fitting.liquid.prediction.predictor import Predictor
from xlthermo.fitting.liquid.results import PairEvidence
from xlthermo.fitting.liquid.search.generations import Found
from xlthermo.fitting.liquid.search.regression import LiquidRegression
from xlthermo.models.activity.parameter_set import PARTS
from xlthermo.regression.statistics import Covariance, reduced_chi2, t_quantile

LEAST_DOF = 3.0  # with fewer degrees of freedom, the uncertainties make up the rest in estimating the scatter
_DATA_DECIDED, _PRIOR_DECIDED = 0.75, 0.25  # shares of the prior's variance that the data removed
_MOST_MINIMA, _NEGLIGIBLE_SHARE = 4, 0.005  # of the other minima that each interval takes in
_SAME_MINIMUM = 0.3  # in every variable; the linearised errors cover a point this near


class Statistics:
    """`dof` are the observations that are left once the parameters are paid for. The fit has made its
    deviations smaller than those of new measurements by `shrinkage`. `variance` is that of a weighted
    residual of the data.

    The covariance is `local` around this minimum alone, and None where nothing was fitted. `shares` are
    the probabilities of the search's other minima.
    """

    def __init__(self, regression: LiquidRegression, found: Found) -> None:
        self.regression, self.theta, self.minima = regression, found.best, found.minima
        self.members, has_prior = regression.members, regression.objective.has_prior
        self.models = {k: member.flashed_models(self.theta[None]) for k, member in self.members.items()}
        self.losses = [
            (k, own, regression.objective.loss([own], self.models[k]))
            for k, member in self.members.items()
            for own in member.data_sets
        ]
        self.count = sum(own.count for _, own, _ in self.losses)
        self.priors = self.jacobian(lambda _, own: isinstance(own, Prior))
        data = self.jacobian(lambda _, own: not isinstance(own, Prior))
        nominal = self._linearised(data)
        self.dof = max(self.count - (nominal.determined_by(data) if has_prior else len(self.theta)), 0)
        self.shrinkage = ((self.count + LEAST_DOF) / (self.dof + LEAST_DOF)) ** 0.5
        # A likelihood's weights come from the fit's own deviations.
        self.variance = self.shrinkage**2 if has_prior or not self.members else self._scatter()
        self.local = self.covariance = None
        observations = DEVIANCE_SCALE / self.variance if has_prior else max(self.dof, LEAST_DOF)
        weights = np.exp(-observations * np.maximum(found.excess, 0) / 2)
        self.shares = weights / max(weights.sum(), 1)
        if len(self.theta) and np.isfinite(self.variance):
            self.local = self._linearised(data / self.variance**0.5)
            self.covariance = self.local.widened(found.minima - self.theta, self.shares)

    def _linearised(self, data: Array) -> Covariance:
        return Covariance.linearised(self.regression.parameters, np.vstack([data, self.priors]))

    def jacobian(self, chosen: Callable[[int, DataSet], bool]) -> Array:
        """The weighted rows of the data sets that are `chosen` by their job's position and themselves."""
        rows = [loss.residuals.jacobian[0] for k, own, loss in self.losses if chosen(k, own)]
        return np.nan_to_num(np.vstack([np.zeros((0, len(self.theta))), *rows]), posinf=0, neginf=0)

    def _scatter(self) -> float:
        weighted, each = self.regression.settings["uncertainties"], self.regression.each
        lines = filter(None, (member.objective.lines for member in each))
        nominal = float(np.mean([np.mean((own.weights(weighted) * own.uncertainty) ** 2) for own in lines]))
        squares, lacking = sum(float(loss.value[0]) for *_, loss in self.losses), max(LEAST_DOF - self.dof, 0)
        least = nominal if any(map(self.stated, self.members)) else 0
        return max((squares + lacking * nominal) / (self.dof + lacking), least, 1e-24)

    def objective_value(self, position: int) -> float | None:
        own = self.members[position].objective
        value = own.value(sum(float(loss.value[0]) for k, _, loss in self.losses if k == position), own.size)
        return value if np.isfinite(value) else None

    def stated(self, position: int) -> bool:
        own = self.members[position].objective
        return bool(own.lines and own.lines.stated.any()) or any(one.stated for one in own.data_sets)

    def predictor(self, position: int, verdict: Verdict) -> Predictor:
        parts, system, minima = self.regression.coefficients.parts[position], verdict.system, self.minima
        gains, fitted = parts.gains, self.local is not None and parts.gains.any()
        shares = self.shares * (np.abs(minima - self.theta).max(1, initial=0) > _SAME_MINIMUM)
        likeliest = np.argsort(-shares)[: min(_MOST_MINIMA, np.count_nonzero(shares > _NEGLIGIBLE_SHARE))]
        return Predictor(
            verdict.parameters,
            MeasuredRange.of(system, with_clouds=verdict.clouds is not None),
            gains @ self.local.root if self.local and fitted else None,
            np.reshape([parts(theta) for theta in minima[likeliest]], (len(likeliest), *parts.offset.shape)),
            shares[likeliest],
            Scatter.of(verdict.lines, len(system.components), self.shrinkage if fitted else 1),
            t_quantile(max(self.dof, LEAST_DOF) if fitted else np.inf),
            knows_slopes=bool(gains[PARTS.index("a")][gains[PARTS.index("b")].any(1)].any()),
        )

    def chi2(self, position: int, lines: CalculatedTieLines | None) -> float | None:
        """Of one system's measurements, each over its stated or default uncertainty."""
        counted = [own for own in self.members[position].data_sets if own.count]
        count = sum(own.count for own in counted)
        if lines and not self.regression.objective.has_prior:
            measured = lines.lines
            deviations = (lines.calculated - measured.measured) / measured.uncertainty
            free, count = len(self.theta) * count / self.count, measured.count
            squares = float((measured.weight * deviations**2).sum())
        else:
            squares = sum(float(own.residuals(self.models[position]).squares[0]) for own in counted)
            rows = self.jacobian(lambda k, own: k == position and not isinstance(own, Prior))
            free = self.local.determined_by(rows) / self.variance if self.local else 0
        return reduced_chi2(squares, count, free) if np.isfinite(squares) else None

    def evidence(self, position: int) -> tuple[PairEvidence, ...]:
        """By how much of the prior's variance of its two ln γ∞ the data removed."""
        if not self.local or not len(self.priors):
            return ()
        member, found = self.members[position], []
        n, alone = member.n, self._linearised(self.priors[:0])
        jacobian = self.models[position].ln_gamma(np.full(n, member.objective.T), np.eye(n))[1][:, 0]
        for i, j in member.pairs:
            slopes = jacobian[[i, j], [j, i]]
            left = np.mean((self.local.errors(slopes) / (alone.errors(slopes) + 1e-30)) ** 2)
            share = float(np.clip(1 - left, 0, 1)) if slopes.any() else 0.0
            decided = _decided_by(share) if slopes.any() else "fixed"
            found.append(PairEvidence((i, j), decided, share, Prior.source(member.system, (i, j))))
        return tuple(found)


def _decided_by(share: float) -> Literal["data", "data and prior", "prior", "fixed"]:
    return "data" if share > _DATA_DECIDED else "prior" if share < _PRIOR_DECIDED else "data and prior"
