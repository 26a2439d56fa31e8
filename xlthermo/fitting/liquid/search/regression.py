"""A fit of one system or several, as a least-squares problem with inequality constraints."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from xlthermo.constraints.convexity import convexity_constraints, splitting_pairs
from xlthermo.constraints.diagram_scan import scan_diagram
from xlthermo.constraints.plausibility import ordinary_pairs, plausibility_constraints
from xlthermo.constraints.requirements import Requirements, WarmStart
from xlthermo.constraints.single_gap import single_gap_constraints
from xlthermo.constraints.stability import FlashedLines
from xlthermo.constraints.tolerances import COARSE, FINAL_FLASH_ROUNDS, FINE, Resolution
from xlthermo.constraints.verdict import Verdict
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain import System
from xlthermo.domain.composition import Array
from xlthermo.equilibrium.linear import Mask
from xlthermo.fitting.liquid.objectives import Objective
from xlthermo.fitting.liquid.parameters.coefficients import Coefficients, reference_temperature
from xlthermo.regression.least_squares import Candidates
from xlthermo.regression.residuals import Residuals, add, stack

WarmStarts = tuple[WarmStart, ...]
Fits = Candidates[WarmStart]
_LINES_AT_ONCE = 4000  # of all candidates; the arrays of more would only fill the memory


class Member:
    """One system's share of the fit."""

    def __init__(self, coefficients: Coefficients, position: int, objective: Objective) -> None:
        self.objective, self.system, self.data_sets = objective, objective.system, objective.data_sets
        self.model, self.parts = coefficients.model, coefficients.parts[position]
        self.follows_tie_lines = self.model.can_split and objective.lines is not None
        self.feeds = [own.feeds for own in self.data_sets if own.feeds]
        T = objective.measured_temperatures(self.system)
        self.span = sorted({min(T), max(T)})
        self.required = Requirements(self.system, objective.lines, objective.shown, self.feeds, self.span)
        # The γ∞[solute, solvent] that only a constraint keeps in bounds: fitted ones, with no prior.
        self.kept_plausible = np.zeros((self.required.n, self.required.n), bool)
        if objective.settings["plausible"] and not objective.has_prior:
            for slot, free in zip(coefficients.slots[position], self.parts.gains.any((0, 2)), strict=True):
                if free and slot.term.thermal and len(slot.index) == 2:
                    self.kept_plausible[slot.index] = self.kept_plausible[slot.index[::-1]] = True
            self.kept_plausible &= ordinary_pairs(self.system)

    def pair_constraints(self, models: LiquidModels, start: WarmStart) -> list[Residuals]:
        """Those that need no flash."""
        required, plausible = self.required, self.kept_plausible
        limits = [convexity_constraints(models, required.levels, start)]
        if required.n == 2 and self.model.can_split and len(required.levels) > required.isotherms:
            limits.append(
                single_gap_constraints(models, required.levels[required.isotherms :], start.caution)
            )
        return limits + [plausibility_constraints(models, T, plausible) for T in self.span if plausible.any()]

    def models(self, theta: Array, derivatives: bool = True) -> LiquidModels:
        return LiquidModels(self.model, self.system.components, self.parts, theta, derivatives)

    def flashed_models(self, theta: Array, derivatives: bool = True) -> LiquidModels:
        """With the data sets' feeds flashed from the measured ends."""
        models, start = self.models(theta, derivatives), self.required.cold_start(theta[:, :0])
        for _ in range((FINAL_FLASH_ROUNDS if derivatives else 1) if self.feeds else 0):
            flashed = FlashedLines(self.required, models, start, FINE)
            if not flashed.solved.unfinished.any():
                break
            start = flashed.start
        return models


