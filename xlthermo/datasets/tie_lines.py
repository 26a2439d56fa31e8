"""Tie lines as data: each midpoint is flashed, and its liquids are compared with the measured ones."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from xlthermo.datasets.base import DataSet
from xlthermo.datasets.liquid_models import LiquidModels, Phases
from xlthermo.datasets.measured_tie_lines import UNSEEN_TRACE, MeasuredTieLines, liquids_of
from xlthermo.domain import Fractions, TieLine
from xlthermo.domain.composition import Array, Mask, to_mass, to_mole
from xlthermo.equilibrium.flash import flash
from xlthermo.equilibrium.two_liquids import solve_two_liquids
from xlthermo.models.activity import ParameterSet
from xlthermo.models.activity.segments import in_segments, with_exact_traces
from xlthermo.regression.residuals import Loss, Residuals, heavy_tails, rescaled

_PATIENT_STEPS = 60  # Newton's method is slow beside a plait point, and a reported line must be converged
_SAME_STATE = 0.02  # a line that the global flash moves less than this lay just inside a three-liquid region

TRACE = 0.01  # below this, the relative error is the stricter one
RELATIVE_UNCERTAINTY = 0.1  # of a trace, where none is stated
TAIL_DOF = 3.0  # published traces are now and then wrong by a factor of ten
MOST_TRACES = 4.0  # the traces of a series are off together, so they count as at most this many
_MOST_VARIANCE = 3.0  # poorly fitted traces lose no more weight, or the prior would overrule them
_ZERO_UNCERTAINTY = 1.0  # in the logarithm of a limit of detection, which nobody states
_MOST_DECIMALS = 8
_ROUNDING = 12**-0.5  # the standard deviation of rounding, in steps


@dataclass(frozen=True)
class FittedLine:
    """A measured tie line beside the calculated one, whose ends are both the midpoint if it does not split.

    `number` counts the system's tie lines from 1; `measured` is normalised. A tie triangle has three ends.
    """

    number: int
    line: TieLine
    measured: tuple[Fractions, ...]
    calculated: tuple[Fractions, ...]
    outlier: bool = False


@dataclass(frozen=True)
class CalculatedTieLines:
    """The lines [i, phase, line] in the basis and as mole fractions `x`, and which of them `split`.

    `triangles` are the liquids [i, liquid], in the basis, that the centre of each measured triangle forms.
    """

    lines: MeasuredTieLines
    calculated: Array
    x: Array
    split: Mask
    triangles: tuple[Array, ...]

    def by_row(self) -> list[tuple[Array, Array]]:
        """The measured and the calculated liquids [i, liquid] of each row of the sheet."""
        lines, rows = self.lines, []
        whole = {sides[0]: liquids for sides, liquids in zip(lines.triangles, self.triangles, strict=True)}
        for row, k in zip(lines.rows, np.unique(lines.row, return_index=True)[1], strict=True):
            measured = liquids_of(row)
            rows.append((measured, _matched(whole[k], measured) if row.third else self.calculated[..., k]))
        return rows

    def numbered(self, numbers: Iterable[int], outlier: int | None = None) -> tuple[FittedLine, ...]:
        """The rows under the `numbers` that they have in their system. `outlier` is a position among them."""
        rows = zip(numbers, self.lines.rows, self.by_row(), strict=True)
        return tuple(
            FittedLine(number, line, _liquids(measured), _liquids(calculated), k == outlier)
            for k, (number, line, (measured, calculated)) in enumerate(rows)
        )

    @property
    def deviations(self) -> Array:
        return np.concatenate([(calculated - measured).ravel() for measured, calculated in self.by_row()])

    @property
    def rmsd(self) -> float:
        return float(np.sqrt(np.mean(self.deviations**2)))


class TieLines(DataSet):
    """`weights`[i, phase, line] multiply the deviations; by default they are the rows' own.

    A midpoint that does not split counts as both liquids.
    """

    trust = 1.2  # the scatter of published tie lines ranges over a factor of ten
    most_independent = 600.0  # by cross-validation, as are the prior's numbers

    def __init__(self, lines: MeasuredTieLines, weights: Array | None = None) -> None:
        weights = lines.weights(False) if weights is None else weights
        self.lines, self.T, self.count, self.feeds = lines, lines.T, lines.count, lines.feeds
        self.stated = bool(lines.stated.any())
        self.weights, self.measured = weights.transpose(2, 0, 1), lines.measured.transpose(2, 0, 1)
        self.midpoints = self.measured.mean(2, keepdims=True)

    def phases(self, models: LiquidModels) -> Phases:
        return models.flashes[self.lines.feeds]

    def residuals(self, models: LiquidModels) -> Residuals:
        phases = self.phases(models)
        found = phases.found[..., None, None]
        w = np.where(found, phases.w, self.midpoints)
        jacobian = np.where(found[..., None], (self.weights * w)[..., None] * phases.ln_jacobian, 0)
        values = (self.weights * (w - self.measured)).reshape(len(w), -1)
        return Residuals(values, jacobian.reshape(*values.shape, jacobian.shape[-1]))

    def table(self, model: ParameterSet) -> CalculatedTieLines:
        """Each midpoint is flashed from the measured ends, and globally where that finds no split."""
        lines, masses, batch = self.lines, self.lines.masses, in_segments(model.at(self.T))

        def stable(k: int, w: Array) -> Array:
            """A model with a fault is not flashed: the verdict names that."""
            liquid, z = in_segments(model.at(self.T[k])), to_mole(w, masses)
            return to_mass(z[:, None] if liquid.fault() else flash(liquid, z).x, masses)

        solved = solve_two_liquids(batch, lines.feeds.z, lines.feeds.u, most_steps=_PATIENT_STEPS)
        w, split = to_mass(solved.x * (lines.midpoints > 0)[:, None], masses), solved.found
        for k, liquids in enumerate(np.moveaxis(w, 2, 0)):
            if lines.three_liquids or not split[k]:
                found = stable(k, lines.midpoints[:, k])
                close = np.abs(_matched(found, liquids) - liquids).max() < _SAME_STATE
                liquids = found if close or not split[k] or found.shape[1] > 2 else liquids
            w[..., k], split[k] = _matched(liquids, lines.measured[..., k]), liquids.shape[1] > 1
        x = to_mole(w, masses)
        exact = to_mass(np.where(split, with_exact_traces(batch, x), x), masses)
        triangles = tuple(stable(sides[0], lines.midpoints[:, sides].mean(1)) for sides in lines.triangles)
        return CalculatedTieLines(lines, exact, x, split, triangles)


def _liquids(fractions: Array) -> tuple[Fractions, ...]:
    return tuple(map(tuple, fractions.T.tolist()))


def _matched(liquids: Array, measured: Array) -> Array:
    """The liquids [i, p] that match the measured ones best, in their order. Of too few, one serves twice."""
    if liquids.shape[1] < measured.shape[1]:
        return liquids[:, ((liquids[:, :, None] - measured[:, None]) ** 2).sum(0).argmin(0)]
    options = (liquids[:, order] for order in permutations(range(liquids.shape[1]), measured.shape[1]))
    return min(options, key=lambda ends: float(((ends - measured) ** 2).sum()))


def last_digit(typed: Array) -> Array:
    """The step in which values [..., row] were rounded, or 0 where they were not."""
    steps = 10.0 ** -np.arange(3, _MOST_DECIMALS + 1)
    units = typed[..., None] / steps
    whole = (np.abs(units - units.round()) <= 1e-6 * np.minimum(units, 1)).all(-2)
    return np.where(whole.any(-1), steps[whole.argmax(-1)], 0)


class Traces(DataSet):
    """The small fractions, which also count by their relative error. A zero is below what could be seen.

    They are the tie lines' own, so they add nothing to the count of observations.
    """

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
