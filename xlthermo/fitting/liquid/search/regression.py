"""A fit of one system or several, as a least-squares problem with inequality constraints."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations, compress
from typing import Any

import numpy as np

from xlthermo.constraints import unflashed
from xlthermo.constraints.diagram_scan import scan_diagram
from xlthermo.constraints.requirements import Requirements, WarmStart
from xlthermo.constraints.stability import FlashedLines
from xlthermo.constraints.tolerances import COARSE, FINAL_FLASH_ROUNDS, FINE, Resolution
from xlthermo.constraints.verdict import Verdict
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain import System
from xlthermo.domain.composition import Array, Mask
from xlthermo.fitting.liquid.objectives import Objective
from xlthermo.fitting.liquid.parameters.coefficients import Coefficients, reference_temperature
from xlthermo.fitting.liquid.search import tuning
from xlthermo.regression.least_squares import Candidates, minimise
from xlthermo.regression.residuals import Residuals, add, stack

WarmStarts = tuple[WarmStart, ...]
Fits = Candidates[WarmStart]
_LINES_AT_ONCE = 4000  # of all candidates; the arrays of more would only fill the memory


class Member(Requirements):
    """One system's share of the fit."""

    def __init__(self, coefficients: Coefficients, position: int, objective: Objective) -> None:
        self.objective, self.model, self.parts = objective, coefficients.model, coefficients.parts[position]
        self.data_sets, T = objective.data_sets, objective.measured_temperatures(objective.system)
        super().__init__(objective.system, objective.lines, self.data_sets, sorted({min(T), max(T)}))
        self.unproven = [pair not in objective.shown for pair in self.pairs]
        self.follows_tie_lines = self.model.can_split and self.lines is not None
        # The γ∞[solute, solvent] that only a constraint keeps in bounds: fitted ones, with no prior.
        self.plausible = np.zeros((self.n, self.n), bool)
        if objective.settings["plausible"] and not objective.has_prior:
            for slot in compress(coefficients.slots[position], np.abs(self.parts.gains).sum((0, 2))):
                if slot.term.thermal and len(slot.index) == 2:
                    self.plausible[slot.index] = self.plausible[slot.index[::-1]] = True
            self.plausible &= unflashed.ordinary_pairs(self.system)

    def pair_constraints(self, models: LiquidModels, start: WarmStart) -> Iterator[Residuals]:
        """Those that need no flash."""
        yield unflashed.convexity_constraints(models, self.levels, start)
        if self.n == 2 and self.model.can_split and len(without_lines := self.levels[self.isotherms :]):
            yield unflashed.single_gap_constraints(models, without_lines, start.caution)
        for T in self.span if self.plausible.any() else ():
            yield unflashed.plausibility_constraints(models, T, self.plausible)

    def models(self, theta: Array, derivatives: bool = True) -> LiquidModels:
        return LiquidModels(self.model, self.system.components, self.parts, theta, derivatives)

    def flashed_models(self, theta: Array, derivatives: bool = True, always: bool = False) -> LiquidModels:
        """With the feeds flashed from the measured ends, if a data set needs that or else `always`."""
        models, start = self.models(theta, derivatives), self.cold_start(theta[:, :0])
        needed = always or any(own.feeds for own in self.data_sets)
        for _ in range((FINAL_FLASH_ROUNDS if derivatives else 1) if needed else 0):
            if not (flashed := FlashedLines(self, models, start, FINE)).solved.unfinished.any():
                break
            start = flashed.start
        return models