class LiquidRegression:
    """Has a member for the position of each job that brings data, which is its system's unless `changed`.

    Each evaluation takes variables [candidate, variable].
    """

    def __init__(
        self,
        coefficients: Coefficients,
        objective: type[Objective],
        settings: Mapping[str, Any],
        changed: Mapping[int, System] | None = None,
    ) -> None:
        self.coefficients, self.parameters, model = coefficients, coefficients.parameters, coefficients.model
        self.objective, self.settings = objective, settings
        self.members: dict[int, Member] = {}
        self._verdicts: dict[tuple[int, bytes, bool], Verdict] = {}
        earlier: set[frozenset[str]] = set()  # a pair that several systems share has its prior only once
        for position in coefficients.fitted:
            job = coefficients.jobs[position]
            system, T = (changed or {}).get(position, job.system), reference_temperature(job)
            every = combinations(range(len(system.components)), 2)
            names = {pair: frozenset(system.components[i].name for i in pair) for pair in every}
            pairs = [pair for pair in names if model.terms and names[pair] not in earlier]
            own = objective(system, settings, T, pairs, model.can_split)
            self.members[position] = Member(coefficients, position, own)
            earlier.update(names.values())
        self.each = list(self.members.values())
        self.follows_tie_lines = any(member.follows_tie_lines for member in self.each)

    def value(self, loss: float) -> float:
        """The figure to report for this loss of all members."""
        return self.objective.value(loss, sum(member.objective.size for member in self.each))

    def verdict(self, position: int, theta: Array, fine: bool = True) -> Verdict:
        """For the job at this position. It is slow, and so remembered."""
        key, job = (position, theta.tobytes(), fine), self.coefficients.jobs[position]
        if key not in self._verdicts:
            # The parameters must hold at the data; without any, at the feeds or at the system's T.
            T = self.objective.measured_temperatures(job.system) or [
                row.T for row in (*job.feeds, *job.duties)
            ]
            T = sorted(set(T)) or [reference_temperature(job)]
            fitted = self.members[position].data_sets if position in self.members else ()
            values = self.coefficients.parameter_set(position, theta)
            self._verdicts[key] = Verdict(job.system, values, T, fitted, fine)
        return self._verdicts[key]

    def cold_starts(self, theta: Array) -> WarmStarts:
        return tuple(member.required.cold_start(theta) for member in self.each)

    def evaluate(
        self,
        theta: Array,
        starts: WarmStarts = (),
        resolution: Resolution | None = COARSE,
        constrained: bool = True,
    ) -> Fits:
        """The objective, with the constraints of consistency. With no `resolution` nothing is flashed, and
        the objective's cheap first stage stands in for it."""
        starts = starts or self.cold_starts(theta)
        if len(theta) > 1 and max(start.T.size for start in starts) > _LINES_AT_ONCE:
            first, second = (
                self.evaluate(theta[half], tuple(own.take(half) for own in starts), resolution, constrained)
                for half in np.array_split(np.arange(len(theta)), 2)
            )
            return first.join([second])
        losses, limits, onward = [], [], []
        for member, start in zip(self.each, starts, strict=True):
            models = member.models(theta)
            if resolution and member.follows_tie_lines:
                flashed = FlashedLines(member.required, models, start, resolution)
                start = flashed.start
                if constrained:
                    limits.append(flashed.constraints())
                    start = replace(start, stability=limits[-1].values)
            limits += member.pair_constraints(models, start) if constrained else []
            losses.append(
                self.objective.loss(member.data_sets if resolution else member.objective.first_stage, models)
            )
            onward.append(start)
        return Candidates.of(
            theta, self.objective.for_search(add(losses)), stack(limits) if limits else None, onward
        )

    def scanned(self, candidates: Fits, resolution: Resolution = COARSE) -> Fits:
        """Evaluated anew, after a fresh scan of each candidate's whole diagram."""
        theta, both = candidates.theta, zip(self.each, candidates.warm_starts, strict=True)
        starts = (scan_diagram(own.required, own.models(theta), start, resolution) for own, start in both)
        return self.evaluate(theta, tuple(starts), resolution)

    def losses(self, theta: Array) -> Array:
        """With no derivatives and no memory of earlier calls."""
        each = (self.objective.loss(own.data_sets, own.flashed_models(theta, False)) for own in self.each)
        return np.sum([loss.value for loss in each], 0)

    def splitting(self, theta: Array) -> list[Mask]:
        """For each member, which pairs split [candidate, pair]: the diagram's type."""
        return [splitting_pairs(member.models(theta), member.required.levels) for member in self.each]

    def best_of_each_type(self, theta: Array, values: Array, within: float) -> list[int]:
        """Positions, the best first, of those whose value is `within` that of the best."""
        order = np.argsort(values, kind="stable")[: (values <= values.min() + within).sum()]
        _, first = np.unique(np.hstack(self.splitting(theta[order])), axis=0, return_index=True)
        return order[np.sort(first)].tolist()
