"""The flashes of the tie lines that a search follows, and the constraints that each of them is stable.

A trial phase's tangent-plane distance is divided by its distance from the nearer end of the line. Unlike the
distance itself, that is not 0 at the ends, where it tends to the curvature of G^M. So one smooth number, the
line's `stability`, says how far it is from being unstable, locally or globally, before it is.
"""

from dataclasses import replace

import numpy as np

from xlthermo.constraints import tolerances as tol
from xlthermo.constraints.requirements import Requirements, WarmStart
from xlthermo.constraints.unflashed import chord_curvature
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain.composition import Array, Indices, normalise
from xlthermo.equilibrium.lattice import MOST_MAPPED, covering
from xlthermo.equilibrium.stability import descend, softest_direction
from xlthermo.equilibrium.two_liquids import flash_sensitivities, solve_two_liquids
from xlthermo.models.activity import ActivityModel
from xlthermo.regression.residuals import Residuals

_VERY_STABLE = 9.0  # above anything that a trial phase gives


def relative_length(x: Array) -> Array:
    """1 for a long tie line x[i, phase, ...], and 0 at a plait point."""
    return np.minimum((1 - np.sqrt(x[:, 0] * x[:, 1]).sum(0)) / tol.FULL_LENGTH, 1)


class TrialPhases:
    """The phase y[i, N] that comes closest to upsetting each line x[i, phase, N]: its `stability` is its
    distance times `factor`. N is candidate × line, at T[line], and `liquid` is that flat batch."""

    def __init__(
        self, models: LiquidModels, liquid: ActivityModel, T: Array, x: Array, resolution: tol.Resolution
    ) -> None:
        n, _, count = x.shape
        self.x, self.y, every = x, x[:, 0].copy(), np.arange(count)
        self.stability, self.factor = np.full(count, _VERY_STABLE), np.zeros(count)
        potential = liquid.ln_activity(x[:, 0])[:, None]
        grid = covering(n, resolution.trial_divisions, tol.CROWDING).x
        y = grid[:, None, _nearest_point(models, T, x, potential[:, 0], grid)]
        self._offer(every, liquid.mixing_gibbs(y) - (potential * y).sum(0), y)
        if n > MOST_MAPPED:  # the lattice is too coarse to clear a line, or to be the only start
            enriched = (1 - tol.ENRICHMENT) * x.mean(1)[:, None] + tol.ENRICHMENT * np.eye(n)[..., None]
            self._offer(every, *descend(liquid, potential, np.hstack([y, enriched]), tol.TRIAL_STEPS))
        if not len(close := np.flatnonzero(np.abs(self.stability) < tol.WORTH_REFINING)):
            return
        liquid, potential, y = liquid.take(close), potential[..., close], self.y[:, None, close]
        if resolution is tol.FINE:  # an end may itself split, along its softest direction
            ends = x[..., close]
            change = (softest_direction(liquid, ends)[:, :, None] * tol.VALLEY_OFFSETS[:, None]).clip(-3, 3)
            beside = normalise((ends[:, :, None] * np.exp(change)).reshape(n, -1, len(close)))
            self._offer(close, *descend(liquid, potential, beside, 1))
        self._offer(close, *descend(liquid, potential, y, tol.TRIAL_STEPS))

    def _offer(self, lines: Indices, distance: Array, y: Array) -> None:
        """Take, for these lines, the best of the trials y[i, trial, line] if it comes closer."""
        apart = 1 - np.einsum("ipn,itn->ptn", np.sqrt(self.x.take(lines, -1)), np.sqrt(y))
        factor = (0.25 / np.maximum(apart, 1e-9)).sum(0)
        stability = np.fmin((distance + tol.ROUNDING) * factor, np.inf)
        (own,) = (stability.min(0) < self.stability[lines]).nonzero()
        best, lines = stability.argmin(0)[own], lines[own]
        self.stability[lines], self.factor[lines] = stability[best, own], factor[best, own]
        self.y[:, lines] = y[:, best, own]


