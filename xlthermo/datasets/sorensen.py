"""The two further terms of Sørensen and Arlt's objective (DECHEMA Chemistry Data Series V, 1979)."""

import numpy as np

from xlthermo.datasets.base import DataSet
from xlthermo.datasets.liquid_models import Feeds, LiquidModels
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.domain.composition import Array, column, normalise
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.equilibrium.continuation import inside, log_ratios
from xlthermo.regression.residuals import Residuals

_SOLUTE = 1
_DILUTE_LINES = 3  # the distribution is extrapolated from this many
_LEAST_SPREAD = 0.2  # lines whose solute differs by less than this share are too close to extrapolate
_NO_SPLIT = 3.0  # the misfit in ln D that counts where the pair does not split: a factor of 20


class CoefficientPenalty(DataSet):
    """Each interaction coefficient, such as τ, at T [K]."""

    def __init__(self, T: Array, penalty: float) -> None:
        self.T, self.weight = T[:1], penalty**0.5

    def residuals(self, models: LiquidModels) -> Residuals:
        thermal = np.array([slot.term.thermal for slot in models.model.slots(len(models.components))], bool)
        values = models.coefficients(self.T)[thermal, :, 0].T
        jacobian = models.chain(np.eye(len(thermal))[None, None, thermal], self.T)[0]
        return Residuals(values, jacobian.repeat(len(values), 0)).times(self.weight)


class DiluteDistribution(DataSet):
    """ln D∞: the solute's fraction in phase II over that in phase I, at infinite dilution."""

    feeds: Feeds

    def __init__(self, feeds: Feeds, ln_distribution: float, weight: float) -> None:
        self.feeds, self.T, self.ln_distribution, self.weight = feeds, feeds.T, ln_distribution, weight**0.5

    @classmethod
    def of(cls, lines: MeasuredTieLines, weight: float, measured: float) -> "DiluteDistribution | None":
        """None without a solute. A `measured` D∞ of 0 is extrapolated from the most dilute tie lines."""
        solute = lines.measured[_SOLUTE]
        held = np.argsort(solute.sum(0))
        if len(lines.masses) < 3 or not len(held := held[solute[:, held].min(0) > 0]):
            return None
        dilute = held[np.abs(lines.T[held] - lines.T[held[0]]) <= 2 * SAME_TEMPERATURE][:_DILUTE_LINES]
        content, ln_ratio = solute[:, dilute].mean(0), np.log(solute[1, dilute] / solute[0, dilute])
        extrapolated = np.polyfit(content, ln_ratio, int(np.ptp(content) > _LEAST_SPREAD * content[0]))[-1]
        others = column(np.arange(len(lines.masses)) != _SOLUTE, lines.positive)
        without = inside(lines.positive[..., dilute[:1]] * others)
        feeds = Feeds(lines.T[dilute[:1]], normalise(without.sum(1)), log_ratios(without))
        return cls(feeds, np.log(measured) if measured else extrapolated, weight)

    def residuals(self, models: LiquidModels) -> Residuals:
        phases = models.flashes[self.feeds]
        w, slopes = phases.w[:, :, _SOLUTE], phases.ln_jacobian[:, :, _SOLUTE]
        misfit = np.where(phases.found, np.log(w[..., 1] / w[..., 0]) - self.ln_distribution, _NO_SPLIT)
        jacobian = np.where(phases.found[..., None], slopes[:, :, 1] - slopes[:, :, 0], 0)
        return Residuals(misfit, jacobian).times(self.weight)
