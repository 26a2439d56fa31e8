"""The equations of an isothermal cascade, and Newton's method on all its stages at once.

The unknowns are the logarithms of each component's flow in each liquid, so that no flow turns negative
and a trace is as exact as the rest. Flows are in the equilibrium's moles, for one unit of feed in the
duty's basis.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlthermo.domain import Duty
from xlthermo.domain.composition import Array, column, to_mass
from xlthermo.extraction.duties import SOLUTE, carrier_of, flow_in
from xlthermo.extraction.equilibrium import EXTRACT, RAFFINATE, Equilibrium

_TOLERANCE = 1e-11  # in ln activity, and as a share of each component's flow through a stage
_MOST_ITERATIONS = 30
_PATIENCE = 5  # iterations in which the error must halve; else a shorter step of continuation is quicker
_MOST_HALVINGS = 4
_LONGEST_STEP = 2.0  # in the logarithm of a ratio of flows: a linearisation holds no further
_SAME_LIQUID = 1e-3  # two liquids whose mole fractions differ by less are at the plait point
_ROUNDING = 3e-6  # of the recovery, or of 1 less it: a flow that is typed to six digits misses by less


@dataclass(frozen=True, eq=False)
class Extractor:
    """What stays the same while stages and solvent flow vary.

    `feed` and `solvent` are the moles of each component in one unit of each. `ln_target` is the `ln_left`
    that is wanted. Where that is by the solute's fraction in the raffinate, `counted` is what a mole counts
    in that fraction, with the feed as 1.
    `offsets`[i, stage] shift the equilibrium's gaps, and are spread over a cascade of any length.
    """

    equilibrium: Equilibrium
    duty: Duty
    feed: Array
    solvent: Array
    ln_target: float
    counted: Array | None = None
    offsets: Array | None = None

    @cached_property
    def carrier(self) -> int:
        return carrier_of(self.duty)

    @property
    def crosscurrent(self) -> bool:
        return self.duty.scheme == "crosscurrent"

    @cached_property
    def ln_inlets(self) -> Array:
        """Of the feed and the solvent. A component that one lacks is -inf there."""
        return np.log([self.feed, self.solvent])

    def flow(self, ratio: float) -> str:
        """A flow of solvent as messages give it: in the duty's unit."""
        return flow_in(self.duty.unit, ratio * self.duty.feed)


