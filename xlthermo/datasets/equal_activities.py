"""Tie lines as data under the objectives that redo a study, and in the search's first stage.

Most take no true flash: the model is evaluated at the measured compositions alone.
"""

import numpy as np

from xlthermo.datasets.base import DataSet
from xlthermo.datasets.liquid_models import Feeds, LiquidModels, Phases
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.datasets.tie_lines import TieLines
from xlthermo.domain.composition import Array, column, normalise, to_mass
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.equilibrium.continuation import inside, log_ratios
from xlthermo.equilibrium.flash import rachford_rice
from xlthermo.regression.residuals import Residuals

# A gap in ln activity moves the smaller of two fractions in proportion to itself. A power below 1 lets
# traces count for more than that, which leads more starts to the right minimum.
_TRACE_POWER = 0.7
_LARGEST_LN_K = 60.0  # keeps K² finite

_SOLUTE = 1
_DILUTE_LINES = 3  # the distribution is extrapolated from this many
_LEAST_SPREAD = 0.2  # lines whose solute differs by less than this share are too close to extrapolate
_NO_SPLIT = 3.0  # the misfit in ln D that counts where the pair does not split: a factor of 20


def _at_ends(models: LiquidModels, T: Array, x: Array) -> tuple[Array, Array]:
    """ln γ[i, phase, candidate, line] at x[i, phase, line], and its slopes [i, slot, phase, ...]."""
    liquid = models.at(T[:1] if T.min() == T.max() else T)
    ln_gamma = liquid.ln_gamma(x[:, :, None])
    return ln_gamma, models.sensitivities(liquid, np.broadcast_to(x[:, :, None], ln_gamma.shape))


def _rows(models: LiquidModels, T: Array, values: Array, by_slot: Array) -> Residuals:
    """From values[i, candidate, line] and their slopes [i, slot, candidate, line]."""
    values, jacobian = values.transpose(1, 2, 0), models.chain(by_slot.transpose(2, 3, 0, 1), T)
    return Residuals(values.reshape(len(values), -1), jacobian.reshape(len(values), values[0].size, -1))


class Activities(DataSet):
    """The difference of each activity between the two liquids."""

    def __init__(self, lines: MeasuredTieLines, weights: Array) -> None:
        self.lines, self.T, self.count, self.weights = lines, lines.T, lines.count, weights.mean(1)

    def residuals(self, models: LiquidModels) -> Residuals:
        ln_gamma, slopes = _at_ends(models, self.T, self.lines.x)
        activity = (self.lines.x * self.weights[:, None])[:, :, None] * np.exp(ln_gamma)
        changes = activity[:, None] * slopes
        return _rows(models, self.T, activity[:, 0] - activity[:, 1], changes[:, :, 0] - changes[:, :, 1])


class LogActivities(DataSet):
    """The difference of each ln activity, weighted to resemble the deviations: the search's first stage.

    No measured fraction has less than the `least` weight.
    """

    trust, most_independent = TieLines.trust, TieLines.most_independent

    def __init__(self, lines: MeasuredTieLines, weights: Array, least: float = 0.0) -> None:
        self.x, self.T, self.count = lines.positive, lines.T, lines.count
        w = to_mass(self.x, lines.masses)
        own = (w[:, 0] * w[:, 1] / w.sum(1)) ** _TRACE_POWER * weights.mean(1)
        self.weights = np.maximum(own, least * (lines.measured.min(1) > 0))[:, None]
        self.ln_ratio = np.log(self.x[:, 0] / self.x[:, 1])[:, None]

    def residuals(self, models: LiquidModels) -> Residuals:
        ln_gamma, slopes = _at_ends(models, self.T, self.x)
        gaps = self.weights * (ln_gamma[:, 0] - ln_gamma[:, 1] + self.ln_ratio)
        return _rows(models, self.T, gaps, self.weights[:, None] * (slopes[:, :, 0] - slopes[:, :, 1]))


class KValues(TieLines):
    """The deviations of one Rachford-Rice step, with K = γI/γII at the measured compositions."""

    def __init__(self, lines: MeasuredTieLines, weights: Array) -> None:
        super().__init__(lines, weights)
        self.feeds = None

    def phases(self, models: LiquidModels) -> Phases:
        ln_gamma, slopes = _at_ends(models, self.T, self.lines.x)
        K = np.exp(np.clip(ln_gamma[:, 0] - ln_gamma[:, 1], -_LARGEST_LN_K, _LARGEST_LN_K))
        z = self.lines.feeds.z[:, None]
        share = rachford_rice(z, K)
        first = z / (1 + share * (K - 1))
        by_ln_K, pull = slopes[:, :, 0] - slopes[:, :, 1], first * (K - 1) / z
        interior = (share > 0) & (share < 1)
        by_share = ((K * first**2 / z)[:, None] * by_ln_K).sum(0) / ((z * pull**2).sum(0) + 1e-300) * interior
        ln_first = -pull[:, None] * by_share - (share * K * first / z)[:, None] * by_ln_K
        amounts, ln_changes = np.stack([first, K * first], 1), np.stack([ln_first, ln_first + by_ln_K], 2)
        flat = (values.reshape(*values.shape[:-2], share.size) for values in (amounts, ln_changes))
        return models.phases(self.lines.masses, self.T, next(flat), next(flat), np.ones(share.shape, bool))


class CoefficientPenalty(DataSet):
    """Each interaction coefficient, such as τ, at T [K].

    This and `DiluteDistribution` are Sørensen and Arlt's terms (DECHEMA Chemistry Data Series V, 1979).
    """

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