class LiquidRegression:
    """Has a member for the position of each job that brings data: its system's, unless that is `changed`.

    Evaluations take variables [candidate, variable]. Masks [candidate, pair] run over the pairs of all
    members in turn. No measurement shows that an `unproven` pair splits.
    """

    def __init__(
        self,
        coefficients: Coefficients,
        objective: type[Objective],
        settings: Mapping[str, Any],
        changed: Mapping[int, System] | None = None,
    ) -> None:
        self.coefficients, self.parameters, model = coefficients, coefficients.parameters, coefficients.model
        self.objective, self.settings, self.members = objective, settings, dict[int, Member]()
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
        self.unproven = np.array([pair for member in self.each for pair in member.unproven])

    def value(self, loss: float) -> float:
        """The figure to report for this loss of all members."""
        return self.objective.value(loss, sum(member.objective.size for member in self.each))

    def verdict(self, position: int, theta: Array, fine: bool = True) -> Verdict:
        """For the job at this position. It is slow, and so remembered."""
        key, job = (position, theta.tobytes(), fine), self.coefficients.jobs[position]
        if key not in self._verdicts:
            # The parameters must hold at the data; without any, at the feeds or at the system's T.
            asked = [row.T for row in job.feeds] + [row.T for row in job.duties]
            T = self.objective.measured_temperatures(job.system) or asked or [reference_temperature(job)]
            fitted = self.members[position].data_sets if position in self.members else ()
            values = self.coefficients.parameter_set(position, theta)
            self._verdicts[key] = Verdict(job.system, values, sorted(set(T)), fitted, fine)
        return self._verdicts[key]

    def consistent(self, theta: Array, fine: bool) -> bool:
        """Later scans look where this finds a third liquid."""
        for position, member in self.members.items():
            if not (verdict := self.verdict(position, theta, fine)).consistent:
                member.suspects += verdict.with_three_liquids
                return False
        return True

    def splitting(self, theta: Array) -> Mask:
        """Which pairs split: the diagram's type."""
        return np.hstack([unflashed.splitting_pairs(own.models(theta), own.levels) for own in self.each])

    def holding(self, starts: WarmStarts, miscible: Mask, caution: float = 1.0) -> WarmStarts:
        """With these pairs held miscible beside the declared ones, and the margins times `caution`."""
        masks = np.split(miscible, np.cumsum([len(member.pairs) for member in self.each]), 1)
        return tuple(
            replace(own, miscible=member.declared | mask, caution=caution * own.caution)
            for own, member, mask in zip(starts, self.each, masks, strict=False)
        )

    def cold_starts(self, theta: Array) -> WarmStarts:
        return tuple(member.cold_start(theta) for member in self.each)

    def evaluate(
        self, theta: Array, warm: WarmStarts = (), resolution: Resolution | None = COARSE, free: bool = False
    ) -> Fits:
        """The objective with the constraints of consistency, unless `free` of them.

        With no `resolution` nothing is flashed, and the objective's cheap first stage stands in for it.
        """
        starts, objective = warm or self.cold_starts(theta), self.objective
        if len(theta) > 1 and max(start.T.size for start in starts) > _LINES_AT_ONCE:
            first, second = (
                self.evaluate(theta[half], tuple(own.take(half) for own in starts), resolution, free)
                for half in np.array_split(np.arange(len(theta)), 2)
            )
            return first.join([second])
        losses, limits, onward = [], [], []
        for member, start in zip(self.each, starts, strict=True):
            models = member.models(theta)
            if resolution and member.follows_tie_lines:
                start = (flashed := FlashedLines(member, models, start, resolution)).start
                if not free:
                    limits.append(flashed.constraints())
                    start = replace(start, stability=limits[-1].values)
            limits += () if free else member.pair_constraints(models, start)
            losses.append(objective.loss(member.data_sets if resolution else member.objective.cheap, models))
            onward.append(start)
        return Fits.of(theta, objective.for_search(add(losses)), None if free else stack(limits), onward)

    def scanned(self, candidates: Fits, resolution: Resolution) -> Fits:
        """Evaluated anew, after a fresh scan of each candidate's whole diagram."""
        if not self.follows_tie_lines:
            return candidates
        theta, both = candidates.theta, zip(self.each, candidates.warm_starts, strict=True)
        starts = (scan_diagram(member, member.models(theta), start, resolution) for member, start in both)
        return self.evaluate(theta, tuple(starts), resolution)

    def polished(self, candidates: Fits, resolution: Resolution) -> Fits:
        """Scans and steps in turn, until the steps are too slight for a scan to find anything new."""
        evaluate, strict = partial(self.evaluate, resolution=resolution), tuning.POLISH[-1].penalty
        best = candidates = self.scanned(candidates, resolution)
        for descent in tuning.POLISH:
            before, candidates = candidates, minimise(evaluate, candidates, self.parameters, descent)
            values, types = candidates.penalised(descent.penalty), self.splitting(candidates.theta)
            hope = 2 * np.maximum(before.objective - candidates.objective, 0)
            in_the_running = candidates.objective - hope < values.min() + tuning.IN_THE_RUNNING
            # One of another type need only become consistent, to be shown as a rival.
            rival = (types != types[values.argmin()]).any(1) & (before.violation > tuning.MET_VIOLATION)
            gains = (before.penalised(descent.penalty) - values)[in_the_running | rival]
            if not (settled := gains.max() < tuning.SLIGHT):
                candidates = self.scanned(candidates, resolution)
            # Steps can run into a fault that only the next scan shows, so the best scanned state is kept.
            better = np.flatnonzero(candidates.penalised(strict) < best.penalised(strict))
            best.put(better, candidates, better)
            if settled:
                break
        return best

    def losses(self, theta: Array) -> Array:
        """With no derivatives and no memory of earlier calls."""
        each = (self.objective.loss(own.data_sets, own.flashed_models(theta, False)) for own in self.each)
        return np.sum([loss.value for loss in each], 0)