@dataclass(frozen=True)
class Cascade:
    """The liquids ln_flows[i, RAFFINATE or EXTRACT, stage] at this `ratio` of solvent to feed."""

    extractor: Extractor
    ratio: float
    ln_flows: Array

    @property
    def stages(self) -> int:
        return self.ln_flows.shape[2]

    @property
    def ln_loss(self) -> float:
        """ln(1 − recovery), which keeps its digits however near to 1 the recovery is."""
        return float(self.ln_flows[SOLUTE, RAFFINATE, -1] - self.extractor.ln_inlets[0, SOLUTE])

    @property
    def ln_left(self) -> float:
        """What a target holds: ln of the raffinate's solute over the feed's, by flow or else by fraction."""
        counted = self.extractor.counted
        total = 1 if counted is None else counted @ np.exp(self.ln_flows[:, RAFFINATE, -1])
        return self.ln_loss - float(np.log(total))

    @property
    def reaches(self) -> bool:
        """Whether it leaves no more than its target."""
        return self.ln_left <= self.extractor.ln_target + _ROUNDING * min(-self.extractor.ln_target, 1)

    @property
    def on_target(self) -> bool:
        return abs(self.ln_left - self.extractor.ln_target) < _TOLERANCE * self.stages

    def change_of_left(self, step: Array) -> float:
        """The change of `ln_left` by a small change of ln_flows."""
        last, counted = step[:, RAFFINATE, -1], self.extractor.counted
        total = 0 if counted is None else to_mass(self.x[:, RAFFINATE, -1], counted) @ last
        return last[SOLUTE] - total

    @property
    def recovery(self) -> float:
        return float(-np.expm1(self.ln_loss))

    @property
    def carrier_kept(self) -> float:
        """The carrier in the final raffinate over that in the feed."""
        return float((np.exp(self.ln_flows[:, RAFFINATE, -1]) / self.extractor.feed)[self.extractor.carrier])

    @property
    def ln_factors(self) -> Array:
        """The logarithm of each component's extraction factor on each stage."""
        return self.ln_flows[:, EXTRACT] - self.ln_flows[:, RAFFINATE]

    @property
    def selective(self) -> bool:
        """Whether the separation factor is above 1 on any stage. If not, more stages do not help."""
        return bool((self.ln_factors[SOLUTE] > self.ln_factors[self.extractor.carrier]).any())

    @cached_property
    def ln_x(self) -> Array:
        return self.ln_flows - np.logaddexp.reduce(self.ln_flows, 0)

    @cached_property
    def x(self) -> Array:
        return np.exp(self.ln_x)

    @property
    def flows(self) -> Array:
        """Each component's flow in the duty's basis, shaped like `ln_flows`."""
        return np.exp(self.ln_flows) * column(self.extractor.equilibrium.masses, self.ln_flows)

    @cached_property
    def ln_inflows(self) -> Array:
        """What enters each stage from the feed's side and from the solvent's, shaped like `ln_flows`."""
        feed, solvent = self.extractor.ln_inlets[..., None]
        if self.extractor.crosscurrent:
            extracts = np.tile(solvent + np.log(self.ratio / self.stages), self.stages)
        else:
            extracts = np.hstack([self.ln_flows[:, EXTRACT, 1:], solvent + np.log(self.ratio)])
        return np.stack([np.hstack([feed, self.ln_flows[:, RAFFINATE, :-1]]), extracts], 1)

    @cached_property
    def imbalances(self) -> Array:
        """ln of what leaves over what enters, [i, stage]."""
        return np.logaddexp(*self.ln_flows.swapaxes(0, 1)) - np.logaddexp(*self.ln_inflows.swapaxes(0, 1))

    @cached_property
    def gaps(self) -> Array:
        gaps, offsets = self.extractor.equilibrium.gaps(self.ln_x), self.extractor.offsets
        if offsets is None:
            return gaps
        return gaps - resampled(offsets, np.linspace(0, offsets.shape[1] - 1, self.stages))


def balanced(extractor: Extractor, ratio: float, ln_factors: Array) -> Cascade:
    """The cascade whose balances close with these extraction factors [i, stage].

    It is Kremser's equation for factors that differ from stage to stage, summed in logarithms.
    """
    feed, solvent = extractor.ln_inlets[..., None]
    solvent = solvent + np.log(ratio)
    start, running_sum = np.zeros_like(feed), np.logaddexp.accumulate
    if extractor.crosscurrent:
        dilution = np.hstack([start, np.logaddexp(0, ln_factors).cumsum(1)])
        added = solvent - np.log(ln_factors.shape[1]) + running_sum(dilution[:, :-1], 1)
        raffinate = np.logaddexp(feed, added) - dilution[:, 1:]
    else:
        products = np.hstack([start, ln_factors.cumsum(1)])
        before, after = running_sum(products, 1), running_sum(products[:, ::-1], 1)[:, ::-1]
        from_feed = feed + after[:, 1:] - after[:, :1]
        from_solvent = solvent + before[:, :-1] - before[:, -1:] + products[:, -1:]
        raffinate = np.logaddexp(from_feed, from_solvent) - products[:, 1:]
    return Cascade(extractor, ratio, np.stack([raffinate, raffinate + ln_factors], 1))


def resampled(profile: Array, positions: Array) -> Array:
    """profile[..., stage] at positions between its stages."""
    stages = np.arange(profile.shape[-1])
    return np.apply_along_axis(lambda row: np.interp(positions, stages, row), -1, profile)


