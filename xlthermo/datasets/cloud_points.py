"""Cloud points as data: each one's distance from the calculated binodal, to first order."""

from dataclasses import replace

import numpy as np

from xlthermo.datasets.base import Condition, DataSet, DataTable, Measurement, Quantity
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.datasets.measured_tie_lines import UNSEEN_TRACE
from xlthermo.datasets.tie_lines import RELATIVE_UNCERTAINTY
from xlthermo.domain import CloudPoint, System
from xlthermo.domain.columns import SYSTEM, T, fraction_uncertainties, fractions, share
from xlthermo.domain.composition import Array, normalise, to_mole
from xlthermo.domain.declaration import InputSheet
from xlthermo.equilibrium.incipient import Incipient, incipient_phase
from xlthermo.models.activity import ParameterSet
from xlthermo.models.activity.segments import in_segments, segment_masses
from xlthermo.regression.residuals import Residuals

CLOUD_UNCERTAINTY = 0.005  # of a fraction: the onset of turbidity is judged by eye
_TITRATED_TRACE = 1.0  # relative; a trace in a mixture is the one drop that clouded it
# Where the binodal is flat in T, as at a critical point, a deviation is one of temperature. Half a kelvin
# changes the incipient liquid's ratio by about as much as 0.005 of a fraction does at this slope.
_LEAST_SLOPE = 0.15
_SEARCH_STEPS, _REPORT_STEPS = 3, 12
_PROJECTIONS, _LONGEST_PROJECTION = 25, 0.1  # Newton steps onto the binodal, and their length in 2√x
_ON_BINODAL = 1e-4
FAR_OFF, ONE_FAR_OFF = 0.02, 0.04  # a distance from the binodal that is plain on a diagram: of many, of one

_UNCERTAINTY = share("Uncertainty", "Standard uncertainty of every fraction in this row.", "u(x)", "u(w)")
_UNCERTAINTIES = (replace(column, maybe_own=True) for column in (_UNCERTAINTY, *fraction_uncertainties("")))
BINODAL = InputSheet(
    "Binodal",
    "Cloud points, if you have any: one row for each. Those of two components each need their own T.",
    (SYSTEM, T, *fractions("", "at the cloud point", "x"), *_UNCERTAINTIES),
    aliases=("Cloud points",),
    carried=("System",),
    record=CloudPoint,
    attribute="cloud_points",
    kind="lle",
)


class CloudPoints(DataSet):
    """With a `weight`, a residual is a plain distance in fractions, times the root of that weight."""

    trust = 4.0

    def __init__(self, system: System, weight: float | None = None) -> None:
        points = system.cloud_points
        self.basis, self.masses = system.basis, segment_masses(system)
        self.T, self.count = np.array([point.T for point in points], float), len(points)
        self.measured = normalise(np.array([point.x for point in points], float).T)
        self.w = normalise(np.where(self.measured > 0, self.measured, UNSEEN_TRACE))
        sigma = np.array([point.uncertainty or np.zeros(len(self.w)) for point in points], float).T
        self.stated = bool(sigma.any()) and weight is None
        of_trace = RELATIVE_UNCERTAINTY if len(self.w) == 2 else _TITRATED_TRACE
        relative = np.where(self.measured > 0, of_trace, 1) * self.w
        self.sigma = np.where(sigma > 0, np.minimum(sigma, self.w), np.minimum(CLOUD_UNCERTAINTY, relative))
        if weight is not None:
            self.sigma = np.full(self.w.shape, weight**-0.5)

    def _gradient(self, incipient: Incipient, w: Array, sigma: Array) -> tuple[Array, Array]:
        """The ratio's slopes by the fractions as their sum stays 1, and its standard uncertainty."""
        slopes = incipient.by_amount / w
        slopes = slopes - (sigma**2 * slopes).sum(0) / (sigma**2).sum(0)
        return slopes, np.sqrt(((sigma * slopes) ** 2).sum(0) + (_LEAST_SLOPE * sigma.min(0)) ** 2)

    def residuals(self, models: LiquidModels) -> Residuals:
        x = to_mole(self.w, self.masses)[:, None].repeat(len(models.theta), 1)
        found = incipient_phase(liquid := models.at(self.T), x, _SEARCH_STEPS)
        rise = models.sensitivities(liquid, found.y) - models.sensitivities(liquid, x)
        by_slot = np.einsum("isck,ick->cks", rise, found.y / found.ideal)[:, :, None]
        # The uncertainty changes little with the variables, so its own slopes are left out.
        uncertainty = self._gradient(found, self.w[:, None], self.sigma[:, None])[1]
        return Residuals(found.ratio, models.chain(by_slot, self.T)[:, :, 0]).times(1 / uncertainty)

    def incipient(self, model: ParameterSet, w: Array) -> Incipient:
        return incipient_phase(in_segments(model.at(self.T)), to_mole(w, self.masses), _REPORT_STEPS)

    def table(self, model: ParameterSet) -> DataTable:
        """Each point beside the nearest one of the binodal at its T, where that has one nearby."""
        w = self.w
        for _ in range(_PROJECTIONS):
            found = self.incipient(model, w)
            if not (np.abs(found.ratio) > _ON_BINODAL).any():
                break
            slopes = self._gradient(found, w, np.ones_like(w))[0]
            change = -found.ratio * slopes / ((slopes**2).sum(0) + 1e-30) / w
            change /= np.maximum(np.abs(change * np.sqrt(w)).max(0) / _LONGEST_PROJECTION, 1)
            w = normalise(w * np.exp(change).clip(0.1, 10))
        reached = np.abs(found.ratio) < 10 * _ON_BINODAL
        calculated = tuple(tuple(own) if ok else None for own, ok in zip(w.T.tolist(), reached, strict=True))
        x = Quantity("x", f"{self.basis} fractions", tuple(map(tuple, self.measured.T.tolist())), calculated)
        T = Condition("T", "T [K]", tuple(self.T.tolist()))
        return DataTable("cloud_points", "Cloud points", (T,), (x,), *self._remarks(reached, w))

    def _remarks(self, reached: np.ndarray, w: Array) -> tuple[str, tuple[str, ...]]:
        """The table's summary and misfits."""
        if not reached.any():
            words = "The model has no binodal near any of the cloud points."
            return words, (words,)
        distance = np.sqrt(((w - self.measured) ** 2).sum(0) / (2 if len(w) == 2 else 1))
        mean, worst = distance[reached].mean(), np.where(reached, distance, 0).argmax()
        summary = f"The cloud points lie {mean:.2g} from the calculated binodal, on average."
        if not reached.all():
            summary += f" The model has no binodal near {np.count_nonzero(~reached)} of them."
        many = np.quantile(np.where(reached, distance, 1), 0.85) > FAR_OFF
        if distance[worst] < (FAR_OFF if many else ONE_FAR_OFF):
            return summary, (summary,) if reached.mean() < 0.75 else ()
        ours, theirs = (", ".join(f"{value:.2f}" for value in own[:, worst]) for own in (w, self.measured))
        misses = f"The calculated binodal misses the cloud points by up to {distance[worst]:.2g}"
        return summary, (f"{misses}: it passes through ({ours}) where ({theirs}) was measured.",)


KIND = Measurement(BINODAL, CloudPoints)