def _nearest_point(models: LiquidModels, T: Array, x: Array, potential: Array, grid: Array) -> Indices:
    levels, level = (T[:1], slice(None)) if T.min() == T.max() else np.unique(T, return_inverse=True)
    gibbs = models.over_points(levels).mixing_gibbs(grid[:, None, None]) + tol.SINGLE_ROUNDING
    # Single precision halves the cost of these largest arrays, and only picks a point to start from.
    count, single = x.shape[2], np.float32
    distance = (potential.T.astype(single) @ grid.astype(single)).reshape(-1, len(T), grid.shape[1])
    np.subtract(gibbs.astype(single)[..., level, :], distance, out=distance)
    apart = np.sqrt(x).reshape(len(x), -1).T.astype(single) @ np.sqrt(grid).astype(single)
    np.reciprocal(np.subtract(single(1 + tol.ROUNDING), apart, out=apart), out=apart)
    stability = np.add(apart[:count], apart[count:], out=apart[:count])
    stability *= distance.reshape(count, -1)
    return stability.argmin(1)


class FlashedLines:
    """Solves the lines of a warm start, and hands the data sets theirs through `models.flashes`.

    `start` is the one for the next step. The other arrays end in candidate × line.
    """

    def __init__(
        self, required: Requirements, models: LiquidModels, start: WarmStart, resolution: tol.Resolution
    ) -> None:
        assert required.lines is not None
        self.lines, self.models, self.resolution = required.lines, models, resolution
        self.liquid, shape, first = models.flat(start.T[0]), start.T.shape, 0
        z, u = (np.ascontiguousarray(values.reshape(-1, required.n).T) for values in (start.z, start.u))
        solved = solve_two_liquids(self.liquid, z, u, resolution.flash_tolerance, tol.FLASH_STEPS)
        changes = flash_sensitivities(self.liquid, solved, models.sensitivities(self.liquid, solved.x))
        for feeds in required.feeds:
            own = np.arange(start.T.size).reshape(shape)[:, first : first + len(feeds.T)].ravel()
            flashed = solved.amounts.take(own, -1), changes.ln_amounts.take(own, -1), solved.found[own]
            models.flashes[feeds] = models.phases(self.lines.masses, feeds.T, *flashed)
            first += len(feeds.T)
        # A line that was lost starts again from the measurement, or from where it last was.
        restart = start.u.copy()
        restart[:, :first] = required.u
        kept = (solved.found | solved.unfinished).reshape(*shape, 1)
        by_slot = np.where(solved.found, changes.u, 0).transpose(2, 0, 1)
        u_jacobian = models.chain(by_slot.reshape(*shape, *by_slot.shape[1:]), start.T[0])
        u = np.where(kept, solved.u.T.reshape(restart.shape), restart)
        self.solved, self.changes, self.start = solved, changes, replace(start, u=u, u_jacobian=u_jacobian)

    def constraints(self) -> Residuals:
        """Every line is stable, and every measured midpoint splits."""
        start, liquid, lines, found = self.start, self.liquid, self.lines, self.solved.found
        shape = start.T.shape
        closest = TrialPhases(self.models, liquid, start.T[0], self.solved.x, self.resolution)
        margin = tol.STABILITY_MARGIN * start.caution.repeat(shape[1])
        rise = liquid.sensitivities(closest.y) - self.changes.potential
        by_slot = np.where(found, np.einsum("isn,in->sn", rise, closest.y * closest.factor), 0)
        values = closest.stability - margin * relative_length(self.solved.x)
        if lines.three_liquids:  # a line may then touch a third liquid, and a triangle's sides do
            values = closest.stability.reshape(shape)
            values[:, np.flatnonzero(lines.on_triangle)] = 1
        # Losing a scanned line must not wipe out a real fault; the next scan will tell.
        values = np.where(found, values.ravel(), np.minimum(start.stability.ravel() + margin, 1e-9))
        candidate, line = np.nonzero(~found.reshape(shape)[:, : len(lines.T)])
        if len(line):  # a midpoint that does not split is at fault as far as G^M is not clearly concave there
            lost, middle = candidate * shape[1] + line, lines.feeds.z[:, None, line]
            ends = middle + tol.CHORD_SHARE * (lines.positive[..., line] - middle)
            curvature, bend = chord_curvature(liquid.take(lost), ends)
            values[lost] = -tol.NO_SPLIT_VIOLATION - np.maximum(curvature - tol.CLEARLY_CONCAVE, 0)
            by_slot[:, lost] = -bend * (curvature > tol.CLEARLY_CONCAVE)
        jacobian = self.models.chain(by_slot.T.reshape(*shape, 1, -1), start.T[0])
        return Residuals(values.reshape(shape), jacobian[:, :, 0])