def _newton_steps(cascade: Cascade, gaps: Array) -> tuple[Array, Array]:
    """The change of ln_flows that solves the linearised equations, and its slope by ln ratio."""
    from scipy.linalg.lapack import dgbsv  # SciPy is slow to import, and most fits design nothing

    n, _, stages = cascade.ln_flows.shape
    through = np.logaddexp.reduce(cascade.ln_flows, 1, keepdims=True)
    leaving = np.exp(cascade.ln_flows - through)
    entering = np.exp(cascade.ln_inflows - through + cascade.imbalances[:, None])
    # Each stage has the unknowns (raffinate, extract) and the equations (balances, equilibria).
    # The matrix's entry [row, column] is bands[upper + row − column, column].
    lower, upper = 2 * n, 3 * n
    stored = np.zeros((2 * lower + upper + 1, stages, 2, n))  # LAPACK works in the first `lower` rows
    bands = stored[lower:]
    bands[upper, :, RAFFINATE], bands[upper - n, :, EXTRACT] = leaving.transpose(1, 2, 0)
    bands[upper + lower, :-1, RAFFINATE] = -entering[:, RAFFINATE, 1:].T
    right = np.zeros((stages, 2, n, 2))
    right[:, 0, :, 0], right[:, 1, :, 0] = -cascade.imbalances.T, -gaps.T
    if cascade.extractor.crosscurrent:
        right[:, 0, :, 1] = entering[:, EXTRACT].T
    else:
        bands[0, 1:, EXTRACT] = -entering[:, EXTRACT, :-1].T
        right[-1, 0, :, 1] = entering[:, EXTRACT, -1]
    slopes = cascade.extractor.equilibrium.slopes(cascade.x)
    i, k = np.indices((n, n))
    bands[upper + n + i - k, :, RAFFINATE, k] = slopes[:, :, RAFFINATE]
    bands[upper + i - k, :, EXTRACT, k] = slopes[:, :, EXTRACT]
    *_, solution, singular = dgbsv(lower, upper, stored.reshape(len(stored), -1), right.reshape(-1, 2))
    step, slope = solution.reshape(stages, 2, n, 2).T * (np.nan if singular else 1)
    return step, slope


def sensitivities(cascade: Cascade, offsets: Array | None = None) -> tuple[float, float]:
    """The slopes of a solved cascade's ln_left: along these offsets [i, stage], and by ln(solvent flow)."""
    step, slope = _newton_steps(cascade, np.zeros_like(cascade.gaps) if offsets is None else -offsets)
    return cascade.change_of_left(step), cascade.change_of_left(slope)


def _has_two_liquids(cascade: Cascade) -> bool:
    """The equations are also met by one liquid taken twice, by the two swapped, and by unstable ones."""
    carrier = to_mass(cascade.x, cascade.extractor.equilibrium.masses)[cascade.extractor.carrier]
    distinct = np.abs(cascade.x[:, EXTRACT] - cascade.x[:, RAFFINATE]).max(0).min() > _SAME_LIQUID
    ordered = (carrier[RAFFINATE] > carrier[EXTRACT]).all()
    return bool(distinct and ordered and cascade.extractor.equilibrium.curvature(cascade.x).min() > 0)


def solve(guess: Cascade, ln_left: float | None = None) -> Cascade | None:
    """The cascade in equilibrium near a guess, or None if Newton's method finds none.

    The solvent flow is held, or else varied to reach `ln_left`.
    """

    def error(cascade: Cascade) -> float:
        excess = 0.0 if ln_left is None else cascade.ln_left - ln_left
        return float(np.sqrt((cascade.gaps**2).sum() + (cascade.imbalances**2).sum() + excess**2))

    cascade, errors = guess, [np.inf] * _PATIENCE
    for _ in range(_MOST_ITERATIONS):
        errors.append(now := error(cascade))
        if now < _TOLERANCE * cascade.stages:
            return cascade if _has_two_liquids(cascade) else None
        if not now < errors[-1 - _PATIENCE] / 2:
            return None
        step, slope = _newton_steps(cascade, cascade.gaps)
        ln_change = 0.0
        if ln_left is not None:
            miss = cascade.ln_left + cascade.change_of_left(step) - ln_left
            ln_change = -miss / cascade.change_of_left(slope)
            step = step + slope * ln_change
        length = max(np.abs(step[:, EXTRACT] - step[:, RAFFINATE]).max(), abs(ln_change))
        if not np.isfinite(length):
            return None
        for share in 0.5 ** np.arange(_MOST_HALVINGS + 1) / max(length / _LONGEST_STEP, 1):
            ratio = cascade.ratio * np.exp(share * ln_change)
            trial = Cascade(guess.extractor, ratio, cascade.ln_flows + share * step)
            # Closing the balances is exact for a trace, but near a pinch it magnifies the step's error.
            if error(trial) > 0.1 * now:
                trial = min(trial, balanced(guess.extractor, ratio, trial.ln_factors), key=error)
            if error(trial) < now:
                break
        else:
            return None
        cascade = trial
    return None
