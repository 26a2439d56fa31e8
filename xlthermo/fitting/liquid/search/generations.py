"""The multistart search.

Each generation passes many starts through stages of rising cost, and drops most on the way: equal
activities at the measured points; the true flash, with the measured lines kept stable; then the whole
diagram kept consistent, ever more strictly. Once generations bring nothing better, the refinement decides.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from xlthermo.constraints.tolerances import COARSE, FINE
from xlthermo.domain.composition import Array
from xlthermo.fitting.liquid.search import tuning
from xlthermo.fitting.liquid.search.refinement import Refinement, with_more_caution
from xlthermo.fitting.liquid.search.regression import Fits, LiquidRegression, WarmStarts
from xlthermo.regression.least_squares import minimise
from xlthermo.regression.multistart import StartSampler


@dataclass(frozen=True)
class Found:
    """The variables of the `best` fit, of the best of other diagram types, and of the lowest unchecked one.

    `minima`[k, variable] are the points at which the search came to rest, and `excess` their objectives'
    rise above the best. With no minima, nobody searched for consistent parameters.
    """

    best: Array
    minima: Array
    excess: Array
    rivals: tuple[Array, ...] = ()
    unchecked: Array | None = None
    history: tuple[tuple[int, float], ...] = ()


class Search:
    """From random starts, or only from the `given` ones and their offspring."""

    def __init__(self, regression: LiquidRegression, rng: np.random.Generator, given: Array | None) -> None:
        self.regression, self.parameters, self.rng, self.given = regression, regression.parameters, rng, given
        self.effort, self.sampler = (
            tuning.EFFORTS[regression.settings["effort"]],
            StartSampler(self.parameters, rng),
        )
        self.refinement, self.resolution = Refinement(regression, self.sampler), COARSE
        self.lowest: list[Fits] = []  # of each generation, by the objective alone
        lines = max(len(own.required.T) / max(own.required.isotherms, 1) for own in regression.each)
        self.pairs = max(len(own.required.pairs) for own in regression.each)
        self.size = self.effort.breadth * np.clip(len(self.parameters), *tuning.SIZE_LIMITS)
        self.size *= np.clip(tuning.USUAL_LINES / max(lines, 1), tuning.LEAST_BREADTH, 1)
        self.size *= min(tuning.USUAL_PAIRS / self.pairs, 1)
        if all(member.objective.has_groups for member in regression.each):
            self.size *= tuning.PRIOR_BREADTH

    def run(self) -> Found:
        if not self.regression.follows_tie_lines:
            return self._in_one_stage()
        effort, refinement, given = self.effort, self.refinement, self.given
        starts = self._random(self._count(tuning.ROUGH.entrants)) if given is None else given
        first = starts[: tuning.TYPED_STARTS]
        typed = self.parameters.with_starts(first)
        pool = self._generation(starts, typed[:0] if given is None and (typed == first).all() else typed, [])
        record, idle = _values(pool).min(), 0
        for generation in range(1, effort.most + 1):
            if idle >= effort.patience - self._signs_of_ease(pool) or generation == effort.most:
                refinement.refine(pool, self._count(tuning.FINALISTS), self.resolution)
                if (
                    refinement.best < record + tuning.FAR_WORSE
                    or self.resolution is FINE
                    or generation == effort.most
                ):
                    break
                # What seemed much the best was refused: the coarse constraints miss this system's faults.
                self.resolution, pool = FINE, self.regression.scanned(pool, FINE)
                record, idle = _values(pool).min(), effort.patience - tuning.SECOND_PATIENCE
            pool = self._offspring(pool)
            lowest = _values(pool).min()
            record, idle = min(lowest, record), 0 if lowest < record - tuning.PROGRESS else idle + 1
        best, *rivals = refinement.ranking()
        # Under a prior, a lower RMSD is no rival: the objective gives some up on purpose.
        unchecked = None if self.regression.objective.has_prior else self._lowest_unchecked(best)
        return Found(best, pool.theta, _values(pool) - min(refinement.best, record), tuple(rivals), unchecked)

    def _in_one_stage(self) -> Found:
        """Where there is no tie line to follow, or the model never splits."""
        regression, sampler, count = self.regression, self.sampler, self._count(tuning.DIRECT.entrants)
        theta = self._random(count) if self.given is None else self.given[: tuning.POPULATION_KEPT]
        theta[: tuning.TYPED_STARTS] = self.parameters.with_starts(theta[: tuning.TYPED_STARTS])
        starts = self._supposing_miscible(theta, tuning.DIRECT_SUPPOSING_SHARE)
        pool = self._descend(regression.evaluate(theta, starts), tuning.DIRECT)
        if any(member.system.cloud_points for member in regression.each):
            # Either branch of a binodal can pass through a cloud point, which makes many more minima.
            ranked = self._diverse(pool, _values(pool), len(pool)).theta
            theta = np.vstack(
                [sampler.perturbed(ranked, count), sampler.random(count * (self.given is None))]
            )
            pool = pool.join([self._descend(regression.evaluate(theta), tuning.DIRECT)])
        best = self._diverse(pool, _values(pool), self._count(tuning.FINALISTS))
        pool = pool.join([self._descend(with_more_caution(regression, best), tuning.DIRECT)])
        values = _values(pool)
        # Consistency is no aim where a split that nobody saw is clearly real, by the prior or by the data.
        expected = any(member.objective.expects_unseen_split for member in regression.each)
        within = values < values.min() + (tuning.SLIGHT if expected else tuning.REJECTED)
        # Those held at the brink of splitting are judged apart, or they would pass for refused neighbours.
        held = np.hstack([start.miscible for start in pool.warm_starts]).sum(1)
        for pairs_held in np.unique(held[within]):
            self.refinement.judge(pool.take(np.flatnonzero(within & (held == pairs_held))))
        chosen = self.refinement.ranking()[0]
        return Found(chosen, pool.theta, np.abs(values - values[(pool.theta == chosen).all(1)][0]))

    def _count(self, per_variable: float) -> int:
        return max(round(per_variable * self.size), 2)

    def _random(self, count: int) -> Array:
        """Of many pairs, some would always start in a wild minimum, so all start nearer to ideal."""
        theta = self.sampler.random(count)
        if self.pairs > tuning.USUAL_PAIRS:
            theta[:, self.sampler.locates] *= self.rng.uniform(0, tuning.NEAR_IDEAL, (count, 1))
        return theta.clip(self.parameters.low, self.parameters.high)

    def _supposing_miscible(self, theta: Array, share: float) -> WarmStarts:
        """Cold starts in which this share must keep undeclared pairs miscible."""
        starts = self.regression.cold_starts(theta)
        for member, cold in zip(self.regression.each, starts, strict=True):
            trying = self.rng.random((len(theta), 1)) < share
            supposed = self.rng.random(cold.miscible.shape) < tuning.SUPPOSED_SHARE
            cold.miscible[trying & supposed & member.required.unproven] = True
        return starts

    def _descend(self, candidates: Fits, stage: tuning.Stage) -> Fits:
        evaluate = partial(self.regression.evaluate, resolution=self.resolution if stage.flashes else None)
        return minimise(evaluate, candidates, self.parameters, stage.descent)

    def _diverse(self, candidates: Fits, values: Array, count: int) -> Fits:
        return candidates.take(self.sampler.diverse(candidates.theta, values, count))

    def _select(self, candidates: Fits, penalty: float, stage: tuning.Stage) -> Fits:
        """A stage's entrants: a diverse choice of the best, and the best of each type that could compete."""
        theta, values = candidates.theta, candidates.penalised(penalty)
        leaders = self.regression.best_of_each_type(theta, values, tuning.COULD_COMPETE)
        chosen = self.sampler.diverse(theta, values, self._count(stage.entrants))
        return candidates.take(np.union1d(chosen, leaders[: tuning.DIAGRAM_TYPES]))

    def _generation(self, starts: Array, ready: Array, pool: list[Fits]) -> Fits:
        """The next pool, after the last if there is one. Points that are `ready` skip the first stages."""
        regression, resolution = self.regression, self.resolution
        first, flashed, scanned, pooled = tuning.LATER_GENERATION if pool else tuning.FIRST_GENERATION
        new = regression.evaluate(starts, self._supposing_miscible(starts, tuning.SUPPOSING_SHARE), None)
        new = self._descend(new, tuning.ROUGH)
        new = self._diverse(new, new.penalised(first.descent.penalty), self._count(first.entrants))
        new = self._descend(new, first)
        new = regression.evaluate(new.theta, new.warm_starts)
        self.lowest.append(self._diverse(new, new.objective, tuning.LOWEST_KEPT))
        new = self._select(new, tuning.FIRST_CHOICE_PENALTY, flashed)
        new = self._descend(new.join([regression.evaluate(ready)] if len(ready) else []), flashed)
        new = self._select(new, flashed.descent.penalty, scanned)
        new = self._descend(regression.scanned(new, resolution), scanned)
        new = self._select(new.join(pool), pooled.descent.penalty, pooled)
        return self._descend(regression.scanned(new, resolution), pooled)

    def _offspring(self, pool: Fits) -> Fits:
        sampler, count = self.sampler, self._count(tuning.ROUGH.entrants)
        fresh = round(tuning.RANDOM_OFFSPRING * count) if self.given is None else 0
        ranked = self._diverse(pool, _values(pool), len(pool)).theta
        starts = np.vstack([sampler.redrawn(ranked, count - fresh), self._random(fresh)])
        return self._generation(starts, sampler.perturbed(ranked, self._count(tuning.PERTURBED)), [pool])

    def _signs_of_ease(self, pool: Fits) -> int:
        """How many hold: consistency costs next to nothing; several starts agree, or variables are few."""
        values, lowest = _values(pool), min(seen.objective.min() for seen in [pool, *self.lowest])
        if self.regression.value(np.exp(values.min())) > self.regression.objective.poor_value:
            return 0  # a model that is strained has many minima
        confirmed = (values < values.min() + tuning.CONFIRMING).sum() >= tuning.CONFIRMATIONS
        simple = len(self.parameters) <= tuning.FEW_VARIABLES
        return int(values.min() < lowest + tuning.FREE_OF_COST) + int(confirmed or simple)

    def _lowest_unchecked(self, best: Array) -> Array:
        regression, theta = self.regression, np.vstack([best, *(seen.theta for seen in self.lowest)])
        if any(member.system.miscible_pairs for member in regression.each):
            # Every start so far has kept those pairs miscible.
            cheap = partial(regression.evaluate, resolution=None, constrained=False)
            starts = cheap(self.sampler.random(self._count(tuning.UNCHECKED_STARTS)))
            theta = np.vstack([theta, minimise(cheap, starts, self.parameters, tuning.ROUGH.descent).theta])
        flashed = partial(regression.evaluate, resolution=FINE, constrained=False)
        lowest = flashed(theta)
        lowest = self._diverse(lowest, lowest.objective, tuning.LOWEST_REFINED)
        lowest = minimise(flashed, lowest, self.parameters, tuning.UNCONSTRAINED)
        return lowest.theta[lowest.objective.argmin()]


def _values(pool: Fits) -> Array:
    return pool.penalised(tuning.POOL_PENALTY)
