"""The small fractions of tie lines, which count by their relative error. A zero is below what was seen."""

import numpy as np

from xlthermo.datasets.base import DataSet
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.datasets.measured_tie_lines import UNSEEN_TRACE, MeasuredTieLines
from xlthermo.domain.composition import Array
from xlthermo.regression.residuals import Loss, Residuals, heavy_tails, rescaled

TRACE = 0.01  # below this, the relative error is the stricter one
RELATIVE_UNCERTAINTY = 0.1  # of a trace, where none is stated
TAIL_DOF = 3.0  # published traces are now and then wrong by a factor of ten
MOST_TRACES = 4.0  # the traces of a series are off together, so they count as at most this many
_MOST_VARIANCE = 3.0  # poorly fitted traces lose no more weight, or the prior would overrule them
_ZERO_UNCERTAINTY = 1.0  # in the logarithm of a limit of detection, which nobody states
_MOST_DECIMALS = 8
_ROUNDING = 12**-0.5  # the standard deviation of rounding, in steps


def last_digit(typed: Array) -> Array:
    """The step in which values [..., row] were rounded, or 0 where they were not."""
    steps = 10.0 ** -np.arange(3, _MOST_DECIMALS + 1)
    units = typed[..., None] / steps
    whole = (np.abs(units - units.round()) <= 1e-6 * np.minimum(units, 1)).all(-2)
    return np.where(whole.any(-1), steps[whole.argmax(-1)], 0)


class Traces(DataSet):
    """They are the tie lines' own fractions, so they add nothing to the count of observations."""

    trust = 1.0  # their precision ranges from a few per cent to a factor of ten

    def __init__(self, lines: MeasuredTieLines) -> None:
        self.T, self.feeds, self.lines = lines.T, lines.feeds, lines
        measured, self.chosen = lines.measured, (lines.measured < TRACE) & (lines.midpoints[:, None] > 0)
        step = last_digit(np.array([row.phases for row in lines.rows], float).T)[..., None]
        smallest = np.where(measured > 0, measured, np.inf).min(2, keepdims=True)
        unseen = np.minimum(np.where(step > 0, step, 3 * UNSEEN_TRACE), smallest)
        level = np.where(measured > 0, measured, unseen)
        default = np.hypot(RELATIVE_UNCERTAINTY, _ROUNDING * step / level)
        # One uncertainty is often stated for a whole table, and then says little of its traces.
        relative = np.where(lines.stated, np.minimum(lines.uncertainty / level, 1), default)
        # An uncertainty that is small beside its trace already counts in full among the tie lines.
        relative = np.where(measured > 0, np.maximum(relative, default), _ZERO_UNCERTAINTY)
        self.level, self.zero = level[self.chosen], measured[self.chosen] == 0
        self.weights = (np.sqrt(lines.weight) / relative)[self.chosen]

    def residuals(self, models: LiquidModels) -> Residuals:
        phases, (i, phase, k) = models.flashes[self.lines.feeds], self.chosen.nonzero()
        found = phases.found[:, k]
        w = np.where(found, phases.w[:, k, i, phase], self.lines.midpoints[i, k])
        misfit = np.log(np.maximum(w, 1e-300) / self.level)
        counts = ~self.zero | (misfit > 0)
        jacobian = np.where(found[..., None], phases.ln_jacobian[:, k, i, phase], 0)
        return Residuals(misfit, jacobian).times(self.weights * counts)

    def deviance(self, models: LiquidModels) -> Loss:
        share = 1 / (1 + len(self.level) / MOST_TRACES)
        value, residuals = heavy_tails(self.residuals(models), TAIL_DOF)
        loss = Loss(share * value, residuals.times(share**0.5))
        return rescaled(loss, share * len(self.level), self.trust, most=_MOST_VARIANCE)

    def typical_misses(self, calculated: Array, weighed: bool) -> dict[tuple[int, int], tuple[float, int]]:
        """By (component, phase): the median |ln(calculated/measured)| of its traces, and the line with it.

        A fit that has `weighed` them against a prior may fall short by the uncertainty of any fraction.
        """
        measured, found = self.lines.measured, {}
        seen = self.chosen & (measured > 0)
        for i, phase in np.argwhere(seen.any(2)).tolist():
            (k,) = seen[i, phase].nonzero()
            misses = np.abs(np.log(np.maximum(calculated[i, phase, k], 1e-300) / measured[i, phase, k]))
            short = (measured - calculated)[i, phase, k]
            misses[weighed & (short > 0) & (short < self.lines.uncertainty[i, phase, k])] = 0
            middle = np.argsort(misses)[(len(k) - 1) // 2]
            found[i, phase] = float(misses[middle]), int(k[middle])
        return found
